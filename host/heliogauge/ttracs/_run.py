"""One run: the ratio of the two pyranometers in the 10° around the irradiance maximum."""

from dataclasses import dataclass

import numpy as np

from heliogauge.optics._spectrum import Floats
from heliogauge.ttracs._curves import maximum, noise, running_median
from heliogauge.ttracs._disturbance import DARK_RATIO, disturbance, several_sweeps

WINDOW_DEG = 10.0
MIN_IRRADIANCE_W_M2 = 300.0
# Above this, the clean ratio is wrong, or the reference is dirty or shaded.
MAX_CLEANLINESS = 1.03

_SMALLEST_SPIKE = 0.002
_MAX_OFF_SUN_DEG = 10.0
# While the lid is shut, the ratio is this many times its value at the top, or more.
_LID_IN_THE_WAY = 2.0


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


def evaluate_run(
    angle_deg: Floats,
    sample_w_m2: Floats,
    reference_w_m2: Floats,
    sun_deg: float | None = None,
    min_irradiance_w_m2: float = MIN_IRRADIANCE_W_M2,
) -> RunRatio:
    """`sun_deg` is where the maximum should be, if that is known. The points are in the order of recording.

    The rejections are `shut_lid`, `cloud`, `shadow`, `incomplete` and `several_runs`.
    """
    if angle_deg.size < 5:
        return RunRatio(rejection="incomplete", detail=f"it has only {angle_deg.size} points")
    top, sample_top = (float(running_median(values).max()) for values in (reference_w_m2, sample_w_m2))
    if top < DARK_RATIO * sample_top and sample_top > DARK_RATIO * min_irradiance_w_m2:
        detail = f"the reference reaches {top:.0f} W/m² and the sample {sample_top:.0f}"
        return RunRatio(rejection="shut_lid", detail=detail)
    if top < min_irradiance_w_m2:
        detail = f"the irradiance reaches only {top:.0f} W/m², and {min_irradiance_w_m2:.0f} are needed"
        return RunRatio(irradiance_w_m2=top, rejection="cloud", detail=detail)

    logged_ratio = sample_w_m2 / np.maximum(reference_w_m2, 1e-3 * top)
    at_top = float(np.median(logged_ratio[reference_w_m2 >= min(top / 2, min_irradiance_w_m2)]))
    lid_away = np.flatnonzero(logged_ratio <= _LID_IN_THE_WAY * abs(at_top))
    rows = slice(lid_away[0], lid_away[-1] + 1)
    # A sweep through 0° may be logged from 0 to 360.
    logged_angle, logged_ratio = np.unwrap(angle_deg, discont=300, period=360)[rows], logged_ratio[rows]
    order = np.argsort(logged_angle, kind="stable")
    angle, reference, ratio = logged_angle[order], reference_w_m2[rows][order], logged_ratio[order]

    crown = maximum(angle, reference)
    if crown is None:
        sweeps = np.abs(np.diff(logged_angle)).sum() / max(np.ptp(angle), 1e-9)
        hint = ", or the file holds several runs" if sweeps > 1.5 else ""
        return RunRatio(irradiance_w_m2=top, rejection="cloud", detail=f"the irradiance has no clear maximum{hint}")
    peak, crown_deg = crown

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
    verdict = several_sweeps(logged_ratio, np.abs(logged_angle - peak) <= half)
    if verdict := verdict or disturbance(off, reference, ratio, window, crown_deg):
        return rejected(*verdict)

    tolerance = max(6 * noise(ratio[np.abs(off) <= crown_deg]), _SMALLEST_SPIKE * at_top)
    sound = ratio[window & (np.abs(ratio - running_median(ratio)) <= tolerance)]
    if sound.size < max(3, 0.7 * window.sum()):
        return rejected("shadow", "the ratio jumps about within the window")
    irradiance = float(np.median(reference[window]))
    return RunRatio(peak, irradiance, float(sound.mean()), float(sound.std(ddof=1) / np.sqrt(sound.size)), sound.size)
