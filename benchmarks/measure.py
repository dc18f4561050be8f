"""Timing calls and commands."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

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


def timed(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def best(call: Callable[[], object]) -> float:
    """The least of three timings: other load on the machine only ever adds time."""
    return min(timed(call) for _ in range(REPEATS))


def alternating(
    baseline: Callable[[], float], ours: Callable[[], float]
) -> tuple[float, float, float]:
    """The medians of the two's seconds, and of their ratio. Taking turns cancels the drift."""
    before, rounds = baseline(), []
    for _ in range(REPEATS):
        seconds, after = ours(), baseline()
        around, before = (before + after) / 2, after
        rounds.append((around, seconds, around / seconds))
    theirs, own, ratio = map(median, zip(*rounds, strict=True))
    return theirs, own, ratio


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
