"""Boards with long logs."""

from hil_tests.bench import board_from

# Copies the last reading through the firmware's own log, which is far quicker than measuring again.
_REPEAT_LAST_READING = """
import board
from heliogauge_shared import records
from heliogauge_shared.commands import Refusal
from log import Log
from reflectometer.scale import PINNED_KINDS

log = Log(board.LOG_SEGMENTS, PINNED_KINDS)
[last] = log.recent(records.READING, 1)
try:
    for _ in range({count}):
        log.append(records.READING, last.utc, last.payload)
except Refusal:
    pass
"""


def flash_of(board):
    return bytes(board._rig.pico.flash.image)


def filled(board, count):
    """A copy of the board with its last reading repeated so many times, or until the log is full."""
    return board_from(flash_of(board), _REPEAT_LAST_READING.format(count=count))
