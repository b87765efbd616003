"""Logs made record by record, of an ideal instrument whose ratio is 0.01 + gain × reflectance."""

from heliogauge.optics import Spectrum
from heliogauge.store import _logs
from heliogauge.store._database import open_store, transaction
from heliogauge.store._results import file_readings
from heliogauge.workflows._mirror_types import new_mirror_type
from heliogauge.workflows._references import mirror_type_for_board
from heliogauge_shared import records
from heliogauge_shared.reflectometer import Calibration, Check, Reading, Standard, Sweep
from tests.dusty_mirrors import BANDS

NOON = 1_782_043_200  # 2026-06-21 12:00 UTC
_REFERENCE_COUNTS = 2_000_000


def grey(reflectance):
    return Spectrum([300, 2500], [reflectance, reflectance], "grey")


def sweep(reflectance, gain=1.0, noise_ppm=0, head_c=25):
    count = len(BANDS)
    signal = round((0.01 + gain * reflectance) * _REFERENCE_COUNTS)
    return Sweep(100 * head_c, 0, [signal] * count, [_REFERENCE_COUNTS] * count, [noise_ppm] * count)


class MadeLog:
    """The standard is a grey 0.9 ± 0.002, and the clean mirror a grey 0.94 ± 0.004."""

    def __init__(self, identity="00000001", collector="trough", scattering="mie"):
        self.identity = identity
        self.records = []
        self.sequence = self.calibration = 0
        mirror_type = new_mirror_type("grey", grey(0.94), 0.004, collector, scattering)
        self.mirror_type = self._add(records.MIRROR_TYPE, 0, mirror_type_for_board(mirror_type, BANDS).pack())

    def _add(self, kind, hour, payload):
        self.sequence += 1
        utc = records.NO_TIME if hour is None else round(NOON + 3600 * hour)
        self.records.append(records.seal(kind, self.sequence, utc, payload))
        return self.sequence

    def calibrate(self, hour=0, gain=1.0, noise_ppm=0, standard="ref", certified=0.9):
        certificate = Standard(standard, list(BANDS), [round(1e6 * certified)] * len(BANDS), 2000)
        payload = Calibration(sweep(0, gain, noise_ppm), sweep(0.9, gain, noise_ppm), certificate).pack()
        self.calibration = self._add(records.CALIBRATION, hour, payload)
        return self

    def check(self, hour, gain, passed=True):
        self._add(records.CHECK, hour, Check(self.calibration, passed, sweep(0.9, gain)).pack())
        return self

    def read(self, reflectance, hour=0, label="A", spot=1, visit_back=0, flags=0, **conditions):
        taken = sweep(reflectance, **conditions)
        reading = Reading(flags, self.calibration, self.mirror_type, 4000, spot, visit_back, taken, label)
        self._add(records.READING, hour, reading.pack())
        return self

    def store(self, store=None, plant="plant"):
        """Put the records made so far into a store, as a sync does."""
        with open_store(store, create=True) as db, transaction(db):
            log = _logs.log_id(db, "made", "reflectometer", self.identity)
            file_readings(db, log, plant, _logs.add_records(db, log, self.records))
        self.records = []
        return self
