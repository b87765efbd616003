"""Read a reflectance or transmittance spectrum from a file."""

import os
import re
from dataclasses import replace
from typing import Literal

from heliogauge._errors import InputError
from heliogauge.formats._columns import choose_columns, without_titles
from heliogauge.formats._declarations import (
    Declaration,
    Meaning,
    axis_in_notes,
    axis_meaning,
    is_bare_a,
    names_wavelength,
    scale_in_notes,
    value_meaning,
)
from heliogauge.formats._perkinelmer import find_graph_block, refuse_if_cut_short
from heliogauge.formats._rows import Row, quoted
from heliogauge.formats._scale import POSSIBLE, decide_scale, refuse_mixed_scales, to_fraction
from heliogauge.formats._table import Table, fold, read_table
from heliogauge.formats._wavelengths import HIGHEST_NM, UNIT_NAMES, decide_unit, single_scan, to_nanometres
from heliogauge.optics import Spectrum

_SAMPLE_WORD = re.compile(r"(sample|specimen|mirror|facet|panel|glass|type|grade|batch|site|loop)\W*")
# Titles and settings come first and last. Looking further would only cost time.
_NOTE_ROWS = 500


def read_spectrum(
    path: str | os.PathLike[str],
    *,
    wavelength_unit: Literal["nm", "um"] | None = None,
    scale: Literal["fraction", "percent", "absorbance"] | None = None,
    column: str | int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
) -> Spectrum:
    """A spectrum from PerkinElmer ASCII, delimited text or .xlsx, as a fraction against nm.

    Units come from the options, else from what the file declares, else from the numbers where only
    one reading is plausible. Absorbance A becomes 10**-A, so 0.3 is 0.501. `column` is the name of
    the value column or its position from 1. `read_as` of the result says what was decided.

    Raises `InputError`, naming the file, the line and the option that settles it, if the file is
    damaged or ambiguous. Whether the spectrum covers a range is checked where it is weighted.
    """
    if wavelength_unit not in (None, *UNIT_NAMES):
        raise InputError(f"--wavelength-unit must be nm or um, not {wavelength_unit!r}")
    if scale not in (None, *POSSIBLE):
        raise InputError(f"--scale must be fraction, percent or absorbance, not {scale!r}")
    table = read_table(path, sheet=sheet, encoding=encoding, decimal=decimal)
    block = find_graph_block(table)
    if block:
        table = replace(table, header=[])
    x_index, y_index = choose_columns(table, column)
    table = _without_padding(without_titles(table), x_index, y_index)
    x = table.numbers(x_index, largest=HIGHEST_NM)
    y = table.numbers(y_index, largest=POSSIBLE["percent"][1])
    for index, unit, allowed in ((x_index, x.unit, x.unit != "%"), (y_index, y.unit, y.unit in ("", "%"))):
        if not allowed:
            raise table.sheet.error(
                f"{table.describe(index)} cannot be in {unit}; name the values with --column", table.rows[0]
            )

    called_wavelength = any(map(names_wavelength, table.labels(x_index)))
    if block:
        refuse_if_cut_short(table, block, x.values)
        notes: list[Row] = []
        x_words, y_words = [(block.x_unit.text, block.x_unit)], [(block.y_unit.text, block.y_unit)]
    else:
        # A header that does not name the wavelength may really be a title.
        header = {row.number for row in table.header if called_wavelength}
        notes = [row for row in table.above[-_NOTE_ROWS:] if row.number not in header]
        notes += table.below[:_NOTE_ROWS]
        x_words, y_words = _words(table, x_index), _words(table, y_index)
    if x.unit:
        x_words.append((x.unit, table.rows[0]))

    x_declared = [Declaration(meaning, text, row) for text, row in x_words if (meaning := axis_meaning(text))]
    unit = decide_unit(table, x.values, wavelength_unit, x_declared, axis_in_notes(notes), called_wavelength)
    wavelength_nm = to_nanometres(table, x.values, unit)
    keep = single_scan(table, wavelength_nm, y.values)

    if y.unit and scale not in (None, "percent"):
        raise table.sheet.error(
            f"the cells of {table.describe(y_index)} are marked as percent; leave out --scale {scale}",
            table.rows[0],
        )
    if scale is None:
        a_means = "absorbance" if block else _meaning_of_a(table, x_index, called_wavelength)
        declared = _declared_scale(table, y_words, a_means, notes)
        if y.unit:
            declared = [d for d in declared if d.meaning == "unclear" and d.row in table.header]
            declared.append(Declaration("percent", table.rows[0].cell(y_index), table.rows[0]))
        scale = decide_scale(table, y_index, y.values, declared)
        if scale == "percent":
            refuse_mixed_scales(table, y.values)
    value = to_fraction(table, y.values, scale)

    read_as = f"wavelength in {UNIT_NAMES[unit]}, {table.describe(y_index)} as {scale}"
    if table.sheet.name is not None:
        read_as = f"sheet {quoted(table.sheet.name)}, {read_as}"
    return Spectrum(wavelength_nm[keep], value[keep], source=table.sheet.source, read_as=read_as)


def _without_padding(table: Table, x_index: int, y_index: int) -> Table:
    """Drop the last rows where only a longer scan in other columns goes on."""
    end = len(table.rows)
    while end > 2 and not (table.rows[end - 1].cell(x_index) or table.rows[end - 1].cell(y_index)):
        end -= 1
    return replace(table, rows=table.rows[:end])


def _words(table: Table, index: int) -> list[tuple[str, Row]]:
    return [(row.cell(index), row) for row in table.header if row.cell(index)]


def _meaning_of_a(table: Table, x_index: int, called_wavelength: bool) -> Meaning | None:
    """A column headed "A" is absorbance in "nm,A", but perhaps a sample in "nm,A,B" or "Mirror A"."""
    if any(fold(label) == "b" for i in table.numeric_columns for label in table.labels(i)):
        return "letter a"
    if called_wavelength or any(map(axis_meaning, table.labels(x_index))):
        return "absorbance"
    is_title = any(_SAMPLE_WORD.fullmatch(fold(label)) for label in table.labels(x_index))
    return "letter a" if is_title else "perhaps absorbance"


def _declared_scale(
    table: Table, words: list[tuple[str, Row]], a_means: Meaning | None, notes: list[Row]
) -> list[Declaration]:
    """What the column's own header says, and where that gives no scale, what the notes add."""
    declared = [
        Declaration(meaning, text, row)
        for text, row in words
        if (meaning := value_meaning(text, table.sheet) or (a_means if is_bare_a(text) else None))
    ]
    if any(d.meaning == "absorbance" for d in declared):
        # Absorbance has no unit, so a units row may give "-" or "a.u." for it.
        return [d for d in declared if not re.fullmatch(r"\W*(-|1|a\.?u)\W*", fold(d.words))]
    if any(d.meaning in ("fraction", "percent") for d in declared):
        return declared
    noted = scale_in_notes(notes, table.sheet)
    if any(d.meaning == "ratio" for d in declared):
        noted = [d for d in noted if d.meaning in ("fraction", "percent")]
    return declared + noted
