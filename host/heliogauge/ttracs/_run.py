"""One run: the ratio of the two pyranometers in the 10° around the irradiance maximum."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from heliogauge.optics._spectrum import Floats

WINDOW_DEG = 10.0
MIN_IRRADIANCE_W_M2 = 300.0
# Above this, the clean ratio is wrong, or the reference is dirty or shaded.
MAX_CLEANLINESS = 1.03

# The curve is fitted this far to each side of its top, and must be calm for so far.
_FIT_DEG = 20.0
_CALM_DEG = 10.0
_SPIKE_NEIGHBOURS = 2
# Departures below these shares are no disturbance, however small the noise.
_SMALLEST_SPIKE = 0.002
_CLOUD = 0.02
_SHADOW = 0.004
_WIDE_SHADOW = 0.03
_MAX_NOISE = 0.02
_SHUT_LID = 0.3
_MAX_OFF_SUN_DEG = 10.0


@dataclass(frozen=True)
class RunRatio:
    """Sample over reference, and its standard error. With a `rejection`, `detail` says why and there is no ratio."""

    peak_deg: float | None = None
    irradiance_w_m2: float | None = None
    ratio: float | None = None
    standard_error: float = 0.0
    points: int = 0
    rejection: str | None = None
    detail: str = ""


def _noise(values: Floats) -> float:
    """Standard deviation from point to point, unmoved by a trend or a few outliers."""
    return float(1.4826 * np.median(np.abs(np.diff(values, 2))) / np.sqrt(6)) if values.size > 2 else 0.0


def _running_median(values: Floats) -> Floats:
    padded = np.pad(values, _SPIKE_NEIGHBOURS, mode="edge")
    return np.asarray(np.median(sliding_window_view(padded, 2 * _SPIKE_NEIGHBOURS + 1), axis=1))


def _robust_fit(x: Floats, y: Floats, degree: int) -> Floats:
    """A polynomial through all but the outliers, by least squares that trims them."""
    terms = np.vander(x, degree + 1)
    kept = np.ones(x.size, bool)
    for _ in range(4):
        coefficients = np.linalg.lstsq(terms[kept], y[kept])[0]
        residuals = np.abs(y - terms @ coefficients)
        kept = residuals <= 4 * np.median(residuals) + 1e-9 * np.abs(y).max()
    return np.asarray(coefficients, dtype=float)


def _peak_deg(angle: Floats, irradiance: Floats) -> float | None:
    """The top of a parabola through the curve's crown, or None if it has none."""
    smooth = _running_median(irradiance)
    # The middle of all that is near the top: neither a spike nor a dent moves it far.
    crown = angle[smooth >= 0.93 * np.quantile(smooth, 0.95)]
    peak = float(np.median(crown))
    for _ in range(3):
        # Evenly to both sides, so that the curve's departure from a parabola does not pull the top.
        reach = max(WINDOW_DEG, min(_FIT_DEG, peak - angle[0], angle[-1] - peak))
        near = np.abs(angle - peak) <= reach
        if np.unique(angle[near]).size < 5:
            return None
        curvature, slope, top = _robust_fit(angle[near] - peak, irradiance[near], 2)
        if curvature > -1e-5 * abs(top):
            return None
        peak -= slope / (2 * curvature)
    return float(peak)


def evaluate_run(
    angle_deg: Floats,
    sample_w_m2: Floats,
    reference_w_m2: Floats,
    sun_deg: float | None = None,
    min_irradiance_w_m2: float = MIN_IRRADIANCE_W_M2,
) -> RunRatio:
    """`sun_deg` is where the maximum should be, if that is known. The points may be in any order.

    The rejections are `shut_lid`, `cloud`, `shadow` and `incomplete`.
    """
    if angle_deg.size < 5:
        return RunRatio(rejection="incomplete", detail=f"it has only {angle_deg.size} points")
    # A sweep through 0° may be logged from 0 to 360.
    angle = np.unwrap(angle_deg, period=360)
    order = np.argsort(angle, kind="stable")
    angle, sample, reference = angle[order], sample_w_m2[order], reference_w_m2[order]

    top, sample_top = (float(_running_median(values).max()) for values in (reference, sample))
    if top < _SHUT_LID * sample_top and sample_top > _SHUT_LID * min_irradiance_w_m2:
        detail = f"the reference reaches {top:.0f} W/m² and the sample {sample_top:.0f}"
        return RunRatio(rejection="shut_lid", detail=detail)
    if top < min_irradiance_w_m2:
        detail = f"the irradiance reaches only {top:.0f} W/m², and {min_irradiance_w_m2:.0f} are needed"
        return RunRatio(irradiance_w_m2=top, rejection="cloud", detail=detail)
    peak = _peak_deg(angle, reference)
    if peak is None:
        return RunRatio(irradiance_w_m2=top, rejection="cloud", detail="the irradiance has no clear maximum")

    def rejected(reason: str, detail: str) -> RunRatio:
        return RunRatio(peak, top, rejection=reason, detail=detail)

    if sun_deg is not None and abs(peak - sun_deg) > _MAX_OFF_SUN_DEG:
        return rejected("cloud", f"the maximum is {abs(peak - sun_deg):.0f}° from the sun")
    off = angle - peak
    # A hair more, so that points that lie on both edges are both taken.
    half = WINDOW_DEG / 2 + 0.05 * float(np.median(np.diff(np.unique(angle))))
    window = np.abs(off) <= half
    if window.sum() < 3 or off[0] > -0.4 * WINDOW_DEG or off[-1] < 0.4 * WINDOW_DEG:
        return rejected("incomplete", f"it does not cover the {WINDOW_DEG:g}° around the maximum at {peak:.1f}°")

    near = np.abs(off) <= _FIT_DEG
    off, window, reference = off[near], window[near], reference[near]
    ratio = sample[near] / np.maximum(reference, 1e-3 * top)
    if disturbance := _disturbance(off, reference, ratio, window):
        return rejected(*disturbance)
    smooth = _running_median(ratio)
    noise = _noise(ratio)
    sound = ratio[window & (np.abs(ratio - smooth) <= max(6 * noise, _SMALLEST_SPIKE * float(np.median(ratio))))]
    if sound.size < max(3, 0.7 * window.sum()):
        return rejected("shadow", "the ratio jumps about within the window")
    irradiance = float(np.median(reference[window]))
    return RunRatio(peak, irradiance, float(sound.mean()), float(sound.std(ddof=1) / np.sqrt(sound.size)), sound.size)


def _disturbance(off: Floats, reference: Floats, ratio: Floats, window: NDArray[np.bool_]) -> tuple[str, str] | None:
    """A cloud dims both pyranometers alike, and a shadow dims one."""
    calm = np.abs(off) <= _CALM_DEG
    departure = (
        reference / np.polyval(_robust_fit(off / _FIT_DEG, reference, min(4, off.size // 5 + 1)), off / _FIT_DEG) - 1
    )
    level = float(np.median(ratio[window]))
    if level < _SHUT_LID:
        return "shadow", f"the sample gets only {level:.0%} of the light"
    trend = np.polyval(_robust_fit(off[window], ratio[window], 1), off)
    uneven = float(np.abs(_running_median(ratio - trend)[window]).max()) / level
    if uneven > max(_SHADOW, 4 * _noise(ratio) / level):
        return "shadow", f"the ratio departs by {uneven:.1%} within the window"
    flanks = [ratio[side] for side in (off < -WINDOW_DEG / 2, off > WINDOW_DEG / 2) if side.sum() >= 3]
    if len(flanks) == 2:
        sides = [float(np.median(flank)) / level - 1 for flank in flanks]
        if min(sides) > _WIDE_SHADOW or max(sides) - min(sides) > 3 * _WIDE_SHADOW:
            return "shadow", f"the ratio beside the window is {max(sides, key=abs):+.1%} off that within"
    noise = _noise(departure)
    unsteady = float(np.abs(_running_median(departure)[calm]).max())
    if noise > _MAX_NOISE or unsteady > max(_CLOUD, 3 * noise):
        changed = abs(float(np.median(ratio)) / level - 1) > _WIDE_SHADOW
        return "shadow" if changed else "cloud", f"the irradiance departs by {unsteady:.1%} from a smooth curve"
    return None
