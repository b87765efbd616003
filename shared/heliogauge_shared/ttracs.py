"""Payloads of T-TraCS's records, and the names of its events. docs/record-formats.md has the layouts."""

import struct

from heliogauge_shared import fields
from heliogauge_shared.fields import Cursor

# Faults, as bits of the status and as events. Bit, name.
LID_STUCK_SHUT = 1 << 0
LID_STUCK_OPEN = 1 << 1
MOTOR_JAMMED = 1 << 2
HOME_SWITCH = 1 << 3
FAN_1 = 1 << 4
FAN_2 = 1 << 5
OVERHEATED = 1 << 6
THERMOMETER = 1 << 7
SAMPLE_PYRANOMETER = 1 << 8
REFERENCE_PYRANOMETER = 1 << 9
CONVERTER = 1 << 10
CLOCK_LOST = 1 << 11
LOG_FULL = 1 << 12
FAULT_NAMES = (
    (LID_STUCK_SHUT, "lid_stuck_shut"),
    (LID_STUCK_OPEN, "lid_stuck_open"),
    (MOTOR_JAMMED, "motor_jammed"),
    (HOME_SWITCH, "home_switch_dead"),
    (FAN_1, "fan_1_stalled"),
    (FAN_2, "fan_2_stalled"),
    (OVERHEATED, "overheated"),
    (THERMOMETER, "thermometer_dead"),
    (SAMPLE_PYRANOMETER, "sample_pyranometer_disconnected"),
    (REFERENCE_PYRANOMETER, "reference_pyranometer_disconnected"),
    (CONVERTER, "converter_fault"),
    (CLOCK_LOST, "clock_lost"),
    (LOG_FULL, "log_full"),
)

# Events, with the meaning of their value.
STARTED = 1  # 1 if by the watchdog or the firmware, else 0
FAULT_BEGAN = 2  # the fault's bit
FAULT_ENDED = 3
LOST_STEPS = 4  # where the count put the home switch, less where it is, in 0.01°
SKIPPED_SUN_LOW = 5  # elevation in 0.01°
SKIPPED_SUN_WEAK = 6  # W/m²
SKIPPED_FAULT = 7  # the faults' bits

# Whole-number settings, in the order of the setup record: default, least, greatest.
SETTINGS = (
    ("latitude_udeg", (0, -90_000_000, 90_000_000)),
    ("longitude_udeg", (0, -180_000_000, 180_000_000)),
    ("axis_azimuth_cdeg", (18_000, 0, 36_000)),
    ("axis_tilt_cdeg", (0, 0, 6000)),
    ("stow_cdeg", (-8000, -8000, 8000)),
    ("runs_a_day", (12, 0, 96)),
    ("interval_min", (30, 5, 720)),
    ("min_elevation_cdeg", (1500, 500, 8000)),
    ("min_irradiance_w_m2", (300, 100, 1200)),
    ("sample_nv_per_w_m2", (10_000, 2000, 25_000)),
    ("reference_nv_per_w_m2", (10_000, 2000, 25_000)),
)

# A run keeps the top 16 of the converter's 24 bits.
SAMPLE_SHIFT = 8


def fault_names(faults: int) -> list[str]:
    return [name for bit, name in FAULT_NAMES if faults & bit]


def pack_setup(settings: dict[str, int]) -> bytes:
    return fields.numbers("i", [settings[name] for name, _ in SETTINGS])


def unpack_setup(cursor: Cursor) -> dict[str, int]:
    return {name: value for (name, _), value in zip(SETTINGS, cursor.numbers("i", len(SETTINGS)))}


def pack_event(event: int, value: int) -> bytes:
    return struct.pack("<Bi", event, value)


def unpack_event(cursor: Cursor) -> tuple[int, int]:
    event, value = cursor.unpack("<Bi")
    return event, value


class Run:
    """One sweep past the sun. Angles are in 0.01°.

    `counts` holds sample and reference in turn, one pair a degree downwards from `first_cdeg`, with the
    converter's own offset taken off. `full_scale_uv` is what 32768 counts stand for. `setup` is the sequence
    number of the setup in force. `lost_cdeg` is the error of the position when the tube came home again, and
    `faults` are those that stood then.
    """

    _HEAD = "<IHHhhhhh"

    def __init__(self, setup: int, full_scale_uv: int, sun_cdeg: int, incidence_cdeg: int) -> None:
        self.setup = setup
        self.full_scale_uv = full_scale_uv
        self.sun_cdeg = sun_cdeg
        self.incidence_cdeg = incidence_cdeg
        self.faults = 0
        self.first_cdeg = 0
        self.lost_cdeg = 0
        self.inside_centi_c = 0
        self.counts: list[int] = []

    def pack(self) -> bytes:
        head = struct.pack(
            self._HEAD,
            self.setup,
            self.full_scale_uv,
            self.faults,
            self.sun_cdeg,
            self.incidence_cdeg,
            self.first_cdeg,
            self.lost_cdeg,
            self.inside_centi_c,
        )
        return head + b"".join([struct.pack("<h", count) for count in self.counts])

    @staticmethod
    def unpack(cursor: Cursor) -> "Run":
        setup, full_scale_uv, faults, sun, incidence, first, lost, inside = cursor.unpack(Run._HEAD)
        run = Run(setup, full_scale_uv, sun, incidence)
        run.faults, run.first_cdeg, run.lost_cdeg, run.inside_centi_c = faults, first, lost, inside
        rest = cursor.rest()
        run.counts = Cursor(rest).numbers("h", len(rest) // 4 * 2)
        return run
