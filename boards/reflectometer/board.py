"""Pins and constants of the handheld reflectometer. Pin numbers are the Pico's GP numbers."""

INSTRUMENT = "reflectometer"

# One row a channel, in ascending wavelength, eight at most:
# centre in nm, full width at half maximum in nm, LED pin, input on both multiplexers.
CHANNELS = (
    (405, 18, 6, 0),
    (535, 35, 7, 1),
    (650, 20, 8, 2),
    (850, 35, 9, 3),
    (1100, 55, 10, 4),
    (1350, 85, 11, 5),
)
MUX_PINS = (12, 13, 14)  # least significant first
MUX_SETTLE_US = 200
ANALOG_POWER_PIN = 15  # high switches on the amplifiers and the converter's oscillator
ANALOG_SETTLE_MS = 10

SPI_BUS = 0
SPI_HZ = 8_000_000
SPI_MISO_PIN = 16
ADC_CS_PIN = 17
SPI_SCK_PIN = 18
SPI_MOSI_PIN = 19
ADC_DRDY_PIN = 20
ADC_RESET_PIN = 21
ADC_CLOCK_HZ = 8_192_000
ADC_OVERSAMPLING = 1024  # 4 kS/s

I2C_BUS = 0
I2C_HZ = 100_000
I2C_SDA_PIN = 4
I2C_SCL_PIN = 5
LCD_ADDRESS = 0x27
THERMOMETER_ADDRESS = 0x48

BUTTON_PINS = {"measure": 0, "up": 1, "down": 2, "menu": 3, "back": 22}  # each closes to ground
USB_SENSE_PIN = 24

BATTERY_PIN = 26
BATTERY_FULL_SCALE_MV = 6600  # 3.3 V behind a divider of two equal resistors
BATTERY_CURVE = ((3300, 0), (3500, 5), (3700, 30), (3800, 55), (4000, 82), (4200, 100))  # mV, percent
BATTERY_LOW_MV = 3500

# The lock-in: 25 cycles of 250 Hz are 100 ms, which spans whole cycles of 50 and 60 Hz light.
HALF_CYCLE_SAMPLES = 8
SETTLING_SAMPLES = 3  # the converter's sinc3 filter is three conversions long
CYCLES = 25
# Noise is read this many times 10 Hz beside the carrier, away from where lamp flicker lands.
QUIET_BINS = (2, 3, 4)

# Limits behind the flags. Ratios are signal over reference, about 1 on a perfect mirror.
SATURATION_COUNTS = 8_300_000
DEAD_LED_COUNTS = 200_000  # on the reference photodiode
MAX_REPEAT_CHANGE = 0.001  # ratio, between the first channel and its repeat
MAX_NOISE = 0.0003  # ratio, standard error within one channel
MAX_TRAP_RATIO = 0.05
MIN_STANDARD_RATIO = 0.2
MIN_MIRROR_REFLECTANCE = 0.05  # in the brightest channel
MIN_CHANNEL_SHARE = 0.01  # of the brightest channel; less means a dead photodiode
MAX_CHECK_CHANGE = 0.02  # in any channel, relative
MAX_CALIBRATION_CHANGE = 0.02  # more than this asks whether the head is on the standard
STALE_AFTER_K = 40

# 34 segments of eight 4 KiB blocks leave 80 of the 352 blocks for firmware, route and littlefs itself.
LOG_SEGMENTS = 34
