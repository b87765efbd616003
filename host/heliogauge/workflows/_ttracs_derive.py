"""From T-TraCS's raw runs, and what was done to its sample, to the results in the store."""

import math
import sqlite3
from bisect import bisect_right
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import groupby

import numpy as np

from heliogauge.optics._spectrum import Floats
from heliogauge.store import _logs, _ttracs
from heliogauge.store._database import transaction
from heliogauge.store._ttracs import TtracsMark
from heliogauge.ttracs._results import METHOD_VERSION
from heliogauge.ttracs._run import MAX_CLEANLINESS, RunRatio, evaluate_run
from heliogauge.ttracs._series import BASELINE_S, Series, evaluate_series
from heliogauge_shared import records, ttracs
from heliogauge_shared.fields import Cursor
from heliogauge_shared.records import Record

_MAX_LOST_CDEG = 200
_VISIT_S = 900
_POSITION_FAULTS = ttracs.MOTOR_JAMMED | ttracs.HOME_SWITCH


@dataclass
class _Run:
    log: int
    record: Record
    taken: ttracs.Run
    setup: dict[str, int]
    found: RunRatio
    # Runs of one glass and one pair of sensitivities share `sample`.
    sample: int = 0
    period: int = 0
    clean_for_s: float = math.nan
    clean_ratio: float | None = None
    cleanliness: float | None = None
    uncertainty: float | None = None
    rejection: str | None = None


def curves(run: ttracs.Run, setup: dict[str, int]) -> tuple[Floats, Floats, Floats]:
    """Angle in degrees, and sample and reference in W/m²."""
    nanovolts = np.reshape(run.counts, (-1, 2)) * run.full_scale_uv * 1000 / 32768
    angle_deg = run.first_cdeg / 100 - np.arange(len(nanovolts), dtype=float)
    return angle_deg, nanovolts[:, 0] / setup["sample_nv_per_w_m2"], nanovolts[:, 1] / setup["reference_nv_per_w_m2"]


def bring_runs_up_to_date(db: sqlite3.Connection) -> None:
    if _logs.outdated_logs(db, "ttracs", METHOD_VERSION):
        with transaction(db):
            derive_outdated_runs(db)


def derive_outdated_runs(db: sqlite3.Connection) -> int:
    """Inside a transaction. A new run or mark can change any result of its instrument, so all are derived."""
    outdated = _logs.outdated_logs(db, "ttracs", METHOD_VERSION)
    count = 0
    for serial, logs in _ttracs.sensors(db).items():
        if outdated.keys() & logs:
            runs = sorted((run for log in logs for run in _runs(db, log)), key=lambda run: run.record.utc)
            _place_in_history(runs, [mark for mark in _ttracs.marks(db) if mark.instrument == serial])
            for _, sample in groupby(runs, key=lambda run: run.sample):
                _compare_with_baseline([run for run in sample if not run.rejection])
            _ttracs.replace_results(db, serial, logs, map(_row, runs))
            for log in logs:
                _logs.mark_derived(db, log, METHOD_VERSION)
            count += len(runs)
    return count


def _runs(db: sqlite3.Connection, log: int) -> list[_Run]:
    setups = {r.sequence: ttracs.unpack_setup(Cursor(r.payload)) for r in _logs.records_of_kind(db, log, records.SETUP)}
    runs = []
    for record in _logs.records_of_kind(db, log, records.RUN):
        taken = ttracs.Run.unpack(Cursor(record.payload))
        if setup := setups.get(taken.setup):
            found = evaluate_run(*curves(taken, setup), taken.sun_cdeg / 100, setup["min_irradiance_w_m2"])
            lost = abs(taken.lost_cdeg) > _MAX_LOST_CDEG or taken.faults & _POSITION_FAULTS
            runs.append(_Run(log, record, taken, setup, found, rejection="lost_steps" if lost else found.rejection))
    return runs


def _place_in_history(runs: list[_Run], marks: list[TtracsMark]) -> None:
    times = [mark.time.timestamp() for mark in marks]
    sample = period = passed = 0
    sensitivities = None
    for run in runs:
        reached = bisect_right(times, run.record.utc)
        kinds = {mark.kind for mark in marks[passed:reached]}
        own = run.setup["sample_nv_per_w_m2"] / run.setup["reference_nv_per_w_m2"]
        # Other sensitivities may mean another pyranometer, which the old baseline knows nothing of.
        changed = "sample-change" in kinds or own != sensitivities
        sample += changed
        period += changed or bool(kinds)
        passed, sensitivities = reached, own
        run.sample, run.period = sample, period
        # A baseline lasts a day, or until a later visit. The marks of one visit may come in any order.
        if reached and run.record.utc - times[reached - 1] <= BASELINE_S:
            visit = marks[bisect_right(times, times[reached - 1] - _VISIT_S) : reached]
            if any(mark.kind == "baseline" for mark in visit):
                run.clean_for_s = run.record.utc - times[reached - 1]


def _compare_with_baseline(runs: list[_Run]) -> None:
    if not runs:
        return
    columns = [
        (r.record.utc, r.taken.incidence_cdeg / 100, r.found.ratio, r.found.standard_error, r.clean_for_s) for r in runs
    ]
    utc, incidence_deg, ratio, standard_error, clean_for_s = np.array(columns, dtype=float).T
    periods = np.array([run.period for run in runs])
    result = evaluate_series(Series(utc, incidence_deg, ratio, standard_error, clean_for_s, periods))
    for i, run in enumerate(runs):
        clean_ratio = float(result.clean_ratio[i])
        run.clean_ratio = clean_ratio
        if result.dipped[i]:
            run.rejection = "dew" if _solar_time(run).hour < 12 else "shadow"
        elif math.isnan(clean_ratio):
            run.rejection = "no_baseline"
        elif ratio[i] / clean_ratio > MAX_CLEANLINESS:
            run.rejection = "above_clean"
        else:
            run.cleanliness, run.uncertainty = float(ratio[i]) / clean_ratio, 2 * float(result.standard_uncertainty[i])


def _solar_time(run: _Run) -> datetime:
    return datetime.fromtimestamp(run.record.utc + run.setup["longitude_udeg"] * 240e-6, UTC)


def _row(run: _Run) -> tuple[object, ...]:
    return (
        run.log,
        run.record.sequence,
        run.record.utc,
        _solar_time(run).date().isoformat(),
        run.period,
        run.taken.incidence_cdeg / 100,
        run.found.peak_deg,
        run.found.irradiance_w_m2,
        run.found.ratio,
        run.clean_ratio,
        run.cleanliness,
        run.uncertainty,
        run.rejection,
    )
