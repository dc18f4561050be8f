"""A plant of 50 components that share crews and spares, which must be simulated whole."""

import tempfile
from itertools import product
from pathlib import Path

import numpy as np

import evoimprecise as evo
from benchmarks import plant_studies
from benchmarks.measure import command, header, row
from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.results.run import final_regrets
from evoimprecise.results.wording import span
from evoimprecise.study.variables import Design

_HISTORIES = 4000


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        file, out = Path(name) / "line.toml", Path(name) / "run"
        file.write_text(plant_studies.line(10))
        cost = command(f"optimize {file} --no-cache --out {out}", repeats=1)
        study, run = evo.load_study(file), evo.load_run(out)
        header("`optimize`", "designs", "time", "memory")
        row("50 components", run.evaluated, f"{cost.seconds:.0f} s", f"{cost.megabytes:.0f} MB")
        _beside_uniform_policies(study, run)
        _at_full_sizes(study, run)


def _beside_uniform_policies(study: evo.Study, run: evo.Run) -> None:
    """On fresh histories, where all lives are shortest and where all are longest. Regret is the
    greater of the two, among these designs and on the run's scale."""
    context = RunContext.of(study.with_settings(histories=_HISTORIES, seed=1).resolved, cache=False)
    estimator = Estimator(context)
    designs: list[Design] = [evo.choose(run).design]
    for crews, kits, age in product((1, 2), (1, 2, 3, 4), range(7000, 12_000, 1000)):
        designs.append({"crews": crews, "kits": kits} | {f"age{k}": age for k in range(8)})
    values = estimator.values_at(designs, np.array(estimator.plan.boxes.finite_hull()))[0]
    excess = (values - values.min(axis=0)) * final_regrets(run).factor[:, None]
    regrets = excess.max(axis=(1, 2))
    header("policy", "crews, kits and ages", "unavailability", "cost", "regret")
    for k in (0, *(1 + np.argsort(regrets[1:])[:3])):
        design = ", ".join(f"{value:g}" for value in designs[k].values())
        ranges = (span((own.min(), own.max())) for own in values[k])
        row("uniform" if k else "recommended", design, *ranges, f"{regrets[k]:.3f}")


def _at_full_sizes(study: evo.Study, run: evo.Run) -> None:
    """What the search's smaller samples cost in accuracy."""
    policy = evo.choose(run).policy
    full = evo.evaluate(study, policy.design, cache=False).objectives
    header("its recommendation", *(title for name in full for title in (name, "s.e.")))
    for title, found in (("in the run", policy.reported), ("by evaluate", full)):
        row(title, *(f"{span(own.mean)} | {own.std_error:.2g}" for own in found.values()))
