"""What spoils a run. A cloud dims both pyranometers alike, and a shadow dims one."""

import numpy as np
from numpy.typing import NDArray

from heliogauge.optics._spectrum import Floats
from heliogauge.ttracs._curves import noise, robust_fit, running_median, steps

Verdict = tuple[str, str] | None

DARK_RATIO = 0.3

# Shares below which a departure is no disturbance, however small the noise.
_CLOUD = 0.02
_CLOUD_EDGE = 0.05
_SHADOW = 0.004
_SHADOW_EDGE = 0.01
_WIDE_SHADOW = 0.03
_MAX_NOISE = 0.02
_CALM_DEG = 10.0
_EDGES_DEG = 25.0
_CLOUD_EDGES_DEG = 18.0


def several_sweeps(ratio: Floats, window: NDArray[np.bool_]) -> Verdict:
    """Whether the passes through the window disagree. Here the points are in the order of their logging."""
    rows = np.flatnonzero(window)
    passes = [ratio[part] for part in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if part.size >= 3]
    levels = [float(np.median(values)) for values in passes]
    if len(passes) > 1 and np.ptp(levels) > max(_SHADOW * max(levels), 4 * max(map(noise, passes))):
        return "several_runs", f"it has {len(passes)} sweeps, with ratios from {min(levels):.3f} to {max(levels):.3f}"
    return None


def disturbance(off: Floats, reference: Floats, ratio: Floats, window: NDArray[np.bool_], crown_deg: float) -> Verdict:
    """`off` is the angle from the maximum, ascending."""
    crown, wide = np.abs(off) <= crown_deg, np.abs(off) <= _EDGES_DEG
    wide &= running_median(reference) > DARK_RATIO * np.median(reference[window])
    return (
        _shadow(off[crown], reference[crown], ratio[crown], window[crown])
        or _edge(off[wide], reference[wide], ratio[wide])
        or _cloud(off[crown], reference[crown], crown_deg)
    )


def _shadow(off: Floats, reference: Floats, ratio: Floats, window: NDArray[np.bool_]) -> Verdict:
    level = float(np.median(ratio[window]))
    if level < DARK_RATIO:
        return "shadow", f"the sample gets only {level:.0%} of the light"
    scatter = noise(ratio) / level
    trend = np.polyval(robust_fit(off[window], ratio[window], 1), off)
    uneven = float(np.abs(running_median(ratio - trend)[window]).max()) / level
    if uneven > max(_SHADOW, 4 * scatter):
        return "shadow", f"the ratio departs by {uneven:.1%} within the window"
    flanks = [side for side in (~window & (off < 0), ~window & (off > 0)) if side.sum() >= 3]
    if len(flanks) == 2:
        sides = [float(np.median(ratio[side])) / level - 1 for side in flanks]
        if min(sides) > _WIDE_SHADOW or max(sides) - min(sides) > 3 * _WIDE_SHADOW:
            return "shadow", f"the ratio beside the window is {max(sides, key=abs):+.1%} off that within"
        fall = 1 - float(np.median(reference[~window]) / np.median(reference[window]))
        if min(sides) > max(0.6 * fall, _SHADOW, 3 * scatter):
            return "shadow", "the sample's irradiance does not rise and fall with the sun"
    return None


def _edge(off: Floats, reference: Floats, ratio: Floats) -> Verdict:
    """A sharp step beside the window. A shadow beyond it does no harm; one that has the window in it does."""
    at, jump = steps(off, ratio)
    reference_at, reference_jump = steps(off, reference)
    for where, size in zip(at, jump, strict=True):
        in_reference = reference_jump[np.abs(reference_at - where) < 1.5] * np.sign(where)
        outwards = size * np.sign(where)
        if outwards > _SHADOW_EDGE and not (in_reference < -_SHADOW_EDGE / 2).any():
            return "shadow", f"the sample steps by {abs(size):.1%}, {abs(where):.0f}° from the maximum"
        if outwards < -_SHADOW_EDGE and (in_reference > _SHADOW_EDGE / 2).any():
            return "shadow", f"the reference steps by {abs(size):.1%}, {abs(where):.0f}° from the maximum"
    for where, size in zip(reference_at, reference_jump, strict=True):
        on_both = not (np.abs(jump[np.abs(at - where) < 1.5]) > _SHADOW_EDGE).any()
        if abs(size) > _CLOUD_EDGE and on_both and abs(where) <= _CLOUD_EDGES_DEG:
            return "cloud", f"the irradiance steps by {abs(size):.0%}, {abs(where):.0f}° from the maximum"
    return None


def _cloud(off: Floats, reference: Floats, crown_deg: float) -> Verdict:
    x = off / crown_deg
    departure = reference / np.polyval(robust_fit(x, reference, min(4, off.size // 5 + 1)), x) - 1
    scatter = noise(departure)
    unsteady = float(np.abs(running_median(departure)[np.abs(off) <= _CALM_DEG]).max())
    if scatter > _MAX_NOISE or unsteady > max(_CLOUD, 3 * scatter):
        return "cloud", f"the irradiance departs by {max(unsteady, scatter):.1%} from a smooth curve"
    return None
