"""Runs the named experiments, or all, into experiments/results."""

import sys
import time
from importlib import import_module
from pathlib import Path

from experiments.output import RESULTS

NAMES = [path.stem for path in sorted(Path(__file__).parent.glob("[a-z]*.py"))]
NAMES.remove("output")

LONG = ("claims", "costly", "many_variables", "records", "search_peers")  # these run only by name

for name in sys.argv[1:] or [name for name in NAMES if name not in LONG]:
    if name not in NAMES:
        sys.exit(f"unknown experiment {name!r}; choose from {', '.join(NAMES)}")
    started = time.perf_counter()
    import_module(f"experiments.{name}").main()
    print(f"{name}: {time.perf_counter() - started:.0f} s", file=sys.stderr)
print(f"Tables and figures are in {RESULTS}", file=sys.stderr)
