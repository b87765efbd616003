"""What can be wrong with a reflectometer reading. The bits are part of the record format."""

SATURATED = 1 << 0
DEAD_LED = 1 << 1
NO_MIRROR = 1 << 2
MOVED = 1 << 3
HARDWARE_FAULT = 1 << 4
UNCALIBRATED = 1 << 5
OVER_RANGE = 1 << 6
LOW_BATTERY = 1 << 7
CLOCK_UNSET = 1 << 8
STALE_CALIBRATION = 1 << 9
ABOVE_CLEAN = 1 << 10
# Set by the host alone, since the evidence comes after the reading.
FAILED_CHECK = 1 << 11

# With one of these a reading has no value at all. With any other it has a value, but is not good.
VOID = SATURATED | DEAD_LED | NO_MIRROR | MOVED | HARDWARE_FAULT | UNCALIBRATED | OVER_RANGE

# No channel of a mirror reads above the first, and no mirror is cleaner than the second.
MAX_REFLECTANCE = 1.02
MAX_CLEANLINESS = 1.02

# Bit, name on the host, words on the LCD; the likeliest root cause first.
NAMES = (
    (HARDWARE_FAULT, "hardware_fault", "HW FAULT"),
    (SATURATED, "saturated", "SATURATED"),
    (DEAD_LED, "dead_led", "DEAD LED"),
    (NO_MIRROR, "no_mirror", "NO MIRROR"),
    (MOVED, "moved", "MOVED"),
    (UNCALIBRATED, "uncalibrated", "NO CAL"),
    (OVER_RANGE, "over_range", "OVER 100%"),
    (LOW_BATTERY, "low_battery", "LOW BATT"),
    (CLOCK_UNSET, "clock_unset", "NO CLOCK"),
    (STALE_CALIBRATION, "stale_calibration", "OLD CAL"),
    (ABOVE_CLEAN, "above_clean", "TOO HIGH"),
    (FAILED_CHECK, "failed_check", "BAD CHECK"),
)


def names(flags: int) -> list[str]:
    return [name for bit, name, _ in NAMES if flags & bit]
