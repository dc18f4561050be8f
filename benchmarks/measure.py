"""Timing calls and commands."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass

REPEATS = 3

# A child's peak memory starts at its parent's, so a small process has to start it.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True, order=True)
class Cost:
    seconds: float
    megabytes: float
    output: str = ""


def best(call: Callable[[], object]) -> float:
    """The least of three timings: other load on the machine only ever adds time."""
    timings = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        call()
        timings.append(time.perf_counter() - started)
    return min(timings)


def python(*arguments: str, **environment: str) -> Cost:
    """Run Python once in an empty folder."""
    line = [sys.executable, "-S", "-c", _LAUNCHER, sys.executable, *arguments]
    with tempfile.TemporaryDirectory() as folder:
        printed = subprocess.check_output(line, cwd=folder, env=os.environ | environment, text=True)
    output, _, figures = printed.rstrip().rpartition("\n")
    seconds, peak = map(float, figures.split())
    return Cost(seconds, peak / (1e6 if sys.platform == "darwin" else 1e3), output)


def command(line: str, repeats: int = REPEATS, **environment: str) -> Cost:
    """The quickest of some runs of a whole evoimprecise command, start-up included."""
    return min(python("-m", "evoimprecise", *line.split(), **environment) for _ in range(repeats))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    print("|" + "---|" * len(titles))
