"""Solved plants and fault trees, as whole commands.

`python -m benchmarks.solver FOLDER` times the Open-PSA trees in a folder instead. SCRAM is no
dependency; its columns need `scram` on the path.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import solver_studies
from benchmarks.measure import command, header, row

_SCRAM_SECONDS = 20


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _optimisations(folder)
        for trains in (8, 32):
            (folder / f"trains_{trains}.xml").write_text(solver_studies.fault_tree(trains))
        _trees(folder)


def _optimisations(folder: Path) -> None:
    (folder / "safety.toml").write_text(solver_studies.SAFETY)
    register = solver_studies.register
    studies = {
        "a safety function: 120 test plans, 4 parameters": folder / "safety.toml",
        "120 assets with uncertain lives": register(folder / "a", 120),
        "the same with a liner and a standby pair": register(
            folder / "b", 120, more=solver_studies.UNSOLVED
        ),
        "120 assets within a budget": register(folder / "c", 120, budget=True),
        "1,200 assets with uncertain lives": register(folder / "d", 1200),
    }
    header("`optimize`", "time", "memory")
    for title, study in studies.items():
        cost = command(f"optimize {study} --no-cache", repeats=1 if "1,200" in title else 2)
        row(title, f"{cost.seconds:.1f} s", f"{cost.megabytes:,.0f} MB")


def _trees(folder: Path) -> None:
    header("tree", "unavailability", "SCRAM's", "`new`", "`evaluate`", "SCRAM")
    for tree in sorted(folder.resolve().glob("*.xml")):
        theirs, seconds = _scram(tree)
        with tempfile.TemporaryDirectory() as name:
            started = time.perf_counter()
            try:
                made = command(f"new {name}/study --from {tree}", repeats=1)
            except subprocess.CalledProcessError:
                refusing = f"{time.perf_counter() - started:.1f} s"
                row(tree.stem, "refused", theirs, refusing, "", seconds)
                continue
            cost = command(f"evaluate {name}/study --method nominal --no-cache --json", repeats=1)
        value = json.loads(cost.output)["objectives"]["unavailability"]["mean"][0]
        times = (f"{each.seconds:.1f} s" for each in (made, cost))
        row(tree.stem, f"{value:.6g}", theirs, *times, seconds)


def _scram(tree: Path) -> tuple[str, str]:
    """Its mean over 8,760 h, and its time. It must list some cut sets, so those of one event."""
    if not shutil.which("scram"):
        return "", ""
    line = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "--limit-order", "1"]
    if "system-mission-time" in tree.read_text():
        line += ["--sil", "true", "--time-step", "0.1"]
    started = time.perf_counter()
    try:
        report = subprocess.check_output([*line, tree], text=True, timeout=_SCRAM_SECONDS)
    except subprocess.TimeoutExpired:
        return "", f"over {_SCRAM_SECONDS} s"
    found = re.search('PFD-avg="(.*?)"', report) or re.search(' probability="(.*?)"', report)
    return found[1] if found else "", f"{time.perf_counter() - started:.2f} s"


if __name__ == "__main__":
    _trees(Path(sys.argv[1])) if sys.argv[1:] else main()
