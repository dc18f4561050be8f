"""The nozzle's one- and two-objective runs (Compare and Zio 2015, tables VI and VII)."""

import evoimprecise as evo
from evoimprecise import plots
from experiments.output import figure, table

# (II, step k of T_E = 0.05 + 0.028125 k, N_mo)
TABLE_VI = [(4, 2, 8), (5.5, 15, 8), (3, 14, 8), (6, 7, 8), (3, 15, 7), (8, 13, 8), (8, 11, 8)]
TABLE_VII = [(5, 13, 7), (5, 14, 7), (4.25, 9, 8), (4, 13, 7), (3, 9, 7), (3.25, 9, 8)]


def find(run: evo.Run, design: tuple[float, int, int]) -> evo.Policy:
    wanted = {"II": design[0], "T_E": round(0.05 + 0.028125 * design[1], 9), "N_mo": design[2]}
    return next(policy for policy in run.policies if policy.design == wanted)


def ranges(policies: list[evo.Policy]) -> list[object]:
    columns = ([float(p.design[name]) for p in policies] for name in ("II", "T_E", "N_mo"))
    return [len(policies), *((min(values), max(values)) for values in columns)]


def main() -> None:
    nozzle = evo.load_study("nozzle").with_settings(comparison="independent")
    grid = evo.optimize(nozzle, algorithm="exhaustive")
    rows = []
    for title, published, objectives in (
        ("unavailability", TABLE_VI, ["unavailability"]),
        ("both", TABLE_VII, None),
    ):
        rows.append([title, "published", 860, *ranges([find(grid, each) for each in published])])
        for algorithm in ("paper", "nsga2", "exhaustive"):
            run = evo.optimize(nozzle, objectives=objectives, algorithm=algorithm)
            rows.append([title, algorithm, run.evaluated, *ranges(run.pareto)])
    table(
        "nozzle_runs",
        ("objectives", "search", "evaluated", "answer", "II (y)", "T_E", "N_mo"),
        rows,
    )

    rows = []
    for name, published in (("VI", TABLE_VI), ("VII", TABLE_VII)):
        for policy in (find(grid, each) for each in published):
            own = policy.objectives
            better = sum(
                all(evo.compare(other.objectives[k], own[k])[0] >= 0.7 for k in own)
                for other in grid.policies
            )
            down = own["unavailability"]
            design = tuple(policy.design.values())
            rows.append(
                [
                    name,
                    design,
                    down.mean,
                    down.std_error,
                    policy.ranks["unavailability"],
                    policy.pareto,
                    better,
                ]
            )
    header = (
        "table",
        "design",
        "unavailability",
        "error",
        "its rank",
        "Pareto",
        "beaten on both by",
    )
    table("nozzle_published_designs", header, rows)
    with figure("nozzle_front") as ax:
        plots.front(grid, ax=ax)
