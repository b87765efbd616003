"""Evaluating a run that was logged elsewhere."""

import math
import os
from dataclasses import dataclass

from heliogauge._errors import InputError
from heliogauge.formats import LoggedRun, read_run
from heliogauge.formats._export import picture_path, write_picture
from heliogauge.ttracs._results import GlassCleanliness, glass_cleanliness
from heliogauge.ttracs._run import MAX_CLEANLINESS, evaluate_run

_CLEAN_RATIOS = (0.3, 1.5)


@dataclass(frozen=True, kw_only=True)
class EvaluatedRun(GlassCleanliness):
    """`ratio` is the mean of `points` values in the window around `peak_deg`. `missing` rows had no value."""

    peak_deg: float
    irradiance_w_m2: float
    ratio: float
    points: int
    missing: int


def evaluate_ttracs(
    run: LoggedRun | str | os.PathLike[str],
    clean_ratio: float,
    *,
    clean_ratio_uncertainty: float = 0.002,
    plot: str | os.PathLike[str] | None = None,
) -> EvaluatedRun:
    """The cleanliness from one run, given sample over reference for clean glass at the same incidence (± k=2).

    For a file with other column names, pass what `heliogauge.formats.read_run` gives. A run that is spoilt by a
    cloud, a shadow or a shut lid raises `InputError`; `plot`, an .svg or .png file, is written all the same.
    """
    if not _CLEAN_RATIOS[0] <= clean_ratio <= _CLEAN_RATIOS[1]:
        raise InputError(f"--clean-ratio is sample over reference for clean glass, such as 0.92; not {clean_ratio:g}")
    if not 0 <= clean_ratio_uncertainty <= 0.1:
        raise InputError(f"--clean-ratio-uncertainty is from 0 to 0.1, not {clean_ratio_uncertainty:g}")
    target = None if plot is None else picture_path(plot)
    logged = run if isinstance(run, LoggedRun) else read_run(run)
    found = evaluate_run(logged.angle_deg, logged.sample_w_m2, logged.reference_w_m2)
    if target:
        from heliogauge.figures._canvas import picture
        from heliogauge.figures._ttracs import run_axes

        axes = run_axes(logged.angle_deg, logged.sample_w_m2, logged.reference_w_m2, found.peak_deg, clean_ratio)
        write_picture(target, picture(axes, target.suffix))
    if found.ratio is None or found.peak_deg is None or found.irradiance_w_m2 is None:
        reason = (found.rejection or "").replace("_", " ")
        raise InputError(f"{logged.source}: the run is rejected ({reason}): {found.detail}.")
    raw = found.ratio / clean_ratio
    if raw > MAX_CLEANLINESS:
        raise InputError(
            f"{logged.source}: the ratio is {found.ratio:.4f}, which is {raw:.1%} of the clean one. Check "
            "--clean-ratio, that the columns are not swapped, and that the reference is clean and has no shadow."
        )
    uncertainty = math.hypot(2 * found.standard_error, raw * clean_ratio_uncertainty) / clean_ratio
    return EvaluatedRun(
        **vars(glass_cleanliness(raw, uncertainty)),
        peak_deg=found.peak_deg,
        irradiance_w_m2=found.irradiance_w_m2,
        ratio=found.ratio,
        points=found.points,
        missing=logged.missing,
    )
