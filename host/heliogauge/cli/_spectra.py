"""Reading a spectrum that is named on the command line."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from heliogauge.cli._output import note

if TYPE_CHECKING:
    from heliogauge.optics import Spectrum

_READER_OPTIONS = ("wavelength_unit", "scale", "column", "sheet", "encoding", "decimal")


def read_spectrum(file: Path, context: typer.Context | None, *, say_how: bool = True) -> "Spectrum":
    """Read with the options of the command whose context is given."""
    from heliogauge import formats

    options = {name: context.params[name] for name in _READER_OPTIONS} if context else {}
    spectrum = formats.read_spectrum(file, **options)
    if say_how and not (context and context.params["as_json"]):
        note(f"{file}: read with {spectrum.read_as}")
    return spectrum
