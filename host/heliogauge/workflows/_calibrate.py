"""Calibrating and checking an instrument from the host."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from heliogauge._errors import DeviceError
from heliogauge.device._link import Link
from heliogauge.device._reflectometer import calibration_step, connect_reflectometer, status
from heliogauge.device._refusals import RefusedError
from heliogauge.store._database import StorePath, open_store
from heliogauge.workflows._configure import load_references
from heliogauge_shared import commands
from heliogauge_shared.reflectometer import PPM

Place = Callable[[Literal["trap", "standard"]], None]


@dataclass(frozen=True, kw_only=True)
class CalibrationResult:
    """`change` is the largest relative change of a channel since the last calibration, or 0 at the first.

    `within_limit` is false for a large change that was accepted; for a check, that means it failed.
    """

    instrument: str
    standard: str
    change: float
    within_limit: bool


def calibrate(
    port: str | None = None,
    *,
    place: Place,
    standard: str | None = None,
    mirror_type: str | None = None,
    accept_change: bool = False,
    store: StorePath = None,
) -> CalibrationResult:
    """Calibrate against the light trap and then the standard.

    `place` is called with "trap" and with "standard", and returns once the head is there. `standard` and
    `mirror_type` are loaded first, as by `configure`. A large change from the last calibration is refused
    without `accept_change`, since the head may be on the wrong mirror.
    """
    with connect_reflectometer(port) as link:
        with open_store(store, create=True) as db:
            load_references(link, db, standard, mirror_type)
        return calibrate_link(link, place, accept_change)


def calibrate_link(link: Link, place: Place, accept_change: bool) -> CalibrationResult:
    calibration_step(link, "begin")
    place("trap")
    calibration_step(link, "trap")
    place("standard")
    return _finish(link, "standard", accept_change)


def check(port: str | None = None, *, place: Place, accept_change: bool = False) -> CalibrationResult:
    """Measure the standard again, which corrects the readings since the calibration for drift.

    A check that fails is refused, or with `accept_change` is recorded, and flags those readings.
    """
    with connect_reflectometer(port) as link:
        calibration_step(link, "begin_check")
        place("standard")
        return _finish(link, "check", accept_change)


def _finish(link: Link, step: str, accept_change: bool) -> CalibrationResult:
    try:
        change_ppm, within_limit = calibration_step(link, step), True
    except RefusedError as refusal:
        if refusal.reason == commands.LARGE_CHANGE and step == "check" and not accept_change:
            raise DeviceError(
                f"{link.port}: the check failed by {refusal.detail / PPM:.1%}, and was not saved. If the head is on "
                "the right standard and that is clean, the readings since the calibration are in doubt: repeat "
                "with --accept-change to flag them."
            ) from None
        if refusal.reason != commands.LARGE_CHANGE or not accept_change:
            raise
        change_ppm, within_limit = refusal.detail, False
        calibration_step(link, "accept")
    calibration = status(link).calibration
    name = calibration.standard.name if calibration else ""
    return CalibrationResult(instrument=link.serial, standard=name, change=change_ppm / PPM, within_limit=within_limit)
