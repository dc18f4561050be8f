"""A model's breakdown: its block diagram, and the components and causes behind its results."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np

from evoimprecise.report.chart import Axis, Chart, Plot, shortened
from evoimprecise.report.figures.block_diagram import block_diagram
from evoimprecise.report.marks import Boxes, Mark, Text
from evoimprecise.results.breakdown import CAUSES, Account
from evoimprecise.results.designs import described
from evoimprecise.results.run import Run
from evoimprecise.results.wording import rough, titled
from evoimprecise.uncertainty.fitness import Array

_FILES = "plant"  # how the files' names begin, which users' scripts rely on
_MOST_COMPONENTS = 12
_SHADES = (
    *("#CC6677", "#117733", "#88CCEE", "#332288", "#AA4499", "#DDCC77"),
    *("#44AA99", "#555555", "#999933", "#882255", "#EE8866", "#BBBBBB"),
)
_COLOURS = dict(zip(CAUSES, cycle(_SHADES)))  # a cause has one colour in all figures


def diagram_plots(run: Run) -> Iterator[Plot]:
    if found := run.breakdown:
        caption = (
            f"The system with {described(run.criteria.definition, found.design)}. It "
            "runs while working blocks join the two ends; k/n needs k of its n branches, and a "
            "dashed block is a standby."
        )
        yield Plot(_FILES, caption, block_diagram(found.diagram))


def account_plots(run: Run) -> Iterator[Plot]:
    found, objectives = run.breakdown, run.criteria.definition.objectives
    if found is None:
        return
    cost = titled("cost", objectives["cost"].unit if "cost" in objectives else "")
    basis = "with the parameters at their nominal values"
    basis += f", over {found.histories:,} histories" if found.histories else ""
    accounts = {"unavailability": found.unavailability, "cost": found.cost}
    if found.lost_production:
        accounts = {"lost production": found.lost_production, **accounts}
    for name, account in accounts.items():
        if account.by_component and account.over_time:
            total = sum(sum(own.values()) for own in account.by_component.values())
            caption = f"What makes the {name} of {rough(total)}, {basis}."
            if name != "cost":
                what = "stop" if name == "unavailability" else "loss"
                caption += f" A {what} is shared equally among the components that cause it."
            chart = _by_component(account, cost if name == "cost" else name)
            yield Plot(f"{_FILES}-{name}".replace(" ", "-"), caption, chart)
    for name, account in accounts.items():
        # Purchases all fall at the start, and would dwarf the rest.
        series = {cause: x for cause, x in account.over_time.items() if cause != "purchase"}
        if series:
            periods = len(next(iter(series.values())))
            title, scale = (f"{cost} in each period", 1) if name == "cost" else (name, periods)
            what = "present cost, without purchases," if name == "cost" else name
            caption = f"The {what} in each of {periods} equal periods, by cause."
            edges = scale * _stacked(list(series.values()))
            times = found.horizon / periods * (np.arange(periods) + np.array([[0.04], [0.96]]))
            bars = [Boxes(times, edges[i : i + 2], _COLOURS[k], k) for i, k in enumerate(series)]
            time = Axis(titled("time", found.time_unit), 0, found.horizon)
            chart = Chart(time, Axis(title, 0, 1.05 * edges.max() or 1), bars)
            yield Plot(f"{_FILES}-{name}-over-time".replace(" ", "-"), caption, chart)


def _by_component(account: Account, title: str) -> Chart:
    ranked = sorted(account.by_component.items(), key=lambda row: -sum(row[1].values()))
    rows = [(shortened(name, 22) or "(shared)", causes) for name, causes in ranked]
    if len(rows) > _MOST_COMPONENTS:
        rows, rest = rows[: _MOST_COMPONENTS - 1], rows[_MOST_COMPONENTS - 1 :]
        others: Counter[str] = Counter()
        for _, causes in rest:
            others.update(causes)
        rows.append((f"({len(rest)} others)", dict(others)))
    edges = _stacked([[causes.get(k, 0) for _, causes in rows] for k in account.over_time])
    levels = np.arange(len(rows)) + np.array([[-0.35], [0.35]])
    marks: list[Mark] = [
        Boxes(edges[i : i + 2], levels, _COLOURS[k], k) for i, k in enumerate(account.over_time)
    ]
    for level, total in enumerate(edges[-1]):
        marks.append(
            Text(total, level, text=f"{total / (edges[-1].sum() or 1):.0%}", centred=False)
        )
    amount = Axis(title, 0, 1.15 * edges.max() or 1)
    return Chart.of_rows(amount, [name for name, _ in rows], marks)


def _stacked(sizes: Sequence[Sequence[float]]) -> Array:
    """The edges of bars with these (causes, bars) sizes, from 0 to the totals."""
    return np.cumsum([np.zeros(len(sizes[0])), *sizes], axis=0)
