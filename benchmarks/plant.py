"""The plant: its speed beside other simulators, how it scales, and whole optimisations.

RePyability is no dependency. Its row needs `pip install repyability`.
"""

import json
import tempfile
import tomllib
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import evoimprecise as evo
from benchmarks import plant_loop, plant_studies
from benchmarks.measure import command, header, row, timed
from evoimprecise.models.code import snapshot
from evoimprecise.models.random import history_keys

_ROUNDS = 15

# Plays some histories, and returns their mean unavailability.
Trial = Callable[[], float]


def main() -> None:
    _speed()
    _scaling()
    _registers()
    _optimisations()


def _plant(system: dict[str, Any], histories: int, **inputs: float) -> Trial:
    code, keys = snapshot(evo.Model(bundled="plant")), history_keys(0, 0, range(histories))

    def trial() -> float:
        with code.running() as simulate:
            outputs = simulate(evo.Batch({"system": system, **inputs}, 1, 1), evo.Random(keys))
        return outputs["unavailability"].mean()

    return trial


def _repyability(histories: int) -> Trial:
    import surpyval
    from repyability import RepairableRBD

    components = {
        name: {
            "reliability": surpyval.Exponential.from_params([1 / life]),
            "repairability": surpyval.Exponential.from_params([1 / repair]),
        }
        for name, life, repair in zip("abc", plant_loop.LIVES, plant_loop.REPAIRS, strict=True)
    }
    edges = [edge for name in components for edge in (("in", name), (name, "out"))]
    plant = RepairableRBD(edges, components, k={"out": 2}, repair_crews=1)

    def trial() -> float:
        horizon = plant_loop.HORIZON
        result = plant.availability(horizon, mc_samples=histories, seed=0, engine="numba", n_jobs=1)
        return result.system_downtime / (horizon * histories)

    return trial


def _least_seconds(trials: dict[str, Trial]) -> dict[str, float]:
    """The trials take turns, so that other load on the machine falls on all alike."""
    least = dict.fromkeys(trials, float("inf"))
    for _ in range(_ROUNDS):
        for name, trial in trials.items():
            least[name] = min(least[name], timed(trial))
    return least


def _speed() -> None:
    histories = 10_000
    keys, pumps = history_keys(0, 0, range(histories)), plant_studies.three_pumps()
    with_spares = tomllib.loads(plant_studies.PUMPS)["system"]
    lives = dict(zip(("life_a", "life_b", "life_c"), plant_loop.LIVES, strict=True))
    planned = {
        name: own | {"preventive": {"age": 1e9}} for name, own in pumps["components"].items()
    }
    trials = {
        "A numba loop for this plant alone": lambda: plant_loop.unavailability(keys).mean(),
        "The plant": _plant(pumps, histories),
        "The plant, also keeping a stock": _plant(
            with_spares, histories, crews=1, rotors=20, lead=400, **lives
        ),
        "The plant, also watching for planned work": _plant(
            pumps | {"components": planned}, histories
        ),
    }
    if find_spec("repyability"):
        trials["RePyability, numba engine"] = _repyability(histories)
    seconds = _least_seconds(trials)
    loop, plant = list(seconds.values())[:2]
    header("three pumps, one thread", "unavailability", "µs a history", "/ loop", "/ plant")
    for name, own in seconds.items():
        ratios = f"{own / loop:.2f}", f"{own / plant:.2f}"
        row(name, f"{trials[name]():.5f}", f"{own / histories * 1e6:.1f}", *ratios)


def _scaling() -> None:
    inputs = {f"life{k}": 15_000.0 for k in range(10)} | {f"age{k}": 9000.0 for k in range(8)}
    trials = {}
    for stages in (1, 10, 100):
        system = tomllib.loads(plant_studies.line(stages))["system"]
        histories = 10_000 // stages
        trials[f"{5 * stages}"] = _plant(system, histories, crews=stages, kits=stages, **inputs)
    header("components", "µs a history", "/ the row above")
    before = None
    for size, seconds in _least_seconds(trials).items():
        each = seconds / (50_000 / int(size))
        row(size, f"{each * 1e6:,.1f}", f"{each / before:.1f}" if before else "")
        before = each


def _registers() -> None:
    ages = {"low": 2190, "high": 43_800, "step": 2190}
    defaults = {"life": {"law": "weibull", "shape": 2.5}, "preventive": {"age": ages}}
    header("rows of a register", "seconds to read")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "assets.csv"
        system = {"horizon": "20 years", "register": file, "defaults": defaults}
        read = partial(evo.Study, {"bundled": "plant"}, system=system, objectives={"cost": {}})
        for size in (200, 2000):
            lines = ["tag,life.mean low (h),life.mean high (h),repair.cost (EUR)"]
            lines += [f"A-{n},{5000 + n},{9000 + 2 * n},{4000 + n}" for n in range(size)]
            file.write_text("\n".join(lines), encoding="utf-8")
            row(f"{size:,}", f"{timed(read):.1f}")


def _optimisations() -> None:
    studies = {
        "Three pumps, crews and spares": plant_studies.PUMPS,
        "A wearing liner": plant_studies.WEAR,
        "Shutdown valves": plant_studies.SAFETY,
    }
    header("optimize, with its report", "designs", "seconds", "peak MB")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "study.toml"
        for number, (name, text) in enumerate(studies.items()):
            file.write_text(text, encoding="utf-8")
            out = Path(folder) / str(number)
            cost = command(f"optimize {file} --no-cache --json --out {out}", repeats=1)
            designs = json.loads(cost.output)["evaluated"]
            row(name, designs, f"{cost.seconds:.1f}", f"{cost.megabytes:.0f}")


if __name__ == "__main__":
    main()
