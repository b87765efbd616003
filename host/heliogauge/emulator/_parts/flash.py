"""The part of the Pico's NOR flash that holds littlefs. Its power can fail during any write."""

from heliogauge.emulator._standin.wire import BLOCK_BYTES, BLOCKS

# Typical times of the Pico's W25Q16JV.
ERASE_US = 45_000
PAGE_US = 400
PAGE_BYTES = 256


class PowerCut(Exception):
    """The supply has failed."""


class Flash:
    def __init__(self, image: bytes | None = None) -> None:
        self.image = bytearray(image or b"\xff" * (BLOCK_BYTES * BLOCKS))
        self.writes = 0
        self._cut_at: int | None = None
        self._done_share = 0.0

    def cut_power_at(self, write: int, done_share: float = 0.0) -> None:
        """Fail at the `write`-th erase or program from now (the next is 1), with that share of it done."""
        self._cut_at, self._done_share = self.writes + write, done_share

    def erase(self, address: int) -> None:
        self._write(address, b"\xff" * BLOCK_BYTES)

    def program(self, address: int, data: bytes) -> None:
        """Programming can only clear bits."""
        old = int.from_bytes(self.image[address : address + len(data)])
        self._write(address, (old & int.from_bytes(data)).to_bytes(len(data)))

    def _write(self, address: int, data: bytes) -> None:
        self.writes += 1
        cut = self.writes == self._cut_at
        if cut:
            data = data[: int(len(data) * self._done_share)]
        self.image[address : address + len(data)] = data
        if cut:
            raise PowerCut
