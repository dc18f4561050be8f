"""How N_T steadies the Weibull part's curves (Baraldi, Compare and Zio 2013, figure 5)."""

import numpy as np

import evoimprecise as evo
from evoimprecise import plots
from experiments.output import figure, table
from experiments.weibull_part import STUDY


def main() -> None:
    rows = []
    with figure("history_noise", 1, 2, sharex=True) as panels:
        for ax, histories in zip(panels, (1000, 100_000), strict=True):
            runs = [
                evo.evaluate(STUDY, histories=histories, seed=s, cache=False) for s in range(10)
            ]
            means = [run.objectives["mean"] for run in runs]
            plots.bel_pl(
                {f"seed {s}": f for s, f in enumerate(means)}, "mean downtime share", ax=ax
            )
            ax.set_title(f"N_T = {histories:,}, ten seeds")
            scatter = np.std([fitness.midpoint for fitness in means], ddof=1)
            rows.append((histories, scatter, means[0].std_error, means[0].width))
    table("history_noise", ("N_T", "scatter over seeds", "reported error", "Pl-Bel area"), rows)
