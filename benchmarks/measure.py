"""Timing calls and commands."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass

REPEATS = 3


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
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *arguments],
            cwd=folder,
            env=os.environ | environment,
            stdout=output,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            raise RuntimeError(f"{arguments} failed")
        output.seek(0)
        return Cost(
            seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3), output.read()
        )


def command(line: str, repeats: int = REPEATS, **environment: str) -> Cost:
    """The quickest of some runs of a whole evoimprecise command, start-up included."""
    return min(python("-m", "evoimprecise", *line.split(), **environment) for _ in range(repeats))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    print("|" + "---|" * len(titles))
