"""Cells in numbered rows: what text files and workbooks both become."""

import re
from dataclasses import dataclass
from typing import NamedTuple, Self

from heliogauge._errors import InputError
from heliogauge.formats import _limits

# Unlike `str.strip()`, this leaves control characters in place, where they can be noticed.
PADDING = " \t\n\r\x0c\xa0\u2002\u2003\u2007\u2009\u200b\u202f\u3000"
SPREADSHEET_ERROR = re.compile(r"#(N/[AD]|NV|[¡¿]?[A-Z/0]+[!?]|#+)")
# "#12" and "# 12" can name a mirror or a sample, so a comment needs a space and then a word.
COMMENT_AMONG_NAMES = re.compile(r"#+(\s+[^\d\s].*)?|```\w*", re.S)


class StoredNumber(str):
    """A workbook cell that holds a number, so no decimal mark has to be guessed.

    `value` and `unit` are as the sheet shows them: 0.93 formatted as a percentage is 93 and "%".
    """

    value: float
    unit: str
    number_format: str

    def __new__(cls, value: float, unit: str, number_format: str) -> Self:
        cell = super().__new__(cls, f"{value:.15g}{unit}")
        cell.value, cell.unit, cell.number_format = value, unit, number_format
        return cell


class StoredDate(str):
    """A workbook cell that holds a date or a time, as ISO text."""


class UncalculatedFormula(str):
    """A workbook formula that was saved without its result."""


class Row(NamedTuple):
    """Trimmed cells without the empty ones at the end. `number` is the line or row in the file."""

    number: int
    cells: tuple[str, ...]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def text(self) -> str:
        return " ".join(cell for cell in self.cells if cell)


@dataclass(frozen=True)
class Sheet:
    """The rows, other than empty ones, of a worksheet (`name`) or of a text file (`separator`)."""

    source: str
    rows: list[Row]
    name: str | None = None
    separator: str | None = None
    encoding_guessed: bool = False

    def line(self, row: Row) -> str:
        return f"{'line' if self.name is None else 'row'} {row.number}"

    def place(self, row: Row | None = None) -> str:
        """The file, the sheet and the line."""
        place = self.source
        if self.name is not None:
            place += f", sheet {quoted(self.name)}"
        if row is not None:
            place += f", {self.line(row)}"
        return place

    def error(self, cause: str, row: Row | None = None) -> InputError:
        """A refusal that begins with its place."""
        return InputError(f"{self.place(row)}: {cause}")


def make_row(number: int, cells: list[str], place: str) -> Row | None:
    """The row, or None if it is empty. `place` comes before the number in a refusal."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    if end > _limits.COLUMNS:
        raise InputError(f"{place} {number}: more than the limit of {_limits.COLUMNS:,} columns")
    return Row(number, tuple(cells[:end])) if end else None


def quoted(text: str) -> str:
    """Text from a file, made short and safe to print."""
    text = re.sub(r"[\ud800-\udfff]", "?", str(text)[:61])
    return repr(text if len(text) <= 60 else text[:57] + "...")


def column_number(column: str | int) -> int | None:
    """The position, counted from 1, that a --column value gives, if it is one."""
    if isinstance(column, int):
        return column
    return int(column) if re.fullmatch(r"\s*[0-9]{1,9}\s*", column) else None
