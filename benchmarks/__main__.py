"""Prints the tables of docs/performance.md. Run it on an idle machine."""

import sys

from benchmarks import plant, reading, scale, speed, workers

PARTS = {part.__name__.split(".")[1]: part.main for part in (speed, scale, workers, plant, reading)}

for part in sys.argv[1:] or PARTS:
    PARTS[part]()
