"""The valve's unavailability in each 500 h (Baraldi, Compare and Zio 2013, figures 8, 12, 13)."""

import evoimprecise as evo
from evoimprecise import plots
from experiments.output import figure, table


def main() -> None:
    valve, design = evo.load_study("check_valve"), {"II": 2000}
    nominal = evo.over_time(valve, design, method="nominal", histories=50_000, cache=False)
    bounds = evo.over_time(valve, design, cache=False)
    total = bounds.outputs["unavailability"]
    rows = [
        (
            end,
            *(own[k].midpoint for own in nominal.outputs.values()),
            total[k].quantile(0.5),
            total[k].std_error,
        )
        for k, end in enumerate(bounds.edges[1:])
    ]
    table("valve_bins", ("bin ends (h)", *nominal.outputs, "Bel/Pl median", "its error"), rows)
    with figure("valve_bins", 2, 2) as ((split, band), (early, late)):
        plots.over_time(nominal, ax=split)
        plots.over_time(bounds, ["unavailability"], ax=band)
        for ax, bins in ((early, (3, 4)), (late, (7, 8, 9))):
            curves = {f"{500 * k} to {500 * k + 500} h": total[k] for k in bins}
            plots.bel_pl(curves, "unavailability in the bin", ax=ax)
