"""Runs from other loggers."""

import openpyxl
import pytest

from heliogauge import InputError
from heliogauge.formats import read_run
from tests.reference_files import SPECTRA

NAMES = ["angle_deg", "sample_w_m2", "reference_w_m2"]
ROWS = [[-10 + 2.5 * i, 800.25 + i, 990.5 + 3 * i] for i in range(9)]
LOGGER = SPECTRA.parent / "loggers" / "toa5_tab_8_oct.dat"


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def toa5(rows, units=("degrees", "W/m^2", "W/m^2")):
    header = [
        ["TOA5", "Mast mV", "CR1000", "4909", "CR1000.Std.32", "CPU:tube.CR1", "30238", "Run"],
        ["TIMESTAMP", "RECORD", *NAMES],
        ["TS", "RN", *units],
        ["", "", "Smp", "Avg", "Avg"],
    ]
    data = [[f"2024-06-13 12:00:{i:02d}", i, *row] for i, row in enumerate(rows)]
    return lines([[f'"{cell}"' if isinstance(cell, str) else cell for cell in row] for row in header + data])


def changed(row, column, value):
    rows = [list(values) for values in ROWS]
    rows[row][column] = value
    return rows


def table(run):
    return [list(row) for row in zip(run.angle_deg, run.sample_w_m2, run.reference_w_m2, strict=True)]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "run.dat").write_text(text, encoding="utf-8")
        return read_run(tmp_path / "run.dat", **options)

    return read


PLAIN = lines([NAMES, *ROWS])
LAYOUTS = {
    "plain": PLAIN,
    "decimal commas": lines([NAMES, *ROWS], ";").replace(".", ","),
    "spaces under a comment mark": "# " + lines([NAMES, *ROWS], " "),
    "titles, units and footers": lines([["Run 7"], ["Gain", 2], NAMES, ["°", "W/m²", "W m-2"], *ROWS, ["End of log"]]),
    "any case and order": lines(
        [["REFERENCE_W_M2", "note", "Angle Deg", "Sample_W_m2"], *([r, "ok", a, s] for a, s, r in ROWS)]
    ),
    "an index and an empty column": lines([["", "fan", *NAMES], *([i, "", *row] for i, row in enumerate(ROWS))]),
    "a mean": lines([["time", *NAMES], *(["12:00", *row] for row in ROWS), ["Mean", 0.0, 804.25, 1002.5]]),
    "TOA5": toa5(ROWS),
    "TOA5 with tabs": toa5(ROWS).replace('"', "").replace(",", "\t"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_give_the_same_run(read, layout):
    run = read(LAYOUTS[layout])
    assert (table(run), run.missing) == (ROWS, 0)
    assert run.source.endswith("run.dat")


def test_the_files_order_is_kept(read):
    assert table(read(lines([NAMES, *ROWS[::-1]]))) == ROWS[::-1]


def test_columns_by_name_or_position(read):
    text = lines([["Pos", "SlrRad_1", "SlrRad_2"], *ROWS])
    assert table(read(text, angle_column="pos", sample_column="SLRRAD_1", reference_column="3")) == ROWS
    for text in (lines(ROWS), PLAIN):
        assert table(read(text, angle_column=1, sample_column=2, reference_column=3)) == ROWS
    assert table(read(toa5(ROWS), angle_column=3, sample_column=4, reference_column=5)) == ROWS


def test_a_workbook_with_two_runs(tmp_path):
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, ROWS), (book.create_sheet("Noon"), changed(0, 1, None))):
        for row in [NAMES, *rows]:
            sheet.append(row)
    book.save(tmp_path / "runs.xlsx")
    with pytest.raises(InputError, match="--sheet"):
        read_run(tmp_path / "runs.xlsx")
    run = read_run(tmp_path / "runs.xlsx", sheet="Noon")
    assert (table(run), run.missing) == (ROWS[1:], 1)


@pytest.mark.parametrize("mark", ["NAN", "", "-INF", "#N/A", -7999, 7999, -6999, -9999.0, -999.9, -99999, 9.9e37])
@pytest.mark.parametrize("row", [0, 4, 8])
def test_a_missing_value_leaves_its_row_out(read, mark, row):
    for column in range(3):
        for text in (toa5(changed(row, column, mark)), lines([NAMES, *changed(row, column, mark)])):
            run = read(text)
            assert (table(run), run.missing) == (ROWS[:row] + ROWS[row + 1 :], 1)


def test_missing_rows_may_be_most_of_the_file(read):
    gap = [["NAN"] * 3] * 12
    for text in (toa5(gap + ROWS + gap), lines([NAMES, *gap, *ROWS, *gap])):
        run = read(text)
        assert (table(run), run.missing) == (ROWS, 24)


def test_measurements_that_resemble_sentinels_are_kept(read):
    rows = [[-99, 999, 999.9], *ROWS]
    assert table(read(lines([NAMES, *rows]))) == rows


@pytest.mark.parametrize("row", [0, 4, 8])
@pytest.mark.parametrize("column", range(3))
def test_other_text_is_refused_by_its_line(read, row, column):
    with pytest.raises(InputError, match=f"line {row + 5}: .*'shade'"):
        read(toa5(changed(row, column, "shade")))
    with pytest.raises(InputError, match=f"line {row + 2}: .*'shade'"):
        read(lines([NAMES, *changed(row, column, "shade")]))


@pytest.mark.parametrize(
    ("units", "said"),
    [
        (("rad", "W/m2", "W/m2"), "rad"),
        (("Radians", "W/m2", "W/m2"), "Radians"),
        (("deg", "mV", "W/m2"), "mV"),
        (("deg", "W/m2", "kW/m^2"), "kW"),
        (("deg", "W/m2", "KWm-2"), "KWm"),
        (("deg", "µV", "µV"), "μV"),
        (("Deg C", "W/m2", "W/m2"), "Deg C"),
    ],
)
def test_another_unit_is_refused(read, units, said):
    with pytest.raises(InputError, match=f"line 3: .*says '{said}'.*-column"):
        read(toa5(ROWS, units))
    with pytest.raises(InputError, match=f"line 2: .*says '{said}'"):
        read(lines([NAMES, units, *ROWS]))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (PLAIN, {"sample_column": 3}, "chosen twice; --sample-column and --reference-column"),
        (PLAIN, {"angle_column": "tilt"}, "no column 'tilt'; --angle-column takes one of: column 1 'angle_deg'"),
        (lines(ROWS), {}, "no column 'angle_deg'"),
        (PLAIN.replace("sample_w_m2", "SlrkW_Avg"), {"sample_column": "SlrkW_Avg"}, "says 'kW'"),
        (lines([[*NAMES, "Angle_deg", "angle_deg"], *(row + row[:2] for row in ROWS)]), {}, "several columns"),
        (lines([NAMES, *([i, *row] for i, row in enumerate(ROWS))]), {}, "line 2: the row has more cells"),
        (PLAIN.replace(".", ","), {}, "decimal commas"),
        (PLAIN + PLAIN, {}, "line 11: .*interrupts the data"),
        (lines([NAMES, *changed(3, 2, 8123.4)]), {}, "line 5: .*impossible"),
        (toa5([[a, "NAN", r] for a, _, r in ROWS]), {}, "every value of column 4"),
        (lines([NAMES, *([a, f"{s}%", r] for a, s, r in ROWS)]), {}, "not %"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.skipif(not LOGGER.is_file(), reason="the third-party logger file is not at ../shared/data/loggers")
def test_a_real_toa5_file_saved_with_tabs():
    columns = {"angle_column": "winddir", "sample_column": "NetSW_Avg"}
    run = read_run(LOGGER, **columns, reference_column="LWMWet_Tot")
    cells = [line.split("\t") for line in LOGGER.read_text().splitlines()[4:]]
    assert table(run) == [[float(row[i]) for i in (7, 8, 14)] for row in cells]
    with pytest.raises(InputError, match=r"line 3: .*'mV'"):
        read_run(LOGGER, **columns, reference_column="PPFD_Avg")
