"""Spectra as a user gives them, and the checks that standards and mirror types share."""

import os

import numpy as np

from heliogauge import _firmware
from heliogauge._errors import InputError
from heliogauge.formats import read_spectrum
from heliogauge.optics import Spectrum, solar_weighted
from heliogauge.workflows._references import Bands

SpectrumSource = Spectrum | str | os.PathLike[str]

DEFAULT_UNCERTAINTY = 0.005
_MAX_UNCERTAINTY = 0.05


def as_spectrum(source: SpectrumSource) -> Spectrum:
    return source if isinstance(source, Spectrum) else read_spectrum(source)


def weight_spectrum(spectrum: SpectrumSource) -> float:
    """The solar-weighted value of a spectrum or its file: ASTM G173 direct, 320 to 2500 nm.

    For a file that needs its units or column named, pass what `heliogauge.formats.read_spectrum` gives.
    """
    return solar_weighted(as_spectrum(spectrum))


def checked_uncertainty(uncertainty: float) -> float:
    if not 0 < uncertainty <= _MAX_UNCERTAINTY:
        raise InputError(
            f"The uncertainty is a fraction above 0 and up to {_MAX_UNCERTAINTY:g}, such as 0.003 for 0.3 %; "
            f"not {uncertainty:g}"
        )
    return uncertainty


def stock_bands() -> Bands:
    channels = _firmware.board_file("reflectometer", _firmware.source_root()).CHANNELS
    return tuple((centre_nm, width_nm) for centre_nm, width_nm, _, _ in channels)


def same_spectrum(one: Spectrum | None, other: Spectrum | None) -> bool:
    if not one or not other:
        return one is other
    return one.value.shape == other.value.shape and bool(
        np.allclose([one.wavelength_nm, one.value], [other.wavelength_nm, other.value], rtol=0, atol=1e-9)
    )
