"""Numbers as people write them: either decimal mark, thousands separators, a unit in the cell."""

import re
from typing import Literal, NamedTuple

from heliogauge.formats._rows import SPREADSHEET_ERROR, StoredNumber

DecimalMark = Literal[".", ","]

CELL_UNITS = r"%|nm|[µμu]m"

# No measurement is this large, and below it the squares and differences of values stay finite.
_LARGEST = 1e100
_LONGEST = 120
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_TO_ASCII = _FULL_WIDTH | str.maketrans("−–‐‑’\xa0\u2009\u202f", "----'   ")
_MISSING = re.compile(r"[-+]?(nan|inf|infinity|∞)|n[/.]?[ad]\.?|null|none|err(or)?|over\w*|[-–—?*]+", re.I)


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{other} '][0-9]{{3}})+"
    # "2500." is Fortran's way to write a number, but "2500," is a number and a separator.
    decimals = "[0-9]*" if mark == "." else "[0-9]+"
    digits = rf"(?:{whole})(?:[{mark}]{decimals})?|[{mark}][0-9]+"
    return re.compile(rf"([-+]?(?:{digits})(?:[eE][-+]?[0-9]{{1,3}})?) ?({CELL_UNITS})?")


_POINT = _pattern(".", ",")
_COMMA = _pattern(",", ".")
_FROM_POINT = str.maketrans("", "", ", '")
_FROM_COMMA = str.maketrans(",", ".", ". '")


class Number(NamedTuple):
    """A cell's value with a decimal point and with a decimal comma; None where it cannot be read so.

    "12" is 12 both ways, "0,5" has only the second reading, and "1,250" is 1250 or 1.25.
    """

    with_point: float | None
    with_comma: float | None
    unit: str = ""

    def read(self, mark: DecimalMark) -> float | None:
        return self.with_point if mark == "." else self.with_comma

    @property
    def proves(self) -> DecimalMark | None:
        """The decimal mark, if only one makes this cell a number."""
        return "." if self.with_comma is None else "," if self.with_point is None else None

    @property
    def readings(self) -> set[float]:
        return {value for value in (self.with_point, self.with_comma) if value is not None}


def parse_number(cell: str) -> Number | None:
    """The finite number in a cell, or None."""
    if isinstance(cell, StoredNumber):
        return Number(cell.value, cell.value, cell.unit) if abs(cell.value) < _LARGEST else None
    text = _plain(cell)
    point, comma = _POINT.fullmatch(text), _COMMA.fullmatch(text)
    match = point or comma
    if match is None:
        return None
    with_point = float(point[1].translate(_FROM_POINT)) if point else None
    with_comma = float(comma[1].translate(_FROM_COMMA)) if comma else None
    if max(abs(with_point or 0), abs(with_comma or 0)) >= _LARGEST:
        return None
    return Number(with_point, with_comma, match[2] or "")


def is_number(cell: str) -> bool:
    """A quicker test than `parse_number`, for finding where the data lie."""
    if isinstance(cell, StoredNumber):
        return True
    text = _plain(cell)
    return bool(_POINT.fullmatch(text) or _COMMA.fullmatch(text))


def _plain(cell: str) -> str:
    if len(cell) > _LONGEST:
        return ""
    return cell if cell.isascii() else cell.translate(_TO_ASCII)


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or holds what programs write in place of a number."""
    return not cell or bool(_MISSING.fullmatch(cell) or SPREADSHEET_ERROR.fullmatch(cell))
