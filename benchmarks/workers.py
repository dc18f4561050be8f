"""A slow pure-Python model in one process and on two Dask workers."""

import json
import tempfile
from pathlib import Path

from benchmarks.measure import command, header, row

MODEL = """
def simulate(x, random):
    wear, shock, rate = 0.0, random.random(), float(x.rate)
    for _ in range(20_000):
        shock = (997 * shock + 0.1) % 1
        wear += shock**rate
    return {"cost": wear / 1000 / x.age + x.age}
"""
STUDY = """
model = { file = "model.py", form = "history" }
variables.age = { low = 1, high = 24, integer = true }
parameters.rate = { intervals = [[1, 2], [1.5, 3]] }
objectives.cost = {}
settings = { histories = 50, samples = 8, confirmation = 0 }
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "model.py").write_text(MODEL)
        (Path(folder) / "study.toml").write_text(STUDY)
        line = f"optimize {folder} --no-cache --no-report --json"
        rounds = [(command(line, 1), command(f"{line} --workers 2", 1)) for _ in range(2)]
    one, two = (min(costs) for costs in zip(*rounds, strict=True))
    same = json.loads(one.output)["pareto"] == json.loads(two.output)["pareto"]
    header("one process", "two workers", "ratio", "same result")
    times = (f"{cost.seconds:.0f} s" for cost in (one, two))
    row(*times, f"{one.seconds / two.seconds:.2f}x", "yes" if same else "NO")
