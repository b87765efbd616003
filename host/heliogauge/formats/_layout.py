"""Where the data rows and the header lie among titles, comments and footers.

The data run from the first to the last row that has numbers in the usual columns. Everything between
them is data, however it looks, so that damage there is reported and never passed over. A row just
outside is drawn in if it resembles the data, for the same reason.
"""

import re
from collections import Counter
from itertools import pairwise

from heliogauge.formats._numbers import CELL_UNITS, is_missing, is_number, parse_number
from heliogauge.formats._rows import SPREADSHEET_ERROR, Row, Sheet, UncalculatedFormula
from heliogauge.formats._split import SEPARATORS, WHITESPACE, split_line

_COMMENT = re.compile(r"(#+|//)\s*")
_SUMMARY = re.compile(
    r"\b(mean|average|avg|median?|min(imum)?|max(imum)?|sum|total|st ?d\w*|count|points|solar|weighted"
    r"|promedio|mittel\w*|moyenne)\b|[:=]$",
    re.I,
)
_ANY_SEPARATOR = re.compile(r"[\s;|,]+")
_UNIT_WORD = re.compile(rf"[(\[/].*|[^(\[]*[)\]]|in|({CELL_UNITS})\.?")
_HEADER_ROWS = 4
_NEIGHBOURS = 6
_STRAY_ROWS = 3


def is_comment(row: Row) -> bool:
    first = row.cells[0]
    return bool(_COMMENT.match(first)) and not SPREADSHEET_ERROR.fullmatch(first)


def number_columns(row: Row) -> tuple[int, ...]:
    return () if is_comment(row) else tuple(i for i, cell in enumerate(row.cells) if is_number(cell))


def find_data(sheet: Sheet, shapes: list[tuple[int, ...]]) -> tuple[range, tuple[int, ...]] | None:
    """The positions of the data in `sheet.rows` and their usual columns, given each row's `number_columns`.

    None if fewer than two rows hold two or more numbers.
    """
    counts = Counter(shape for shape in shapes if len(shape) >= 2)
    if counts.total() < 2:
        return None
    usual = max(counts, key=lambda shape: (counts[shape], len(shape)))
    regular = [i for i, shape in enumerate(shapes) if shape == usual]
    rows = sheet.rows

    def extend(edge: int, step: int, inward: list[Row]) -> int:
        index = edge + step
        while 0 <= index < len(rows):
            if not is_comment(rows[index]):
                if not _resembles_data(rows[index], inward, usual, len(regular)):
                    break
                edge = index
            index += step
        return edge

    first = extend(regular[0], -1, [rows[i] for i in regular[:_NEIGHBOURS]])
    last = extend(regular[-1], 1, [rows[i] for i in regular[: -_NEIGHBOURS - 1 : -1]])
    return (range(first, last + 1), usual) if last > first else None


def refuse_stray_data(sheet: Sheet, outside: list[Row], width: int) -> None:
    """Refuse a run of rows outside the table that are the same kind of data, laid out another way."""
    run: list[Row] = []
    for row in outside:
        parts = [part for part in re.split(r"[\s;|]+", row.text) if part]
        if len(parts) != width:
            parts = _ANY_SEPARATOR.split(row.text)
        run = [*run, row] if len(parts) == width and all(map(is_number, parts)) else []
        if len(run) == _STRAY_ROWS:
            raise sheet.error(
                "a second table of numbers starts here, with other columns or separators; "
                "keep one table in the file",
                run[0],
            )


def find_header(sheet: Sheet, above: list[Row], columns: list[int]) -> list[Row]:
    """The rows of names and units above the data, top down, with their cells over the right columns."""
    header: list[Row] = []
    skipped = 0
    for row in reversed(above):
        aligned = _align(sheet, row, columns) if re.search(r"[^-=_*#:+\s]", row.text) else None
        if aligned and len(header) < _HEADER_ROWS:
            header.insert(0, aligned)
        elif header or (skipped := skipped + 1) > 2:
            # Only a ruled line or a marker such as "[Data]" may stand between header and data.
            break
    return header


def _resembles_data(row: Row, inward: list[Row], usual: tuple[int, ...], row_count: int) -> bool:
    """Whether a row just outside the data belongs to them. `inward` starts at the nearest data row."""
    cells = [row.cell(i) for i in usual]
    below = row.number > inward[0].number
    if isinstance(cells[0], UncalculatedFormula):
        return True
    words = [cell for cell in cells if not (is_number(cell) or is_missing(cell))]
    filled = [cell for cell in row.cells if cell]
    if len(filled) == 1:
        if below and row.number == inward[0].number + 1 and not words and is_number(filled[0]):
            return True  # a last line that was cut short
        # A lone number is often a count or a range, so it must be the next step to count as data.
        start = _ANY_SEPARATOR.split(filled[0])[0]
        index = row.cells.index(filled[0])
        if index not in usual or filled[0] == str(row_count):
            return False
        if not is_number(filled[0]) and re.search(r"[^\W\deE]{3}", filled[0]):
            return False
        return _is_near(start, inward, index, beyond=True)
    if not words:
        return any(re.search(r"\w", cell) for cell in cells)
    if any(_SUMMARY.search(word) for word in words):
        return False
    if is_number(cells[0]) and _is_near(cells[0], inward, usual[0], beyond=True):
        return True
    # Whole numbers beside words are settings or column names, unless the data are whole numbers too.
    return any(
        _is_near(cell, inward, i, beyond=False) and (inward[0].cell(i).isdigit() or not cell.isdigit())
        for i, cell in zip(usual, cells, strict=True)
    )


def _is_near(cell: str, inward: list[Row], index: int, *, beyond: bool) -> bool:
    """Whether a number is within a few steps of a column's edge, and with `beyond`, continues it."""
    number = parse_number(cell)
    column = [min(n.readings, key=abs) for row in inward if (n := parse_number(row.cell(index)))]
    if number is None or len(column) < 2:
        return False
    offset = min(number.readings, key=abs) - column[0]
    reach = 3 * max(abs(a - b) for a, b in pairwise(column))
    if beyond:
        return abs(offset) <= reach and offset * (column[0] - column[1]) > 0
    return abs(offset) <= max(reach, 0.05 * abs(column[0]))


def _align(sheet: Sheet, row: Row, columns: list[int]) -> Row | None:
    cells = list(row.cells)
    if is_comment(row) and (sheet.separator == WHITESPACE or not _COMMENT.fullmatch(cells[0])):
        cells[0] = _COMMENT.sub("", cells[0], count=1)
    filled = [cell for cell in cells if cell]
    if sheet.separator != WHITESPACE:
        over_data = [i for i in columns if i < len(cells) and cells[i]]
        if len(filled) == len(columns) > len(over_data):
            return _spread(row, filled, columns)  # tabs that only line the text up
        if len(filled) > 1 or (over_data and (not cells[0] or re.fullmatch(CELL_UNITS, cells[0]))):
            return Row(row.number, tuple(cells))
    # A typed header often has another separator than the data below it.
    line = " ".join(filled)
    words = filled if sheet.separator == WHITESPACE else split_line(line, WHITESPACE)
    splits = [split_line(line, separator) for separator in SEPARATORS]
    for names in (*splits, re.split(r"\s{2,}", line), words, _join_units(words)):
        if len(names) == len(columns):
            return _spread(row, names, columns)
    return None


def _join_units(words: list[str]) -> list[str]:
    names: list[str] = []
    for word in words:
        if names and _UNIT_WORD.fullmatch(word):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def _spread(row: Row, names: list[str], columns: list[int]) -> Row:
    placed = dict(zip(columns, names, strict=True))
    return Row(row.number, tuple(placed.get(i, "") for i in range(columns[-1] + 1)))
