"""Time and memory at ten times the usual sizes, and for ranking and the cache."""

import json
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.measure import best, command, header, python, row
from evoimprecise.propagation.estimate import Estimate
from evoimprecise.storage.cache import Shards

VALVE = "evaluate check_valve --design II=2000 --no-cache"
RANKING = """
import sys, time, numpy as np, evoimprecise as evo
random = np.random.default_rng(0)
def column():  # 8 focal intervals a design, each about 5% of the range wide
    low = random.random((int(sys.argv[1]), 1)) + 0.03 * random.random((int(sys.argv[1]), 8))
    return [evo.Fitness(ends, ends + 0.05 * (0.5 + random.random(8))) for ends in low]
columns, rank, non_dominated = [column(), column()], evo.rank, evo.non_dominated
started = time.perf_counter()
non_dominated(np.column_stack([rank(each) for each in columns]))
print(time.perf_counter() - started)
"""
PAIRED = """
import sys, time, numpy as np, evoimprecise as evo
from evoimprecise.assessment.context import RunContext
from evoimprecise.ranking.paired import pareto_set
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.study.variables import all_designs
resolved = evo.load_study("nozzle").resolved
finer = evo.Variable(low=0.5, high=8.475, step=float(sys.argv[1]))
resolved = resolved.redefined(variables=resolved.definition.variables | {"II": finer})
evaluated = EvaluatedDesigns(RunContext.of(resolved, cache=False), None)
designs = list(all_designs(resolved.definition.variables))
values = evaluated.criteria.values(evaluated.assess(designs))
started = time.perf_counter()
pareto_set(values, evaluated.criteria.shared, 0.3)
print(len(values), time.perf_counter() - started)
"""


WEAR = """
def simulate(x, random):
    lives = sum(value for name, value in vars(x).items() if name.startswith("p"))
    return {"cost": 100 / x.age + (random.exponential(lives / x.parts) < x.age)}
"""


def many_parameters(folder: Path, count: int) -> str:
    """The command for a model whose time hardly depends on their number."""
    lines = ['model.file = "model.py"', "variables.age = { low = 50, high = 500, step = 50 }"]
    lines += ["objectives.cost = {}", f"constants.parts = {count}", "settings.histories = 200"]
    lines += [f"parameters.p{i}.intervals = [[800, 1100], [900, 1200]]" for i in range(count)]
    (folder / "model.py").write_text(WEAR)
    (folder / f"{count}.toml").write_text("\n".join(lines))
    return f"optimize {folder}/{count}.toml --no-cache"


PLAN = """
def simulate(x, random):
    intervals = x.by_design(*(f"T{i}" for i in range(x.parts)))[:, None]
    return {"cost": (100 / intervals + x.rate * intervals).sum(axis=2, keepdims=True)}
"""
CATALOGUE = """
def simulate(x, random):
    return {"cost": (50 + int(x.kind[1:]) * 37 % 101) / x.age + x.rate * x.age}
"""
FORMULA = ["objectives.cost = {}", "parameters.rate.intervals = [[1, 2]]", "settings.histories = 1"]


def many_variables(folder: Path, count: int) -> str:
    """With today's policy, and a rule that sums over them all."""
    names = [f"T{i}" for i in range(count)]
    lines = ['model = { file = "plan.py", form = "batch" }', f"constants.parts = {count}", *FORMULA]
    lines += [f"variables.{k} = {{ low = 1, high = 20 }}\nbaseline.{k} = 2" for k in names]
    lines += [f'constraints = [{{ rule = "{" + ".join(names)} <= {12 * count}" }}]']
    (folder / "plan.py").write_text(PLAN)
    (folder / f"plan{count}.toml").write_text("\n".join(lines))
    return f"optimize {folder}/plan{count}.toml --no-cache --budget 100"


def many_values(folder: Path, count: int) -> str:
    lines = ['model.file = "catalogue.py"', "variables.age = { low = 1, high = 20 }", *FORMULA]
    lines += [f"variables.kind.values = {[f'k{i}' for i in range(count)]}"]
    (folder / "catalogue.py").write_text(CATALOGUE)
    (folder / f"catalogue{count}.toml").write_text("\n".join(lines))
    return f"optimize {folder}/catalogue{count}.toml --no-cache --budget 600"


def tenfold(name: str, usual: str, larger: str) -> None:
    small, large = command(usual, 2), command(larger, 1)
    times = f"{small.seconds:.1f} s to {large.seconds:.1f} s"
    row(
        name,
        times,
        f"{large.seconds / small.seconds:.1f}x",
        f"{small.megabytes:.0f} to {large.megabytes:.0f} MB",
    )


def cache_opening(folder: Path) -> None:
    """100,000 entries, committed 40 at a time as a search does."""
    low, shards = np.random.default_rng(0).random((2, 8)), Shards(folder)
    estimate = Estimate(low, low + 1, np.ones(2), np.zeros(2, int), np.zeros(2), np.array(104))
    keys = [json.dumps({"II": i / 7, "N_mo": 8.0, "T_E": 0.1625}) for i in range(100_000)]
    for start in range(0, len(keys), 40):
        shards.put(dict.fromkeys(keys[start : start + 40], estimate))
    seconds = best(lambda: Shards(folder).get(keys[::2500]))
    row("opening a cache of 100,000 entries and reading 40", f"{seconds:.2f} s", "")


def main() -> None:
    header("ten times the", "time", "growth", "memory")
    tenfold("histories (valve)", VALVE, f"{VALVE} --histories 20000")
    tenfold("points (valve)", VALVE, f"{VALVE} --samples 80000")
    tenfold(
        "histories (valve, fuzzy)",
        f"{VALVE} --method fuzzy",
        f"{VALVE} --method fuzzy --histories 20000",
    )
    with tempfile.TemporaryDirectory() as folder:
        command(f"new {folder} --from nozzle", 1)
        study = Path(folder) / "study.toml"
        study.write_text(study.read_text().replace("8.5, bits = 5", "8.475, step = 0.025"))
        flags = "--algorithm exhaustive --no-cache"
        tenfold(
            "designs (nozzle, exhaustive)", f"optimize nozzle {flags}", f"optimize {folder} {flags}"
        )
        studies = (many_parameters(Path(folder), count) for count in (20, 200))
        tenfold("parameters (20 to 200, sensitivity included)", *studies)
        studies = (many_variables(Path(folder), count) for count in (500, 5000))
        tenfold("variables (500 to 5,000, in one rule; 100 designs)", *studies)
        studies = (many_values(Path(folder), count) for count in (200, 2000))
        tenfold("values of a category (200 to 2,000; 600 designs)", *studies)

    header("job", "time", "memory")
    for designs in (4096, 40_000):
        cost = python("-c", RANKING, str(designs))
        row(
            f"ranking {designs:,} designs on two objectives",
            f"{float(cost.output):.1f} s",
            f"{cost.megabytes:.0f} MB",
        )
    for step in ("0.25", "0.025"):
        cost = python("-c", PAIRED, step)
        count, seconds = map(float, cost.output.split())
        title = f"the paired Pareto set of {count:,.0f} nozzle designs"
        row(title, f"{seconds:.1f} s", f"{cost.megabytes:.0f} MB")
    with tempfile.TemporaryDirectory() as folder:
        cache_opening(Path(folder))
