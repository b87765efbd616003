"""Solar weighting as in the SolarPACES reflectance guideline: ASTM G173 direct, 320 to 2500 nm."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from heliogauge.optics._spectrum import Floats, Spectrum, require_coverage, weighted_mean

SOLAR_RANGE_NM = (320.0, 2500.0)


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
