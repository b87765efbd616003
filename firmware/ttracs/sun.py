"""The sun's direction, in arithmetic that is safe in single precision.

The series are those of Meeus, "Astronomical Formulae for Calculators", with his terms for Venus, Jupiter and the
Moon. Every angle that grows with time is reduced to one turn in integers, before it becomes a float.
"""

import math

_J1900_UTC = -2_209_032_000
_CENTURY_S = 3_155_760_000
_TT_AHEAD_S = 69
_UNITS = 10_000_000  # a degree
_PARALLAX_DEG = 0.00244


def _angle(seconds: int, at_1900: int, per_century: int) -> float:
    """Radians. The other two are in ten-millionths of a degree."""
    return math.radians((at_1900 + per_century * seconds // _CENTURY_S) % (360 * _UNITS) / _UNITS)


def _equatorial(utc: int) -> tuple[float, float]:
    """Declination, and hour angle at Greenwich, in radians."""
    t = utc + _TT_AHEAD_S - _J1900_UTC
    centuries = t // 86400 / 36525
    anomaly = _angle(t, 3_584_758_300, 359_990_497_500)
    node = _angle(t, 2_591_800_000, -19_341_420_000)
    mean_longitude = _angle(t, 2_796_966_800, 360_007_689_200)
    nutation_deg = -0.00479 * math.sin(node) - 0.00035 * math.sin(2 * mean_longitude)
    offset_deg = (
        0.0003025 * centuries * centuries
        + (1.919460 - 0.004789 * centuries) * math.sin(anomaly)
        + (0.020094 - 0.0001 * centuries) * math.sin(2 * anomaly)
        + 0.000293 * math.sin(3 * anomaly)
        + 0.00134 * math.cos(_angle(t, 1_532_300_000, 225_187_541_000))
        + 0.00154 * math.cos(_angle(t, 2_165_700_000, 450_375_082_000))
        + 0.00200 * math.cos(_angle(t, 3_126_900_000, 329_643_577_000))
        + 0.00179 * math.sin(_angle(t, 3_507_400_000, 4_452_671_142_000))
        + 0.00178 * math.sin(_angle(t, 2_311_900_000, 202_000_000))
        - 0.00569  # aberration
        + nutation_deg
    )
    longitude = mean_longitude + math.radians(offset_deg)
    obliquity = math.radians(23.452294 - 0.0130125 * centuries + 0.00256 * math.cos(node))
    right_ascension = math.atan2(math.cos(obliquity) * math.sin(longitude), math.cos(longitude))
    # Sidereal time is the mean sun's right ascension plus its hour angle.
    sidereal = _angle(utc - _J1900_UTC, 2_796_909_833, 360_007_689_250) + math.radians(
        (utc - _J1900_UTC) % 86400 / 240 + 0.000387 * centuries * centuries + nutation_deg * math.cos(obliquity)
    )
    return math.asin(math.sin(obliquity) * math.sin(longitude)), sidereal - right_ascension


def sun_angles(utc: int, settings: dict[str, int]) -> tuple[float, float, float]:
    """Apparent elevation, a tracker's angle, and the incidence on it, in degrees.

    With the axis at azimuth 180°, the tracking angle is negative in the morning and positive in the evening.
    """
    declination, hour_angle = _equatorial(utc)
    latitude = math.radians(settings["latitude_udeg"] / 1_000_000)
    hour_angle += math.radians(settings["longitude_udeg"] / 1_000_000)
    meridian = math.cos(declination) * math.cos(hour_angle)
    east = -math.cos(declination) * math.sin(hour_angle)
    north = math.cos(latitude) * math.sin(declination) - math.sin(latitude) * meridian
    up = math.sin(latitude) * math.sin(declination) + math.cos(latitude) * meridian
    level = math.sqrt(east * east + north * north)
    elevation_deg = math.degrees(math.atan2(up, level)) - _PARALLAX_DEG * level
    if elevation_deg > -1:
        # Sæmundsson's refraction, in standard air.
        elevation_deg += 0.017 / math.tan(math.radians(elevation_deg + 10.3 / (elevation_deg + 5.11)))
    elevation = math.radians(elevation_deg)

    from_axis = math.atan2(east, north) - math.radians(settings["axis_azimuth_cdeg"] / 100)
    tilt = math.radians(settings["axis_tilt_cdeg"] / 100)
    ahead = math.cos(elevation) * math.cos(from_axis)
    across = math.cos(elevation) * math.sin(from_axis)
    normal = ahead * math.sin(tilt) + math.sin(elevation) * math.cos(tilt)
    along = ahead * math.cos(tilt) - math.sin(elevation) * math.sin(tilt)
    incidence = math.atan2(abs(along), math.sqrt(across * across + normal * normal))
    return elevation_deg, math.degrees(math.atan2(across, normal)), math.degrees(incidence)
