"""The validation against a spectrophotometer, checked by closed forms, scipy and pvlib."""

import json

import numpy as np
import openpyxl
import pytest
import typer
from scipy import stats
from typer.testing import CliRunner

from heliogauge import InputError
from heliogauge.cli._ttracs_validate import validate
from heliogauge.workflows._ttracs_validation import validate_ttracs

NM = np.arange(300, 2501, 10)
HEADER = ["sample", "clean_scan", "soiled_scan", "cleanliness_raw"]
SCAN_RATIOS = np.array([0.99, 0.95, 0.86, 0.8, 0.65])
RAW = np.array([0.994, 0.972, 0.939, 0.901, 0.843])


def write_scan(path, transmittance, header="nm,T (%)"):
    rows = zip(NM, np.broadcast_to(transmittance, NM.shape), strict=True)
    path.write_text(header + "\n" + "".join(f"{nm},{100 * value:.8f}\n" for nm, value in rows))


def campaign(folder, ratios=SCAN_RATIOS, raw=RAW):
    (folder / "scans").mkdir()
    write_scan(folder / "scans/clean.csv", 0.92)
    rows = [HEADER]
    for i, (ratio, value) in enumerate(zip(ratios, raw, strict=True)):
        write_scan(folder / f"scans/{i}.csv", 0.92 * ratio)
        rows.append([f"glass {i}", "scans/clean.csv", f"scans/{i}.csv", value])
    (folder / "table.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return folder / "table.csv"


@pytest.fixture
def table(tmp_path):
    return campaign(tmp_path)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new), encoding="utf-8")


def test_the_figures_are_scipys(table):
    x, y = 1 - 0.64 * (1 - SCAN_RATIOS), 1 - 1.4171428571 * (1 - RAW)
    fit = stats.linregress(x, y)
    result = validate_ttracs(table)
    assert [s.spectrophotometer for s in result.samples] == pytest.approx(x)
    assert [s.ttracs for s in result.samples] == pytest.approx(y)
    assert (result.slope, result.intercept, result.r_squared) == pytest.approx(
        (fit.slope, fit.intercept, fit.rvalue**2)
    )
    assert result.rmse_fit == pytest.approx(y.std() * np.sqrt(1 - fit.rvalue**2))
    assert result.rmse_one_to_one == pytest.approx(np.hypot(y.mean() - x.mean(), (y - x).std()))


def test_a_spectrophotometer_that_reads_higher_is_a_negative_bias(tmp_path):
    raw = 1 - (0.64 * (1 - SCAN_RATIOS) + 0.004) / 1.4171428571
    result = validate_ttracs(campaign(tmp_path, raw=raw))
    assert (result.bias, result.rmse_one_to_one, result.rmse_fit) == pytest.approx((-0.004, 0.004, 0), abs=1e-8)
    assert (result.slope, result.r_squared) == pytest.approx((1, 1))


def test_each_scan_is_weighted_by_direct_sunlight_before_dividing(table):
    from pvlib.spectrum import get_reference_spectra

    sun = get_reference_spectra()["direct"].loc[320:2500]
    clean, soiled = 0.97 - 1e-4 * NM, 0.5 + 0.2 * NM / 2500
    write_scan(table.parent / "scans/clean.csv", clean)
    for i in range(5):
        write_scan(table.parent / f"scans/{i}.csv", soiled - 0.01 * i)
    lit = [np.trapezoid(np.interp(sun.index, NM, scan) * sun, sun.index) for scan in (soiled, clean)]
    assert validate_ttracs(table).samples[0].spectrophotometer == pytest.approx(0.64 * lit[0] / lit[1] + 0.36, abs=1e-6)


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda text: text.replace(",", ";").replace(";0.", ";0,").replace("/", "\\"),
        lambda text: "Spring campaign\n\n" + text + "Mean,,,0.93\n\nMeasured at 15°\n",
        lambda text: text.replace(",".join(HEADER), "Name,Clean file,SOILED,T-TraCS raw [-]"),
        lambda text: text.replace("raw\n", "raw (%)\n").replace(",0.9", ",9").replace(",0.8", ",8"),
        lambda text: text.replace("raw\n", "raw\n,,,%\n").replace(",0.9", ",9").replace(",0.8", ",8"),
    ],
)
def test_tables_as_people_type_them(tmp_path, rewrite):
    raw = [0.99, 0.97, 0.94, 0.91, 0.84]
    table = campaign(tmp_path, raw=raw)
    table.write_text(rewrite(table.read_text()), encoding="utf-8")
    assert [s.ttracs_raw for s in validate_ttracs(table).samples] == pytest.approx(raw)


def test_a_workbook_with_a_percent_format(table):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Samples")
    sheet.append(HEADER)
    for i, raw in enumerate(RAW):
        sheet.append([i, "scans/clean.csv", f"scans/{i}.csv", raw])
        sheet.cell(i + 2, 4).number_format = "0.0%"
    book.save(table.with_suffix(".xlsx"))
    assert validate_ttracs(table.with_suffix(".xlsx")).bias == pytest.approx(validate_ttracs(table).bias)


def test_options_reach_the_scans_and_the_table_has_its_own(table):
    expected = validate_ttracs(table).bias
    write_scan(table.parent / "scans/clean.csv", 0.92, header="nm,counts")
    table.write_bytes(table.read_text().replace("glass 0", "Süd").encode("cp1252"))
    with pytest.raises(InputError, match=r"line 2: .*--table-encoding"):
        validate_ttracs(table)
    with pytest.raises(InputError, match="leave out --table-sheet"):
        validate_ttracs(table, table_sheet="A")
    with pytest.raises(InputError, match=r"line 2, sample 'Süd': .*clean\.csv.*--scale"):
        validate_ttracs(table, table_encoding="cp1252")
    assert validate_ttracs(table, table_encoding="cp1252", scale="percent").bias == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("cleanliness_raw", "cleanliness", "line 1: no column is called cleanliness_raw"),
        ("cleanliness_raw", "cleanliness_raw,name", "line 1: both column 1 .* and column 5"),
        ("cleanliness_raw", "cleanliness_raw (%)", "line 2, .*0.00994 is not a fraction"),
        ("0.939", "93.9", "line 4, sample 'glass 2': .*93.9 is not a fraction"),
        ("0.939", "0,939", "line 4: the row has more cells"),
        ("0.939", "NAN", "line 4: .*'NAN' is not a number"),
        ("0.843", "", "line 6: the cleanliness_raw cell is empty"),
        ("0.843\n", "0.843\nglass 5\n", "line 7: the clean_scan cell is empty"),
        ("glass 2", "Glass 1", "line 4: the sample .* is repeated from line 3"),
        ("2.csv", "1.csv", "line 4: the soiled scan .* is repeated from line 3"),
        ("2.csv", "clean.csv", "line 4: .*both the clean and the soiled"),
        ("2.csv", "lost.csv", "line 4, .*lost.csv: the file does not exist"),
        ("clean.csv,scans/2.csv", "2.csv,scans/clean.csv", "line 4, .*swapped"),
    ],
)
def test_bad_tables_are_refused(table, old, new, message):
    edit(table, old, new)
    with pytest.raises(InputError, match="table.csv, " + message):
        validate_ttracs(table)


def test_a_reflectance_scan_is_refused(table):
    write_scan(table.parent / "scans/clean.csv", 0.08, header="nm,R (%)")
    with pytest.raises(InputError, match=r"clean\.csv: .*not the transmittance of clean glass"):
        validate_ttracs(table)


@pytest.mark.parametrize(
    ("ratios", "raw", "message"),
    [
        ([0.9, 0.8], [0.95, 0.9], "a validation needs 3 or more samples"),
        ([0.9] * 3, [0.95, 0.9, 0.93], "the spectrophotometer gives every sample the same"),
        ([0.9, 0.8, 0.7], [0.95] * 3, "T-TraCS gives every sample the same"),
    ],
)
def test_samples_that_give_no_fit_are_refused(tmp_path, ratios, raw, message):
    with pytest.raises(InputError, match="table.csv: " + message):
        validate_ttracs(campaign(tmp_path, ratios, raw))


def test_plots(table, tmp_path):
    result = validate_ttracs(table, plot=tmp_path / "plot.svg")
    drawn = result.plot.read_text(encoding="utf-8")
    assert all(text in drawn for text in ("1:1", f"{result.r_squared:.4f}", f"{100 * result.rmse_fit:.2f}"))
    assert validate_ttracs(table, plot=tmp_path / "plot.PNG").plot.read_bytes().startswith(b"\x89PNG")
    for name, message in (("plot.pdf", r"\.svg or \.png"), ("absent/plot.svg", "folder does not exist")):
        with pytest.raises(InputError, match=message):
            validate_ttracs(table, plot=tmp_path / name)


def test_the_command_prints_text_or_json(table, monkeypatch):
    monkeypatch.setattr("heliogauge.validate_ttracs", validate_ttracs, raising=False)
    app = typer.Typer()
    app.command()(validate)
    bias = validate_ttracs(table).bias
    answer = json.loads(CliRunner().invoke(app, [str(table), "--json"], catch_exceptions=False).stdout)
    assert (answer["bias"], len(answer["samples"]), answer["plot"]) == (bias, 5, None)
    assert f"{bias:+.4f} (T-TraCS minus spectrophotometer)" in CliRunner().invoke(app, [str(table)]).stdout
