"""Invented but plausible spectra, for the demo and the tests. None is a measurement."""

import numpy as np

from heliogauge.optics import Spectrum
from heliogauge.optics._spectrum import Floats

_WAVELENGTH_NM: Floats = np.arange(300.0, 2505.0, 5.0)


def _dip(centre_nm: float, width_nm: float) -> Floats:
    dip: Floats = np.exp(-0.5 * ((_WAVELENGTH_NM - centre_nm) / width_nm) ** 2)
    return dip


def _edge(centre_nm: float, width_nm: float) -> Floats:
    edge: Floats = 1 / (1 + np.exp((centre_nm - _WAVELENGTH_NM) / width_nm))
    return edge


def silvered_glass(iron: float = 0.025) -> Spectrum:
    """A second-surface mirror. `iron` is the depth of the glass's absorption near 1050 nm."""
    silver = (0.975 - 0.16 * np.exp((320 - _WAVELENGTH_NM) / 95)) * _edge(335, 9)
    glass = (1 - iron * _dip(1050, 300)) * (1 - 0.06 * _edge(2200, 50))
    return Spectrum(_WAVELENGTH_NM, silver * glass, "emulated silvered glass")


def aluminium() -> Spectrum:
    """A protected first-surface aluminium mirror, with its dip near 820 nm."""
    value = 0.885 + 0.08 * _edge(1000, 110) - 0.065 * _dip(820, 85) - 0.02 * _dip(380, 90)
    return Spectrum(_WAVELENGTH_NM, value, "emulated aluminium")


def silvered_film() -> Spectrum:
    """Silver behind a polymer that absorbs the ultraviolet, and in bands of the infrared."""
    polymer = _edge(385, 7) * (1 - 0.04 * _dip(1190, 25) - 0.25 * _dip(1700, 40) - 0.5 * _edge(2230, 20))
    return Spectrum(_WAVELENGTH_NM, 0.965 * polymer, "emulated silvered film")


def soiled(clean: Spectrum, optical_depth: float, angstrom: float = 0.6, rust: float = 0.1) -> Spectrum:
    """A mirror under dust, as the lens collects it.

    The dust's optical depth there and back is `optical_depth` at 550 nm, and falls with wavelength by
    Ångström's law. Iron oxide adds the share `rust` to it below about 560 nm.
    """
    wavelength_nm = clean.wavelength_nm
    oxide = rust / (1 + np.exp(np.minimum((wavelength_nm - 560) / 25, 50)))
    depth = optical_depth * ((wavelength_nm / 550) ** -angstrom + oxide)
    return Spectrum(wavelength_nm, clean.value * np.exp(-depth), f"{clean.source}, soiled")
