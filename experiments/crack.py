"""The crack's reliability and time to failure (Baraldi, Popescu and Zio 2010, section 5)."""

import numpy as np

import evoimprecise as evo
from evoimprecise import plots
from experiments.output import COMPARISON, figure, table

ALPHAS = [k / 20 for k in range(21)]


def main() -> None:
    crack = evo.load_study("crack_growth").with_settings(histories=50_000)
    result = evo.prognose(crack)
    cuts = evo.evaluate(crack, method="fuzzy", alphas=ALPHAS).ferson
    reliability = {alpha: own["reliability"].mean for alpha, own in cuts.items()}
    ttf = {alpha: own["ttf"].quantile(0.95) for alpha, own in cuts.items()}
    r_error, t_error = (own.std_error for own in result.double_loop.objectives.values())
    rows = [
        ("reliability, joint", (0.896, 0.927), result.reliability["joint"], r_error),
        ("reliability, Ferson at 0", (0.873, 0.940), reliability[0], r_error),
        ("reliability, Ferson at 0.05", (0.875, 0.940), reliability[0.05], r_error),
        ("reliability, Ferson at 0.95", (0.912, 0.916), reliability[0.95], r_error),
        ("reliability, double loop", (0.889, 0.935), result.reliability["double_loop"], r_error),
        ("time to failure, joint", (962, 1015), result.ttf["joint"], t_error),
        ("time to failure, Ferson at 0.05", (930, 1039), ttf[0.05], t_error),
        ("time to failure, Ferson at 0.95", (983, 988), ttf[0.95], t_error),
        ("time to failure, double loop", (939, 1020), result.ttf["double_loop"], t_error),
        ("time to failure, merged", 988, result.merged_ttf, t_error),
    ]
    table("crack", COMPARISON, rows)
    with figure("crack", 2, 2) as ((by_alpha, spread), (curves, percentile)):
        for ax, bounds, title in (
            (by_alpha, reliability, "reliability"),
            (percentile, ttf, "95th percentile of the time to failure (steps)"),
        ):
            ax.plot(np.array(list(bounds.values())), ALPHAS, ".-", color="#0072B2")
            ax.set(xlabel=title, ylabel="alpha (Ferson)")
        loops = result.double_loop
        plots.bel_pl({"double loop": loops.objectives["reliability"]}, "reliability", ax=spread)
        named = {"joint": result.fuzzy.objectives["ttf"], "merged loops": loops.merged["ttf"]}
        plots.bel_pl(named, "time to failure (steps)", ax=curves)
