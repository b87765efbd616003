"""The #GR block of a PerkinElmer ASCII file.

After #GR come the unit of x, the unit of y, two scaling figures that the listed data already include,
the first x, the step and the number of points, each on its own line.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heliogauge.formats._numbers import parse_number
from heliogauge.formats._rows import Row
from heliogauge.formats._table import Table


class GraphBlock(NamedTuple):
    x_unit: Row
    y_unit: Row
    figures: list[Row]


def find_graph_block(table: Table) -> GraphBlock | None:
    for i, row in enumerate(table.above[:-2]):
        if row.text == "#GR":
            return GraphBlock(table.above[i + 1], table.above[i + 2], table.above[i + 5 : i + 8])
    return None


def refuse_if_cut_short(table: Table, block: GraphBlock, x: NDArray[np.float64]) -> None:
    """Refuse data that stop before the announced end, since the last value may be cut as well."""
    figures = [min(n.readings, key=abs) for row in block.figures if (n := parse_number(row.text))]
    if len(figures) != 3:
        return
    start, step, count = figures
    end = start + step * (count - 1)
    if x.size < count and not x.min() - abs(step) / 2 <= end <= x.max() + abs(step) / 2:
        raise table.sheet.error(
            f"the file is cut short: it has {x.size} points that cover {x.min():g} to {x.max():g}, but its "
            f"header announces {count:g} over the range {min(start, end):g} to {max(start, end):g}; "
            "export it again",
            table.rows[-1],
        )
