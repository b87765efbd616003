"""What any instrument says of itself, and what T-TraCS adds."""

import time
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from heliogauge.device._link import Body, Link
from heliogauge.device._log import clock_error_s, sound_records
from heliogauge.store._logs import moment
from heliogauge_shared import commands, ttracs
from heliogauge_shared.fields import Cursor, celsius
from heliogauge_shared.records import Record

# Each setting as users give it: its name on the board, and the board's units in one of the user's.
TTRACS_SETTINGS = {
    "latitude_deg": ("latitude_udeg", 1_000_000),
    "longitude_deg": ("longitude_udeg", 1_000_000),
    "axis_azimuth_deg": ("axis_azimuth_cdeg", 100),
    "axis_tilt_deg": ("axis_tilt_cdeg", 100),
    "stow_deg": ("stow_cdeg", 100),
    "runs_a_day": ("runs_a_day", 1),
    "interval_min": ("interval_min", 1),
    "min_elevation_deg": ("min_elevation_cdeg", 100),
    "min_irradiance_w_m2": ("min_irradiance_w_m2", 1),
    "sample_uv_per_w_m2": ("sample_nv_per_w_m2", 1000),
    "reference_uv_per_w_m2": ("reference_nv_per_w_m2", 1000),
}


@dataclass(frozen=True, kw_only=True)
class InstrumentInfo:
    """`flags` is what is wrong now. `clock_error_s` is how far ahead the clock is, or None if it is unset."""

    port: str
    kind: str
    instrument: str
    firmware: str
    flags: tuple[str, ...]
    clock_error_s: int | None
    unsynced_records: int
    free_heap_bytes: int


@dataclass(frozen=True, kw_only=True)
class TtracsEvent:
    """`kind` is started, fault_began, fault_ended, lost_steps or run_skipped. `detail` names the fault or reason."""

    instrument: str
    sequence: int
    time: datetime | None
    kind: str
    detail: str


@dataclass(frozen=True, kw_only=True)
class TtracsInfo(InstrumentInfo):
    """`activity` is tracking, stowed, running, homing, facing_down or halted. `events` are the latest few.

    `angle_deg` is None while the position is unknown. `settings` is empty until the instrument is configured.
    """

    activity: str
    angle_deg: float | None
    lid_open: bool
    inside_c: float | None
    fans_on: bool
    next_run: datetime | None
    free_runs: int
    settings: dict[str, float]
    events: tuple[TtracsEvent, ...]


def common_info(link: Link, body: Body) -> dict[str, Any]:
    return {
        "port": link.port,
        "kind": link.instrument,
        "instrument": link.serial,
        "firmware": link.firmware,
        "clock_error_s": clock_error_s(body["utc"], time.time()),
        "unsynced_records": body["unsynced"],
        "free_heap_bytes": body["free_heap"],
    }


def read_event(serial: str, record: Record) -> TtracsEvent:
    event, value = ttracs.unpack_event(Cursor(record.payload))
    faults = ", ".join(ttracs.fault_names(value))
    kind, detail = {
        ttracs.STARTED: ("started", "by the watchdog" if value else "at power-on"),
        ttracs.FAULT_BEGAN: ("fault_began", faults),
        ttracs.FAULT_ENDED: ("fault_ended", faults),
        ttracs.LOST_STEPS: ("lost_steps", f"{value / 100:+.1f}°, corrected"),
        ttracs.SKIPPED_SUN_LOW: ("run_skipped", f"sun too low, at {value / 100:.1f}°"),
        ttracs.SKIPPED_SUN_WEAK: ("run_skipped", f"sun too weak, at {value} W/m²"),
        ttracs.SKIPPED_FAULT: ("run_skipped", faults or "the lid did not open"),
    }.get(event, ("unknown", f"event {event} with value {value}"))
    return TtracsEvent(instrument=serial, sequence=record.sequence, time=moment(record.utc), kind=kind, detail=detail)


def describe_ttracs(link: Link) -> TtracsInfo:
    body = link.request(commands.INFO)
    settings = body["settings"]
    return TtracsInfo(
        **common_info(link, body),
        flags=(*ttracs.fault_names(body["faults"]), *([] if settings else ["no_site"])),
        activity=body["activity"],
        angle_deg=None if body["angle_cdeg"] is None else body["angle_cdeg"] / 100,
        lid_open=body["lid_open"],
        inside_c=celsius(body["inside_centi_c"]),
        fans_on=body["cooling"],
        next_run=moment(body["next_run_utc"]),
        free_runs=body["free_runs"],
        settings={
            name: settings[own] / scale if scale > 1 else settings[own]
            for name, (own, scale) in TTRACS_SETTINGS.items()
            if settings
        },
        events=tuple(read_event(link.serial, record) for record in sound_records(body["events"])),
    )
