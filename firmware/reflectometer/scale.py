"""From ratios to reflectance, with what is pinned in the log. The host does the same from the records."""

import board
from heliogauge_shared import flags, records
from heliogauge_shared.fields import Cursor
from heliogauge_shared.reflectometer import PPM, Calibration, Check, MirrorType, Standard, Sweep, spans

TYPE_CHECKING = False
if TYPE_CHECKING:
    from heliogauge_shared.records import Record

PINNED_KINDS = (records.STANDARD, records.MIRROR_TYPE, records.CALIBRATION, records.CHECK)
BANDS = [(centre, width) for centre, width, _, _ in board.CHANNELS]


def largest_change(old: list[float], new: list[float]) -> float:
    return max([abs(b / a - 1) for a, b in zip(old, new)])


class Scale:
    """Records that were made for other LEDs than this board's count as absent."""

    def __init__(self, pinned: dict[int, Record]) -> None:
        self.standard: Standard | None = None
        self.mirror_type: MirrorType | None = None
        self.calibration: Calibration | None = None
        self.mirror_type_sequence = 0
        self.calibration_sequence = 0
        # When the calibration was made, or last passed a check.
        self.confirmed_utc = records.NO_TIME
        self.failed_check = False
        self._spans: list[float] = []

        record = pinned.get(records.STANDARD)
        if record:
            standard = Standard.unpack(Cursor(record.payload))
            if standard.bands == BANDS:
                self.standard = standard
        record = pinned.get(records.MIRROR_TYPE)
        if record:
            mirror_type = MirrorType.unpack(Cursor(record.payload))
            if mirror_type.bands == BANDS:
                self.mirror_type, self.mirror_type_sequence = mirror_type, record.sequence
        record = pinned.get(records.CALIBRATION)
        if record:
            calibration = Calibration.unpack(Cursor(record.payload))
            if calibration.standard.bands == BANDS:
                self._take_calibration(calibration, record, pinned.get(records.CHECK))

    def _take_calibration(self, calibration: Calibration, record: Record, checked: Record | None) -> None:
        self.calibration, self.calibration_sequence = calibration, record.sequence
        self.confirmed_utc = record.utc
        self._spans = spans(calibration.trap, calibration.mirror)
        if self.standard and self.standard.name == calibration.standard.name:
            calibration.standard = self.standard  # the certificate may have been corrected since
        if checked:
            check = Check.unpack(Cursor(checked.payload))
            if check.calibration == record.sequence:
                self.failed_check = not check.passed
                if check.passed:
                    self.confirmed_utc = checked.utc
                    self._spans = spans(calibration.trap, check.mirror)

    def is_stale(self, utc: int, head_centi_c: int, after_h: int) -> bool:
        if not self.calibration:
            return False
        if self.failed_check or abs(head_centi_c - self.calibration.mirror.head_centi_c) > 100 * board.STALE_AFTER_K:
            return True
        # An unset clock has its own flag. A calibration made with it unset is of unknown age.
        return utc != records.NO_TIME and abs(utc - self.confirmed_utc) > 3600 * after_h

    def evaluate(self, sweep: Sweep) -> tuple[float, float, int]:
        """Solar-weighted reflectance, cleanliness (0 if unknown), and flags."""
        calibration, mirror_type = self.calibration, self.mirror_type
        if not calibration or not mirror_type:
            return 0.0, 0.0, flags.UNCALIBRATED
        reflectance = [
            certified / PPM * span / full
            for certified, span, full in zip(
                calibration.standard.reflectance_ppm, spans(calibration.trap, sweep), self._spans
            )
        ]
        solar = sum([weight / PPM * r for weight, r in zip(mirror_type.weights_ppm, reflectance)])
        cleanliness = solar * PPM / mirror_type.clean_ppm if mirror_type.clean_ppm else 0.0
        brightest = max(reflectance)
        if brightest < board.MIN_MIRROR_REFLECTANCE:
            found = flags.NO_MIRROR
        elif min(reflectance) < board.MIN_CHANNEL_SHARE * brightest:
            found = flags.DEAD_LED
        elif brightest > flags.MAX_REFLECTANCE:
            found = flags.OVER_RANGE
        else:
            found = flags.ABOVE_CLEAN if cleanliness > flags.MAX_CLEANLINESS else 0
        return solar, cleanliness, found
