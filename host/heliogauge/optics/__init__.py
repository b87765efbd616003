"""Spectra, solar weighting and diffuse light."""

from heliogauge.optics._solar import solar_weighted
from heliogauge.optics._spectrum import Spectrum

__all__ = ["Spectrum", "solar_weighted"]
