"""Which of a plant's components and causes make its downtime and its cost."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from evoimprecise.decision.wording import figure, spelled, titled
from evoimprecise.plant.records import CAUSES
from evoimprecise.report import style
from evoimprecise.report.plant_diagram import block_diagram, diagram_height
from evoimprecise.report.plot import Plot
from evoimprecise.results.breakdown import Account
from evoimprecise.results.run import Run

_MOST_COMPONENTS = 12
# A cause has one colour in all figures.
_COLOURS = dict(
    zip(
        CAUSES,
        (
            *("#CC6677", "#117733", "#88CCEE", "#332288", "#AA4499", "#DDCC77"),
            *("#44AA99", "#555555", "#999933", "#882255", "#EE8866", "#BBBBBB"),
        ),
        strict=True,
    )
)


def plant_gallery(run: Run) -> Iterator[Plot]:
    if run.breakdown is None:
        return
    found, definition, section = run.breakdown, run.criteria.definition, "The plant"
    design = spelled(found.design, definition.variables)
    caption = (
        f"The plant with {design}. It runs while working blocks join the two ends; k/n needs k "
        "of its n branches, and a dashed block is a cold standby."
    )
    draw = partial(block_diagram, found.diagram)
    yield Plot("plant", section, caption, draw, diagram_height(found.diagram))

    units = [each.unit for name, each in definition.objectives.items() if name == "cost"]
    cost = titled("cost", units[0] if units else "")
    basis = f"at the nominal parameters, over {found.histories:,} histories"
    accounts = {"unavailability": found.unavailability, "cost": found.cost}
    for name, account in accounts.items():
        if account.by_component:
            total = sum(sum(causes.values()) for causes in account.by_component.values())
            caption = f"What makes the {name} of {figure(total, 3)}, {basis}."
            if name == "unavailability":
                caption += " A stop is shared equally among the components that keep it going."
            draw = partial(_by_component, account, cost if name == "cost" else name)
            height = 1.7 + 0.25 * min(len(account.by_component), _MOST_COMPONENTS)
            yield Plot(f"plant-{name}", section, caption, draw, height)
    for name, account in accounts.items():
        # Purchases all fall at the start, and would dwarf the rest.
        series = {cause: x for cause, x in account.over_time.items() if cause != "purchase"}
        if series:
            periods = len(next(iter(series.values())))
            title, scale = (f"{cost} in each period", 1) if name == "cost" else (name, periods)
            what = "present cost, without purchases," if name == "cost" else name
            caption = f"The {what} in each of {periods} equal periods, by cause."
            draw = partial(_over_time, series, found.horizon, title, scale)
            yield Plot(f"plant-{name}-over-time", section, caption, draw)


def _by_component(account: Account, title: str, *, ax: Axes) -> None:
    ax = style.axes(ax)
    ranked = sorted(account.by_component.items(), key=lambda row: -sum(row[1].values()))
    rows = [(style.plain(name, 22) or "(shared)", causes) for name, causes in ranked]
    if len(rows) > _MOST_COMPONENTS:
        rows, rest = rows[: _MOST_COMPONENTS - 1], rows[_MOST_COMPONENTS - 1 :]
        others: Counter[str] = Counter()
        for _, causes in rest:
            others.update(causes)
        rows.append((f"({len(rest)} others)", dict(others)))
    ends = np.zeros(len(rows))
    for cause in account.over_time:
        widths = [causes.get(cause, 0) for _, causes in rows]
        ax.barh(range(len(rows)), widths, 0.7, left=ends, color=_COLOURS[cause], label=cause)
        ends += widths
    for place, end in enumerate(ends):
        ax.text(end, place, f" {end / ends.sum():.0%}", va="center", fontsize=9)
    ax.set_yticks(range(len(rows)), [name for name, _ in rows])
    ax.set(ylim=(len(rows) - 0.5, -0.5), xlim=(0, 1.13 * ends.max()))
    style.label_axis(ax, "x", title)
    _legend(ax)


def _over_time(
    series: dict[str, list[float]], horizon: float, title: str, scale: float, *, ax: Axes
) -> None:
    ax = style.axes(ax)
    tops = np.zeros(len(next(iter(series.values()))))
    step = horizon / len(tops)
    middles = step * (np.arange(len(tops)) + 0.5)
    for cause, totals in series.items():
        heights = scale * np.array(totals)
        ax.bar(middles, heights, 0.92 * step, bottom=tops, color=_COLOURS[cause], label=cause)
        tops += heights
    ax.set(xlim=(0, horizon), ylim=(0, 1.05 * tops.max()))
    style.label_axis(ax, "x", "time")
    style.label_axis(ax, "y", title)
    _legend(ax)


def _legend(ax: Axes) -> None:
    """Flush right, so that it may spread over the labels of the other axis."""
    spacing = {"columnspacing": 1, "handlelength": 1, "borderaxespad": 0}
    ax.legend(
        loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, fontsize=9, **spacing
    )
