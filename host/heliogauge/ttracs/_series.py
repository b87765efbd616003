"""A series of runs of one glass sample: the clean baseline at each run's incidence, and dew.

Glass passes less light the more obliquely it falls, and the incidence at the top of a run changes with the hour
and the season. The baseline is Fresnel's law for a plate, fitted to the runs on clean glass. What those runs do not
pin down keeps a prior uncertainty, which grows as the incidence leaves their range.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from heliogauge.optics._spectrum import Floats

BASELINE_S = 86400.0

_INDEX = 1.5
# Terms of ln(ratio / Fresnel): a constant, a share of Fresnel's own change, a longer path or a cosine error, and
# soiling within the baseline's day. Their prior means and standard deviations:
_PRIOR_MEAN = np.array([0.0, 0.0, 0.0, -0.002])
_PRIOR_SPREAD = np.array([1.0, 0.15, 0.02, 0.003])
# Sky light meets the glass at about this incidence wherever the sun is, and its share varies by this much.
_SKY_INCIDENCE_DEG = 30.0
_SKY_SHARE_SPREAD = 0.03
# A clear sky gives about a tenth of the beam, and the openings show about half of it.
_SKY_OVER_BEAM = 0.05
_FLOOR = 0.0002

_NEIGHBOURS = 3
_RECOVERY_S = 3 * 86400.0
_SAME_MORNING_S = 6 * 3600.0
_SMALLEST_DIP = 0.0006
_UNCONFIRMED_DIP = 0.002


def plate_transmittance(incidence_deg: Floats | float) -> Floats:
    """Of clean glass with no coating or absorption, for unpolarised light. 0.923 at 0°, and 0.848 at 60°."""
    outside = np.cos(np.radians(incidence_deg))
    inside = np.sqrt(1 - (1 - outside**2) / _INDEX**2)
    reflected = [((a - _INDEX * b) / (a + _INDEX * b)) ** 2 for a, b in ((outside, inside), (inside, outside))]
    return np.asarray(sum((1 - r) / (1 + r) for r in reflected) / 2, dtype=float)


@dataclass(frozen=True, eq=False)
class Series:
    """Runs that have a ratio, in order of time.

    `clean_for_s` is the time since the glass was declared clean, for the runs of a baseline, else NaN.
    `period` changes at each cleaning.
    """

    utc: Floats
    incidence_deg: Floats
    ratio: Floats
    standard_error: Floats
    clean_for_s: Floats
    period: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class SeriesResult:
    """`dipped` marks runs that are lower than those before and after. The rest is NaN without a baseline."""

    clean_ratio: Floats
    standard_uncertainty: Floats
    dipped: NDArray[np.bool_]


def evaluate_series(series: Series) -> SeriesResult:
    of_beam, of_sky = plate_transmittance(series.incidence_deg), plate_transmittance(_SKY_INCIDENCE_DEG)
    sky_share = _SKY_OVER_BEAM / (_SKY_OVER_BEAM + np.cos(np.radians(series.incidence_deg)))
    fresnel = of_beam + sky_share * (of_sky - of_beam)
    sky = _SKY_SHARE_SPREAD * np.abs(1 - of_beam / of_sky)
    scatter = np.sqrt((series.standard_error / series.ratio) ** 2 + sky**2)
    slant = 1 / np.cos(np.radians(series.incidence_deg)) - 1
    terms = np.column_stack([np.ones_like(fresnel), np.log(fresnel / plate_transmittance(0.0)), slant / (1 + slant)])
    observed = np.log(series.ratio / fresnel)

    # Dew must be kept out of the baseline, and the baseline sharpens the search for dew.
    coefficients, covariance = _PRIOR_MEAN[:3], np.diag(_PRIOR_SPREAD[:3] ** 2)
    dipped = _dips(series, observed, scatter, terms, covariance)
    used = ~np.isnan(series.clean_for_s) & ~dipped
    # A night may bring any amount of dust, so a baseline is measured on its first day alone.
    marked_utc = np.round(series.utc - series.clean_for_s)
    for mark in np.unique(marked_utc[used]):
        used[np.concatenate([[], *_days(series.utc, used & (marked_utc == mark))[1:]]).astype(int)] = False
    if not used.any():
        return SeriesResult(np.full_like(fresnel, np.nan), np.full_like(fresnel, np.nan), dipped)
    for _ in range(2):
        design = np.column_stack([terms[used], series.clean_for_s[used] / 86400])
        coefficients, covariance = _fit(design, observed[used], np.hypot(scatter[used], _FLOOR))
        dipped = _dips(series, observed - terms @ coefficients, scatter, terms, covariance)
        if (used & ~dipped).any():
            used &= ~dipped
    clean_ratio = fresnel * np.exp(terms @ coefficients)
    baseline_variance = np.einsum("ij,jk,ik->i", terms, covariance, terms)
    relative = np.sqrt(baseline_variance + scatter**2 + _FLOOR**2)
    cleanliness = series.ratio / clean_ratio
    # Glass cannot be cleaner than clean. A day that reads so shows by how much, at least, the baseline is off.
    above = [(np.median(cleanliness[day]) - 1, np.median(relative[day])) for day in _days(series.utc, ~dipped)]
    dirt = max((float(excess) for excess, spread in above if excess > 2 * spread), default=0.0)
    return SeriesResult(clean_ratio, np.hypot(relative, 0.75 * dirt) * cleanliness, dipped)


def _days(utc: Floats, chosen: NDArray[np.bool_]) -> list[NDArray[np.intp]]:
    """The indices of the chosen runs, parted at each night."""
    rows = np.flatnonzero(chosen)
    return np.split(rows, np.flatnonzero(np.diff(utc[rows]) > _SAME_MORNING_S) + 1)


def _fit(design: Floats, observed: Floats, spread: Floats) -> tuple[Floats, Floats]:
    """Least squares with the priors. Runs that agree worse than they should are all trusted the less."""
    for _ in range(2):
        weighted = design.T / spread**2
        covariance = np.linalg.inv(weighted @ design + np.diag(_PRIOR_SPREAD**-2.0))
        coefficients = covariance @ (weighted @ observed + _PRIOR_MEAN / _PRIOR_SPREAD**2)
        spread = spread * max(1.0, float(np.sqrt(np.mean(((observed - design @ coefficients) / spread) ** 2))))
    return coefficients[:3], covariance[:3, :3]


def _dips(series: Series, level: Floats, scatter: Floats, terms: Floats, covariance: Floats) -> NDArray[np.bool_]:
    """Dirt stays, and rain only raises the level. A drop that goes away by itself was dew or a shadow."""
    utc = series.utc
    dipped = np.zeros(utc.size, bool)
    ends = np.searchsorted(utc, utc + _RECOVERY_S)
    starts, mornings = np.searchsorted(utc, utc - _RECOVERY_S), np.searchsorted(utc, utc - _SAME_MORNING_S)

    days = _days(utc, ~dipped)
    changes = np.diff([np.median(level[day]) for day in days]) / np.diff([np.median(utc[day]) for day in days])
    usual_loss_per_s = max(0.0, -float(np.median(changes))) if changes.size else 0.0

    def below(i: int, others: list[int], margin: float) -> bool:
        # Earlier runs are first brought forward by the usual soiling, or every day before a rain would be a dip.
        expected = np.median(level[others] - usual_loss_per_s * np.maximum(0, utc[i] - utc[others]))
        apart = terms[i] - terms[others].mean(axis=0)
        doubt = np.sqrt(scatter[i] ** 2 + np.mean(scatter[others] ** 2) / len(others) + apart @ covariance @ apart)
        return bool(expected - level[i] > max(margin, 3 * doubt))

    for i in reversed(range(utc.size)):
        # Dew may also lie on the runs just before, so it is the days before that count.
        before = [j for j in range(starts[i], mornings[i]) if series.period[j] == series.period[i]][-_NEIGHBOURS:]
        after = [j for j in range(i + 1, ends[i]) if series.period[j] == series.period[i] and not dipped[j]]
        if after:
            dipped[i] = below(i, after[:_NEIGHBOURS], _SMALLEST_DIP) and (not before or below(i, before, _SMALLEST_DIP))
        elif before and i - mornings[i] < 2 * _NEIGHBOURS:
            # Early in a day that has no later run, nothing shows whether a sudden drop will stay.
            # If a cleaning has ended the wait, it must have been steady, as drying dew is not.
            morning = [j for j in range(mornings[i], i + 1) if series.period[j] == series.period[i]][-_NEIGHBOURS:]
            steady = len(morning) == _NEIGHBOURS and np.ptp(level[morning]) < _UNCONFIRMED_DIP
            ended = series.period[i] != series.period[-1]
            dipped[i] = below(i, before, _UNCONFIRMED_DIP) and not (ended and steady)
    return dipped
