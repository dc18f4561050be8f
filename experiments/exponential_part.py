"""An exponential part under one expert's nested intervals (Zio and Pedroni 2014, chapter 2)."""

import math
from typing import Any

import numpy as np

import evoimprecise as evo
from evoimprecise import plots
from experiments.output import COMPARISON, figure, table

INTERVALS = [
    (9.9e-6, 1.01e-5),
    (9.7e-6, 1.03e-5),
    (9.5e-6, 1.05e-5),
    (9e-6, 1.1e-5),
    (8e-6, 1.2e-5),
]
CONFIDENCES = [0.1, 0.3, 0.5, 0.7, 0.95]


def downtime(x: evo.Inputs, random: evo.Random) -> dict[str, Any]:
    return {"share": np.maximum(1 - random.exponential(1 / x.rate) / 1e5, 0)}


STUDY = evo.Study(
    downtime,
    parameters={"rate": {"intervals": INTERVALS, "confidences": CONFIDENCES, "min": 0}},
    objectives={"share": {}},
    settings={"histories": 100_000},
)


def main() -> None:
    rate = evo.Possibility.nested(INTERVALS, CONFIDENCES, range=(0, math.inf))
    rows: list[tuple[object, ...]] = []
    for alpha, published in ((0.5, "[95,400, 116,000]"), (1, "[163,000, 166,000]")):
        life = tuple(-math.log(1 - 0.65) / end for end in reversed(rate.cut(alpha)))
        rows.append((f"life at u = 0.65, cut {alpha} (h)", published, life, "exact"))
    share = evo.evaluate(STUDY, method="fuzzy").objectives["share"]
    error = math.sqrt(0.25 / STUDY.settings.histories)
    bounds = (float(share.bel(0)), float(share.pl(0)))
    rows.append(("Bel and Pl of no downtime", "bracket 0.3679", bounds, error))
    table("exponential_part", COMPARISON, rows)
    with figure("exponential_part") as ax:
        plots.bel_pl({"Bel and Pl": share}, "share of the mission spent down", ax=ax)
        d = np.linspace(0, 1)
        ax.plot(d, np.exp(d - 1), "k:", label="rate 1e-5 per hour, exact")
        ax.legend(loc="upper left")
