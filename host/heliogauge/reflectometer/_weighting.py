"""From six channel reflectances to one solar-weighted reflectance.

The mirror's spectrum is taken to be its type's clean spectrum times a smooth ratio: a natural cubic spline
in ln λ, with a knot at each LED, that runs straight on beyond the outer ones. The spline is the one that
gives every channel its measured value. All of this is linear in the measurements, so it comes down to one
weight a channel, and the instrument can show the same number as the host.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from heliogauge._errors import InputError
from heliogauge.optics._solar import SOLAR_RANGE_NM, solar_irradiance, solar_weighted
from heliogauge.optics._spectrum import Floats, Spectrum, weighted_mean
from heliogauge.reflectometer._bands import Bands, band_means

# Standard uncertainties of sampling a spectrum in a few bands; docs/method.md gives the reasons.
_FLOOR = 0.0003
_OF_LOSS = 0.005
_OF_EXTRAPOLATION = 0.3
_OF_ROUGHNESS = 0.25
_UNKNOWN_SHAPE = 0.013

_DARKEST_BAND = 0.05


@dataclass(frozen=True, eq=False)
class Weighting:
    """The solar-weighted value is `reflectance @ weights`. `shape` is the assumed spectrum in each band."""

    bands: tuple[tuple[int, int], ...]
    weights: Floats
    shape: Floats
    has_spectrum: bool


@cache
def _generic_mirror() -> Spectrum:
    """Flat, but for the ultraviolet edge that silver and glass have. Only its shape matters."""
    wavelength_nm = np.arange(SOLAR_RANGE_NM[0] - 20, SOLAR_RANGE_NM[1] + 1, 5.0)
    return Spectrum(wavelength_nm, 0.94 / (1 + np.exp((335 - wavelength_nm) / 12)), "generic mirror")


def _splines(bands: Bands, wavelength_nm: Floats, hold_ends: bool) -> Floats:
    """Column j is the spline that is 1 at LED j and 0 at the others."""
    if len(bands) == 1:
        return np.ones((wavelength_nm.size, 1))
    knots = np.log([centre_nm for centre_nm, _ in bands])

    def terms(x: Floats) -> Floats:
        return np.column_stack([np.abs(x[:, None] - knots) ** 3, np.ones_like(x), x])

    # With cubes whose coefficients sum to zero, and do so when weighted by their knots too, the ends are straight.
    conditions = np.vstack([terms(knots), np.pad([np.ones_like(knots), knots], ((0, 0), (0, 2)))])
    x = np.log(wavelength_nm)
    coefficients = np.linalg.solve(conditions, np.eye(len(bands) + 2, len(bands)))
    return np.asarray(terms(np.clip(x, knots[0], knots[-1]) if hold_ends else x) @ coefficients, dtype=float)


def _weights(clean: Spectrum, bands: Bands, hold_ends: bool = False) -> Floats:
    sun_nm, irradiance = solar_irradiance()
    grid = np.union1d(sun_nm, clean.wavelength_nm)
    shaped = [Spectrum(grid, clean.at(grid) * spline) for spline in _splines(bands, grid, hold_ends).T]
    seen = np.array([band_means(spectrum, bands) for spectrum in shaped])
    solar = np.array([weighted_mean(spectrum, sun_nm, irradiance) for spectrum in shaped])
    return np.asarray(np.linalg.solve(seen, solar), dtype=float)


def weighting(bands: Bands, clean: Spectrum | None) -> Weighting:
    """The weighting for a mirror type with this clean spectrum, or the fallback where none is known."""
    spectrum = clean or _generic_mirror()
    solar_weighted(spectrum)  # refuses one that is too short
    shape = band_means(spectrum, bands)
    if shape.min() < _DARKEST_BAND:
        raise InputError(
            f"{spectrum.source}: the reflectance is only {shape.min():.3f} at {bands[int(shape.argmin())][0]} nm, "
            "which is too dark for a clean mirror"
        )
    return Weighting(tuple(bands), _weights(spectrum, bands), shape, clean is not None)


@cache
def _probes(bands: tuple[tuple[int, int], ...]) -> tuple[Floats, Floats]:
    """Two things to ask of the channel ratios: what the extrapolation adds, and how far they are from smooth."""
    generic = _generic_mirror()
    extrapolated = (_weights(generic, bands) - _weights(generic, bands, hold_ends=True)) * band_means(generic, bands)
    parabola = np.vander(np.log([centre_nm for centre_nm, _ in bands]), 3)
    return extrapolated, np.eye(len(bands)) - parabola @ np.linalg.pinv(parabola)


def sampling_uncertainty(reflectance: Floats, weighting: Weighting) -> Floats:
    """Standard uncertainty from what the channels do not see. `reflectance` has a row for each reading."""
    extrapolated, off_parabola = _probes(weighting.bands)
    ratios = reflectance / weighting.shape
    loss = (weighting.shape - reflectance) @ weighting.weights
    variance = (
        _FLOOR**2
        + (_OF_LOSS * loss) ** 2
        + (_OF_EXTRAPOLATION * (ratios @ extrapolated)) ** 2
        + _OF_ROUGHNESS**2 * np.mean((ratios @ off_parabola) ** 2, axis=-1)
    )
    if not weighting.has_spectrum:
        variance += (_UNKNOWN_SHAPE * ratios.mean(axis=-1)) ** 2
    return np.asarray(np.sqrt(variance))
