"""Files from real instruments, against solar-weighted values computed outside the project."""

import pytest

from heliogauge._errors import InputError
from heliogauge.formats import read_spectrum
from heliogauge.optics import solar_weighted
from tests.reference_files import SPECTRA, needs_spectra

pytestmark = needs_spectra


@pytest.mark.parametrize(
    ("name", "expected", "points", "scale"),
    [
        ("California10D_Rh_clean.dat", 0.9368, 437, "fraction"),
        ("California10D_Rh_soiled.dat", 0.8911, 437, "fraction"),
        ("California10D_Rns_clean.dat", 0.9342, 437, "fraction"),
        ("California10D_Rns_soiled.dat", 0.4338, 437, "fraction"),
        ("rifPVenea.v1.rn", 0.8795, 2251, "percent"),
        ("F4-P3HT.Probe.Raw.asc", 0.9355, 2181, "absorbance"),
        ("Acrylic.Sample.csv", 0.8704, 226, "absorbance"),
    ],
)
def test_solar_weighted_value(name, expected, points, scale):
    spectrum = read_spectrum(SPECTRA / name)
    assert solar_weighted(spectrum) == pytest.approx(expected, abs=0.0005)
    assert spectrum.value.size == points
    assert spectrum.read_as.endswith(f"as {scale}")


def test_absorbance_without_its_header_is_refused(tmp_path):
    path = tmp_path / "bare.csv"
    path.write_bytes(b"\n".join((SPECTRA / "Acrylic.Sample.csv").read_bytes().splitlines()[2:]))
    with pytest.raises(InputError, match=r"absorbance or percent.*--scale"):
        read_spectrum(path)
    assert solar_weighted(read_spectrum(path, scale="absorbance")) == pytest.approx(0.8704, abs=0.0005)


def test_absorbance_without_its_header_is_not_taken_for_a_fraction(tmp_path):
    bare = tmp_path / "bare.txt"
    bare.write_text((SPECTRA / "F4-P3HT.Probe.Raw.asc").read_text().partition("#DATA\n")[2])
    with pytest.raises(InputError, match="--scale"):
        read_spectrum(bare)
    assert solar_weighted(read_spectrum(bare, scale="absorbance")) == pytest.approx(0.9355, abs=0.0005)
