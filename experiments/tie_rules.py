"""The two tie rules side by side on all 4,096 nozzle designs."""

import evoimprecise as evo
from experiments.output import figure, table

DAYS = 20 * 365


def main() -> None:
    grid = evo.optimize(evo.load_study("nozzle"), algorithm="exhaustive", ties="layers")
    days = [DAYS * policy.objectives["unavailability"].midpoint for policy in grid.policies]
    rows = []
    with figure("tie_rules", 1, 2, sharey=True) as panels:
        for ax, run in zip(panels, (grid.rerank(ties="chain"), grid), strict=True):
            ranks = [policy.ranks["unavailability"] for policy in run.policies]
            first = [down for down, rank in zip(days, ranks, strict=True) if rank == 1]
            rows.append((run.settings.ties, len(first), (min(first), max(first)), len(run.pareto)))
            ax.plot(days, ranks, ".", markersize=2)
            ax.set(xlabel="downtime (days)", ylabel="rank", title=run.settings.ties)
    table(
        "tie_rules", ("rule", "rank 1 in unavailability", "their days down", "Pareto designs"), rows
    )
