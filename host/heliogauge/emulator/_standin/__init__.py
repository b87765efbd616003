"""MicroPython code that stands in for a Pico inside the Unix port. Only `wire` also runs on the host."""
