"""Solar weighting as in the SolarPACES reflectance guideline: ASTM G173 direct, 320 to 2500 nm."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from heliogauge.optics._spectrum import Floats, Spectrum, require_coverage, weighted_mean

SOLAR_RANGE_NM = (320.0, 2500.0)

_COARSE_STEP_NM = 20.0
_TOLERATED_GUESS = 0.005
_PADDING_NM = 50.0


def _g173_direct() -> tuple[Floats, Floats]:
    # Importing pvlib takes over a second, so its table is read in place where it can be found.
    spec = find_spec("pvlib")
    table = Path(spec.origin).parent / "data" / "ASTMG173.csv" if spec and spec.origin else None
    if table and table.is_file():
        columns = np.genfromtxt(table, delimiter=",", skip_header=1, names=True)
        if {"wavelength", "direct"} <= set(columns.dtype.names or ()):
            return columns["wavelength"], columns["direct"]
    from pvlib.spectrum import get_reference_spectra

    frame = get_reference_spectra()
    return frame.index.to_numpy(float), frame["direct"].to_numpy(float)


@cache
def solar_irradiance() -> tuple[Floats, Floats]:
    """Wavelength in nm, and direct plus circumsolar irradiance in W/m²/nm, over the solar range."""
    wavelength_nm, irradiance = _g173_direct()
    inside = (wavelength_nm >= SOLAR_RANGE_NM[0]) & (wavelength_nm <= SOLAR_RANGE_NM[1])
    return wavelength_nm[inside], irradiance[inside]


def solar_weighted(spectrum: Spectrum) -> float:
    """The spectrum's mean under ASTM G173 direct irradiance, from 320 to 2500 nm.

    Raises `InputError` if the spectrum does not cover that range.
    """
    require_coverage(spectrum, *SOLAR_RANGE_NM, purpose="solar weighting")
    return weighted_mean(spectrum, *solar_irradiance())


def sampling_doubt(spectrum: Spectrum) -> str | None:
    """Why the solar-weighted value may be off, if the spectrum is too coarse or is padded with zeros."""
    x, y = spectrum.wavelength_nm, spectrum.value
    lit = np.flatnonzero(y)
    if lit.size:
        for edge, reach_nm in ((lit[0], x[lit[0]] - SOLAR_RANGE_NM[0]), (lit[-1], SOLAR_RANGE_NM[1] - x[lit[-1]])):
            if 0 < edge < x.size - 1 and y[edge] > 0.2 and reach_nm > _PADDING_NM:
                return f"{spectrum.source}: the values are exactly 0 beyond {x[edge]:g} nm, as if padded."
    sun_nm, irradiance = solar_irradiance()
    below = np.cumsum(irradiance * np.gradient(sun_nm))
    # A straight line across a step can miss an edge inside it by about a quarter of the change.
    guess = np.diff(np.interp(x, sun_nm, below / below[-1])) * np.abs(np.diff(y)) / 4 * (np.diff(x) > _COARSE_STEP_NM)
    if guess.sum() > _TOLERATED_GUESS:
        i = int(guess.argmax())
        return (
            f"{spectrum.source}: the steps are too coarse, above all from {x[i]:g} to {x[i + 1]:g} nm: the "
            f"solar-weighted value could be off by {guess.sum():.3f}."
        )
    return None
