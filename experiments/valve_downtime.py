"""The valve's downtime at nominal parameters (Zio and Pedroni 2014, figure 3.2)."""

import math

import evoimprecise as evo
from evoimprecise import plots
from experiments.output import COMPARISON, figure, table

HISTORIES = 1_000_000


def main() -> None:
    valve = evo.load_study("check_valve")
    exact = valve.with_values({name: each.nominal for name, each in valve.parameters.items()})
    result = evo.evaluate(exact, {"II": 2000}, method="double-loop", histories=HISTORIES)
    mean, share = result.objectives["unavailability"], result.merged["unavailability"]
    rows: list[tuple[object, ...]] = [
        ("unavailability, II = 2000", 0.011, mean.midpoint, mean.std_error)
    ]
    for hours in (80, 100):
        p = float(share.bel(hours / 1e4 + 1e-12) - share.bel(hours / 1e4 - 1e-12))
        error = math.sqrt(p * (1 - p) / HISTORIES)
        rows.append((f"histories with {hours} h down", "almost 0.6 together", p, error))
    table("valve_downtime", COMPARISON, rows)
    with figure("valve_downtime") as ax:
        plots.bel_pl({"II = 2000 h": share}, "share of the horizon spent down", ax=ax)
        ax.set_ylabel("cumulative probability")
