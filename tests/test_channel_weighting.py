"""Six channels against the full spectrum, on mirrors and dust that the method has not seen."""

import numpy as np
import pytest

from heliogauge import InputError
from heliogauge.optics import Spectrum, solar_weighted
from heliogauge.reflectometer._bands import band_means
from heliogauge.reflectometer._weighting import _splines, weighting
from tests.dusty_mirrors import BANDS, MIRRORS, trial

each_mirror = pytest.mark.parametrize("clean", MIRRORS.values(), ids=MIRRORS)


def test_a_band_mean_of_a_parabola_has_the_gaussians_variance():
    wavelength_nm = np.arange(300.0, 1600)
    [mean] = band_means(Spectrum(wavelength_nm, ((wavelength_nm - 850) / 100) ** 2), [(850, 35)])
    assert mean == pytest.approx((35 / np.sqrt(8 * np.log(2)) / 100) ** 2, rel=0.01)


def test_the_splines_are_scipys_natural_ones():
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(np.log([centre for centre, _ in BANDS]), np.eye(6), bc_type="natural")
    inside = np.linspace(405, 1350, 50)
    assert np.allclose(_splines(BANDS, inside, hold_ends=False), spline(np.log(inside)))
    beyond = spline(np.log(1350)) + spline(np.log(1350), 1) * np.log(2500 / 1350)
    assert np.allclose(_splines(BANDS, np.array([2500.0]), hold_ends=False), beyond)


@each_mirror
@pytest.mark.parametrize("slope", [0.0, 0.1])
def test_exact_for_a_ratio_that_is_straight_in_log_wavelength(clean, slope):
    soiled = Spectrum(clean.wavelength_nm, clean.value * (0.8 + slope * np.log(clean.wavelength_nm / 550)))
    estimate = band_means(soiled, BANDS) @ weighting(BANDS, clean).weights
    assert estimate == pytest.approx(solar_weighted(soiled), abs=1e-5)


@each_mirror
@pytest.mark.parametrize(("low", "high", "limit"), [(0.8, 1.0, 0.002), (0.3, 0.8, 0.01)])
def test_dust_of_many_kinds(clean, low, high, limit):
    result = trial(clean, clean, low, high, count=40, seed=11)
    assert np.abs(result.error).max() <= limit
    assert result.coverage >= 0.95


@each_mirror
def test_the_fallback_covers_its_error(clean):
    assert trial(clean, None, 0.3, 1.0, count=40, seed=12).coverage >= 0.95


def test_the_wrong_kind_of_glass_widens_the_uncertainty():
    right, wrong = (trial(MIRRORS["iron-rich glass"], MIRRORS[name], 0.9, 1, 20) for name in list(MIRRORS)[1::-1])
    assert wrong.coverage == 1 and wrong.expanded_uncertainty.min() > 3 * right.expanded_uncertainty.max()


@pytest.mark.parametrize("count", [1, 2, 4, 8])
def test_other_numbers_of_leds(count):
    bands = [(round(centre), 30) for centre in np.geomspace(450, 1600, count)]
    clean = MIRRORS["silvered glass"]
    assert 0.9 * band_means(clean, bands) @ weighting(bands, clean).weights == pytest.approx(
        0.9 * solar_weighted(clean)
    )


def test_a_clean_spectrum_that_is_black_in_one_band():
    with pytest.raises(InputError, match="405 nm"):
        weighting(BANDS, Spectrum([300, 450, 500, 800, 1500, 2500], [0, 0, 0.9, 0.9, 0.9, 0.9]))
