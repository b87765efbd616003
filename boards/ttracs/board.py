"""Pins and constants of T-TraCS. Pin numbers are the Pico's GP numbers."""

INSTRUMENT = "ttracs"

SPI_BUS = 0
SPI_HZ = 4_000_000
SPI_MISO_PIN = 16
ADC_CS_PIN = 17
SPI_SCK_PIN = 18
SPI_MOSI_PIN = 19
ADC_DRDY_PIN = 20
ADC_RESET_PIN = 21
ADC_CLOCK_HZ = 8_192_000
ADC_OVERSAMPLING = 8192  # 500 S/s
ADC_GAIN = 32  # ±37.5 mV; input 0 is under the sample, and input 1 under the lid
# A resistor pulls an open input to the end of the range.
OPEN_INPUT_COUNTS = 8_000_000

I2C_BUS = 0
I2C_HZ = 100_000
I2C_SDA_PIN = 4
I2C_SCL_PIN = 5
THERMOMETER_ADDRESS = 0x48

STEP_PIN = 6
DIRECTION_PIN = 7  # high turns towards greater angles
MOTOR_ENABLE_PIN = 8  # low enables
HOME_PIN = 9  # low below HOME_DEG
LID_PIN = 10  # low while the lid is shut, so that a broken wire reads as open
FAN_PINS = (11, 12)
TACHOMETER_PINS = (13, 14)

# The tube's angle is that of its openings: 0 is up, and it grows as a tracker's does from morning to evening.
STEPS_PER_DEG = 5  # 200 full steps, and a 9:1 worm that holds the tube without current
BACKLASH_STEPS = 3
START_STEPS_PER_S = 50  # the motor can start and stop at this rate without a ramp
MAX_STEPS_PER_S = 150
STEPS_PER_S2 = 600
SWEEP_STEPS_PER_S = 20
CABLE_LIMITS_DEG = (-115, 280)  # never passed, even with a fault
TRAVEL_DEG = (-90, 260)  # all that is used without one
HOME_DEG = 96
LID_OPENS_DEG = 88  # on the way down
LID_SHUTS_DEG = 91  # on the way up
LID_TOLERANCE_DEG = 4
LOST_STEPS_REPORTED = 3

MAX_TRACKING_DEG = 80  # between runs
MAX_RUN_TRACKING_DEG = 65  # a sun further from overhead leaves too little of the sweep on one side
PAST_SUN_DEG = 25

FANS_ON_C = 40
FANS_OFF_C = 35
OVERHEATED_C = 70
COOLED_C = 60

WATCHDOG_MS = 8000
LOG_SEGMENTS = 34
