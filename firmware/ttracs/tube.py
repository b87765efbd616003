"""Turning the tube: homing, travel limits, lost steps, and the lid that the turning pulls open and shut.

The home switch reads "below" over all the travel below its edge, so it always tells which way the edge is. The
lid opens just below that edge, which makes it a second witness. Every search ends at a switch, or within a
distance that is safe for the cables whichever single part has failed. docs/ttracs-manual.md lists the cases.
"""

import board
from heliogauge_shared import ttracs

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from machine import Pin

    from drivers.stepper import Stepper
    from link import Link
    from ttracs.journal import Journal

_STEPS = board.STEPS_PER_DEG
_LOWEST, _HIGHEST = board.TRAVEL_DEG[0] * _STEPS, board.TRAVEL_DEG[1] * _STEPS
_HOME = board.HOME_DEG * _STEPS
_TOLERANCE = board.LID_TOLERANCE_DEG * _STEPS
_LID_OPEN_BY = board.LID_OPENS_DEG * _STEPS - _TOLERANCE
# The lowest parking place, where the lid is surely shut.
_GATE = (180 - board.MAX_TRACKING_DEG) * _STEPS
# From where a lid that stays shut ends a run, to just past the edge.
_PROBE = _HOME - _LID_OPEN_BY + 3 * _STEPS
_LOST = ttracs.MOTOR_JAMMED | ttracs.HOME_SWITCH
_SWEEP_PAUSE_US = 1_000_000 // board.SWEEP_STEPS_PER_S


class Tube:
    def __init__(
        self, motor: Stepper, home: Pin, lid: Pin, journal: Journal, link: Link, feed: Callable[[], None]
    ) -> None:
        self._motor = motor
        self._home = home
        self._lid = lid
        self._journal = journal
        self._link = link
        self._feed = feed
        # Steps lost on the way down leave the tube higher than it is counted, which the upper limit cannot see.
        self._unchecked_descent = 0
        self.homed = False
        self.lost_cdeg = 0

    @property
    def cdeg(self) -> int:
        return 100 * self._motor.position // _STEPS

    def lid_open(self) -> bool:
        return bool(self._lid())

    def rest(self) -> None:
        self._motor.power(False)

    def park(self, angle_deg: float) -> None:
        """Turn to an angle at which the lid is shut."""
        steps = max(_GATE, min(_HIGHEST, round(angle_deg * _STEPS))) - self._motor.position
        if steps < 0:
            self._unchecked_descent -= steps
            if self._unchecked_descent > _PROBE:
                self.home()
                if self.homed:
                    self.park(angle_deg)
                return
        if steps:
            self._move(steps)

    def home(self, insist: bool = False) -> None:
        """Find the switch's edge from anywhere, and end at the gate with the lid shut. Sets `homed`.

        A search that has failed is repeated only where the switches show that this is safe, or with `insist`.
        """
        below, lid_open = self._below(), self.lid_open()
        faults = 0 if insist else self._journal.faults
        if lid_open and not below and faults & _LOST and faults & ttracs.LID_STUCK_OPEN:
            self.homed = False  # this is also what both switches read with their cable unplugged
        elif lid_open and not below and self._journal.is_new and not insist:
            self._lose(ttracs.HOME_SWITCH)
        elif below and not lid_open:
            if faults & ttracs.HOME_SWITCH:
                self.homed = False
            elif not self._take_edge(self._move(_PROBE, self._above), 1):
                self._move(-_PROBE)
                self._lose(ttracs.HOME_SWITCH)
        elif below:
            self._rise()
        elif lid_open and self._journal.in_run:
            # Either the lid is stuck and the edge is near, or the switch is dead and the tube is far down.
            if not self._take_edge(self._move(-_PROBE, self._below), -1):
                self._rise_blind()
        else:
            self._descend(lid_open)
        if self.homed:
            self._move(_GATE - self._motor.position)
        if self.homed or not self.lid_open():
            self._journal.set_in_run(False)
        self._journal.set_fault(ttracs.LID_STUCK_OPEN, self.lid_open())

    def open_lid(self) -> bool:
        """From the gate, turn down until the lid opens. `home` must follow, whatever the outcome."""
        self._journal.set_in_run(True)
        self._move(_LID_OPEN_BY - self._motor.position, self.lid_open, _SWEEP_PAUSE_US)
        opened = self.lid_open()
        # If even the home switch has not changed, the lid is not to blame, and `home` will find what is.
        if opened or self._below():
            self._journal.set_fault(ttracs.LID_STUCK_SHUT, not opened)
        return opened

    def pass_string(self) -> None:
        """From the gate, go below the lid's string and come back, for another pull at a lid that is open."""
        self._journal.set_in_run(True)
        self._move(_LID_OPEN_BY - self._motor.position)
        self.home()

    def sweep(self, end_deg: float, each_degree: Callable[[int], bool]) -> None:
        """Crawl down, and call `each_degree` with every whole angle until it gives true."""

        def stop() -> bool:
            degree, between = divmod(self._motor.position, _STEPS)
            return not between and each_degree(degree)

        end = max(_LOWEST, round(end_deg) * _STEPS)
        self._move(end - self._motor.position, stop, _SWEEP_PAUSE_US)

    def _below(self) -> bool:
        return not self._home()

    def _above(self) -> bool:
        return bool(self._home())

    def _move(self, steps: int, until: Callable[[], bool] | None = None, pause_us: int = 0) -> int | None:
        return self._motor.move(steps, self._link, self._feed, until, pause_us)

    def _descend(self, lid_was_open: bool) -> None:
        found = self._move(_LID_OPEN_BY - _HIGHEST, lambda: self._below() or (self.lid_open() and not lid_was_open))
        if self._below():
            self._take_edge(found, -1)
        elif found is None:
            self._lose(ttracs.MOTOR_JAMMED)
        else:
            self._journal.set_in_run(True)
            self._rise_blind()

    def _rise(self) -> None:
        found = self._move(_HOME - _LOWEST + _TOLERANCE, lambda: self._above() or not self.lid_open())
        if found is None:
            self._lose(ttracs.MOTOR_JAMMED)
            return
        # The lid shuts a few degrees before the edge, unless the wind has slammed it further down.
        expected = _HOME - self._motor.position if self.homed else 0
        if self._below():
            found = self._move(max(0, expected) + _PROBE, self._above)
        if not self._take_edge(found, 1):
            self._lose(ttracs.HOME_SWITCH)

    def _rise_blind(self) -> None:
        """With a dead home switch, the lid alone says when the tube is back."""
        if self._move(_HOME - _LOWEST + _PROBE, lambda: not self.lid_open()) is not None:
            self._move(_PROBE)
        self._lose(ttracs.HOME_SWITCH)

    def _take_edge(self, found: int | None, sign: int) -> bool:
        if found is None:
            return False
        # On the way down the switch changes at the step below the edge.
        lost = found + (sign < 0) - _HOME
        self._motor.position -= lost
        self.lost_cdeg = max(-32000, min(32000, 100 * lost // _STEPS)) if self.homed else 0
        if self.homed and abs(lost) >= board.LOST_STEPS_REPORTED:
            self._journal.event(ttracs.LOST_STEPS, self.lost_cdeg)
        self.homed = True
        self._unchecked_descent = 0
        self._journal.set_fault(ttracs.MOTOR_JAMMED, False)
        self._journal.set_fault(ttracs.HOME_SWITCH, False)
        return True

    def _lose(self, fault: int) -> None:
        self.homed = False
        self._journal.set_fault(fault, True)
        self._journal.set_fault(_LOST ^ fault, False)
