"""Noise, fits and the maximum of a curve against angle, all unmoved by a few outliers. Angles are ascending."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from heliogauge.optics._spectrum import Floats

# The crown of a curve is what is within this share of its top, and this far to each side.
_CROWN = 0.85
_CROWN_DEG = (6.0, 20.0)


def noise(values: Floats) -> float:
    """Standard deviation from point to point."""
    return float(1.4826 * np.median(np.abs(np.diff(values, 2))) / np.sqrt(6)) if values.size > 2 else 0.0


def running_median(values: Floats, neighbours: int = 2) -> Floats:
    padded = np.pad(values, neighbours, mode="edge")
    return np.asarray(np.median(sliding_window_view(padded, 2 * neighbours + 1), axis=1))


def robust_fit(x: Floats, y: Floats, degree: int) -> Floats:
    """A polynomial's coefficients, by least squares that trims the outliers."""
    terms = np.vander(x, degree + 1)
    kept = np.ones(x.size, bool)
    for _ in range(4):
        coefficients = np.linalg.lstsq(terms[kept], y[kept])[0]
        residuals = np.abs(y - terms @ coefficients)
        kept = residuals <= 4 * np.median(residuals) + 1e-9 * np.abs(y).max()
    return np.asarray(coefficients, dtype=float)


def steps(angle: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Where the curve jumps within about 2°, beyond its trend and its noise, and by what share upwards."""
    _, starts = np.unique(np.round(angle), return_index=True)
    binned = np.array([np.median(part) for part in np.split(values, starts[1:])])
    if binned.size < 9:
        return np.empty(0), np.empty(0)
    level = np.log(np.maximum(running_median(binned), 1e-9))
    jumps = level[2:] - level[:-2]
    jumps = (jumps - running_median(jumps, 4))[2:-2]
    real = np.abs(jumps) > 6 * noise(np.log(np.maximum(binned, 1e-9)))
    return angle[starts][3:-3][real], np.expm1(jumps[real])


def maximum(angle: Floats, irradiance: Floats) -> tuple[float, float] | None:
    """The angle of the curve's top, and how far its crown reaches to each side. None if it has no top."""
    smooth = running_median(irradiance)
    # One value a degree, so that the rows of a parked tube do not count.
    top = float(np.quantile(smooth[np.unique(np.round(angle), return_index=True)[1]], 0.95))
    crown = angle[smooth >= _CROWN * top]
    widest = float(np.clip((crown[-1] - crown[0]) / 2, *_CROWN_DEG))
    # The middle of all that is near the top: neither a spike nor a dent moves it far.
    peak = float(np.median(angle[smooth >= 0.93 * top]))
    for _ in range(3):
        # Evenly to both sides, so that the curve's departure from a parabola does not pull the top.
        reach = min(widest, max(10.0, min(peak - angle[0], angle[-1] - peak)))
        near = np.abs(angle - peak) <= reach
        if np.unique(angle[near]).size < 5:
            return None
        curvature, slope, level = robust_fit(angle[near] - peak, irradiance[near], 2)
        if curvature > -1e-5 * abs(level):
            return None
        peak -= slope / (2 * curvature)
    # A lopsided crown, if it stands out of the noise, has its top off the parabola's.
    x = (angle[near] - peak) / reach
    if near.sum() >= 12:
        quartic = robust_fit(x, irradiance[near], 4)
        if abs(quartic[1]) > max(40 * noise(irradiance[near]) / np.sqrt(near.sum()), 0.01 * top):
            fine = np.linspace(-0.5, 0.5, 201)
            peak += reach * fine[np.polyval(quartic, fine).argmax()]
    return float(peak), widest
