"""The figures in which every mark is a design."""

from collections.abc import Iterator

import numpy as np

from evoimprecise.decision.choice import recommendation
from evoimprecise.errors import check_name
from evoimprecise.report.chart import Axis, Chart, Plot
from evoimprecise.report.colours import BLACK, BLUE, GREY, ORANGE, VERMILION
from evoimprecise.report.figures.objectives import MOST_OBJECTIVES, mean_bounds, objective_title
from evoimprecise.report.figures.shown import Shown
from evoimprecise.report.marks import Designs
from evoimprecise.results.run import Run
from evoimprecise.results.wording import are_many, called, heading, setting
from evoimprecise.text.changes import ordered
from evoimprecise.text.tables import regret_title
from evoimprecise.uncertainty.fitness import Array

_MOST_VARIABLES = 6
_LOG_RATIO = 20  # a front that spans more is drawn on a log scale
# From the back to the front.
_COLOURS = {"infeasible": "#E3B5CF", "beaten": GREY, "unsettled": ORANGE, "Pareto set": BLUE}
_LABELS = {"infeasible": "ruled out", "unsettled": "too near a limit to tell"}

# An axis, and the shown designs' ends on it as (2, designs).
Places = tuple[Axis, Array]


def front_plots(run: Run, shown: Shown) -> Iterator[Plot]:
    variables = run.criteria.definition.variables
    free = [name for name, each in variables.items() if each.count != 1][:_MOST_VARIABLES]
    if are_many(variables):
        free = [name for name in _leading(run) if variables[name].count != 1][:2]
    first, *others = (objective_places(run, shown, k) for k in run.objectives[:MOST_OBJECTIVES])
    shape = "box" if others else "bar"
    caption = f"Each {shape} is the range to expect of a design that no other beats."
    caption += " Far-off designs are out of view."
    for i, other in enumerate(others, 1):
        yield Plot(f"front-{i}" if i > 1 else "front", caption, scatter(run, shown, first, other))
    if not others and len(free) <= 1:
        yield Plot("front", caption, scatter(run, shown, variable_places(run, shown), first))
        return
    for i, name in enumerate(free, 1):
        places = variable_places(run, shown, name)
        if others:
            caption = f"The best designs, by {called(name, variables[name])}."
        x, y = (first, places) if others else (places, first)
        yield Plot(f"variable-{i}", caption, scatter(run, shown, x, y))


def regret_plots(run: Run, shown: Shown) -> Iterator[Plot]:
    # A regret is comparable only with those from the same histories.
    fresh = all(policy.confirmed for policy in run.pareto) and not run.criteria.exact
    regrets = np.array(
        [p.regret if p.confirmed or not fresh else None for p in shown.policies], float
    )
    known, focus = np.isfinite(regrets), _focus(run, shown)
    if len(run.objectives) == 1 and known.sum() > 1 and (focus & known).any():
        top = min(regrets[known].max(), 2 * regrets[focus & known].max() or np.inf)
        regret = Axis.over(regret_title(run), [0, top]), np.array([regrets] * 2)
        caption = "Regret: how far a design can fall behind one chosen with the true values known."
        yield Plot("regret", caption, scatter(run, shown, variable_places(run, shown), regret))


def _leading(run: Run) -> list[str]:
    """The variables, first those whose change saves most if that is known."""
    choice = recommendation(run)
    return ordered(run, choice.policy) if choice else list(run.criteria.definition.variables)


def objective_places(run: Run, shown: Shown, name: str) -> Places:
    """The axis keeps near the front, which far-off designs would crush into a corner."""
    title, ends = objective_title(run, name), mean_bounds(shown.policies, name)
    focus = ends[:, _focus(run, shown)]
    if not focus.size:
        return Axis.over(title, ends), ends
    if 0 < _LOG_RATIO * focus.min() < focus.max():
        return Axis(title, focus.min() / 1.3, focus.max() * 1.3, log=True), ends
    near = np.argsort(abs(ends.mean(axis=0) - focus.mean()))[:10]
    return Axis.around(title, np.hstack([focus, ends[:, near]]), ends, 0.35), ends


def variable_places(run: Run, shown: Shown, name: str | None = None) -> Places:
    """By default of the first variable that is free. An unused variable has no place."""
    known = run.criteria.definition.variables
    if not known and name is None:
        ends = np.array([[policy.number for policy in shown.policies]] * 2)
        return Axis.over("policy", ends), ends
    name = name or max(
        _leading(run), key=lambda each: (known[each].count != 1, not known[each].when)
    )
    check_name("decision variable", name, known)
    variable, values = known[name], [policy.design[name] for policy in shown.policies]
    title, assets = heading(name, variable), run.criteria.definition.assets
    if assets and name in assets.never:
        title += f"; {setting(assets.never[name])} is never"
    if variable.categorical or variable.switch or not np.isfinite(variable.bounds).all():
        levels = list(variable.values or ())
        if not variable.categorical:  # today's policy may lie between the levels
            levels = sorted({*levels, *values} - {None})
        rows = {level: row for row, level in enumerate(levels)}
        places = [rows.get(value, np.nan) for value in values]
        names = [setting(level) for level in levels]
        return Axis(title, -0.5, len(names) - 0.5, names), np.array([places] * 2, dtype=float)
    ends = np.array([[variable.coordinate(value) for value in values]] * 2)
    if variable.log and (ends > 0).any():
        return Axis(title, ends[ends > 0].min() / 1.2, ends[ends > 0].max() * 1.2, log=True), ends
    return Axis.over(title, ends, variable.integer), ends


def scatter(run: Run, shown: Shown, x: Places, y: Places) -> Chart:
    (x_axis, across), (y_axis, up) = x, y
    numbers, marks = np.array([policy.number for policy in shown.policies]), []

    def add(rows: Array, kind: str, colour: str, label: str) -> None:
        rows = rows[~np.isnan(across[0, rows] + up[0, rows])]
        if len(rows):
            ends = across[:, rows], up[:, rows]
            marks.append(Designs(*ends, colour, label, numbers=numbers[rows], kind=kind))

    for kind, colour in _COLOURS.items():
        thinned = kind == "beaten" and run.settings.archive_size
        label = "beaten or thinned out" if thinned else _LABELS.get(kind, kind)
        add(np.flatnonzero(shown.kinds == kind), kind, colour, label)
    choice = recommendation(run)
    for policy, kind, colour in (
        (run.baseline, "today", BLACK),
        (choice.policy if choice else None, "recommended", VERMILION),
    ):
        if (row := shown.place(policy)) is not None:
            label = kind if shown.policies[row] is policy else f"same as {kind}"
            add(np.array([row]), kind, colour, label)
    return Chart(x_axis, y_axis, marks, 240)


def _focus(run: Run, shown: Shown) -> Array:
    """Which designs must be in view: the front's, and beside them today's."""
    focus = shown.kinds == "Pareto set"
    if (today := shown.place(run.baseline)) is not None and focus.any():
        focus[today] = True
    return focus
