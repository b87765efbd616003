"""Validate T-TraCS against spectrophotometer scans of the same glass samples."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Literal

from heliogauge._errors import InputError
from heliogauge.formats import read_spectrum
from heliogauge.formats._export import picture_path, write_picture
from heliogauge.formats._rows import quoted
from heliogauge.formats._validation_table import read_validation_table
from heliogauge.optics import Spectrum
from heliogauge.ttracs._validation import TtracsValidation, agreement, compare_sample


def validate_ttracs(
    table: str | os.PathLike[str],
    *,
    plot: str | os.PathLike[str] | None = None,
    table_sheet: str | None = None,
    table_encoding: str | None = None,
    wavelength_unit: Literal["nm", "um"] | None = None,
    scale: Literal["fraction", "percent", "absorbance"] | None = None,
    column: str | int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
) -> TtracsValidation:
    """R², RMSE and bias of T-TraCS (Eq 15) against a spectrophotometer (ASTM G173 direct, then Eq 11).

    `table` has a row for each sample, with the columns sample, clean_scan, soiled_scan and
    cleanliness_raw. The scans' paths are taken from its folder. `plot` is an .svg or .png file to write.
    `table_sheet` and `table_encoding` are for the table. The other options are those of
    `heliogauge.formats.read_spectrum`, and apply to every scan.

    Raises `InputError`, naming the table's line, if any sample cannot be used: none is left out.
    """
    target = None if plot is None else picture_path(plot)

    @cache
    def scan(path: Path) -> Spectrum:
        return read_spectrum(
            path,
            wavelength_unit=wavelength_unit,
            scale=scale,
            column=column,
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
        )

    samples = []
    for row in read_validation_table(table, sheet=table_sheet, encoding=table_encoding):
        try:
            samples.append(compare_sample(row.name, scan(row.clean_scan), scan(row.soiled_scan), row.cleanliness_raw))
        except InputError as error:
            raise InputError(f"{row.place}, sample {quoted(row.name)}: {error}") from None
    try:
        validation = agreement(samples)
    except InputError as error:
        raise InputError(f"{os.fspath(table)}: {error}") from None
    if target:
        _write_plot(target, validation)
    return replace(validation, plot=target)


def _write_plot(target: Path, validation: TtracsValidation) -> None:
    # Importing matplotlib takes longer than the validation does.
    from heliogauge.figures._ttracs_validation import validation_figure

    write_picture(target, validation_figure(validation, target.suffix))
