import numpy as np
import pytest

from heliogauge import InputError
from heliogauge.optics import Spectrum, _solar, solar_weighted


def step(at_nm):
    wavelength_nm = np.arange(300.05, 2600, 0.1)
    return Spectrum(wavelength_nm, wavelength_nm < at_nm)


def test_the_irradiance_is_pvlibs_direct_spectrum(monkeypatch):
    from pvlib.spectrum import get_reference_spectra

    direct = get_reference_spectra()["direct"].loc[320:2500]
    wavelength_nm, irradiance = _solar.solar_irradiance()
    assert np.array_equal(wavelength_nm, direct.index) and np.allclose(irradiance, direct)
    in_place = _solar._g173_direct()
    monkeypatch.setattr(_solar, "find_spec", lambda name: None)
    assert np.allclose(_solar._g173_direct(), in_place)


def test_shares_of_sunlight_beyond_the_outer_leds():
    assert solar_weighted(step(405)) == pytest.approx(0.038, abs=0.0005)
    assert 1 - solar_weighted(step(1350)) == pytest.approx(0.111, abs=0.0005)


def test_a_grey_surface_in_any_order():
    assert solar_weighted(Spectrum([2500, 1000, 320], [0.9] * 3)) == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("wavelength_nm", "cause"),
    [([400, 2500], "covers 400 to 2500"), ([320, 1100], "covers 320 to 1100"), ([320, 795, 800, 1500, 2500], "gap")],
)
def test_a_spectrum_that_does_not_cover_the_range(wavelength_nm, cause):
    with pytest.raises(InputError, match=f"scan.csv: .*{cause}.*320 to 2500"):
        solar_weighted(Spectrum(wavelength_nm, [0.9] * len(wavelength_nm), "scan.csv"))


def test_a_certificates_widening_steps_are_no_gap():
    wavelength_nm = [*range(250, 1001, 50), 1060, 1100, 1200, 1300, 1500, 1750, 2000, 2250, 2500]
    assert solar_weighted(Spectrum(wavelength_nm, [0.9] * len(wavelength_nm))) == pytest.approx(0.9)


@pytest.mark.parametrize(("x", "y"), [([500], [1]), ([1, 2], [1, np.nan]), ([1, 1], [0, 1]), ([1, 2], [1])])
def test_what_is_no_spectrum(x, y):
    with pytest.raises(InputError):
        Spectrum(x, y)
