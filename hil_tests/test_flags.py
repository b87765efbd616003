"""Each fault is flagged on the LCD and on the host, and its reading is never shown as good."""

import itertools
import math

import pytest

import heliogauge
from hil_tests.bench import CLEAN, TRUTH, grey, pass_time, prepare, scaled, shown, synced


def assert_rejected(board, words, flag):
    rows = board.press("measure")
    assert rows[1:3] == ["Spot 1/3", f"REJECTED: {words}"]
    [reading] = synced(board)
    assert (reading.good, reading.flags, reading.solar_weighted, reading.channels_nm) == (False, (flag,), None, {})


def assert_doubtful(board, words, flag, value=TRUTH):
    row = board.press("measure")[2]
    assert row.startswith("?") and row.endswith(words)
    [reading] = synced(board)
    assert (reading.good, reading.flags) == (False, (flag,))
    assert reading.solar_weighted == pytest.approx(value, abs=0.001)
    [mirror] = heliogauge.list_mirrors()
    assert (mirror.solar_weighted, mirror.left_out) == (None, 1)


def test_saturation(board):
    board.conditions.daylight = 0.85
    assert_rejected(board, "SATURATED", "saturated")


@pytest.mark.parametrize("channel", [0, 5])
def test_dead_led(board, channel):
    board.conditions.dead_leds.add(channel)
    assert_rejected(board, "DEAD LED", "dead_led")


def test_dead_signal_photodiode(board):
    board.conditions.dead_photodiodes.add(3)
    assert_rejected(board, "DEAD LED", "dead_led")


def test_no_mirror(board):
    board.place_on(None)
    assert_rejected(board, "NO MIRROR", "no_mirror")


def test_a_filthy_mirror_is_still_a_mirror(board):
    board.place_on(scaled(CLEAN, 0.1))
    assert shown(board.press("measure")) == pytest.approx(0.0947, abs=0.0005)


@pytest.mark.parametrize(
    "alignment",
    [
        pytest.param(lambda t: 1 - 0.003 * t, id="slow tilt"),
        pytest.param(lambda t: 0.995 if t > 0.4 else 1.0, id="slip"),
        pytest.param(lambda t: 0.99 if 0.3 < t < 0.48 else 1.0, id="knock and back"),
        pytest.param(lambda t: 1 - 0.005 * math.sin(2 * math.pi * 8 * t) ** 2, id="tremor"),
        pytest.param(lambda t: 0.0 if t > 0.6 else 1.0, id="lifted early"),
    ],
)
def test_movement(board, alignment):
    start_s = board._rig.pico.now_us / 1e6
    board.conditions.alignment = lambda time_s: alignment(time_s - start_s)
    assert_rejected(board, "MOVED", "moved")


def test_more_light_than_a_mirror_can_give(board):
    board.place_on(grey(1.05))
    assert_rejected(board, "OVER 100%", "over_range")


def test_brighter_than_the_clean_mirror(board):
    board.place_on(grey(0.99))
    assert_doubtful(board, "TOO HIGH", "above_clean", value=0.984)


def test_low_battery(board):
    board.conditions.battery_v = 3.4
    board.wait(6)
    assert board.screen()[2:] == ["Warning: LOW BATT", board.screen()[3]]
    assert board.screen()[3].startswith("Bat 2%")
    assert_doubtful(board, "LOW BATT", "low_battery")


def test_unset_clock(board):
    board._rig.clock.lose_power(board._rig.pico.now_us)
    assert_doubtful(board, "NO CLOCK", "clock_unset")
    assert heliogauge.list_readings()[0].time is None


def test_stale_calibration(board):
    pass_time(board, hours=23)
    assert board.screen()[2] == "Ready"
    pass_time(board, hours=2)
    assert board.screen()[2] == "Warning: OLD CAL"
    assert_doubtful(board, "OLD CAL", "stale_calibration")


def test_calibration_far_from_todays_temperature(board):
    board.conditions.head_c = 70
    assert_doubtful(board, "OLD CAL", "stale_calibration")


def test_uncalibrated(new_board):
    new_board.place_on(CLEAN)
    assert new_board.press("measure")[2] == "REJECTED: NO CAL+"
    [reading] = synced(new_board)
    assert (reading.flags, reading.solar_weighted) == (("uncalibrated", "clock_unset"), None)
    # A later calibration does not reach back.
    prepare(new_board)
    assert synced(new_board)[0].solar_weighted is None


def test_one_bad_crc_is_measured_again(board):
    converter = board._rig.converter
    before = converter.frames
    converter.corrupt_frames = {before + 1003}
    assert shown(board.press("measure")) == pytest.approx(TRUTH, abs=0.0005)
    assert converter.frames - before > 7 * 424 + 100


def test_repeated_bad_crcs(board):
    converter = board._rig.converter
    converter.corrupt_frames = {converter.frames + 1003, converter.frames + 2003}
    assert_rejected(board, "HW FAULT", "hardware_fault")


def test_one_missed_conversion_is_measured_again(board):
    frames = itertools.count()
    board._rig.pico.stall_us = lambda: 600 if next(frames) == 1000 else 0
    assert shown(board.press("measure")) == pytest.approx(TRUTH, abs=0.0005)
    assert next(frames) > 7 * 424 + 100


@pytest.mark.parametrize("stall_us", [lambda frame: 600 * (frame % 300 == 299), lambda frame: 200])
def test_missed_conversions(board, stall_us):
    frames = itertools.count()
    board._rig.pico.stall_us = lambda: stall_us(next(frames))
    assert_rejected(board, "HW FAULT", "hardware_fault")


def test_missing_converter(board):
    board._rig.converter.present = False
    assert_rejected(board, "HW FAULT", "hardware_fault")
    board._rig.converter.present = True
    assert shown(board.press("measure")) == pytest.approx(TRUTH, abs=0.0005)


def test_missing_thermometer(board):
    del board._rig.circuit.i2c[0x48]
    board.press("measure")
    [reading] = synced(board)
    assert "hardware_fault" in reading.flags and reading.head_c is None


def test_a_dead_lcd_does_not_stop_readings(board):
    del board._rig.circuit.i2c[0x27]
    assert heliogauge.measure(board.port).good
