"""From signal-to-reference ratios to channel reflectances, with dark offset and drift.

    reflectance = certified · (ratio - trap) / (standard - trap)

A passed check on the standard replaces `standard` from its time on, and the value moves in a straight line
from one such point to the next. A later calibration or a failed check corrects nothing, since the head may
have been cleaned in between; it only shows how far the instrument may have drifted.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heliogauge.optics._spectrum import Floats

# Allowances for drift that nobody has measured, as relative standard uncertainties.
_DRIFT_PER_DAY = 0.0005
_DRIFT_PER_K = 0.00003
_UNKNOWN_AGE_DAYS = 7.0
_DAY_S = 86400.0


@dataclass(frozen=True, eq=False)
class Sweeps:
    """A row for each reading, and a column for each channel. An unknown time is NaN."""

    sequence: NDArray[np.int64]
    utc: Floats
    head_c: Floats
    ratio: Floats
    noise: Floats


@dataclass(frozen=True, eq=False)
class StandardSweep:
    """The standard less the light trap in each channel, at some moment after the calibration or at it."""

    sequence: int
    utc: float
    span: Floats
    # False for a failed check, and for the next calibration.
    corrects: bool = True
    failed: bool = False


@dataclass(frozen=True, eq=False)
class Calibration:
    """`history` begins with the calibration itself. `certified_uncertainty` is a standard uncertainty."""

    certified: Floats
    certified_uncertainty: float
    trap: Floats
    trap_noise: Floats
    standard_noise: Floats
    head_c: float
    history: Sequence[StandardSweep]


@dataclass(frozen=True, eq=False)
class Channels:
    reflectance: Floats
    # Standard uncertainties: of each channel, independent; and relative, common to all channels.
    noise: Floats
    drift: Floats
    before_failed_check: NDArray[np.bool_]


def channel_reflectances(sweeps: Sweeps, calibration: Calibration, weights: Floats) -> Channels:
    """`weights` are the solar weights, with which a drift of the channels becomes one number."""
    history = calibration.history
    sequence = np.array([point.sequence for point in history])
    utc = np.array([point.utc for point in history])
    spans = np.array([point.span for point in history])
    corrects = np.array([point.corrects for point in history])
    latest_trusted = np.maximum.accumulate(np.where(corrects, np.arange(len(history)), 0))

    # Records are in order by sequence number whatever the clock said.
    following = np.searchsorted(sequence, sweeps.sequence)
    before = latest_trusted[np.maximum(following - 1, 0)]
    is_open = following == len(history)
    after = np.where(is_open, before, following)
    with np.errstate(invalid="ignore", divide="ignore"):
        share = (sweeps.utc - utc[before]) / (utc[after] - utc[before])
    share = np.where(np.isfinite(share), np.clip(share, 0, 1), 0.5)

    step = spans[after] - spans[before]
    span = spans[before] + (share * corrects[after])[:, None] * step
    relative = (sweeps.ratio - calibration.trap) / span

    # The change is taken as one step at an unknown moment, which came before the reading with chance `share`.
    # Without a passed check to end the interval, the fault may also lie in the calibration, or the head may have
    # been cleaned since the last check. The expanded uncertainty then reaches the whole of either change.
    closed = corrects[after] & ~is_open
    seen = np.abs(step / spans[before] @ weights) / weights.sum()
    seen *= np.sqrt(np.where(closed, share * (1 - share), np.maximum(share, 0.25)))
    held = np.abs((spans[before] / spans[0] - 1) @ weights) / weights.sum()
    seen = np.hypot(seen, np.where(closed, 0, held / 2))
    age_s = np.abs(sweeps.utc - utc[before])
    age_s = np.where(closed, np.fmin(age_s, np.abs(utc[after] - sweeps.utc)), age_s)
    age_days = np.where(np.isfinite(age_s), age_s / _DAY_S, _UNKNOWN_AGE_DAYS)
    warmer_k = sweeps.head_c - calibration.head_c
    drift = np.sqrt(seen**2 + (_DRIFT_PER_DAY * age_days) ** 2 + (_DRIFT_PER_K * warmer_k) ** 2)

    noise = np.sqrt(
        sweeps.noise**2 + (relative * calibration.standard_noise) ** 2 + ((1 - relative) * calibration.trap_noise) ** 2
    )
    failed = np.array([point.failed for point in history])[after] & ~is_open
    return Channels(calibration.certified * relative, calibration.certified * noise / span, drift, failed)
