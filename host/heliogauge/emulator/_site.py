"""The surroundings of an emulated T-TraCS, and its faults."""

from collections.abc import Callable
from dataclasses import dataclass, field


def _one(value: float) -> float:
    return 1.0


@dataclass
class Site:
    """Where and when the tube stands. The defaults are in southern Spain, under a clear sky, with clean glass.

    Functions of time take seconds since 1970. The place and the axis must not change once the board runs.
    """

    start_utc: float = 1_773_986_400.0  # 2026-03-20 06:00 UTC
    latitude_deg: float = 37.09
    longitude_deg: float = -2.36
    axis_azimuth_deg: float = 180.0
    axis_tilt_deg: float = 0.0
    cleanliness: Callable[[float], float] = _one  # of the sample, as the sensor sees it
    beam_through_clouds: Callable[[float], float] = _one
    light_through_dew: Callable[[float], float] = _one
    light_past_shadow: Callable[[float], float] = _one  # on the sample alone, against the tube's angle in degrees
    sensitivities_uv_per_w_m2: tuple[float, float] = (9.6, 10.4)  # under the sample, and under the lid
    inside_c: float | None = None  # in place of what the sun and the fans make it

    lid_stuck: bool = False
    motor_jammed: bool = False
    steps_to_slip: int = 0
    home_stuck_below: bool | None = None
    stalled_fans: set[int] = field(default_factory=set)  # from 0
    open_pyranometers: set[int] = field(default_factory=set)
