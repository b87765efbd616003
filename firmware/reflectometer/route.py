"""The labels of a round, in a file of fixed-size entries so that it is never held in memory."""

import binascii
import os
import struct

from heliogauge_shared import commands
from state import DATA

_PATH = DATA + "/route"
_INCOMING = _PATH + ".new"
_ENTRY_BYTES = commands.LABEL_BYTES + 4


def _entry(label: bytes) -> bytes:
    padded = label + bytes(commands.LABEL_BYTES - len(label))
    return padded + struct.pack("<I", binascii.crc32(padded))


def _count(path: str) -> int:
    try:
        size: int = os.stat(path)[6]
    except OSError:
        return 0
    return size // _ENTRY_BYTES


class Route:
    def __init__(self) -> None:
        self.points = _count(_PATH)

    def label(self, index: int) -> str:
        """The label at `index`. A damaged one is replaced by the point's number, so the spot is not lost."""
        with open(_PATH, "rb") as file:
            file.seek(index * _ENTRY_BYTES)
            entry = file.read(_ENTRY_BYTES)
        label = entry[: commands.LABEL_BYTES].rstrip(b"\0")
        return label.decode() if entry == _entry(label) else "route point %d" % (index + 1)

    def find(self, label: str) -> int:
        """The index of a label, or -1."""
        if self.points:
            wanted = _entry(label.encode())
            with open(_PATH, "rb") as file:
                for index in range(self.points):
                    if file.read(_ENTRY_BYTES) == wanted:
                        return index
        return -1

    def receive(self, index: int, labels: list[bytes]) -> None:
        """Add to a new route, which begins at index 0. The old one stays in force until `replace`."""
        if (index and index != _count(_INCOMING)) or index + len(labels) > commands.ROUTE_POINTS:
            raise ValueError("index")
        for label in labels:
            if not 0 < len(label) <= commands.LABEL_BYTES or min(label) < 32:
                raise ValueError("label")
            label.decode()
        with open(_INCOMING, "ab" if index else "wb") as file:
            file.write(b"".join([_entry(label) for label in labels]))

    def replace(self) -> None:
        os.rename(_INCOMING, _PATH)
        self.points = _count(_PATH)
