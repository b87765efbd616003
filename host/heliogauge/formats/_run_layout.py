"""Which rows of a logger's table are names, units and data.

`read_table` finds data by their numbers, but a logger's first or last rows may hold none. So here the
data start right under the header, and every row that is left out can be counted.
"""

import re
from dataclasses import replace

from heliogauge.formats._layout import is_comment
from heliogauge.formats._numbers import is_missing, is_number
from heliogauge.formats._rows import Row
from heliogauge.formats._split import WHITESPACE
from heliogauge.formats._table import Table, fold, fold_words

_SUMMARY = re.compile(
    r"((grand |sub ?)?totals?|sum(me|a)?|mean|average|avg|median|min(imum)?|max(imum)?|st ?d ?(dev)?|count"
    r"|promedio|media|mittel(wert)?|moyenne)[.:]?"
)
_RULED_LINE = re.compile(r"[-=_*#:+\s]+")
_TIMESTAMP = re.compile(r"\d+[-/.:]\d")
_COMMENT_MARK = re.compile(r"^(#+|//)\s*")


def under_names(table: Table, names: list[str]) -> Table:
    """The table with its row of column names, and the rows of units under that, as its header.

    The row of names is the last that holds most of `names`. Titles, settings and the first line of a
    TOA5 file, which describes the logger, stand above it.
    """
    wanted = set(map(fold_words, names))
    written = [_uncommented(row) for row in table.above]
    # Only where spaces separate, or the header has another separator, must its cells be lined up anew.
    candidates = [*written, *table.header] if table.sheet.separator == WHITESPACE else [*table.header, *written]
    scores = [len(wanted.intersection(map(fold_words, row.cells))) for row in candidates]
    if any(scores):
        top = candidates[max(range(len(scores)), key=lambda i: (scores[i], i))]
    else:
        named = [row for row in table.header if not any(map(is_number, row.cells)) and "TOA5" not in row.cells]
        if not named:
            return replace(table, header=[])
        top = named[0]

    aligned = {row.number: row for row in table.header if table.sheet.separator == WHITESPACE}
    rest = [row for row in (*table.above, *table.rows) if row.number > top.number]
    start = next((i for i, row in enumerate(rest) if _is_logged(row)), 0)
    units = [aligned.get(row.number, _uncommented(row)) for row in rest[:start]]
    return replace(table, header=[top, *units], rows=[row for row in rest[start:] if not is_comment(row)])


def data_rows(table: Table, indices: list[int]) -> list[Row]:
    """The logged rows, damaged ones included, without the footers and the totals under them."""
    below = [row for row in table.below if not is_comment(row)]
    end = max((i + 1 for i, row in enumerate(below) if _continues_data(row, indices)), default=0)
    rows = [*table.rows, *below[:end]]
    while rows and is_summary(rows[-1]):
        rows.pop()
    for row in rows:
        if is_summary(row):
            raise table.sheet.error("a row of totals or averages interrupts the data; delete it", row)
    return rows


def refuse_shifted_cells(table: Table, rows: list[Row]) -> None:
    """Refuse a row of a text file whose cells may not stand under their names."""
    separator, names = table.sheet.separator, table.header[0]
    width = len(names.cells)
    for row in rows if separator else ():
        extra = row.cells[width:]
        if extra and (separator in (",", WHITESPACE) or any(map(is_number, extra))):
            raise table.sheet.error(
                f"the row has more cells than the header on {table.sheet.line(names)} has names; name every "
                "column, and if there are decimal commas, save the file with semicolons or tabs",
                row,
            )
        if separator == WHITESPACE and len(row.cells) < width:
            raise table.sheet.error(
                "the row lacks a cell, and spaces do not show which; write NAN in its place or delete the row", row
            )


def _uncommented(row: Row) -> Row:
    return Row(row.number, (_COMMENT_MARK.sub("", row.cells[0]), *row.cells[1:])) if is_comment(row) else row


def _is_logged(row: Row) -> bool:
    if is_comment(row) or _RULED_LINE.fullmatch(row.text):
        return False
    return any(is_number(cell) or _TIMESTAMP.match(cell) for cell in row.cells) or all(map(is_missing, row.cells))


def _continues_data(row: Row, indices: list[int]) -> bool:
    cells = [row.cell(i) for i in indices]
    logged = [is_number(cell) or (bool(cell) and is_missing(cell)) for cell in cells]
    if is_summary(row) or _RULED_LINE.fullmatch(row.text):
        return False
    return sum(logged) >= 2 or (len(row.cells) > max(indices) and (any(logged) or bool(_TIMESTAMP.match(row.text))))


def is_summary(row: Row) -> bool:
    """Whether the row starts with a word such as Total or Mean."""
    return bool(_SUMMARY.fullmatch(fold(next(cell for cell in row.cells if cell))))
