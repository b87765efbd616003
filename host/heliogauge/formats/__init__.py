"""Readers for the files that people bring: spectra, routes and T-TraCS runs."""

from heliogauge.formats._route import read_route
from heliogauge.formats._run_file import LoggedRun, read_run
from heliogauge.formats._spectrum import read_spectrum

__all__ = ["LoggedRun", "read_route", "read_run", "read_spectrum"]
