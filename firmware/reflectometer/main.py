"""MicroPython runs this file at every start."""

import gc

# Collecting often while the modules load packs them at one end of the heap, and leaves the rest in one piece.
gc.threshold(2048)

from reflectometer.app import run  # noqa: E402

run()
