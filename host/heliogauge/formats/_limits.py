"""The largest input that the readers take. The same figures are in docs/input-files.md."""

FILE_BYTES = 32_000_000
UNPACKED_BYTES = 64_000_000
ROWS = 500_000
COLUMNS = 1_000
CELLS = 5_000_000
LINE_CHARACTERS = 50_000
