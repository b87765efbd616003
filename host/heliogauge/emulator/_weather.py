"""Invented weather for an emulated T-TraCS, as functions of seconds since 1970. Days count from a morning's start."""

import math
import random
from collections.abc import Callable, Iterable

DAY_S = 86400

Weather = Callable[[float], float]


def soiling(loss_per_day: float, cleanings_utc: list[float]) -> Weather:
    return lambda utc: 1 - loss_per_day * (utc - max([t for t in cleanings_utc if t <= utc] or [utc])) / DAY_S


def clouds_on(start_utc: float, days: Iterable[int], seed: int = 0) -> Weather:
    """Broken cloud: about a third clear sky, a third ragged edges that pass in seconds, and a third thick cloud."""
    cloudy = set(days)
    chance = random.Random(seed)
    banks, wisps = (
        [(2 * math.pi / (period_s * chance.uniform(0.8, 1.2)), chance.uniform(0, 7)) for period_s in periods]
        for periods in ((410, 1300, 4700), (2.3, 5.1, 13))
    )

    def through(utc: float) -> float:
        if (utc - start_utc) // DAY_S not in cloudy:
            return 1.0
        bank, wisp = (sum(math.sin(rate * utc + phase) for rate, phase in waves) for waves in (banks, wisps))
        return math.exp(-1.5 * max(0.0, bank + 0.5) * (1 + 0.25 * wisp))

    return through


def dew_on(start_utc: float, days: Iterable[int], gone_after_h: float = 4.3) -> Weather:
    """Dew that takes 3 % of the light for each hour that it has left to dry."""
    dewy = set(days)

    def through(utc: float) -> float:
        day, into_s = divmod(utc - start_utc, DAY_S)
        return 1 - 0.03 * max(0.0, gone_after_h - into_s / 3600) if day in dewy else 1.0

    return through
