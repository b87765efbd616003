"""Models of chips, at the level of pins and bus bytes. Times are microseconds of board time."""
