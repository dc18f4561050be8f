"""What the paired comparison adds: the saving against today, regret, and what to find out."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.pairs import savings
from evoimprecise.report import style
from evoimprecise.report.design_plots import bel_pl
from evoimprecise.report.front_plots import variable_axis
from evoimprecise.report.marks import BLACK, BLUE, GREY, VERMILION
from evoimprecise.report.plot import Plot
from evoimprecise.report.style import plain
from evoimprecise.results.policy import is_shown_feasible
from evoimprecise.results.regret_table import final_regret_table, regret_table
from evoimprecise.results.run import Run
from evoimprecise.results.wording import titled
from evoimprecise.text.summary import regret_title
from evoimprecise.uncertainty.fitness import Fitness

_MOST_OBJECTIVES, _MOST_PARAMETERS = 6, 12


def decision_gallery(run: Run) -> Iterator[Plot]:
    choice, section = recommendation(run), "The decision"
    if choice is None or run.criteria.shared is None:
        return
    saved = [(k, e.amount) for k, e in savings(run, choice.policy).items() if any(e.amount.support)]
    for i, (name, amount) in enumerate(saved[:_MOST_OBJECTIVES], 1):
        caption = (
            f"What the recommended policy gains in {name} against today's, at the same parameter "
            "values. The chance that it is at most a value lies between Bel and Pl."
        )
        yield Plot(f"saving-{i}", section, caption, partial(saving, run, name, amount))
    if len(run.objectives) == 1 and len(final_regret_table(run.criteria, run.policies).groups) > 1:
        caption = (
            "Regret: how much the best design for the true parameters could be expected to gain, "
            "at most. Far-off designs are out of view."
        )
        yield Plot("regret", section, caption, partial(regret, run))


def saving(run: Run, name: str, amount: Fitness, *, ax: Axes) -> None:
    unit = run.criteria.definition.objectives[name].unit
    bel_pl({"recommended against today": amount}, titled(f"gain in {name}", unit), ax=ax)
    ax.axvline(0, color=BLACK, linewidth=0.8)


def regret(run: Run, *, ax: Axes) -> None:
    """Against the first decision variable, with all designs on the same histories."""
    style.axes(ax)
    table = final_regret_table(run.criteria, run.policies)
    if run.criteria.exact:
        table = regret_table(run.criteria, [p for p in run.policies if is_shown_feasible(p)], False)
    rows = [policy.number - 1 for policy in table.policies]
    x, y = variable_axis(run, None, ax, "x")[0][rows], table.regret
    best = np.array([policy.pareto for policy in table.policies])
    if not best.all():
        ax.plot(x[~best], y[~best], ".", color=GREY, label="dominated")
    ax.plot(x[best], y[best], "o", color=BLUE, markersize=3, label="Pareto set")
    choice = recommendation(run)
    for policy, marker, colour, label in (
        (choice.policy if choice else None, "*", VERMILION, "recommended"),
        (run.baseline, "s", BLACK, "today"),
    ):
        if policy and policy.number - 1 in rows:
            row = rows.index(policy.number - 1)
            ax.plot(x[row], y[row], marker, color=colour, markersize=8, label=label)
            best[row] = True
    top = min(y.max(), 2 * y[best].max() or y.max())
    ax.set_ylim(-0.03 * top, 1.05 * top or 1)
    style.label_axis(ax, "y", regret_title(run))
    style.legend_above(ax, 4)


def worth(run: Run, *, ax: Axes) -> None:
    style.axes(ax)
    names = sorted(run.worth, key=lambda name: -run.worth[name])[:_MOST_PARAMETERS]
    ax.barh(range(len(names)), [run.worth[name] for name in names], 0.6, color=BLUE)
    ax.set_yticks(range(len(names)), [plain(name, 24) for name in names])
    ax.set(xlim=(0, 1), ylim=(len(names) - 0.4, -0.6))
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.set_xlabel("share of the regret removed by knowing it")
