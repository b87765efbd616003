"""Asking an instrument how it is, and for a reading."""

from dataclasses import dataclass
from datetime import datetime

from heliogauge.device import _log, _reflectometer
from heliogauge.device._link import Link, connect
from heliogauge.device._reflectometer import connect_reflectometer
from heliogauge.reflectometer._reading import Reading
from heliogauge.store import _logs
from heliogauge.store._database import StorePath, open_store, transaction
from heliogauge.store._query import Selection, select_readings
from heliogauge.store._results import file_readings
from heliogauge.workflows._derive import derive_outdated
from heliogauge.workflows._state import InstrumentInfo, common_info, describe_ttracs
from heliogauge.workflows._text import checked_text, chosen_plant
from heliogauge_shared import commands, flags
from heliogauge_shared.fields import celsius


@dataclass(frozen=True, kw_only=True)
class ReflectometerInfo(InstrumentInfo):
    """`flags` are those that any reading would get now."""

    battery_v: float
    battery_pct: int
    head_c: float | None
    free_readings: int
    wavelengths_nm: tuple[int, ...]
    standard: str | None
    mirror_type: str | None
    calibrated: datetime | None
    calibrated_against: str | None
    route_points: int
    spots: int
    sleep_after_s: int
    stale_after_h: int


def info(port: str | None = None) -> InstrumentInfo:
    """The state of an instrument: a `ReflectometerInfo` or a `TtracsInfo`. Changes nothing.

    With no port, that of the only Pico that is plugged in.
    """
    with connect(port) as link:
        return describe_ttracs(link) if link.instrument == "ttracs" else describe(link)


def describe(link: Link) -> ReflectometerInfo:
    status = _reflectometer.status(link)
    body = status.body
    return ReflectometerInfo(
        **common_info(link, body),
        flags=tuple(flags.names(body["flags"])),
        battery_v=body["battery_mv"] / 1000,
        battery_pct=body["battery_pct"],
        head_c=celsius(body["head_centi_c"]),
        free_readings=body["free_readings"],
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
