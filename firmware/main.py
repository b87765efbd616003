"""MicroPython runs this file at every start."""

import gc

import board

# Collecting often while the modules load packs them at one end of the heap, and leaves the rest in one piece.
gc.threshold(2048)
__import__(board.INSTRUMENT + ".app").app.run()
