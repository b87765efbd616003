"""Each fault leads to a safe state and an event that `info` and `sync` show.

`installed` checks at the end of every test that the tube kept within its cables' limits, that the motor is off,
and that a lid which is open has been reported.
"""

import pytest

import heliogauge
from hil_tests.bench import altered_sources
from hil_tests.ttracs_bench import MIDNIGHT, RUN_S, at_rest, installed, sync, told, wait_until

EVENING = MIDNIGHT + 17.9 * 3600


def assert_reported(board, *faults):
    state = at_rest(board)
    result = sync(board)
    assert set(state.flags) == set(result.faults) == set(faults)
    for fault in faults:
        assert told(result.events).count(("fault_began", fault)) == 1
    return state, result


def assert_recovers(board):
    board.wait(3 * RUN_S)
    at_rest(board)
    result = sync(board)
    assert result.faults == () and result.new_readings >= 1
    assert any(event.kind == "fault_ended" for event in result.events)


def in_mid_run(board):
    wait_until(board, lambda: board.angle_deg < -30, step_s=2)


def test_lid_stuck_shut():
    with installed() as board:
        board.site.lid_stuck = True
        board.wait(3 * RUN_S)
        state, result = assert_reported(board, "lid_stuck_shut")
        assert (state.activity, result.new_readings) == ("tracking", 0)
        assert board._rig.tube.lowest_deg > 80
        board.site.lid_stuck = False
        assert_recovers(board)


def test_lid_stuck_open():
    with installed() as board:
        in_mid_run(board)
        board.site.lid_stuck = True
        board.wait(3 * RUN_S)
        state, result = assert_reported(board, "lid_stuck_open")
        assert (state.activity, board.angle_deg) == ("facing_down", pytest.approx(180, abs=0.5))
        assert ("run_skipped", "lid_stuck_open") in told(result.events)
        board.power_cycle()
        board.wait(120)
        assert board.angle_deg == pytest.approx(180, abs=0.5)
        board.site.lid_stuck = False
        assert_recovers(board)


def test_lid_blown_open_between_runs():
    with installed() as board:
        board._rig.tube.lid_open = True
        board.wait(60)
        assert not board.lid_open
        assert ("fault_began", "lid_stuck_open") in told(sync(board).events)


def test_motor_jammed_between_runs():
    with installed() as board:
        board.site.motor_jammed = True
        board.wait(3 * RUN_S)
        state, result = assert_reported(board, "motor_jammed")
        assert (state.activity, state.angle_deg, result.new_readings) == ("halted", None, 0)
        board.site.motor_jammed = False
        assert_recovers(board)


def test_motor_jammed_with_the_lid_open():
    with installed() as board:
        in_mid_run(board)
        board.site.motor_jammed = True
        board.wait(2 * RUN_S)
        assert_reported(board, "motor_jammed", "lid_stuck_open")
        assert [run.rejection for run in heliogauge.ttracs_series().runs] == ["lost_steps"]
        board.site.motor_jammed = False
        assert_recovers(board)


def test_a_jam_while_stowing_does_not_send_the_tube_past_its_limit_next_day():
    with installed(EVENING) as board:
        heliogauge.configure_ttracs(board.port, runs_a_day=0)
        board._set_clock(board.utc)
        board.site.motor_jammed = True
        board.wait(3600)
        board.site.motor_jammed = False
        board.wait(23.2 * 3600)
        assert board._rig.tube.highest_deg == pytest.approx(260, abs=0.5)
        assert ("fault_began", "motor_jammed") in told(sync(board).events)


@pytest.mark.parametrize("during_run", [False, True])
def test_lost_steps_are_found_at_the_home_switch_and_corrected(during_run):
    with installed() as board:
        if during_run:
            in_mid_run(board)
        board.site.steps_to_slip = slipped = 20 if during_run else 5
        board.wait(RUN_S)
        state = at_rest(board)
        assert state.flags == () and board.angle_deg == pytest.approx(state.angle_deg, abs=0.3)
        [lost] = [event.detail for event in sync(board).events if event.kind == "lost_steps"]
        assert abs(float(lost.partition("°")[0])) == pytest.approx(slipped / 5, abs=0.3)
    assert heliogauge.ttracs_series().runs[0].rejection == ("lost_steps" if during_run else "no_baseline")


def test_backlash_is_taken_up(tmp_path):
    def worst_error_deg(board):
        errors = []
        for stow_deg in (0, 6, 2, 8, 5):
            heliogauge.configure_ttracs(board.port, stow_deg=stow_deg)
            board._set_clock(board.utc)
            board.wait(45)
            errors.append(abs(board.angle_deg - 180 - stow_deg))
        return max(errors)

    with installed(MIDNIGHT) as board:
        assert worst_error_deg(board) <= 0.21
    root = altered_sources(tmp_path, "boards/ttracs/board.py", "BACKLASH_STEPS = 3", "BACKLASH_STEPS = 0")
    with installed(MIDNIGHT, root=root) as board:
        assert worst_error_deg(board) >= 0.35


def test_the_motor_needs_its_ramp(tmp_path):
    root = altered_sources(tmp_path, "boards/ttracs/board.py", "START_STEPS_PER_S = 50", "START_STEPS_PER_S = 150")
    with installed(root=root) as board:
        assert board._rig.tube.harsh_steps > 0


@pytest.mark.parametrize("stuck_below", [False, True])
@pytest.mark.parametrize("when", ["morning", "mid-run", "evening"])
def test_dead_home_switch(stuck_below, when):
    with installed(EVENING) if when == "evening" else installed() as board:
        if when == "mid-run":
            in_mid_run(board)
        board.site.home_stuck_below = stuck_below
        board.wait(2 * RUN_S)
        for _ in range(4):
            board.power_cycle()
            board.wait(RUN_S)
        state, _ = assert_reported(board, "home_switch_dead")
        assert (state.activity, board.lid_open) == ("halted", False)
        board.site.home_stuck_below = None
        board.wait(RUN_S + 60)
        assert at_rest(board).flags == ()


@pytest.mark.parametrize("stuck_below", [False, True])
@pytest.mark.parametrize("angle_deg", [-90, 0, 89, 94, 260])
def test_dead_home_switch_at_the_first_start(stuck_below, angle_deg):
    with installed(angle_deg=angle_deg, home_stuck_below=stuck_below) as board:
        board.wait(3 * RUN_S)
        assert at_rest(board).angle_deg is None


@pytest.mark.parametrize("mid_run", [False, True])
def test_both_switches_unplugged(mid_run):
    with installed() as board:
        if mid_run:
            in_mid_run(board)
        board.site.home_stuck_below, board.site.lid_stuck, board._rig.tube.lid_open = False, True, True
        for _ in range(3):
            board.wait(2 * RUN_S)
            board.power_cycle()
        board.wait(60)
        assert at_rest(board).activity == "halted"


def test_stalled_fan():
    with installed(inside_c=45) as board:
        board.site.stalled_fans.add(1)
        board.wait(RUN_S + 100)
        _, result = assert_reported(board, "fan_2_stalled")
        powered = [board.wait(20) or [fan.powered for fan in board._rig.fans] for _ in range(60)]
        sound, stalled = map(sum, zip(*powered, strict=True))
        assert (result.new_readings, sound) == (1, 60) and 1 <= stalled <= 4
        board.site.stalled_fans.clear()
        assert_recovers(board)


def test_overheating():
    with installed() as board:
        board.site.inside_c = 72
        board.wait(30)
        parked_deg = board.angle_deg
        board.site.inside_c = 65
        board.wait(2 * RUN_S)
        _, result = assert_reported(board, "overheated")
        assert (board.angle_deg, result.new_readings) == (parked_deg, 0)
        assert all(fan.powered for fan in board._rig.fans)
        board.site.inside_c = 55
        assert_recovers(board)


def test_dead_thermometer_turns_the_fans_on():
    with installed(MIDNIGHT) as board:
        del board._rig.circuit.i2c[0x48]
        board.wait(60)
        assert_reported(board, "thermometer_dead")
        assert all(fan.powered for fan in board._rig.fans)


@pytest.mark.parametrize(("index", "name", "mid_run"), [(0, "sample", False), (1, "reference", True)])
def test_disconnected_pyranometer(index, name, mid_run):
    with installed() as board:
        if mid_run:
            in_mid_run(board)
        board.site.open_pyranometers.add(index)
        board.wait(2 * RUN_S)
        _, result = assert_reported(board, f"{name}_pyranometer_disconnected")
        assert result.new_readings == 0 and board._rig.tube.lowest_deg > (-45 if mid_run else 88)
        board.site.open_pyranometers.clear()
        assert_recovers(board)


def test_missing_converter():
    with installed() as board:
        board._rig.converter.present = False
        board.wait(RUN_S)
        assert_reported(board, "converter_fault")


def test_lost_clock():
    with installed() as board:
        board._rig.clock.lose_power(board._rig.pico.now_us)
        board.wait(2 * RUN_S)
        state = at_rest(board)
        assert (state.flags, state.activity, state.angle_deg) == (("clock_lost",), "stowed", 100)
        result = sync(board)
        assert (result.new_readings, result.clock_error_s, result.faults) == (0, None, ())
        assert ("fault_began", "clock_lost") in told(result.events)
        assert_recovers(board)


def test_the_watchdog_ends_a_hang():
    with installed() as board:
        in_mid_run(board)
        stalls = iter([20_000_000])
        board._rig.pico.stall_us = lambda: next(stalls, 0)
        board.wait(90)
        assert not board.lid_open
        assert ("started", "by the watchdog") in told(at_rest(board).events)
        board.wait(RUN_S)
        assert sync(board).new_readings == 1


def test_a_power_cut_at_any_moment_of_a_run():
    with installed() as board:
        heliogauge.configure_ttracs(board.port, runs_a_day=96, interval_min=5)
        board._set_clock(board.utc)
        cut_at = set()
        for delay_s in [*(0.25 * i for i in range(16)), *range(4, 48, 3)]:
            wait_until(board, lambda: at_rest(board).next_run.timestamp() - board.utc > 200, step_s=20)
            board.wait(at_rest(board).next_run.timestamp() - board.utc)
            wait_until(board, lambda: board.angle_deg < 110, step_s=0.1)
            board.wait(delay_s)
            cut_at.add((round(board.angle_deg), board.lid_open))
            board.power_cycle()
            board.wait(40)
            state = at_rest(board)
            assert (state.flags, state.activity, board.lid_open) == ((), "tracking", False)
            assert board.angle_deg == pytest.approx(state.angle_deg, abs=0.3)
        assert len(cut_at) > 20 and {lid_open for _, lid_open in cut_at} == {False, True}
        board.wait(300)
        assert sync(board).new_readings >= 1


def test_a_power_cut_in_any_flash_write_of_a_run():
    with installed() as board:
        flash = board._rig.pico.flash
        before = flash.writes
        board.wait(RUN_S)
        writes = flash.writes - before
        heliogauge.configure_ttracs(board.port, runs_a_day=96, interval_min=5)
        board._set_clock(board.utc)
        for write in range(1, writes + 1):
            flash.cut_power_at(write, 0.5)
            wait_until(board, lambda: not board._rig.pico.powered, step_s=100)
            board.power_cycle()
            board.wait(40)
            assert (at_rest(board).flags, board.lid_open) == ((), False)
        assert not sync(board).damaged_bytes
