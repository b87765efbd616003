"""Which column of a table holds the wavelengths, and which the values."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from heliogauge.formats._declarations import axis_meaning, names_aside, names_other_axis, names_wavelength
from heliogauge.formats._numbers import is_number, parse_number
from heliogauge.formats._table import Table, fold

# No reflectance or transmittance reaches this in percent, and no wavelength in nm lies below it.
_NM_OR_VALUE = 125.0


def without_titles(table: Table) -> Table:
    """The table with only those header rows that name its columns.

    Settings such as "Operator,Ana" look like a header too. The real one starts at the row that names
    the wavelength, and if no row does, it can only be the last.
    """
    for start, row in enumerate(table.header):
        cells = [row.cell(i) for i in table.numeric_columns]
        is_setting = row is not table.header[-1] and any(cell[:1].isdigit() for cell in cells)
        if not is_setting and any(names_wavelength(cell) or names_other_axis(cell) for cell in cells):
            return replace(table, header=table.header[start:])
    last = [row for row in table.header[-1:] if not any(map(is_number, row.cells))]
    return replace(table, header=last)


def choose_columns(full: Table, column: str | int | None) -> tuple[int, int]:
    """The indices of the wavelength column and the value column."""
    table = without_titles(full)
    chosen = None if column is None else _named_column(full, table, column)
    axes = _axis_columns(table, chosen)
    if chosen is None:
        chosen = _only_value_column(table, axes)
    # Cary and others repeat the wavelength beside every sample.
    columns = table.numeric_columns
    if len(axes) > 1 and axes == columns[1::2] and chosen in columns[: 2 * len(axes) : 2]:
        return min(i for i in axes if i > chosen), chosen
    return max((i for i in axes if i < chosen), default=axes[0]), chosen


def _named_column(full: Table, table: Table, column: str | int) -> int:
    def is_called(index: int, source: Table) -> bool:
        return isinstance(column, str) and fold(column) in map(fold, source.labels(index))

    columns = table.numeric_columns
    if not any(is_called(i, table) for i in columns):
        # A sample's name may stand in the row above, over the first column of its pair.
        groups = [i for i in columns if is_called(i, full)]
        if len(groups) == 1:
            return groups[0] + 1 if _is_wavelength(table, groups[0]) else groups[0]
    index = table.find_column(column)
    if _is_wavelength(table, index):
        raise table.sheet.error(f"{table.describe(index)} holds the wavelengths; --column names the column of values")
    return index


def _is_wavelength(table: Table, index: int) -> bool:
    return any(map(names_wavelength, table.labels(index)))


def _rough(table: Table, index: int) -> NDArray[np.float64]:
    """A column's readable numbers: enough to recognise it before it is read strictly."""
    numbers = (parse_number(row.cell(index)) for row in table.rows[:5000])
    return np.array([min(number.readings, key=abs) for number in numbers if number] or [0.0])


def _is_counter(values: NDArray[np.float64]) -> bool:
    return values.size > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _is_ordered(values: NDArray[np.float64]) -> bool:
    steps = np.diff(values)
    return bool(max((steps > 0).sum(), (steps < 0).sum()) >= max(0.8 * steps.size, 1))


def _axis_columns(table: Table, chosen: int | None) -> list[int]:
    columns = [i for i in table.numeric_columns if i != chosen]
    named = [i for i in columns if _is_wavelength(table, i)] or [
        i for i in columns if any(map(axis_meaning, table.labels(i)))
    ]
    if named:
        return named
    rough = {i: values for i in columns if not _is_counter(values := _rough(table, i))}
    # Read with its thousands separator as a decimal mark, 2.500 nm would look small.
    large = [i for i, values in rough.items() if np.quantile(values, 0.9) > _NM_OR_VALUE]
    ordered = [i for i in large or rough if _is_ordered(rough[i])]
    if not large and len(ordered) > 1:
        # In µm, a solar spectrum passes 1.2, as no fraction does, and stays below most percentages.
        ordered = [i for i in ordered if rough[i].min() >= 0.1 and 1.2 < rough[i].max() <= 30] or ordered
    if len(ordered) > 1 and ordered != table.numeric_columns[:-1:2]:
        raise table.sheet.error(
            f"{table.describe(ordered[0])} and {table.describe(ordered[1])} could both be the wavelength; "
            "name the columns in a header, or the values with --column"
        )
    return ordered or large[:1] or columns[:1]


def _only_value_column(table: Table, axes: list[int]) -> int:
    others = [i for i in table.numeric_columns if i not in axes]
    if len(others) == 1 and not any(map(names_aside, table.labels(others[0]))):
        candidates = [] if len(table.rows) > 10 and _is_counter(_rough(table, others[0])) else others
    else:
        candidates = [
            i
            for i in others
            if not any(names_aside(label) or names_other_axis(label) for label in table.labels(i))
            and not _is_counter(_rough(table, i))
        ]
    if len(candidates) == 1:
        return candidates[0]
    listed = ", ".join(table.describe(i) for i in (candidates or others or axes)[:12])
    if candidates:
        raise table.sheet.error(f"several columns hold values ({listed}); choose one with --column")
    raise table.sheet.error(f"no column of reflectance or transmittance found, only {listed}; choose one with --column")
