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
_HAS_UNIT = re.compile(rf"[)\]]$|(?<![a-z])({CELL_UNITS})$")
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
        if len(parts) != width and not is_number(row.text):
            parts = _ANY_SEPARATOR.split(row.text)
        run = [*run, row] if len(parts) == width and all(map(is_number, parts)) else []
        if len(run) == _STRAY_ROWS:
            raise sheet.error(
                "a second table of numbers starts here, with other columns or separators; keep one table in the file",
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
    cells = {i: row.cell(i) for i in usual}
    if isinstance(cells[usual[0]], UncalculatedFormula):
        return True
    filled = [i for i, cell in enumerate(row.cells) if cell]
    if len(filled) == 1:
        return filled[0] in usual and _lone_cell_is_data(row, filled[0], inward, usual, row_count)
    words = {i: cell for i, cell in cells.items() if not (is_number(cell) or is_missing(cell))}
    if not words:
        return any(re.search(r"\w", cell) for cell in cells.values())
    if any(_SUMMARY.search(word) for word in words.values()):
        return False
    if _is_near(cells[usual[0]], inward, usual[0], beyond=True):
        return True
    touches = abs(row.number - inward[0].number) == 1
    # "Slit (nm),2.0" and "nm,7.5" are a setting and a header, as is any name set off by an empty line.
    if all(not re.search(r"\d", word) and (not touches or _HAS_UNIT.search(word)) for word in words.values()):
        return False
    for i, cell in cells.items():
        neighbour = inward[0].cell(i)
        # Whole numbers beside words are settings or column names, unless the data are whole numbers too.
        if _is_near(cell, inward, i, beyond=False) and (neighbour.isdigit() or not cell.isdigit()):
            return True
        # At a steep edge the value is not near its neighbour, but it is written like it.
        if touches and _decimals(cell) >= max(1, min(_decimals(neighbour), 3)):
            return True
    return False


def _lone_cell_is_data(row: Row, index: int, inward: list[Row], usual: tuple[int, ...], row_count: int) -> bool:
    cell = row.cell(index)
    distance = row.number - inward[0].number
    if is_number(cell):
        # A last line that was cut short, or a row that has lost its first cell.
        if distance == 1 or (distance == -1 and index != usual[0] and _decimals(cell)):
            return True
    elif re.search(r"[^\W\deE]{3}", cell):
        return False
    # Otherwise it is often a count or a range, so it must be the next step to count as data.
    return cell != str(row_count) and _is_near(_ANY_SEPARATOR.split(cell)[0], inward, index, beyond=True)


def _decimals(cell: str) -> int:
    match = re.search(r"[.,](\d+)", cell) if is_number(cell) else None
    return len(match[1]) if match else 0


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
