"""MicroPython runs this file at every start."""

from reflectometer.app import run

run()
