from types import SimpleNamespace

import pytest

from heliogauge.emulator import EmulatedReflectometer
from hil_tests.bench import board_from, calibrated_flash, register


@pytest.fixture
def new_board():
    """Fresh from the workshop: no clock, no standard, no calibration."""
    with EmulatedReflectometer() as board:
        yield board


@pytest.fixture
def board(store):
    """Calibrated, on the dusty mirror, in the field scenario. The store knows its standard and mirror type."""
    image = calibrated_flash()
    store.unlink(missing_ok=True)
    register()
    with board_from(image) as board:
        yield board


@pytest.fixture(autouse=True)
def quick_close(monkeypatch):
    """Closing a socket:// port sleeps for 0.3 s, for the sake of slow servers. The emulator's is not one."""
    monkeypatch.setattr("serial.urlhandler.protocol_socket.time", SimpleNamespace(sleep=lambda seconds: None))
