"""Small named values that outlast a power cut, in one checksummed file that is replaced whole."""

import json
import os

from heliogauge_shared import records

# All that an instrument saves is in here, apart from the code: a folder would hide a module of its name.
DATA = "/data"


def make_folder(path: str) -> None:
    try:
        os.stat(path)
    except OSError:
        os.mkdir(path)


class State:
    def __init__(self, name: str, defaults: dict[str, int]) -> None:
        """A missing or damaged file gives the defaults. Names that this firmware does not know are kept."""
        make_folder(DATA)
        self._path = DATA + "/" + name
        self.values = dict(defaults)
        try:
            with open(self._path, "rb") as file:
                data = file.read()
        except OSError:
            return
        for _, _, record in records.scan(data):
            if record:
                self.values.update(json.loads(record.payload))

    def __getitem__(self, name: str) -> int:
        return self.values[name]

    def update(self, changes: dict[str, int]) -> None:
        values = dict(self.values)
        values.update(changes)
        if values != self.values:
            with open(self._path + ".new", "wb") as file:
                file.write(records.seal(records.STATE, 0, records.NO_TIME, json.dumps(values).encode()).raw)
            os.rename(self._path + ".new", self._path)
            self.values = values
