"""`python -m heliogauge`."""

from heliogauge.cli import main

main()
