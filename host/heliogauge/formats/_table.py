"""A table of numbers under a header, from any text file or workbook. It knows nothing of spectra."""

import os
import unicodedata
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heliogauge._errors import InputError
from heliogauge.formats._file import only_sheet, open_file
from heliogauge.formats._layout import find_data, find_header, is_comment, number_columns, refuse_stray_data
from heliogauge.formats._numbers import DecimalMark, Number, is_number, parse_number
from heliogauge.formats._rows import Row, Sheet, UncalculatedFormula, column_number, quoted
from heliogauge.formats._split import Text

# Only this much of a name or title is interpreted, which bounds the time that matching takes.
_LONGEST_NAME = 1000
_MARK_NAMES = {".": "point", ",": "comma"}


class Column(NamedTuple):
    """One value for each data row, and the unit written in the cells, if any."""

    values: NDArray[np.float64]
    unit: str


@dataclass(frozen=True)
class Table:
    """Columns are indexed from 0 here, and counted from 1 in messages and options.

    `rows` includes damaged rows, which `numbers` refuses. `above` holds everything before the data as
    it was written, and `header` its last rows with names or units, lined up with the columns.
    """

    sheet: Sheet
    above: list[Row]
    header: list[Row]
    rows: list[Row]
    below: list[Row]
    numeric_columns: list[int]
    decimal: DecimalMark | None

    def labels(self, index: int) -> list[str]:
        """The header cells over a column, top down: perhaps a group, a name and a unit."""
        return [" ".join(row.cell(index).split()) for row in self.header if row.cell(index)]

    def describe(self, index: int) -> str:
        labels = " ".join(self.labels(index))
        return f"column {index + 1} {quoted(labels)}" if labels else f"column {index + 1}"

    def find_column(self, column: str | int, option: str = "--column") -> int:
        """The column with that name, in any letter case, or else at that position. Refusals name `option`."""
        width = max(len(row.cells) for row in (*self.header, *self.rows))
        listed = ", ".join(self.describe(i) for i in self.numeric_columns[:12])
        if isinstance(column, str):
            names = [[*self.labels(i), " ".join(self.labels(i))] for i in range(width)]
            found = (
                [i for i in range(width) if column in names[i]]
                or [i for i in range(width) if fold(column) in map(fold, names[i])]
                or [i for i in range(width) if fold_words(column) in map(fold_words, filter(None, names[i]))]
            )
            if len(found) > 1:
                raise self.sheet.error(f"several columns are called {quoted(column)}; give {option} a number: {listed}")
            if found:
                return found[0]
        number = column_number(column)
        if number is None or not 1 <= number <= width:
            raise self.sheet.error(f"there is no column {column!r}; {option} takes one of: {listed}")
        return number - 1

    def numbers(self, index: int, largest: float = np.inf) -> Column:
        """A column's values. Any cell that is not a number is refused.

        `largest` is the most that the quantity can be, which can show that 93,125 is not 93125.
        """
        numbers: list[Number] = []
        for row in self.rows:
            number = parse_number(row.cell(index))
            if number is None:
                raise self._not_a_number(row, index)
            if numbers and number.unit != numbers[0].unit:
                first = self.rows[0]
                raise self.sheet.error(
                    f"{quoted(row.cell(index))} is not marked with the same unit as "
                    f"{quoted(first.cell(index))} on {self.sheet.line(first)}; write the whole column alike",
                    row,
                )
            numbers.append(number)
        mark = self.decimal or self._decimal_mark(index, numbers, largest)
        values = [number.read(mark) for number in numbers]
        if None in values:
            row = self.rows[values.index(None)]
            why = "--decimal asks for" if self.decimal else "the rest of the column has"
            raise self.sheet.error(
                f"{quoted(row.cell(index))} is not a number with the decimal {_MARK_NAMES[mark]} that {why}",
                row,
            )
        return Column(np.array(values, dtype=float), numbers[0].unit)

    def _decimal_mark(self, index: int, numbers: list[Number], largest: float) -> DecimalMark:
        if proven := Counter(number.proves for number in numbers if number.proves):
            return proven.most_common(1)[0][0]
        doubtful = [(row, n) for row, n in zip(self.rows, numbers, strict=True) if len(n.readings) > 1]
        if not doubtful:
            return "."
        for row, number in doubtful:
            if max(map(abs, number.readings)) > largest:
                return "," if "," in row.cell(index) else "."
        elsewhere = {
            other.proves
            for row in self.rows
            for i in self.numeric_columns
            if (other := parse_number(row.cell(i))) and other.proves
        }
        if len(elsewhere) == 1:
            return elsewhere.pop()
        if not elsewhere and self.sheet.separator == ",":
            return "."
        row, number = doubtful[0]
        low, high = sorted(number.readings, key=abs)
        raise self.sheet.error(
            f"{quoted(row.cell(index))} is ambiguous: it could be {low:g} or {high:g}; "
            "give the decimal mark with --decimal . or --decimal ,",
            row,
        )

    def _not_a_number(self, row: Row, index: int) -> InputError:
        cell = row.cell(index)
        if isinstance(cell, UncalculatedFormula):
            cause = f"the formula {quoted(cell)} has no saved result; open the workbook and save it again"
        elif not any(map(is_number, row.cells)):
            cause = (
                f"{quoted(row.text)} interrupts the data and is not a row of numbers; "
                "correct or delete it, and if a second scan or table starts here, give that its own file"
            )
        else:
            found = f"holds {quoted(cell)}, which is not a number" if cell else "is empty"
            cause = f"{self.describe(index)} {found}; correct or delete the row"
        return self.sheet.error(cause, row)


def fold(name: str) -> str:
    """A name without the differences of case, width and spacing that people do not mean."""
    return " ".join(unicodedata.normalize("NFKC", name[:_LONGEST_NAME]).casefold().split())


def fold_words(name: str) -> str:
    """As `fold`, and "Angle deg" is also the same as "angle_deg"."""
    return fold(name.replace("_", " "))


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
) -> Table:
    """The one table in a file that has two or more columns of numbers."""
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal must be '.' or ',', not {decimal!r}")
    content = open_file(path, sheet=sheet, encoding=encoding)
    sheets = [content.split_numbers()] if isinstance(content, Text) else content
    found = []
    for candidate in sheets:
        shapes = [number_columns(row) for row in candidate.rows]
        # Free text before a #DATA marker is never data, however many numbers it holds.
        marker = next((i for i, row in enumerate(candidate.rows) if row.cells == ("#DATA",)), 0)
        if marker and candidate.rows[0].text.startswith("PE "):
            shapes[:marker] = [()] * marker
        if data := find_data(candidate, shapes):
            found.append((candidate, shapes, *data))
    if not found:
        raise InputError(
            f"{sheets[0].source}: no data found; a table needs two or more rows with numbers in two or more columns"
        )
    only_sheet([candidate for candidate, *_ in found])
    return _build(*found[0], decimal)


def _build(
    sheet: Sheet,
    shapes: list[tuple[int, ...]],
    data: range,
    usual: tuple[int, ...],
    decimal: DecimalMark | None,
) -> Table:
    above, below = sheet.rows[: data.start], sheet.rows[data.stop :]
    refuse_stray_data(sheet, above, len(usual))
    refuse_stray_data(sheet, below, len(usual))
    rows = [sheet.rows[i] for i in data if not is_comment(sheet.rows[i])]
    # A few numbers beside the table are notes or results, not a column.
    counts = Counter(index for i in data for index in shapes[i])
    numeric = sorted({*usual, *(i for i, count in counts.items() if count >= max(2, len(rows) / 10))})
    filled = Counter(i for row in rows for i, cell in enumerate(row.cells) if cell)
    occupied = sorted({*numeric, *(i for i, count in filled.items() if count > len(rows) / 2)})
    table = Table(sheet, above, find_header(sheet, above, occupied), rows, below, numeric, decimal)
    _refuse_split_numbers(table)
    return table


def _refuse_split_numbers(table: Table) -> None:
    """Refuse "300,93,5", where an unquoted decimal comma has cut 93,5 in two."""
    if table.sheet.name is not None:
        return
    named = [i for i in table.numeric_columns if table.labels(i)]
    comma = table.sheet.separator == ","
    extra = (named[-1] if comma and len(named) >= 2 else table.numeric_columns[-1]) + 1
    if table.labels(extra):
        return
    for row in table.rows:
        if is_number(row.cell(extra)) and (extra not in table.numeric_columns or "." not in row.text):
            hint = "; if it has decimal commas, save the file with semicolons or tabs" if comma else ""
            raise table.sheet.error(f"the row has more numbers than the table has columns{hint}", row)
