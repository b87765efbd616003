"""A spectrum's value column: fraction, percent or absorbance, and the values that none of them allows."""

import numpy as np

from heliogauge.formats._declarations import Declaration, Scale
from heliogauge.formats._rows import quoted
from heliogauge.formats._table import Table
from heliogauge.optics._spectrum import Floats

# Noise at a detector's limit takes real spectra a little beyond 0 and 1. It is kept, not clipped.
_HIGHEST_FRACTION = 1.2
_HIGHEST_ABSORBANCE = 10.0
POSSIBLE: dict[Scale, tuple[float, float]] = {
    "fraction": (-0.1, _HIGHEST_FRACTION),
    "percent": (-10.0, 100 * _HIGHEST_FRACTION),
    "absorbance": (-0.08, _HIGHEST_ABSORBANCE),
}
# Mirrors and glass have an absorbance below this, and a reflectance or transmittance far above it.
_DARKEST_UNSTATED = 0.15
_OPTION = "give --scale fraction, percent or absorbance"


def decide_scale(table: Table, index: int, y: Floats, declared: list[Declaration]) -> Scale:
    """What the file declares if the numbers agree, else what the numbers show if that is safe."""
    sheet = table.sheet
    # A sentinel says nothing about the scale, and is best reported as what it is.
    _refuse_outside(table, y, *POSSIBLE["percent"], "on any scale")
    span = f"{table.describe(index)} runs from {y.min():g} to {y.max():g}"
    doubts = {"unclear"}
    if not _many_above(y, _HIGHEST_ABSORBANCE) and all(d.meaning != "absorbance" for d in declared):
        doubts |= {"perhaps absorbance", "letter a"} if np.median(y) < 0.5 else {"perhaps absorbance"}
    for declaration in declared:
        if declaration.meaning in doubts:
            raise sheet.error(
                f"{quoted(declaration.words)} leaves it ambiguous whether the values are reflectance or "
                f"transmittance, or absorbance; if they are one of these, {_OPTION}",
                declaration.row,
            )
    stated = [(scale, d) for d in declared for scale in POSSIBLE if d.meaning == scale]
    ratio = [d for d in declared if d.meaning == "ratio"]
    if not stated:
        return _infer(table, y, span, could_be_absorbance=not ratio)

    scale, declaration = stated[0]
    rivals = [d for other, d in stated if other != scale] + (ratio if scale == "absorbance" else [])
    if rivals:
        raise sheet.error(
            f"{quoted(declaration.words)} says {scale}, which conflicts with {quoted(rivals[0].words)} "
            f"on {sheet.line(rivals[0].row)}; {_OPTION}",
            declaration.row,
        )
    too_small = scale == "percent" and np.quantile(y, 0.98) <= _HIGHEST_FRACTION
    if too_small or _many_above(y, POSSIBLE[scale][1]):
        raise sheet.error(f"{quoted(declaration.words)} says {scale}, but {span}; {_OPTION}", declaration.row)
    return scale


def to_fraction(table: Table, y: Floats, scale: Scale) -> Floats:
    _refuse_outside(table, y, *POSSIBLE[scale], f"as {scale}", ", or check --scale")
    if scale == "absorbance":
        return np.power(10.0, -y)
    fraction = y / 100 if scale == "percent" else y
    # 0 and -1 can be noise in a dark band, but between bright neighbours they mark a lost reading.
    padded = np.pad(fraction, 1, constant_values=1.0)
    lost = (fraction <= 0) & (np.minimum(padded[:-2], padded[2:]) > 0.3)
    lost[[0, -1]] &= y[[0, -1]] <= -1
    if lost.any():
        i = int(lost.argmax())
        raise table.sheet.error(
            f"{y[i]:g} among much higher values marks a missing reading; correct or delete the row",
            table.rows[i],
        )
    return fraction


def refuse_mixed_scales(table: Table, y: Floats) -> None:
    """Refuse percentages among which one value, or a stretch, was left as a fraction."""
    low = (y > 0.2) & (y <= _HIGHEST_FRACTION)
    if y.size < 4 or not low.any():
        return
    mended = np.where(low, 100 * y, y)
    smooth = np.abs(np.diff(mended)) < 0.1 * np.abs(mended[1:])
    # A real absorption edge is not a hundredfold step between two level stretches.
    level = np.pad(smooth, 1, constant_values=False)
    jumps = np.flatnonzero((low[1:] != low[:-1]) & smooth & level[:-2] & level[2:])
    if jumps.size:
        i = jumps[0] + 1
        raise table.sheet.error(
            f"the values jump from {y[i - 1]:g} to {y[i]:g}, as if fraction and percent were mixed; "
            "correct them, or give --scale percent if the jump is real",
            table.rows[i],
        )


def _many_above(y: Floats, limit: float) -> bool:
    """More values above the limit than a few slips would explain."""
    return bool((y > limit).mean() >= 0.1)


def _infer(table: Table, y: Floats, span: str, *, could_be_absorbance: bool) -> Scale:
    if could_be_absorbance and y.max() <= _HIGHEST_FRACTION and np.median(y) < _DARKEST_UNSTATED:
        raise table.sheet.error(
            f"the scale is not stated and is ambiguous: {span}, which could be the fraction of a dark sample "
            f"or the absorbance of a bright one; {_OPTION}",
            table.rows[0],
        )
    # Noise passes 1 only where the spectrum is near 1. A low curve with such a peak may be absorbance.
    noise = np.median(y) >= 0.5 and np.quantile(y, 0.75) <= 1.05
    if y.max() <= (_HIGHEST_FRACTION if noise or not could_be_absorbance else 1.02):
        return "fraction"
    beyond = _HIGHEST_ABSORBANCE if could_be_absorbance else 2.0
    if _many_above(y, beyond) or (np.median(y) > _HIGHEST_FRACTION and (y > beyond).sum() >= 3):
        return "percent"
    peak = int(y.argmax())
    rivals = "absorbance or percent" if could_be_absorbance else "percent"
    if np.median(y) <= _HIGHEST_FRACTION:
        rivals += f", or a fraction with the impossible value {y[peak]:g} here"
    raise table.sheet.error(
        f"the scale is not stated and is ambiguous: {span}, which could be {rivals}; {_OPTION}",
        table.rows[peak],
    )


def _refuse_outside(table: Table, y: Floats, low: float, high: float, scale: str, advice: str = "") -> None:
    outside = np.flatnonzero((y < low) | (y > high))
    if outside.size:
        i = outside[0]
        raise table.sheet.error(
            f"the value {y[i]:g} is impossible {scale} ({low:g} to {high:g}); "
            f"if it marks a missing reading, delete the row{advice}",
            table.rows[i],
        )
