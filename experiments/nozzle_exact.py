"""The nozzle with exact parameters (Compare and Zio 2015, section 4.2)."""

import evoimprecise as evo
from evoimprecise import plots
from experiments.nozzle_runs import ranges
from experiments.output import figure, table


def main() -> None:
    exact = evo.load_study("nozzle").with_values({"T1": 11, "T2": 3, "T3": 2})
    run = evo.optimize(exact, algorithm="exhaustive", histories=20_000, comparison="independent")
    rows = [["published", 1, 2.87, 0.292, 7.07], ["ours", *ranges(run.pareto)]]
    table("nozzle_exact", ("", "Pareto designs", "II (y)", "T_E", "N_mo"), rows)
    point = evo.evaluate(exact, {"II": 2.87, "T_E": 0.292, "N_mo": 7}, histories=20_000).objectives
    better = sum(
        all(p.objectives[k].midpoint < point[k].midpoint for k in point) for p in run.pareto
    )
    values = [x for fitness in point.values() for x in (fitness.midpoint, fitness.std_error)]
    header = ("unavailability", "error", "cost (EUR)", "error", "dominated by")
    table("nozzle_exact_published_point", header, [[*values, better]])
    with figure("nozzle_exact") as ax:
        plots.front(run, ax=ax)
        ax.annotate(
            "published",
            [f.midpoint for f in point.values()],
            (0.003, 5e5),
            arrowprops={"arrowstyle": "->"},
        )
