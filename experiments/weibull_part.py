"""A Weibull part without repair (Baraldi, Compare and Zio 2013, table 1 and figure 4)."""

from typing import Any

import numpy as np

import evoimprecise as evo
from evoimprecise import plots
from experiments.output import COMPARISON, figure, table


def downtime(x: evo.Inputs, random: evo.Random) -> dict[str, Any]:
    return {"share": np.maximum(1 - random.weibull(x.scale, x.shape) / 1e5, 0)}


STUDY = evo.Study(
    downtime,
    parameters={
        "scale": {"intervals": [(1840, 1880), (1820, 1870), (1830, 1890)]},
        "shape": {"intervals": [(7, 12), (2, 4), (5, 9)]},
    },
    objectives={"mean": {"output": "share"}, "p95": {"output": "share", "quantile": 0.95}},
    settings={"histories": 100_000, "samples": 50},
)


def main() -> None:
    fitness = evo.evaluate(STUDY, cache=False).objectives
    p95 = fitness["p95"]
    rows = [
        ("95th percentile: first step of Pl", 0.9853, p95.low.min(), p95.std_error),
        ("95th percentile: Pl reaches 1", 0.991, p95.low.max(), p95.std_error),
    ]
    table("weibull_part", COMPARISON, rows)
    with figure("weibull_part") as ax:
        named = {"mean": fitness["mean"], "95th percentile": p95}
        plots.bel_pl(named, "share of the mission spent down", ax=ax)
