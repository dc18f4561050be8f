"""Kernels and whole commands against the plain loop and NumPy."""

import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import evoimprecise as evo
from benchmarks import baselines
from benchmarks.measure import best, command, header, row
from evoimprecise.assessment.assessor import Assessor
from evoimprecise.assessment.workbench import Workbench
from evoimprecise.study.variables import all_designs


def kernel_seconds(name: str, designs: list[Any], **settings: Any) -> float:
    """For each history, on all cores, with the reduction to means and errors included."""
    assessor = Assessor(Workbench.of(evo.load_study(name).with_settings(**settings).case))
    points = assessor.plan.samples
    seconds = best(lambda: assessor.simulator.statistics(designs, points))
    return seconds / (len(designs) * len(points) * assessor.histories.count)


def baseline_seconds(function: Callable[..., object], designs: list[Any], histories: int) -> float:
    calls = [partial(function, *design.values(), histories) for design in designs]
    return best(lambda: [call() for call in calls]) / (len(designs) * histories)


def main() -> None:
    grid = list(all_designs(evo.load_study("nozzle").variables))
    some = [grid[i] for i in np.random.default_rng(0).choice(len(grid), 100)]
    valve = [{"II": 2000.0}]
    nozzle_plain = baseline_seconds(baselines.nozzle_loop, grid, 200)
    nozzle = kernel_seconds("nozzle", grid)
    whole_nozzle = command("optimize nozzle --algorithm exhaustive --no-cache")
    valve_plain = baseline_seconds(baselines.valve_loop, valve, 2_000_000)
    one_valve = kernel_seconds("check_valve", valve, samples=2000, histories=20_000)
    whole_valve = command("evaluate check_valve --design II=2000 --histories 20000 --no-cache")

    header("per history", "plain loop", "NumPy", "ours", "ours against the plain loop")
    for name, plain, vectorised, ours in (
        (
            "nozzle, whole grid",
            nozzle_plain,
            baseline_seconds(baselines.nozzle_numpy, some, 1000),
            nozzle,
        ),
        (
            "valve, II = 2000",
            valve_plain,
            baseline_seconds(baselines.valve_numpy, valve, 200_000),
            one_valve,
        ),
    ):
        row(
            name, *(f"{1e9 * s:,.0f} ns" for s in (plain, vectorised, ours)), f"{plain / ours:.0f}x"
        )

    header("whole command", "plain loop", "ours", "memory", "ratio")
    for name, plain, cost in (
        ("nozzle, exhaustive (4,096 x 40 x 200)", nozzle_plain * 4096 * 40 * 200, whole_nozzle),
        ("valve, one design (8,000 x 20,000)", valve_plain * 8000 * 20_000, whole_valve),
    ):
        row(
            name,
            f"{plain:.0f} s",
            f"{cost.seconds:.1f} s",
            f"{cost.megabytes:.0f} MB",
            f"{plain / cost.seconds:.1f}x",
        )

    header("command", "time", "memory")
    with tempfile.TemporaryDirectory() as run:
        command(f"optimize nozzle --algorithm exhaustive --no-cache --out {run}", 1)
        for line in (
            "--help",
            "optimize nozzle --no-cache",
            "optimize check_valve --no-cache",
            f"report {run}",
        ):
            cost = command(line)
            row(
                f"`{line.replace(run, 'RUN` (4,096 designs)`')}`".replace("``", ""),
                f"{cost.seconds:.2f} s",
                f"{cost.megabytes:.0f} MB",
            )
    for problem, design in (("nozzle", "II=3 T_E=0.3 N_mo=7"), ("check_valve", "II=2000")):
        line = f"evaluate {problem} --method nominal --no-cache --design {design}"
        with tempfile.TemporaryDirectory() as home:
            cold, warm = (command(line, 1, EVOIMPRECISE_HOME=home) for _ in range(2))
        row(
            f"compiling {problem}, once",
            f"{cold.seconds - warm.seconds:.1f} s",
            f"{cold.megabytes:.0f} MB",
        )
