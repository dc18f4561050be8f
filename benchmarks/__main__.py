"""Prints the tables of docs/performance.md. Run it on an idle machine."""

import sys

from benchmarks import crews, estimates, own_models, plant, reading, scale, solver, speed, workers

MODULES = (speed, estimates, own_models, plant, crews, solver, scale, reading, workers)
PARTS = {module.__name__.split(".")[1]: module.main for module in MODULES}

for part in sys.argv[1:] or PARTS:
    PARTS[part]()
