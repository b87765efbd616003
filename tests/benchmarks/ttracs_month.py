"""Thirty days of an emulated T-TraCS, in several seasons and places; and the board's sun against pvlib's SPA."""

import os
import tempfile
import time
from datetime import datetime

import numpy as np

from hil_tests.ttracs_bench import month
from tests.test_ttracs_sun import SITES, errors_deg

_MONTHS = {
    "37° N, from 20 March": ("2026-03-20T06:00Z", {}),
    "37° N, from 1 November": ("2026-11-01T06:00Z", {}),
    "28° S, east-west axis, from 1 June": (
        "2026-06-01T04:30Z",
        {"latitude_deg": -28.3, "longitude_deg": 23.37, "axis_azimuth_deg": 90},
    ),
}


def main():
    print(f"Tracking angle in single precision, worst: {max(errors_deg(*site, 20_000)[1] for site in SITES):.3f}°")
    print(
        "month | wall time, s | accepted | worst error | median U | inside U | clear accepted | rates | heap change "
        "| worst error with two baselines"
    )
    for name, (start, place) in _MONTHS.items():
        with tempfile.TemporaryDirectory() as folder:
            os.environ["HELIOGAUGE_STORE"] = os.path.join(folder, "store.sqlite")
            began = time.perf_counter()
            result = month(datetime.fromisoformat(start).timestamp(), **place)
            print(
                f"{name} | {time.perf_counter() - began:.0f} | {result.error.size} | {np.abs(result.error).max():.4f} "
                f"| {np.median(result.uncertainty):.4f} | {np.mean(np.abs(result.error) <= result.uncertainty):.1%} | "
                f"{result.clear_accepted:.1%} | {', '.join(f'{rate.loss_per_day:.5f}' for rate in result.rates)} | "
                f"{result.heap_bytes[-1] - result.heap_bytes[0]:+d} B | {result.error_with_two_baselines:.4f}"
            )


if __name__ == "__main__":
    main()
