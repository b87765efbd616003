"""Payloads of the reflectometer's records, as docs/record-formats.md describes. All fields are integers."""

import struct

from heliogauge_shared import fields
from heliogauge_shared.fields import Cursor

PPM = 1_000_000
REPEAT_SCALE = 100_000


class Sweep:
    """One pass over the channels.

    `signal` and `reference` are lock-in amplitudes in converter counts, and `noise_ppm` is the standard
    error of their ratio. `repeat` is how far the first channel's ratio had changed when it was measured
    again at the end, in 1/REPEAT_SCALE.
    """

    def __init__(
        self, head_centi_c: int, repeat: int, signal: list[int], reference: list[int], noise_ppm: list[int]
    ) -> None:
        self.head_centi_c = head_centi_c
        self.repeat = repeat
        self.signal = signal
        self.reference = reference
        self.noise_ppm = noise_ppm

    def ratios(self) -> list[float]:
        return [s / r if r > 0 else 0.0 for s, r in zip(self.signal, self.reference)]

    def pack(self) -> bytes:
        packed = struct.pack("<hhB", self.head_centi_c, max(-32767, min(32767, self.repeat)), len(self.signal))
        for signal, reference, noise in zip(self.signal, self.reference, self.noise_ppm):
            packed += fields.int24(signal) + fields.int24(reference) + struct.pack("<H", min(noise, 65535))
        return packed

    @staticmethod
    def unpack(cursor: Cursor) -> "Sweep":
        head_centi_c, repeat, count = cursor.unpack("<hhB")
        sweep = Sweep(head_centi_c, repeat, [], [], [])
        for _ in range(count):
            sweep.signal.append(cursor.int24())
            sweep.reference.append(cursor.int24())
            sweep.noise_ppm.append(cursor.unpack("<H")[0])
        return sweep


def _pack_bands(bands: list[tuple[int, int]]) -> bytes:
    return bytes([len(bands)]) + b"".join([struct.pack("<HH", centre, width) for centre, width in bands])


def _unpack_bands(cursor: Cursor) -> list[tuple[int, int]]:
    flat = cursor.numbers("H", 2 * cursor.take(1)[0])
    return [(flat[i], flat[i + 1]) for i in range(0, len(flat), 2)]


def spans(trap: Sweep, mirror: Sweep) -> list[float]:
    """How far each channel's ratio on a mirror lies above that on the light trap."""
    return [lit - dark for lit, dark in zip(mirror.ratios(), trap.ratios())]


class Standard:
    """A reference mirror, as each LED's band (centre and width in nm) sees it. The uncertainty is k=2."""

    def __init__(
        self, name: str, bands: list[tuple[int, int]], reflectance_ppm: list[int], uncertainty_ppm: int
    ) -> None:
        self.name = name
        self.bands = bands
        self.reflectance_ppm = reflectance_ppm
        self.uncertainty_ppm = uncertainty_ppm

    def pack(self) -> bytes:
        values = fields.numbers("i", self.reflectance_ppm + [self.uncertainty_ppm])
        return fields.text(self.name) + _pack_bands(self.bands) + values

    @staticmethod
    def unpack(cursor: Cursor) -> "Standard":
        name = cursor.text()
        bands = _unpack_bands(cursor)
        values = cursor.numbers("i", len(bands) + 1)
        return Standard(name, bands, values[:-1], values[-1])


class MirrorType:
    """All that turns channel reflectances into a solar-weighted value: their sum under `weights_ppm`.

    `shape_ppm` is the clean spectrum in each band, or a generic mirror's if `has_spectrum` is false.
    `clean_ppm` is the clean solar-weighted reflectance, or 0 if it is unknown. The name may be empty.
    """

    def __init__(
        self,
        name: str,
        bands: list[tuple[int, int]],
        weights_ppm: list[int],
        shape_ppm: list[int],
        clean_ppm: int,
        clean_uncertainty_ppm: int,
        has_spectrum: bool,
        collector: str,
        scattering: str,
    ) -> None:
        self.name = name
        self.bands = bands
        self.weights_ppm = weights_ppm
        self.shape_ppm = shape_ppm
        self.clean_ppm = clean_ppm
        self.clean_uncertainty_ppm = clean_uncertainty_ppm
        self.has_spectrum = has_spectrum
        self.collector = collector
        self.scattering = scattering

    def pack(self) -> bytes:
        return (
            fields.text(self.name)
            + _pack_bands(self.bands)
            + fields.numbers("i", self.weights_ppm + self.shape_ppm)
            + struct.pack("<iiB", self.clean_ppm, self.clean_uncertainty_ppm, int(self.has_spectrum))
            + fields.text(self.collector)
            + fields.text(self.scattering)
        )

    @staticmethod
    def unpack(cursor: Cursor) -> "MirrorType":
        name = cursor.text()
        bands = _unpack_bands(cursor)
        weights = cursor.numbers("i", len(bands))
        shape = cursor.numbers("i", len(bands))
        clean, uncertainty, has_spectrum = cursor.unpack("<iiB")
        collector = cursor.text()
        scattering = cursor.text()
        return MirrorType(name, bands, weights, shape, clean, uncertainty, bool(has_spectrum), collector, scattering)


class Calibration:
    """Sweeps on the light trap and on the standard, with the standard as the board then knew it."""

    def __init__(self, trap: Sweep, mirror: Sweep, standard: Standard) -> None:
        self.trap = trap
        self.mirror = mirror
        self.standard = standard

    def pack(self) -> bytes:
        return self.trap.pack() + self.mirror.pack() + self.standard.pack()

    @staticmethod
    def unpack(cursor: Cursor) -> "Calibration":
        trap = Sweep.unpack(cursor)
        mirror = Sweep.unpack(cursor)
        return Calibration(trap, mirror, Standard.unpack(cursor))


class Check:
    """A later sweep on the standard of the calibration with that sequence number, which shows the drift."""

    def __init__(self, calibration: int, passed: bool, mirror: Sweep) -> None:
        self.calibration = calibration
        self.passed = passed
        self.mirror = mirror

    def pack(self) -> bytes:
        return struct.pack("<IB", self.calibration, int(self.passed)) + self.mirror.pack()

    @staticmethod
    def unpack(cursor: Cursor) -> "Check":
        calibration, passed = cursor.unpack("<IB")
        return Check(calibration, bool(passed), Sweep.unpack(cursor))


class Reading:
    """A sweep on a field mirror.

    `calibration` and `mirror_type` are sequence numbers, or 0 for none. `spot` counts from 1, and is 0 for
    a reading that a host asked for. `visit_back` is how many records earlier this visit to the mirror
    began. A later reading of the same visit and spot is a retake, and replaces this one.
    """

    def __init__(
        self,
        flags: int,
        calibration: int,
        mirror_type: int,
        battery_mv: int,
        spot: int,
        visit_back: int,
        sweep: Sweep,
        label: str,
    ) -> None:
        self.flags = flags
        self.calibration = calibration
        self.mirror_type = mirror_type
        self.battery_mv = battery_mv
        self.spot = spot
        self.visit_back = visit_back
        self.sweep = sweep
        self.label = label

    def pack(self) -> bytes:
        head = struct.pack(
            "<HIIHBH",
            self.flags,
            self.calibration,
            self.mirror_type,
            self.battery_mv,
            self.spot,
            self.visit_back,
        )
        return head + self.sweep.pack() + self.label.encode()

    @staticmethod
    def unpack(cursor: Cursor) -> "Reading":
        flags, calibration, mirror_type, battery_mv, spot, visit_back = cursor.unpack("<HIIHBH")
        sweep = Sweep.unpack(cursor)
        label = cursor.rest().decode()
        return Reading(flags, calibration, mirror_type, battery_mv, spot, visit_back, sweep, label)
