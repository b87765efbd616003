"""When the runs are due: evenly spaced about mean solar noon."""


def next_run_utc(after_utc: int, settings: dict[str, int]) -> int:
    """The first run later than that moment, or 0 if none is scheduled."""
    count, interval_s = settings["runs_a_day"], 60 * settings["interval_min"]
    if not count:
        return 0
    # A degree of longitude is 240 s.
    first_s = 43200 - settings["longitude_udeg"] * 240 // 1_000_000 - (count - 1) * interval_s // 2
    day, into_s = divmod(after_utc - first_s, 86400)
    index = into_s // interval_s + 1
    return first_s + 86400 * day + (index * interval_s if index < count else 86400)
