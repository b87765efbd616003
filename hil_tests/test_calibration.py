"""Calibrations, checks and certificates, from the buttons and from the host."""

import pytest

import heliogauge
from heliogauge import DeviceError, InputError
from hil_tests.bench import (
    CLEAN,
    DUSTY,
    STANDARD,
    TRUTH,
    calibrate_by_buttons,
    check_by_buttons,
    grey,
    pass_time,
    press,
    register,
    scaled,
    shown,
    solar,
    synced,
)


def hand(board, standard=STANDARD):
    return lambda target: board.place_on(None if target == "trap" else standard)


def measure_dusty(board):
    board.press("back")
    board.press("up")
    board.place_on(DUSTY)
    return board.press("measure")


def test_calibrating_from_the_host(new_board):
    register()
    result = heliogauge.calibrate(new_board.port, place=hand(new_board), standard="ref", mirror_type="glass")
    assert (result.standard, result.change, result.within_limit) == ("ref", 0, True)
    new_board.place_on(DUSTY)
    reading = heliogauge.measure(new_board.port)
    assert reading.good and abs(reading.solar_weighted - TRUTH) < min(0.0005, reading.uncertainty)


def test_the_light_trap_takes_out_stray_light(board):
    # Stray light is up to 1.2 % in this head; left in, it would be a quarter of this reading.
    board.place_on(grey(0.06))
    assert list(heliogauge.measure(board.port).channels_nm.values()) == pytest.approx([0.06] * 6, abs=0.0004)


def test_no_calibration_without_a_standard(new_board):
    assert press(new_board, "menu", "menu")[0] == "NO STANDARD"
    assert press(new_board, "back", "menu", "down", "menu")[0] == "NOT CALIBRATED"
    with pytest.raises(DeviceError, match="--standard"):
        heliogauge.calibrate(new_board.port, place=hand(new_board))


def test_a_mirror_is_not_taken_for_the_trap_nor_air_for_the_standard(board):
    assert press(board, "menu", "menu", "measure")[0] == "NOT DARK"
    board.place_on(None)
    assert press(board, "back", "measure", "measure")[0] == "REJECTED: NO MIRROR"
    board.place_on(STANDARD)
    assert press(board, "back", "measure")[0] == "Calibrated"


def test_no_calibration_on_a_low_battery(board):
    board.conditions.battery_v = 3.4
    with pytest.raises(DeviceError, match="low_battery"):
        heliogauge.calibrate(board.port, place=hand(board))


def test_calibrating_on_the_wrong_mirror_is_questioned(board):
    assert calibrate_by_buttons(board, scaled(STANDARD, 0.9))[0] == "Off by 10.0%"
    assert shown(measure_dusty(board)) == pytest.approx(TRUTH, abs=0.0005)
    with pytest.raises(DeviceError, match="--accept-change"):
        heliogauge.calibrate(board.port, place=hand(board, scaled(STANDARD, 0.9)))
    board.conditions.lens_transmittance = 0.9
    result = heliogauge.calibrate(board.port, place=hand(board), accept_change=True)
    assert (result.within_limit, result.change) == (False, pytest.approx(0.1, abs=0.001))
    assert shown(measure_dusty(board)) == pytest.approx(TRUTH, abs=0.0005)


def test_each_reading_uses_the_calibration_in_force(board):
    board.press("measure")
    [before] = synced(board)
    board.conditions.lens_transmittance = 0.985
    calibrate_by_buttons(board)
    measure_dusty(board)
    first, second = synced(board)
    assert first.solar_weighted == before.solar_weighted
    assert solar([first, second]) == pytest.approx(TRUTH, abs=0.0005)
    assert first.derived_from.calibration < first.sequence < second.derived_from.calibration
    # The second calibration shows that the instrument changed at some time, perhaps before the first reading.
    assert first.budget.drift > 10 * before.budget.drift


def test_a_check_corrects_for_drift(board):
    for hour in (2, 4, 6):
        pass_time(board, hours=2)
        board.conditions.lens_transmittance = 1 - 0.002 * hour
        board.press("measure")
    pass_time(board, hours=2)
    board.conditions.lens_transmittance = 1 - 0.002 * 8
    title, change = check_by_buttons(board)[:2]
    assert (title, float(change.removeprefix("Changed by ").rstrip("%"))) == (
        "Check passed",
        pytest.approx(1.6, abs=0.08),
    )
    on_lcd = shown(measure_dusty(board))
    readings = synced(board)
    assert solar(readings) == pytest.approx(TRUTH, abs=0.0005)
    assert on_lcd == pytest.approx(readings[-1].solar_weighted, abs=0.000051)


def test_a_passed_check_keeps_the_calibration_fresh(board):
    pass_time(board, hours=30)
    check_by_buttons(board)
    assert board.press("back")[2] == "Ready"


def test_a_failed_check_flags_the_readings_on_both_sides(board):
    board.press("measure")
    board.conditions.lens_transmittance = 0.95
    assert check_by_buttons(board)[0] == "Off by 5.0%"
    assert board.press("menu")[0] == "CHECK FAILED"
    assert measure_dusty(board)[2].endswith("OLD CAL")
    assert [reading.flags for reading in synced(board)] == [("failed_check",), ("stale_calibration",)]


def test_a_check_on_the_wrong_mirror_can_be_dropped(board):
    board.press("measure")
    with pytest.raises(DeviceError, match="--accept-change"):
        heliogauge.check(board.port, place=lambda target: None)
    assert synced(board)[0].good


def test_a_corrected_certificate_rederives_history(board):
    board.press("measure")
    [before] = synced(board)
    heliogauge.correct_standard("ref", scaled(STANDARD, 0.99))
    [after] = heliogauge.list_readings()
    assert after.solar_weighted == pytest.approx(0.99 * before.solar_weighted, abs=2e-6)
    assert (before.derived_from.standard_version, after.derived_from.standard_version) == (1, 2)
    assert heliogauge.measure(board.port).solar_weighted == pytest.approx(0.99 * TRUTH, abs=0.0005)
    assert "configure" in heliogauge.sync(board.port).warnings[0]
    heliogauge.configure(board.port)
    assert shown(measure_dusty(board)) == pytest.approx(0.99 * TRUTH, abs=0.0005)
    assert not heliogauge.sync(board.port).warnings


def test_a_store_that_knows_nothing_gives_the_same_numbers(board, tmp_path):
    board.press("measure")
    [known] = synced(board)
    other = tmp_path / "other.sqlite"
    heliogauge.sync(board.port, store=other)
    [alone] = heliogauge.list_readings(store=other)
    assert (alone.solar_weighted, alone.cleanliness, alone.budget) == (
        known.solar_weighted,
        known.cleanliness,
        known.budget,
    )
    assert (alone.derived_from.standard, alone.derived_from.standard_version) == ("ref", None)


def test_another_standard_of_the_same_name_changes_no_reading(board, tmp_path):
    other = tmp_path / "other.sqlite"
    heliogauge.add_standard(CLEAN, name="ref", store=other)
    board.press("measure")
    assert "not the one" in heliogauge.sync(board.port, store=other).warnings[0]
    assert solar(heliogauge.list_readings(store=other)) == pytest.approx(TRUTH, abs=0.0005)
    with pytest.raises(InputError, match="another standard"):
        heliogauge.configure(board.port, standard="ref", store=other)


def test_without_a_mirror_type_the_fallback_is_wider_and_says_so(board):
    typed = heliogauge.measure(board.port)
    heliogauge.configure(board.port, mirror_type="")
    bare = heliogauge.measure(board.port)
    assert (bare.derived_from.weighting, bare.cleanliness) == ("fallback", None)
    assert abs(bare.solar_weighted - TRUTH) < bare.uncertainty > 5 * typed.uncertainty


def test_the_question_of_a_failed_check_outlasts_sleep(board):
    board.conditions.lens_transmittance = 0.95
    question = check_by_buttons(board)
    board.wait(130)
    assert board.screen() == [""] * 4
    assert board.press("menu") == question
    assert board.press("menu")[0] == "CHECK FAILED"


def test_a_correction_travels_with_the_log_to_another_store(board, tmp_path):
    other = tmp_path / "other.sqlite"
    board.press("measure")
    heliogauge.sync(board.port, store=other)
    heliogauge.correct_standard("ref", scaled(STANDARD, 0.97))
    heliogauge.configure(board.port)
    board.press("measure")
    heliogauge.sync(board.port, store=other)
    assert solar(heliogauge.list_readings(store=other)) == pytest.approx([0.97 * TRUTH] * 2, abs=0.0005)
