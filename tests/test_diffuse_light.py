"""Sections 4 and 5 of Salinas et al. Errors are in percentage points, as recomputed from Table 1."""

import numpy as np
import pytest

from heliogauge import InputError
from heliogauge.reflectometer import diffuse_error, receiver_reflectance

COLLECTORS = ("trough", "tower", "tower-near", "dish")


def points(reflectance, **options):
    return {name: 100 * float(diffuse_error(reflectance, collector=name, **options)) for name in COLLECTORS}


@pytest.mark.parametrize("scattering", ["lambertian", "mie"])
@pytest.mark.parametrize(("reflectance", "expected"), [(0.86, 6.8), (0.89, 4.2)])
def test_hemispherical_instrument(reflectance, expected, scattering):
    assert round(max(points(reflectance, instrument="hemispherical", scattering=scattering).values()), 1) == expected


def test_lens_with_mie_scattering():
    errors = points(0.89)
    assert round(max(errors.values()), 2) == 1.31
    assert round(errors["trough"], 2) == 0.98


def test_lens_with_lambertian_scattering():
    assert round(max(points(0.86, scattering="lambertian").values()), 2) == 0.14


def test_a_specular_instrument_reads_a_trough_low():
    assert points(0.89, instrument="specular")["trough"] < 0


def test_the_lambertian_column_follows_from_the_geometry():
    # A cone of half angle θ collects sin²θ of a Lambertian source. Here: the lens's 145 mrad, the dish's 20.
    loss = 0.1
    lens, dish = (0.94 - loss + 0.85 * loss * np.sin(angle) ** 2 for angle in (0.145, 0.020))
    assert receiver_reflectance(lens, collector="dish", scattering="lambertian") == pytest.approx(dish, abs=2e-5)


def test_the_correction_undoes_the_papers_error():
    assert receiver_reflectance(0.89 + 0.00975) == pytest.approx(0.89, abs=1e-5)
    assert receiver_reflectance(0.89 + 0.01313, collector="tower") == pytest.approx(0.89, abs=1e-5)
    assert receiver_reflectance(0.95, clean=0.95) == 0.95


def test_a_reading_below_the_models_range_has_no_correction():
    assert np.isnan(receiver_reflectance([0.2, 0.3])).tolist() == [True, False]


def test_unknown_names():
    with pytest.raises(InputError, match="trough, tower"):
        receiver_reflectance(0.9, collector="fresnel")
    with pytest.raises(InputError, match="lambertian, mie"):
        diffuse_error(0.9, scattering="rayleigh")
