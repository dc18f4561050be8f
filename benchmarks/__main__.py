"""Prints the tables of docs/performance.md. Run it on an idle machine."""

import sys

from benchmarks import own_models, plant, reading, scale, solver, speed, workers

MODULES = (speed, own_models, scale, workers, plant, solver, reading)
PARTS = {module.__name__.split(".")[1]: module.main for module in MODULES}

for part in sys.argv[1:] or PARTS:
    PARTS[part]()
