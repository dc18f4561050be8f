"""Prints the tables of docs/performance.md. Run it on an idle machine."""

import sys

from benchmarks import plant, scale, speed, workers

PARTS = {"speed": speed.main, "scale": scale.main, "workers": workers.main, "plant": plant.main}

for part in sys.argv[1:] or PARTS:
    PARTS[part]()
