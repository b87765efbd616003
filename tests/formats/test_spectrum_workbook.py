import re
import zipfile

import openpyxl
import pytest

from heliogauge._errors import InputError
from heliogauge.formats import read_spectrum

DATA = [[300, 0.125], [1000, 0.95], [1750, 0.925], [2500, 0.85]]
PERCENT = [[nm, 100 * r] for nm, r in DATA]


@pytest.fixture
def save(tmp_path):
    def save(sheets, number_format="General"):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
            for cell in sheet["B"]:
                cell.number_format = number_format
        path = tmp_path / "book.dat"
        book.save(path)
        return path

    return save


def assert_is_the_data(spectrum):
    assert spectrum.wavelength_nm.tolist() == [nm for nm, _ in DATA]
    assert spectrum.value == pytest.approx([r for _, r in DATA])


@pytest.mark.parametrize(
    ("rows", "number_format"),
    [
        ([["Mirror 3"], [], ["nm", "R"], *DATA], "General"),
        ([["nm", "R (%)"], *DATA], "0.0%"),
        (PERCENT, '0.0"%"'),
        ([[str(nm), f"{p:.1f} %".replace(".", ",")] for nm, p in PERCENT], "@"),
        ([[None, None, *row] for row in [["nm", "%R"], *PERCENT]], "General"),
        ([["nm", "R"], [*DATA[0], None, "mean", 0.71], *DATA[1:]], "General"),
    ],
)
def test_cell_types(save, rows, number_format):
    assert_is_the_data(read_spectrum(save({"Data": rows}, number_format)))


def test_notes_sheet_is_passed_over(save):
    spectrum = read_spectrum(save({"Notes": [["Scans", 3], ["Slit", 2]], "Data": DATA}))
    assert_is_the_data(spectrum)
    assert spectrum.read_as.startswith("sheet 'Data'")


def test_two_data_sheets_need_a_choice(save):
    path = save({"Clean": [[300, 0.9], [2500, 0.9]], "Soiled": DATA})
    with pytest.raises(InputError, match=r"'Clean', 'Soiled'.*--sheet"):
        read_spectrum(path)
    with pytest.raises(InputError, match=r"no sheet 'Dusty'.*'Clean', 'Soiled'"):
        read_spectrum(path, sheet="Dusty")
    assert_is_the_data(read_spectrum(path, sheet="soiled"))


@pytest.mark.parametrize(
    ("row", "cause"),
    [([2600, "#N/A"], "not a number"), ([2600, True], "not a number"), (["=A6+9", "=B6"], "saved result")],
)
def test_damage_names_sheet_and_row(save, row, cause):
    with pytest.raises(InputError, match=f"sheet 'Data', row 7.*{cause}"):
        read_spectrum(save({"Data": [[], ["nm", "R"], *DATA, row]}))


def test_wrong_stated_size_does_not_cut_the_data(save, tmp_path):
    path = tmp_path / "resized.xlsx"
    with zipfile.ZipFile(save({"Data": DATA})) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb'dimension ref="[^"]*"', b'dimension ref="A1:B2"', old.read(name)))
    assert_is_the_data(read_spectrum(path))
