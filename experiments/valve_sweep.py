"""The valve over II at nominal parameters (Baraldi, Compare and Zio 2013, figures 9 and 10)."""

import evoimprecise as evo
from experiments.output import figure, table

INTERVALS = range(500, 3700, 100)


def main() -> None:
    valve = evo.load_study("check_valve").with_settings(histories=200_000)
    sweep = [evo.evaluate(valve, {"II": ii}, method="nominal", cache=False) for ii in INTERVALS]
    rows = [
        (
            ii,
            *(
                x
                for fitness in each.objectives.values()
                for x in (fitness.midpoint, fitness.std_error)
            ),
        )
        for ii, each in zip(INTERVALS, sweep, strict=True)
    ]
    table("valve_sweep", ("II (h)", "unavailability", "error", "cost (EUR)", "error"), rows)
    with figure("valve_sweep", 1, 2) as panels:
        for ax, column, title in zip(panels, (1, 3), ("unavailability", "cost (EUR)"), strict=True):
            ax.plot(INTERVALS, [row[column] for row in rows], ".-")
            ax.set(xlabel="II (h)", ylabel=title, ylim=0)
