"""What every emulated instrument has: a Pico, a converter, a clock and a thermometer."""

import random
from collections.abc import Callable
from pathlib import Path
from types import TracebackType
from typing import Generic, Self, TypeVar

from heliogauge import _firmware
from heliogauge.emulator._circuit import Circuit
from heliogauge.emulator._interpreter import Interpreter
from heliogauge.emulator._parts.ads131m02 import ADS131M02, Inputs
from heliogauge.emulator._parts.ds3231 import DS3231
from heliogauge.emulator._parts.flash import Flash
from heliogauge.emulator._parts.tmp102 import TMP102
from heliogauge_shared import EMULATED_SERIAL

_CLOCK_ADDRESS = 0x68
_OSCILLATOR_ERROR = 40e-6
_CONVERTER_OFFSETS_V = (160e-6, -120e-6)


class BaseRig:
    """The parts and their wiring. Tests reach in here to plant faults."""

    def __init__(self, instrument: str, root: Path | None) -> None:
        """`root` holds other firmware/ and boards/ folders than the package's."""
        self._instrument = instrument
        self._root = root or _firmware.source_root()
        self.board = _firmware.board_file(instrument, self._root)
        self.circuit = Circuit()
        self.clock = DS3231()

    def wire_common(self, inputs: Inputs, temperature_c: Callable[[int], float]) -> None:
        board, circuit = self.board, self.circuit
        self.converter = ADS131M02(inputs, board.ADC_CLOCK_HZ * (1 - _OSCILLATOR_ERROR), _CONVERTER_OFFSETS_V)
        circuit.connect(board.ADC_CS_PIN, self.converter.set_select, resting=1)
        circuit.connect(board.ADC_RESET_PIN, self.converter.set_reset, resting=1, influential=True)
        circuit.spi = self.converter.transfer
        circuit.inputs[board.ADC_DRDY_PIN] = self.converter.data_ready
        circuit.i2c[board.THERMOMETER_ADDRESS] = TMP102(temperature_c)
        circuit.i2c[_CLOCK_ADDRESS] = self.clock

    def fit_pico(self, seed: int, real_time: bool, image: bytes | None) -> None:
        """`image` is a flash that already holds firmware."""
        serial = (EMULATED_SERIAL + random.Random(f"{self._instrument} {seed}").randbytes(4)).hex()
        self.pico: Interpreter = Interpreter(self.circuit, Flash(image), serial, real_time)
        if image is None:
            try:
                self.pico.install(self._instrument, self._root)
            except BaseException:
                self.pico.close()
                raise

    def lose_power(self) -> None:
        """What the parts forget when the supply fails."""


RigKind = TypeVar("RigKind", bound=BaseRig)


class EmulatedBoard(Generic[RigKind]):
    @classmethod
    def _from_rig(cls, rig: RigKind) -> Self:
        board = cls.__new__(cls)
        board._switch_on(rig)
        return board

    def _switch_on(self, rig: RigKind) -> None:
        self._rig = rig
        try:
            rig.pico.power_on()
        except BaseException:
            self.close()
            raise

    @property
    def port(self) -> str:
        """What `--port` and `serial.serial_for_url` take."""
        return self._rig.pico.usb.url

    def wait(self, seconds: float) -> None:
        """Let board time pass."""
        self._rig.pico.run(seconds)

    def plug(self, plugged: bool = True) -> None:
        """Plug the USB cable in, or pull it."""
        pico = self._rig.pico
        with pico.paused():
            pico.usb.plugged = plugged
            if not plugged:
                pico.usb.disconnect()
        pico.run(0.3)

    def power_cycle(self) -> None:
        """Switch off and on again. The clock keeps running on its own cell."""
        self._rig.pico.power_off()
        self._rig.lose_power()
        self._rig.pico.power_on()

    def close(self) -> None:
        self._rig.pico.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    def _set_clock(self, utc: float) -> None:
        with self._rig.pico.paused() as now_us:
            self._rig.clock.set(now_us, utc)
