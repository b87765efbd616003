"""Asking an instrument how it is, and for a reading."""

from dataclasses import dataclass
from datetime import datetime
from time import time

from heliogauge.device import _log, _reflectometer
from heliogauge.device._link import Link
from heliogauge.device._reflectometer import connect_reflectometer
from heliogauge.reflectometer._reading import Reading
from heliogauge.store import _logs
from heliogauge.store._database import StorePath, open_store, transaction
from heliogauge.store._query import Selection, select_readings
from heliogauge.store._results import file_readings
from heliogauge.workflows._derive import derive_outdated
from heliogauge.workflows._text import checked_text, chosen_plant
from heliogauge_shared import commands, flags
from heliogauge_shared.fields import NO_TEMPERATURE


@dataclass(frozen=True, kw_only=True)
class ReflectometerInfo:
    """`flags` are those that any reading would get now. `clock_error_s` is None if the clock is unset."""

    port: str
    kind: str
    instrument: str
    firmware: str
    flags: tuple[str, ...]
    battery_v: float
    battery_pct: int
    head_c: float | None
    clock_error_s: int | None
    free_readings: int
    unsynced_records: int
    free_heap_bytes: int
    wavelengths_nm: tuple[int, ...]
    standard: str | None
    mirror_type: str | None
    calibrated: datetime | None
    calibrated_against: str | None
    route_points: int
    spots: int
    sleep_after_s: int
    stale_after_h: int


def info(port: str | None = None) -> ReflectometerInfo:
    """The state of an instrument. With no port, that of the only Pico that is plugged in. Changes nothing."""
    with connect_reflectometer(port) as link:
        return describe(link)


def describe(link: Link) -> ReflectometerInfo:
    status = _reflectometer.status(link)
    body = status.body
    return ReflectometerInfo(
        port=link.port,
        kind=link.instrument,
        instrument=link.serial,
        firmware=link.firmware,
        flags=tuple(flags.names(body["flags"])),
        battery_v=body["battery_mv"] / 1000,
        battery_pct=body["battery_pct"],
        head_c=None if body["head_centi_c"] == NO_TEMPERATURE else body["head_centi_c"] / 100,
        clock_error_s=_log.clock_error_s(body["utc"], time()),
        free_readings=body["free_readings"],
        unsynced_records=body["unsynced"],
        free_heap_bytes=body["free_heap"],
        wavelengths_nm=tuple(centre_nm for centre_nm, _ in status.bands),
        standard=status.standard.name if status.standard else None,
        mirror_type=(status.mirror_type.name or None) if status.mirror_type else None,
        calibrated=_logs.moment(status.calibrated_utc),
        calibrated_against=status.calibration.standard.name if status.calibration else None,
        route_points=body["route_points"],
        spots=body["settings"]["spots"],
        sleep_after_s=body["settings"]["sleep_after_s"],
        stale_after_h=body["settings"]["stale_after_h"],
    )


def measure(port: str | None = None, *, label: str = "", plant: str | None = None, store: StorePath = None) -> Reading:
    """Take one reading now. Look at its `good` before you use it.

    It is saved on the instrument, and reaches the store with the next `sync`. The store is only consulted,
    for corrected certificates and mirror types.
    """
    label = checked_text(label, "label", commands.LABEL_BYTES, may_be_empty=True)
    with connect_reflectometer(port) as link, open_store(store, create=False) as db:
        plant = chosen_plant(db, plant)
        identity = _log.listing(link).identity
        taken = _reflectometer.measure(link, label)
        # The reading goes the way that a sync would take it, and the store is then put back as it was.
        with transaction(db, keep=False):
            log = _logs.log_id(db, link.serial, link.instrument, identity)
            file_readings(db, log, plant, _logs.add_records(db, log, taken))
            derive_outdated(db)
            selection = Selection(instrument=link.serial, log=identity, sequence=taken[-1].sequence)
            [reading] = select_readings(db, selection)
            return reading
