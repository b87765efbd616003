"""The emulated reflectometer in the field scenario: time, repeatability, noise, and shifts."""

import math
import os
import tempfile

import numpy as np

import heliogauge
from heliogauge.emulator import EmulatedReflectometer
from hil_tests.bench import TRUTH, prepare, reading_time_s, series, shown, solar
from hil_tests.full_log import filled
from hil_tests.noise_limit import channel_limit, solar_limit

_READINGS = 200


def measure(board):
    field = board.conditions
    for field.flicker_hz in (100, 120):
        readings = series(board, _READINGS)
        channels = np.array([list(reading.channels_nm.values()) for reading in readings])
        spread, mean = solar(readings).std(ddof=1), channels.mean(axis=0)
        worst = max(channels.std(axis=0, ddof=1) / channel_limit(mean))
        print(
            f"{field.flicker_hz} Hz flicker: repeatability (2σ) {2 * spread:.5f}; the paper has 0.002. "
            f"Noise over the limit of {solar_limit(mean):.6f}: {spread / solar_limit(mean):.2f}, worst channel "
            f"{worst:.2f}. Error {solar(readings).mean() - TRUTH:+.5f}."
        )
    field.daylight = 0.0
    dark = solar(series(board, 50)).mean()
    for field.daylight, field.flicker_hz, field.head_c in (
        (0.5, 100, 25),
        (0.5, 120, 25),
        (0.5, 100.1, 25),
        (0.5, 119.9, 25),
        (0.0, 100, 55),
    ):
        shift = solar(series(board, 50)).mean() - dark
        print(f"Daylight {field.daylight} at {field.flicker_hz} Hz, head at {field.head_c} °C: shift {shift:+.6f}")


def undetected_movement(board):
    """The worst error that passes unflagged when the beam dips smoothly and is back before the last channel."""
    worst = 0.0
    for depth in (0.002, 0.004, 0.006, 0.008, 0.01, 0.015, 0.02, 0.03):
        for _ in range(5):
            start_s = board._rig.pico.now_us / 1e6 + 0.13
            board.conditions.alignment = lambda t, depth=depth, start_s=start_s: (
                1 - depth * math.sin(math.pi * min(max((t - start_s) / 0.53, 0), 1)) ** 2
            )
            rows = board.press("measure")
            if rows[2].startswith("Last"):
                worst = max(worst, abs(shown(rows) - TRUTH))
    print(f"Largest error of a rocking movement that was not flagged: {worst:.4f}")


def main():
    with tempfile.TemporaryDirectory() as folder, EmulatedReflectometer() as board:
        os.environ["HELIOGAUGE_STORE"] = os.path.join(folder, "store.sqlite")
        prepare(board)
        times = [reading_time_s(board) for _ in range(50)]
        print(f"Button to saved value: median {np.median(times):.2f} s, longest {max(times):.2f} s")
        measure(board)
        undetected_movement(board)
    with tempfile.TemporaryDirectory() as folder, EmulatedReflectometer() as board:
        os.environ["HELIOGAUGE_STORE"] = os.path.join(folder, "store.sqlite")
        prepare(board)
        heliogauge.configure(board.port, route=[f"{i:020d}" for i in range(2000)])
        heliogauge.measure(board.port, label="x" * 20)
        with filled(board, 20_000) as full:
            heap_kib = heliogauge.info(full.port).free_heap_bytes / 1024
            print(f"A full log: {heliogauge.sync(full.port).new_readings} readings, {heap_kib:.0f} KiB of heap free")
            full.press("up")
            print(f"Longest reading on that flash: {max(reading_time_s(full) for _ in range(100)):.2f} s")


if __name__ == "__main__":
    main()
