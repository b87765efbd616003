"""One small spectrum, saved in many ways, and the damage and doubt that must be refused."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heliogauge._errors import InputError
from heliogauge.formats import read_spectrum
from heliogauge.optics import solar_weighted

NM = [300, 500, 750, 1000, 1250, 1750, 2250, 2500]
R = [0.125, 0.905, 0.9375, 0.95, 0.9425, 0.925, 0.8875, 0.85]


def rows(template, comma=False):
    """The spectrum's lines. The template takes nm, um, r (fraction), p (percent), a (absorbance), i."""
    text = "".join(
        template.format(nm=nm, um=nm / 1000, r=r, p=round(100 * r, 6), a=-np.log10(r), i=i) + "\n"
        for i, (nm, r) in enumerate(zip(NM, R, strict=True), 1)
    )
    return text.translate(str.maketrans(".,", ",.")) if comma else text


def backwards(text):
    return "".join(reversed(text.splitlines(keepends=True)))


def perkinelmer(y_unit, data, x_unit="nm", count=8):
    return (
        "PE UV       SUBTECH     SPECTRUM    ASCII       PEDS        1.60\n-1\nm.sp\n12 15\n"
        f"absorbance holder\n320.0\n#HDR\n-1\n-1\n#GR\n{x_unit}\n{y_unit}\n1.0\n0.0\n"
        f"2500.0\n{-2200 / 7}\n{count}\n8\n95.0\n12.5\n#DATA\n{backwards(data)}"
    )


FRACTION, PERCENT, ABSORBANCE = rows("{nm},{r}"), rows("{nm},{p}"), rows("{nm},{a}")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "mirror.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_spectrum(path, **options)

    return read


def assert_is_the_mirror(spectrum):
    assert spectrum.wavelength_nm.tolist() == NM
    assert spectrum.value == pytest.approx(R, abs=1e-9)


SAME = {
    "bare": FRACTION,
    "descending": backwards(PERCENT),
    "values first": rows("{p},{nm}"),
    "values first, in µm": rows("{r} {um}"),
    "percent first, in µm": rows("{p}\t{um}"),
    "µm": rows("{um};{r}"),
    "semicolons and decimal commas": "λ (µm);R (%)\n" + rows("{um};{p}", comma=True),
    "spaces and decimal commas": rows("{nm:.1f} {r}", comma=True),
    "comma and space, decimal commas": rows("{nm:.1f}|{r}", comma=True).replace("|", ", "),
    "quoted decimal commas": rows('"{nm}"|"{r}"', comma=True).replace("|", ","),
    "three decimals after a comma": rows("{nm};{p:.3f}", comma=True),
    "thousands commas": rows('"{nm:,}",{r}'),
    "thousands points": rows("{nm:,};{r}", comma=True),
    "thousands points, values first": rows("{p};{nm:,}", comma=True),
    "thousands spaces": rows("{nm:_.1f};{r}", comma=True).replace("_", "\u202f"),
    "exponents": rows("{nm:.4E} {r:.4e}"),
    "padding": rows("  {nm:8.2f} \t {r}\xa0"),
    "no-break spaces": rows("{nm}\xa0{r}"),
    "tabs and spaces mixed": rows("{nm}\t{r}").replace("\t", "  ", 5),
    "tabs that line up": "nm\tAbs\n" + rows("{nm}\t\t{a}"),
    "Markdown": "| nm | A |\n|---|---|\n" + rows("| {nm} | {a} |"),
    "sep line": "sep=:\nnm:A\n" + rows("{nm}:{a}"),
    "empty columns and rows": ";;;\n;nm;;A;\n" + rows(";{nm};;{a};\n;;;;"),
    "units in cells": rows("{nm} nm {p} %"),
    "full-width digits": FRACTION.replace("500", "５００"),
    "CR": FRACTION.replace("\n", "\r"),
    "CR CR LF and Ctrl-Z": FRACTION.replace("\n", "\r\r\n") + "\x1a",
    "comments": "# made 2024\n# wavelength_nm absorbance\n" + rows("{nm} {a}\n# lamp 2"),
    "identical repeats": FRACTION + FRACTION,
    "counter and notes": "No,nm,R,note\n" + rows('{i},{nm},{r},"fine, dry"'),
    "uncertainty": "nm,R,std\n" + rows("{nm},{r},0.002"),
    "wavenumber beside wavelength": "cm-1,nm,R\n" + rows("{nm}00,{nm},{r}"),
    "units row": "Wavelength,Sample 1\nnm,A\n" + ABSORBANCE,
    "absorbance in a.u.": "Wavelength,Absorbance\nnm,a.u.\n" + ABSORBANCE,
    "header over two lines": '"Wavelength\n(nm)","Absorbance\n(-)"\n' + ABSORBANCE,
    "header with another separator": "Wavelength (nm)  Abs\n" + rows("{nm}\t{a}"),
    "header of several words": "Wavelength (nm) Absorbance (AU)\n" + rows("{nm} {a}"),
    "absorbance in the title": "Absorbance spectrum of glass 3\n" + ABSORBANCE,
    "A without a unit": "nm,A [-]\n" + ABSORBANCE,
    "Abs as a unit": "nm,Glass 3 (Abs)\n" + ABSORBANCE,
    "ABS plastic": "Mirror on ABS\n" + PERCENT,
    "column called Glass A": "nm,Glass A\n" + FRACTION,
    "log(1/R)": "nm,log(1/R)\n" + ABSORBANCE,
    "header outranks title": "Converted from absorbance\nnm,%T\n" + PERCENT,
    "amounts in titles": "5 µm dust at 45 % humidity, 100% baseline\n" + FRACTION,
    "sample called A": "Mirror A\n" + rows("{nm} {r}"),
    "unbalanced quote": '"Mirror 3\n' + FRACTION + 'end"\n',
    "lone numbers above": "Serial 20 series 205\n300.\n2500.\n8\n" + rows("{nm}\t{p} "),
    "settings above": "Points,8\nScans,1\nHumidity (%),45\n" + FRACTION,
    "settings like the values": "AOI,0.125\n\n" + FRACTION + "Slit (µm),0.855\n",
    "summary below": FRACTION + "Mean,0.8153\n",
    "Cary": "Mirror 3,,\nWavelength (nm),Abs,\n"
    + rows("{nm},{a},")
    + "\nMirror 3\nCollection Time: 1/2/2024 10:00:00\nStart (nm)  2500.0\nY Mode  Abs\nSBW (nm),2.000\n",
    "JASCO": "TITLE\t\nXUNITS\tNANOMETERS\nYUNITS\tABSORBANCE\nFIRSTX\t300\nNPOINTS\t8\nFIRSTY\t0.9031\n"
    + "XYDATA\n"
    + rows("{nm}\t{a}")
    + "\n##### Extended Information\n[Comments]\nResponse\t0.06 sec\nData interval\t1 nm\n",
    "Ocean Optics": "Data from m.txt Node\nIntegration Time (sec): 1.0E-1\nXAxis mode: Wavelengths\n"
    + ">>>>>Begin Spectral Data<<<<<\n"
    + rows("{nm}\t{p}")
    + ">>>>>End Spectral Data<<<<<\n",
    "Shimadzu": '"m_1 - RawData"\n"Wavelength nm.","Abs."\n' + ABSORBANCE,
    "PerkinElmer %R": perkinelmer("%R", rows("{nm}\t{p}")),
    "PerkinElmer A with decimal commas": perkinelmer("A", rows("{nm:.6f}\t{a}")).replace(".", ","),
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_same_spectrum(read, text):
    assert_is_the_mirror(read(text))


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be", "cp1252", "cp850"],
)
def test_encodings(read, encoding):
    assert_is_the_mirror(read(("Espejo nº 3, año 2\nµm;R (%)\n" + rows("{um};{p}")).encode(encoding)))


def test_code_page_that_could_hide_absorbance(read):
    data = ("波長,吸光度\n" + ABSORBANCE).encode("cp932")
    with pytest.raises(InputError, match=r"line 1.*--scale"):
        read(data)
    assert_is_the_mirror(read(data, encoding="cp932"))


REFUSED = {
    "percent over fractions": ("nm,R (%)\n" + FRACTION, r"line 1: 'R \(%\)' says percent, but.*--scale"),
    "fraction over percent": ("nm,R (fraction)\n" + PERCENT, "line 1.*says fraction, but.*--scale"),
    "absorbance over percent": ("nm,A\n" + PERCENT, "line 1.*says absorbance, but"),
    "title against numbers": ("Reflectance in %\n" + FRACTION, "line 1.*says percent, but"),
    "absorbance or percent": ("300,4.1\n400,2.5\n500,3\n", "absorbance or percent.*--scale"),
    "low curve with a peak": ("300,1.15\n400,0.1\n500,0.04\n", "ambiguous.*--scale"),
    "one slip among fractions": (
        "".join(f"{300 + i},{93 if i == 9 else 0.9}\n" for i in range(30)),
        "line 10.*impossible value 93",
    ),
    "fraction and percent mixed": (
        "".join(f"{300 + i},{93 if i < 9 else 0.93}\n" for i in range(30)),
        "line 10.*mixed",
    ),
    "absorptance": ("nm,Absorptance\n" + FRACTION, "line 1.*--scale"),
    "Glass A over a low curve": ("nm,Glass A\n" + ABSORBANCE, "line 1.*--scale"),
    "counts": ("nm,Counts\n" + PERCENT, "line 1.*--scale"),
    "doubtful title": ("Converted from absorbance\n" + FRACTION, "line 1.*--scale"),
    "nm over µm": ("nm,R\n" + rows("{um},{r}"), "line 1.*says nm, but.*--wavelength-unit"),
    "µm over nm": ("µm,R\n" + FRACTION, "line 1.*says µm, but.*--wavelength-unit"),
    "wavenumbers": ("Wavenumber (cm⁻¹),R\n" + FRACTION, "line 1.*not a wavelength"),
    "eV": ("Energy (eV),R\n" + rows("{um},{r}"), "line 1.*not a wavelength"),
    "wavenumbers in a setting": ("XUNITS,1/CM\nXYDATA\n" + FRACTION, "line 1.*not a wavelength"),
    "bare wavenumbers": ("4000,0.9\n2000,0.9\n400,0.8\n", "wavenumbers.*--wavelength-unit nm"),
    "bare eV": ("0.5,0.9\n2.0,0.95\n4.0,0.1\n", "eV.*--wavelength-unit um"),
    "two samples": ("nm,clean,soiled\n" + rows("{nm},{r},{r}"), "'clean'.*'soiled'.*--column"),
    "conflicting repeat": (FRACTION + "2500,0.86\n", "line 9.*2500 nm is repeated.*line 8"),
    "two scans": (FRACTION + rows("{nm},0.5"), "line 9.*two scans"),
    "two scans on other grids": (FRACTION + "310,0.1\n510,0.9\n", "line 9.*two scans"),
    "two scans with headers": ("nm,R\n" + FRACTION + "nm,R\n" + FRACTION, "line 10.*second scan"),
    "second table": (FRACTION * 2 + "Scan two\n" + rows("{nm};{r}"), "line 18.*second table"),
    "sentinel": (PERCENT.replace("95.0", "-999"), "line 4.*-999 is impossible"),
    "sentinel within the noise": (PERCENT.replace("95.0", "-1"), "line 4.*missing reading"),
    "sentinel wavelength": (PERCENT.replace("2500", "-999"), "line 8.*not a possible wavelength"),
    "unquoted decimal commas": ("nm,R\n" + PERCENT.replace(".", ","), "line 2.*decimal commas"),
    "one unquoted decimal comma": (PERCENT.replace("93.75", "93,75"), "line 3.*more numbers"),
    "both decimal marks": (rows("{nm};{r}").replace("0.95", "0,95"), "line 4.*decimal point"),
    "thousands or decimals": ("950;90\n1.000;91\n1.050;92\n", "line 2.*1 or 1000.*--decimal"),
    "% in some cells": (FRACTION.replace("0.95", "95%"), "line 4.*unit"),
    "last line cut": (FRACTION + "27", "line 9.*empty"),
    "PerkinElmer cut short": (
        perkinelmer("%R", rows("{nm}\t{p}")).rsplit("\n", 3)[0],
        "cut short.*range 300 to 2500",
    ),
    "PerkinElmer infrared": (perkinelmer("%T", PERCENT, x_unit="CM-1"), "line 11.*not a wavelength"),
    "PerkinElmer energy": (perkinelmer("EGY", PERCENT), "line 12.*--scale"),
    "header only": ("nm,R\n", "no data"),
    "one column": (rows("{nm}"), "two or more columns"),
}


@pytest.mark.parametrize(("text", "message"), REFUSED.values(), ids=REFUSED)
def test_refusal_names_file_and_cause(read, text, message):
    with pytest.raises(InputError, match=rf"mirror\.txt.*{message}"):
        read(text)


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize("damage", ["", "n/a", "NaN", "inf", "#DIV/0!", "1e999", "x{}", "{}x", "oops"])
@pytest.mark.parametrize("column", [0, 1])
def test_no_damaged_row_is_dropped(read, separator, damage, column):
    for row in (0, 4, 7):
        cells = [[str(nm), str(r)] for nm, r in zip(NM, R, strict=True)]
        cells[row][column] = damage.format(cells[row][column])
        with pytest.raises(InputError, match=rf"line {row + 2}\b"):
            read("\n".join(separator.join(line) for line in [["nm", "R"], *cells]))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (ABSORBANCE, {"scale": "absorbance"}),
        ("nm,R (%)\n" + FRACTION, {"scale": "fraction"}),
        ("nm,R\n" + rows("{um},{r}"), {"wavelength_unit": "um"}),
        (rows("{nm:,};{r}", comma=True), {"decimal": ","}),
        ("nm,clean,Soiled\n" + rows("{nm},0.5,{r}"), {"column": "soiled"}),
        (rows("{nm},0.5,{r}"), {"column": 3}),
        (rows("{nm},0.5,{r}"), {"column": "3"}),
        ("nm,3,2\n" + rows("{nm},{r},0.5"), {"column": "3"}),
        ("m1,,m2,\nnm,%R,nm,%R\n" + rows("{nm}.5,50,{nm},{p}") + "2600,50,,\n", {"column": "m2"}),
    ],
)
def test_options_settle_it(read, text, options):
    assert_is_the_mirror(read(text, **options))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scale": "fraction"}, "line 2.*impossible as fraction"),
        ({"scale": "%"}, "--scale must be"),
        ({"wavelength_unit": "um"}, "cannot be in um"),
        ({"column": "T"}, "no column 'T'.*column 2 'R'"),
        ({"column": 0}, "no column 0"),
        ({"column": 1}, "holds the wavelengths"),
        ({"decimal": ","}, "line 2.*--decimal"),
        ({"sheet": "Data"}, "--sheet"),
        ({"encoding": "klingon"}, "--encoding"),
    ],
)
def test_wrong_options(read, options, message):
    with pytest.raises(InputError, match=message):
        read("nm,R\n" + PERCENT, **options)


def test_noise_is_kept(read):
    assert read("300,−0.004\n310,0.2\n500,0.98\n900,0.99\n2500,1.06\n").value[[0, -1]].tolist() == [
        -0.004,
        1.06,
    ]


def test_dark_sample_headed_reflectance_is_percent(read):
    assert read("nm,Reflectance\n300,4\n900,3\n2500,8\n").value.tolist() == [0.04, 0.03, 0.08]


def test_source_and_read_as(read, tmp_path):
    spectrum = read("Wavelength,R (%)\n" + PERCENT)
    assert spectrum.source == str(tmp_path / "mirror.txt")
    assert spectrum.read_as == "wavelength in nm, column 2 'R (%)' as percent"


def test_short_range_is_read_but_not_weighted(read):
    spectrum = read("400,0.9\n600,0.9\n800,0.9\n")
    with pytest.raises(InputError, match=r"mirror\.txt.*400 to 800 nm"):
        solar_weighted(spectrum)


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.lists(st.tuples(st.integers(0, 120), st.sampled_from(list('0,;."\n\t -e%#\x00é'))), max_size=6))
def test_any_damage_gives_a_spectrum_or_a_refusal(tmp_path_factory, edits):
    text = "nm,R (%)\n" + PERCENT
    for position, character in edits:
        text = text[:position] + character + text[position + 1 :]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(text.encode())
    try:
        assert read_spectrum(path).value.max() <= 1.21
    except InputError as error:
        assert "damaged.csv" in str(error)
