"""Read the mirror labels of a field round from a file."""

import os
import re
import unicodedata
from collections.abc import Iterator

from heliogauge.formats._file import only_sheet, open_file
from heliogauge.formats._rows import (
    COMMENT_AMONG_NAMES,
    SPREADSHEET_ERROR,
    Row,
    Sheet,
    StoredDate,
    StoredNumber,
    UncalculatedFormula,
    column_number,
    quoted,
)
from heliogauge.formats._split import SEPARATORS, WHITESPACE, WHOLE_LINE, Text
from heliogauge.formats._table import fold
from heliogauge_shared.commands import LABEL_BYTES, ROUTE_POINTS

_PARTS = ("loop", "collector", "module", "mirror")
_LABEL = re.compile(r"((mirror|point)[ _-]?)?labels?")
_OTHER_NAMES = re.compile(r"(mirror|point|name|id)s?|(mirror|point)[ _-]?(name|id)s?")
_TOTAL = re.compile(r"(grand |sub)?total(:.*)?", re.I)
_INVISIBLE = ("Cc", "Cf", "Cs", "Zl", "Zp")
_HEADER_ROWS = 30
_SAMPLE_LINES = 200


def read_route(
    path: str | os.PathLike[str],
    *,
    column: str | int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> list[str]:
    """The mirror labels of a field round, in order.

    The file has one label a line, or is a CSV file or workbook with a column called label (or mirror,
    point, name or id), or with the columns loop, collector, module and mirror, which are joined with
    "/". `column` is the name of another column or its position from 1. Labels are trimmed text.

    Raises `InputError`, naming the line, for a label that is missing, repeated, over 20 bytes in UTF-8
    or holds a control character, and for a route with no labels or more than 2,000.
    """
    content = open_file(path, sheet=sheet, encoding=encoding)
    if isinstance(content, Text):
        table = content.split(_separator(content, column))
    else:
        table = only_sheet([s for s in content if _header_rows(s, column)] or content)
    header = _find_header(table, column)
    rows = [row for row in table.rows if row.number > (header.number if header else 0)]
    rows = [row for row in rows if not _is_comment(row, table)]
    if not rows:
        raise table.error("the route has no labels", header)
    indices = _label_columns(table, header, rows, column)

    seen: dict[str, Row] = {}
    for row in rows:
        if header and table.name is None and len(row.cells) > len(header.cells) and column is None:
            raise table.error(
                "the row has more cells than the header; put a cell that holds the separator in quotes, "
                "or choose the labels with --column",
                row,
            )
        if header and all(fold(row.cell(i)) == fold(header.cell(i)) for i in indices):
            raise table.error("the header is repeated; keep one route in the file", row)
        label = "/".join(_parts(table, row, indices))
        # Two spellings that look the same would split one mirror's history in two.
        label = unicodedata.normalize("NFC", label).replace("\xa0", " ").replace("\u202f", " ")
        _check_label(table, row, label)
        if label in seen:
            raise table.error(f"the label {quoted(label)} is repeated from {table.line(seen[label])}", row)
        if len(seen) == ROUTE_POINTS:
            raise table.error(f"the route has more than {ROUTE_POINTS:,} labels; split it", row)
        seen[label] = row
    if len(rows) > 1 and _TOTAL.fullmatch(label):
        raise table.error(f"{quoted(label)} looks like a row of totals, not a mirror; delete it", rows[-1])
    return list(seen)


def _is_comment(row: Row, sheet: Sheet) -> bool:
    return sheet.name is None and bool(COMMENT_AMONG_NAMES.fullmatch(row.text if row.cells[0] == "#" else row.cells[0]))


def _named_columns(row: Row, column: str | int | None = None) -> list[list[int]]:
    """The ways in which a header row offers labels, each as the columns to join."""
    names = [re.sub(r"^# ?(?=\w)|:$", "", fold(cell)) for cell in row.cells]
    if isinstance(column, str):
        found = [[i] for i, name in enumerate(names) if name and name == fold(column)]
        if found or column_number(column) is None:
            return found
    if labels := [[i] for i, name in enumerate(names) if _LABEL.fullmatch(name)]:
        return labels
    parts = [part for part in _PARTS if names.count(part) == 1]
    if len(parts) > 1 and parts[-1] == _PARTS[-1]:
        return [[names.index(part) for part in parts]]
    return [[i] for i, name in enumerate(names) if _OTHER_NAMES.fullmatch(name)]


def _header_rows(sheet: Sheet, column: str | int | None) -> list[int]:
    """The positions of the rows near the top that could be the header."""
    rows = sheet.rows[: _HEADER_ROWS + 1]
    # In a column of digits, a digit string is a position and the cell that equals it is a label.
    by_position = column is not None and column_number(column) is not None
    found = []
    for i, row in enumerate(rows[:_HEADER_ROWS]):
        is_names = not by_position or any(re.search(r"[^\W\d]{2}", cell) for cell in row.cells)
        named = _named_columns(row, column if is_names and not (by_position and i) else None)
        if not named:
            continue
        # A word that runs down its column, as in "A1,mirror", is a value.
        index = named[0][0]
        beside = [other for other in rows[max(i - 1, 0) : i + 2] if other is not row]
        if len(row.cells) == 1 or all(other.cell(index) != row.cell(index) for other in beside):
            found.append(i)
    return found


def _find_header(sheet: Sheet, column: str | int | None) -> Row | None:
    rows = sheet.rows
    found = _header_rows(sheet, column)
    if not found:
        return None

    def follows_gap(i: int) -> bool:
        return i > 0 and rows[i].number > rows[i - 1].number + 1

    position = found[0]
    for later in found[1:]:
        first, second = rows[position], rows[later]
        if [*map(fold, first.cells)] == [*map(fold, second.cells)]:
            break
        # Details such as "Name,East round" can stand above the real header.
        if follows_gap(later) or len(second.cells) > len(first.cells):
            position = later
        elif _named_columns(second, column) == _named_columns(first, column):
            raise sheet.error(
                f"both this and {sheet.line(first)} could be the header; "
                "leave an empty line between any titles and the header",
                second,
            )
    header = rows[position]
    # What stands above the header is dropped, so it must not look like a label itself.
    for row in [] if follows_gap(position) or len(header.cells) > 1 else rows[:position]:
        if not _is_comment(row, sheet) and not re.search(r"[\s:]", row.text):
            raise sheet.error(
                f"{quoted(header.text)} could be a header or a label, as {quoted(row.text)} stands above it; "
                "put the header first, or an empty line before it",
                header,
            )
    return header


def _separator(text: Text, column: str | int | None) -> str:
    """The separator of the header, or of most lines. Otherwise a line is one label, commas and all."""
    if text.declared_separator:
        return text.declared_separator
    samples = {separator: text.split(separator, _SAMPLE_LINES) for separator in SEPARATORS}
    for separator, sample in samples.items():
        headers = [sample.rows[i] for i in _header_rows(sample, column)]
        if any(len(row.cells) > 1 or separator in text.lines[row.number - 1] for row in headers):
            return separator
    for line in text.lines[:_HEADER_ROWS]:
        if set(_PARTS) <= set(fold(line).split()):
            return WHITESPACE
    if not _header_rows(text.split(WHOLE_LINE, _SAMPLE_LINES), column):
        for separator, sample in samples.items():
            rows = [row for row in sample.rows if not _is_comment(row, sample)]
            padded = sum(text.lines[row.number - 1].rstrip().endswith(separator) for row in rows)
            if 2 * max(sum(len(row.cells) > 1 for row in rows), padded) > len(rows):
                return separator
    return WHOLE_LINE


def _label_columns(sheet: Sheet, header: Row | None, rows: list[Row], column: str | int | None) -> list[int]:
    used = sorted({i for row in rows for i, cell in enumerate(row.cells) if cell})
    number = None if column is None else column_number(column)
    if header and (number is None or (isinstance(column, str) and column.strip() in header.cells)):
        choices = _named_columns(header, column)
        if len(choices) > 1:
            listed = ", ".join(f"column {i + 1} {quoted(header.cell(i))}" for i, *_ in choices)
            raise sheet.error(f"several columns could hold the labels ({listed}); give --column", header)
        return choices[0]
    first = header or rows[0]
    if column is None:
        if len(used) == 1:
            return used
        raise sheet.error(
            "there are several columns and none is called label, mirror, point, name or id; choose one "
            "with --column, or if each line is one label, add a first line that says label",
            first,
        )
    if number is None or number - 1 not in used:
        listed = ", ".join(map(quoted, first.cells[:12]))
        raise sheet.error(f"there is no column {column!r} with labels; check --column against {listed}", first)
    numbered = [any(map(str.isdigit, row.cell(number - 1))) for row in rows]
    if not header and len(used) > 1 and len(rows) > 1 and not numbered[0] and all(numbered[1:]):
        raise sheet.error(
            f"{quoted(first.cell(number - 1))} could be a header or a label; "
            "give --column that name, or add a header that calls the column label",
            first,
        )
    return [number - 1]


def _parts(sheet: Sheet, row: Row, indices: list[int]) -> Iterator[str]:
    for index in indices:
        cell = row.cell(index)
        if not cell:
            raise sheet.error(f"the label is missing: column {index + 1} is empty", row)
        if isinstance(cell, StoredNumber) and re.fullmatch("0+", cell.number_format) and cell.isdigit():
            yield cell.zfill(len(cell.number_format))
            continue
        if isinstance(cell, StoredDate) or (
            isinstance(cell, StoredNumber) and not cell.isdigit() and cell.number_format not in ("General", "@")
        ):
            raise sheet.error(
                f"the spreadsheet has turned the label into a date or a formatted number, {quoted(cell)}; "
                "format the column as text and type it again",
                row,
            )
        if isinstance(cell, UncalculatedFormula) and re.search(r"[A-Za-z]", cell):
            raise sheet.error(
                f"the formula {quoted(cell)} has no saved result; open the workbook and save it again", row
            )
        if SPREADSHEET_ERROR.fullmatch(cell):
            raise sheet.error(f"{quoted(cell)} is a spreadsheet error, not a label", row)
        if len(indices) > 1 and not any(map(str.isalnum, cell)):
            raise sheet.error(f"{quoted(cell)} names no part of the plant; if this is a row of units, delete it", row)
        if len(indices) > 1 and re.fullmatch(r"\d+[.,]0+", cell):
            raise sheet.error(f"{quoted(cell)} would give the mirror another label; drop its decimals", row)
        yield str(cell)


def _check_label(sheet: Sheet, row: Row, label: str) -> None:
    if sheet.encoding_guessed and not label.isascii():
        raise sheet.error(
            f"the file is not UTF-8, so the letters of the label {quoted(label)} depend on its code page; "
            "give --encoding (cp1252 for Western Europe), or save the file as UTF-8",
            row,
        )
    for character in label:
        if unicodedata.category(character) in _INVISIBLE:
            raise sheet.error(f"the label {quoted(label)} holds the control character U+{ord(character):04X}", row)
    if (size := len(label.encode())) > LABEL_BYTES:
        raise sheet.error(
            f"the label {quoted(label)} is too long: {size} bytes in UTF-8, and the limit is {LABEL_BYTES}",
            row,
        )
