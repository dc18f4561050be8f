"""Kernels and whole commands against the plain loop."""

import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

import evoimprecise as evo
from benchmarks import baselines
from benchmarks.measure import alternating, command, header, row, timed
from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.study.variables import all_designs

Timing = Callable[[], float]


def kernel(study: evo.Study, designs: list[Any], **settings: Any) -> Timing:
    """Seconds for each history, on all cores, with the reduction to means and errors included."""
    estimator = Estimator(RunContext.of(study.with_settings(**settings).resolved))
    points = estimator.plan.samples
    histories = len(designs) * len(points) * estimator.histories.count
    estimator.evaluator.statistics(designs[:1], points)  # compiles
    return lambda: timed(partial(estimator.evaluator.statistics, designs, points)) / histories


def loop(function: Callable[..., object], designs: list[Any], histories: int) -> Timing:
    """Seconds for each history."""
    calls = [partial(function, *design.values(), histories) for design in designs]
    calls[0]()  # compiles
    return lambda: timed(lambda: [call() for call in calls]) / (len(designs) * histories)


def whole(line: str, plain: Timing, histories: int) -> None:
    peaks = []

    def ours() -> float:
        cost = command(f"{line} --no-cache", 1)
        peaks.append(cost.megabytes)
        return cost.seconds

    theirs, own, ratio = alternating(lambda: plain() * histories, ours)
    cells = f"{theirs:,.0f} s", f"{own:.1f} s", f"{max(peaks):.0f} MB", f"{ratio:.0f}x"
    row(f"`{line}`", *cells)


def other_commands() -> None:
    header("command", "time", "memory")
    with tempfile.TemporaryDirectory() as folder:
        command(f"optimize nozzle --algorithm exhaustive --no-cache --out {folder}/all", 1)
        again = f"optimize nozzle --cache {folder}/cache"
        command(again, 1)
        lines = {
            "`--help`": "--help",
            "`optimize age_replacement`, a formula": "optimize age_replacement --no-cache",
            "`optimize nozzle` again, from the cache": again,
            "`report` of 4,096 designs": f"report {folder}/all",
        }
        for title, line in lines.items():
            cost = command(line)
            row(title, f"{cost.seconds:.2f} s", f"{cost.megabytes:.0f} MB")
    for problem, design in (("nozzle", "II=3 T_E=0.3 N_mo=7"), ("check_valve", "II=2000")):
        line = f"evaluate {problem} --method nominal --no-cache --design {design}"
        with tempfile.TemporaryDirectory() as home:
            cold, warm = (command(line, 1, EVOIMPRECISE_HOME=home) for _ in range(2))
        seconds = cold.seconds - warm.seconds
        row(f"compiling {problem}, once", f"{seconds:.1f} s", f"{cold.megabytes:.0f} MB")


def main() -> None:
    nozzle, valve = evo.load_study("nozzle"), evo.load_study("check_valve")
    grid, intervals = list(all_designs(nozzle.variables)), list(all_designs(valve.variables))
    nozzle_loop = loop(baselines.nozzle_loop, grid, 50)
    valve_loop = loop(baselines.valve_loop, intervals, 20_000)

    header("per history, over all designs", "plain loop", "ours", "ratio")
    for name, plain, ours in (
        ("nozzle", nozzle_loop, kernel(nozzle, grid)),
        ("valve", valve_loop, kernel(valve, intervals, samples=1000)),
    ):
        theirs, own, ratio = alternating(plain, ours)
        row(name, f"{1e9 * theirs:,.0f} ns", f"{1e9 * own:.0f} ns", f"{ratio:.0f}x")

    header("whole command", "plain loop", "ours", "memory", "ratio")
    whole("optimize nozzle", nozzle_loop, 4096 * 40 * 200)
    whole("optimize nozzle --algorithm exhaustive", nozzle_loop, 4096 * 40 * 200)
    whole("optimize check_valve", valve_loop, 32 * 8000 * 2000)
    other_commands()
