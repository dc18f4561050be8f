"""The valve's local sensitivity (Zio and Pedroni 2014, table 3.4), and pinching."""

import evoimprecise as evo
from evoimprecise import plots
from experiments.output import figure, table

PUBLISHED = {
    "eta12": (0.0142, 0.0082),
    "beta12": (0.0116, 0.0108),
    "eta23": (0.0119, 0.0105),
    "beta23": (0.0112, 0.0110),
    "lambda1": (0.0110, 0.0114),
    "lambda2": (0.0103, 0.0144),
    "lambda3": (0.0110, 0.0111),
}


def main() -> None:
    valve, design = evo.load_study("check_valve"), {"II": 2000}
    result = evo.sensitivity(valve, design, cache=False)
    alike = evo.evaluate(valve, design, method="nominal", histories=100_000, cache=False)
    error = alike.objectives["unavailability"].std_error
    rows = []
    for name, published in PUBLISHED.items():
        ours = result.local[name]["unavailability"]
        off = max(abs(a / b - 1) for a, b in zip(ours, published, strict=True))
        pinched = result.pinching[name]["unavailability"]
        rows.append((name, published, ours, error, f"{off:.1%}", f"{pinched:.1%}"))
    header = ("parameter", "published", "ours", "Monte Carlo error", "off by", "pinching")
    table("valve_sensitivity", header, rows)
    with figure("valve_sensitivity", 1, 2) as (local, pinching):
        plots.local_sensitivity(result, ax=local)
        plots.sensitivity(result, ax=pinching)
