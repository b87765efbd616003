"""Read one T-TraCS run that another logger recorded."""

import os
import re
import unicodedata
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from heliogauge.formats._numbers import is_missing
from heliogauge.formats._rows import Row, column_number, quoted
from heliogauge.formats._run_layout import data_rows, refuse_shifted_cells, under_names
from heliogauge.formats._table import Table, read_table
from heliogauge.optics._spectrum import Floats


@dataclass(frozen=True, eq=False)
class LoggedRun:
    """The tube's angle and both pyranometers' irradiance, in the file's order.

    `source` names the file in messages. `missing` counts the rows left out for a missing value.
    """

    angle_deg: Floats
    sample_w_m2: Floats
    reference_w_m2: Floats
    source: str
    missing: int


class _Quantity(NamedTuple):
    unit: str
    lowest: float
    highest: float
    other_units: re.Pattern[str]


def _words(pattern: str) -> str:
    return rf"(?<![A-Za-zμ])(?i:{pattern})(?![A-Za-z])"


_NEITHER = _words(r"[mμu]v|(milli|micro)?volts?|ma|counts?|deg ?[cf]|°[cf]") + r"|%|^V$|[(\[_]V[)\]]?$"
_ANGLE = _Quantity(
    "degrees",
    -720.0,
    720.0,
    re.compile(
        _words(r"m?rads?|(milli)?radian[st]?|radianes|gon|steps?|revs?|w ?/ ?m") + f"|(?<=[a-z])Rad$|{_NEITHER}"
    ),
)
# A thermopile reads a little below zero in the shade, and no cloud's edge doubles the sun.
_IRRADIANCE = _Quantity(
    "W/m²",
    -50.0,
    2500.0,
    re.compile(
        _words(r"[km]w(m|h)?|(kilo|milli)watts?|wh|[km]?j|cm|ft|btu|k?lux|[μu]mol|deg(rees?)?")
        # Campbell's programs join the unit to the name, as in SlrkW_Avg.
        + f"|kW|mV|MJ|{_NEITHER}"
    ),
)
_DEFAULTS = ("angle_deg", "sample_w_m2", "reference_w_m2")
_OPTIONS = ("--angle-column", "--sample-column", "--reference-column")
_QUANTITIES = (_ANGLE, _IRRADIANCE, _IRRADIANCE)

# Runs of nines, Campbell's 6999 and 7999, and the ends of 16 bits. 999 W/m² and -99° are measurements.
_SENTINEL = re.compile(r"-?[679]9{3,}(\.9+)?|-9{2,3}(\.9+)?|-8888|-3276[78]|32767|65535")
_HUGE = 1e30
# Above -9,999, so that a sentinel with a thousands separator is not taken as proof of a decimal comma.
_LARGEST_WRITTEN = 1e4


def read_run(
    path: str | os.PathLike[str],
    *,
    angle_column: str | int | None = None,
    sample_column: str | int | None = None,
    reference_column: str | int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
) -> LoggedRun:
    """One run from delimited text, .xlsx or Campbell TOA5, in degrees and W/m².

    Each column is a name in any letter case, or a position from 1. The names default to angle_deg,
    sample_w_m2 and reference_w_m2. A row that lacks one of the three (empty, NAN, -7999, -9999 and the
    like) is left out and counted in `missing`.

    Raises `InputError`, naming the file, the line and the option that settles it, for other text among
    the data, an impossible value, a header that gives another unit, or one column chosen twice.
    """
    given = (angle_column, sample_column, reference_column)
    columns = [default if column is None else column for column, default in zip(given, _DEFAULTS, strict=True)]
    names = [column for column in columns if isinstance(column, str) and column_number(column) is None]
    table = under_names(read_table(path, sheet=sheet, encoding=encoding, decimal=decimal), names)
    indices = _choose_columns(table, columns)
    for index, quantity, option in zip(indices, _QUANTITIES, _OPTIONS, strict=True):
        _refuse_other_unit(table, index, quantity, option)
    rows = data_rows(table, indices)
    if names:
        refuse_shifted_cells(table, rows)

    values = np.array([_values(table, rows, *column) for column in zip(indices, _QUANTITIES, _OPTIONS, strict=True)])
    complete = ~np.isnan(values).any(axis=0)
    if not complete.any():
        raise table.sheet.error("no row has the angle and both irradiances")
    kept = values[:, complete]
    kept.flags.writeable = False
    return LoggedRun(kept[0], kept[1], kept[2], table.sheet.source, missing=int((~complete).sum()))


def _choose_columns(table: Table, columns: list[str | int]) -> list[int]:
    indices = [table.find_column(column, option) for column, option in zip(columns, _OPTIONS, strict=True)]
    for (index, option), (other, other_option) in combinations(zip(indices, _OPTIONS, strict=True), 2):
        if index == other:
            raise table.sheet.error(
                f"{table.describe(index)} is chosen twice; {option} and {other_option} must be different columns"
            )
    return indices


def _refuse_other_unit(table: Table, index: int, quantity: _Quantity, option: str) -> None:
    for row in table.header:
        if found := quantity.other_units.search(unicodedata.normalize("NFKC", row.cell(index))):
            raise table.sheet.error(
                f"{table.describe(index)} must be in {quantity.unit}, but its header says {quoted(found[0])}; "
                f"convert the values and correct the header, or choose another column with {option}",
                row,
            )


def _values(table: Table, rows: list[Row], index: int, quantity: _Quantity, option: str) -> Floats:
    """A value for each row: NaN where it is missing."""
    values = np.full(len(rows), np.nan)
    present = [i for i, row in enumerate(rows) if not is_missing(row.cell(index))]
    if present:
        column = replace(table, rows=[rows[i] for i in present]).numbers(index, largest=_LARGEST_WRITTEN)
        if column.unit:
            raise table.sheet.error(
                f"{table.describe(index)} must be in {quantity.unit}, not {column.unit}; check {option}",
                rows[present[0]],
            )
        values[present] = column.values
    for i in np.flatnonzero((values < quantity.lowest) | (values > quantity.highest)):
        if abs(values[i]) < _HUGE and not _SENTINEL.fullmatch(f"{values[i]:.7g}"):
            raise table.sheet.error(
                f"{table.describe(index)} holds {values[i]:g}, which is impossible in {quantity.unit} "
                f"({quantity.lowest:g} to {quantity.highest:g}); if it marks a missing value, write NAN, "
                f"or else check {option} and --decimal",
                rows[i],
            )
        values[i] = np.nan
    if np.isnan(values).all():
        raise table.sheet.error(f"every value of {table.describe(index)} is missing; check the sensor and {option}")
    return values
