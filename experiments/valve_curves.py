"""The valve's Bel/Pl curves by both methods (Baraldi, Compare and Zio 2013, figures 14 and 15;
Zio and Pedroni 2014, figures 3.7 to 3.9)."""

import evoimprecise as evo
from evoimprecise import plots
from experiments.output import COMPARISON, figure, table

INTERVALS = (1000, 1500, 2000)


def main() -> None:
    valve = evo.load_study("check_valve")
    hybrid = {
        ii: evo.evaluate(valve, {"II": ii}, histories=20_000, cache=False) for ii in INTERVALS
    }
    fuzzy = {ii: evo.evaluate(valve, {"II": ii}, method="fuzzy") for ii in INTERVALS}
    sampled = evo.evaluate(valve, {"II": 2000}, histories=20_000, bounds="sample", cache=False)
    rows: list[tuple[object, ...]] = []
    for title, result in (
        *((f"II = {ii}", hybrid[ii]) for ii in INTERVALS),
        ("II = 2000, samples alone", sampled),
    ):
        own = result.objectives["unavailability"]
        rows.append((f"mean bounds, {title}", "figure only", own.mean, own.std_error))
        rows.append((f"support, {title}", "figure only", own.support, own.std_error))
    seeds = [evo.evaluate(valve, {"II": 2000}, method="fuzzy", seed=seed) for seed in range(5)]
    p95 = [each.objectives["unavailability"].quantile(0.95) for each in seeds]
    spread = max(max(ends) - min(ends) for ends in zip(*p95, strict=True))
    rows.append(
        ("fuzzy, 95th percentile", (0.015, 0.026), p95[0], f"{spread:.2g} (range of 5 seeds)")
    )
    table("valve_curves", COMPARISON, rows)
    with figure("valve_curves", 2, 2) as panels:
        for row, results, kind in zip(
            panels, (hybrid, fuzzy), ("mean", "one history's"), strict=True
        ):
            for ax, name, unit in zip(row, ("unavailability", "cost"), ("", " (EUR)"), strict=True):
                curves = {f"II = {ii} h": each.objectives[name] for ii, each in results.items()}
                plots.bel_pl(curves, f"{kind} {name}{unit}", ax=ax)
