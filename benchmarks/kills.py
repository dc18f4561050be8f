"""Kills optimize at random times, and checks that it loses nothing and ends as if undisturbed.

python -m benchmarks.kills [KILLS [STUDY]]
"""

import json
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import evoimprecise as evo

NOZZLE = ["nozzle", "--budget", "200", "--json"]


def _start(arguments: list[str], folder: Path, cached: bool) -> "subprocess.Popen[str]":
    cache = ["--cache", str(folder / "cache")] if cached else ["--no-cache"]
    line = [sys.executable, "-m", "evoimprecise", "optimize", *arguments, *cache]
    line += ["--out", str(folder / "run")]
    return subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def _committed(folder: Path) -> set[str]:
    stored = (folder / "run" / "run.h5").exists()
    return {repr(p.design) for p in evo.load_run(folder / "run").policies} if stored else set()


def _finish(arguments: list[str], folder: Path, cached: bool) -> tuple[Any, int]:
    """All that the run holds, and how many designs this last command simulated."""
    output, errors = _start(arguments, folder, cached).communicate()
    assert "damaged" not in errors and "Traceback" not in errors, errors
    run = evo.load_run(folder / "run")
    return (run.policies, run.generations, run.sensitivity), json.loads(output)["simulated"]


def torment(arguments: list[str], kills: int, root: Path, seed: int = 0) -> int:
    """Interrupt up to five times a run until `kills` have landed. Returns the number of runs."""
    chance = random.Random(seed)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would ignore it
    started = time.monotonic()
    expected, total = _finish(arguments, root / "whole", cached=False)
    duration, runs = time.monotonic() - started, 0
    while kills > 0:
        runs += 1
        folder, cached, before = root / str(runs), runs % 2 == 1, set[str]()
        for _ in range(min(kills, 5)):
            process = _start(arguments, folder, cached)
            time.sleep(chance.uniform(0.05, 0.7) * duration)
            process.send_signal(chance.choice([signal.SIGKILL] * 3 + [signal.SIGINT]))
            process.communicate()
            kills -= process.returncode != 0  # it may have finished first
            after = _committed(folder)
            assert before <= after, "a committed design was lost"
            before = after
            if after and evo.load_run(folder / "run").complete:
                break
        complete = bool(before) and evo.load_run(folder / "run").complete
        result, simulated = _finish(arguments, folder, cached)
        assert result == expected, "the result differs from the uninterrupted one"
        assert complete or simulated <= total - len(before), "a committed design ran again"
    return runs


def main(kills: str = "100", study: str = "") -> None:
    with tempfile.TemporaryDirectory() as root:
        runs = torment([study, "--json"] if study else NOZZLE, int(kills), Path(root))
    print(f"\n{kills} kills over {runs} runs: nothing lost, and every result as if uninterrupted.")


if __name__ == "__main__":
    main(*sys.argv[1:])
