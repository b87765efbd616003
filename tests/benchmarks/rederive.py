"""Time and peak memory of `heliogauge rederive`, for 100,000 and for 1,000,000 stored readings.

Beside it: SQLite alone copying the finished results into a table like theirs, with no Python in between.
The stores are of one instrument that takes 400 readings a day on 10,000 mirrors, and is calibrated and
checked daily.
"""

import os
import random
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import heliogauge
from tests.made_log import MadeLog

_READINGS_A_DAY = 400


def fill(store, readings):
    chance = random.Random(0)
    log = MadeLog()
    for day in range(readings // _READINGS_A_DAY):
        log.calibrate(24 * day, noise_ppm=80)
        for i in range(_READINGS_A_DAY):
            mirror = (day * _READINGS_A_DAY + i) % 10_000
            label = f"L{mirror // 100:03d}/C{mirror // 25 % 4}/M{mirror % 25:02d}/07"
            log.read(chance.uniform(0.7, 0.94), 24 * day + i / 100, label, noise_ppm=80)
        log.check(24 * day + 5, gain=0.999)
        if day % 100 == 99:
            log.store(store)
    log.store(store)


def command(*arguments):
    """Wall time in seconds and peak memory in MB of a whole run of the program."""
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
    assert status == 0
    return time.perf_counter() - began, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def sqlite_alone_s(store):
    with closing(sqlite3.connect(store)) as db:
        [definition] = db.execute("SELECT sql FROM sqlite_master WHERE name = 'results'").fetchone()
        db.execute(definition.replace("results", "copied", 1))
        began = time.perf_counter()
        with db:
            db.execute("INSERT INTO copied SELECT * FROM results WHERE flags >= 0")
        return time.perf_counter() - began


def main():
    print("readings | rederive, s | peak memory, MB | µs a reading | SQLite alone, s | store, MB")
    for readings in (100_000, 1_000_000):
        with tempfile.TemporaryDirectory() as folder:
            store = Path(folder) / "store.sqlite"
            # In a process of its own, since a child starts out with its parent's peak memory.
            command("-c", f"from tests.benchmarks.rederive import fill; fill({str(store)!r}, {readings})")
            rederive = ("-m", "heliogauge", "rederive", "--store", str(store))
            command(*rederive)  # so that the timed runs have old results to replace
            seconds, memory_mb = sorted(command(*rederive) for _ in range(3))[1]
            size_mb = store.stat().st_size / 1e6
            [last] = heliogauge.list_readings(last=1, store=store)
            assert last.good and 0.7 < last.solar_weighted < 0.95
            print(
                f"{readings:,} | {seconds:.1f} | {memory_mb:.0f} | {1e6 * seconds / readings:.1f} | "
                f"{sqlite_alone_s(store):.1f} | {size_mb:.0f}"
            )


if __name__ == "__main__":
    main()
