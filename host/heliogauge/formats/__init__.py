"""Readers for the files that people bring: spectra and routes."""

from heliogauge.formats._route import read_route
from heliogauge.formats._spectrum import read_spectrum

__all__ = ["read_route", "read_spectrum"]
