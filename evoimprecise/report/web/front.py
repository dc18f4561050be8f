"""The figures in which every mark is a design."""

from collections.abc import Iterator, Sequence

import numpy as np

from evoimprecise.decision.choice import recommendation
from evoimprecise.report import marks
from evoimprecise.report.marks import BLACK, BLUE, GREY, ORANGE, VERMILION, Places
from evoimprecise.report.web.designs import Shown
from evoimprecise.report.web.svg import Axis, Chart, Picture
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called
from evoimprecise.text.summary import regret_title
from evoimprecise.uncertainty.fitness import Array

_MOST_OBJECTIVES, _MOST_VARIABLES = 6, 6
_LOG_RATIO = 20  # a front that spans more is drawn on a log scale
# From the back to the front.
_COLOURS = {"infeasible": "#E3B5CF", "dominated": GREY, "unsettled": ORANGE, "Pareto set": BLUE}


def front_pictures(run: Run, shown: Shown) -> Iterator[Picture]:
    policies, variables = shown.policies, run.criteria.definition.variables
    best = np.array([policy.pareto for policy in policies])
    if (today := shown.place(run.baseline)) is not None and best.any():
        best[today] = True
    first, *others = (
        _objective(marks.objective_title(run, name), marks.mean_bounds(policies, name), best)
        for name in run.objectives[:_MOST_OBJECTIVES]
    )
    free = [name for name, each in variables.items() if each.count != 1][:_MOST_VARIABLES]
    for other in others:
        caption = "Each Pareto design is the box of its mean bounds. Far-off ones are out of view."
        yield _scatter(run, shown, first, other, caption)
    across: Sequence[str | None] = free if free or others else [None]
    for name in across:
        places = _variable(marks.variable_places(run, policies, name))
        if others and name:
            caption = f"How {called(name, variables[name])} changes along the front."
            yield _scatter(run, shown, first, places, caption)
        else:
            caption = "Each Pareto design is the bar of its mean bounds."
            yield _scatter(run, shown, places, first, f"{caption} Far-off ones are out of view.")
    # A regret is comparable only with those from the same histories.
    fresh = all(policy.confirmed for policy in run.pareto) and not run.criteria.exact
    regrets = np.array([p.regret if p.confirmed or not fresh else None for p in policies], float)
    if not others and (known := np.isfinite(regrets)).sum() > 1 and (best & known).any():
        top = min(regrets[known].max(), 2 * regrets[best & known].max() or np.inf)
        regret = Axis.over(regret_title(run), [0, top]), np.array([regrets] * 2)
        places = _variable(marks.variable_places(run, policies, None))
        caption = "Regret: the most that the best design for the true parameters could gain."
        yield _scatter(run, shown, places, regret, caption)


def _objective(title: str, ends: Array, best: Array) -> tuple[Axis, Array]:
    if not best.any():
        return Axis.over(title, ends), ends
    low, high = ends[:, best].min(), ends[:, best].max()
    if 0 < _LOG_RATIO * low < high:
        return Axis(title, low / 1.3, high * 1.3, log=True), ends
    return Axis(title, *marks.view(ends, best)), ends


def _variable(places: Places) -> tuple[Axis, Array]:
    title, ends = places.title, places.ends
    if places.levels:
        return Axis(title, -0.5, len(places.levels) - 0.5, places.levels), ends
    if places.log and (ends > 0).any():
        return Axis(title, ends[ends > 0].min() / 1.2, ends[ends > 0].max() * 1.2, log=True), ends
    whole = Axis.over(title, ends)
    return Axis(title, whole.start, whole.end, integer=places.integer), ends


def _scatter(
    run: Run, shown: Shown, x: tuple[Axis, Array], y: tuple[Axis, Array], caption: str
) -> Picture:
    chart, policies = Chart(x[0], y[0]), shown.policies
    across, down = chart.pixels(x[1], y[1])
    middle = across.mean(axis=0).round(1), down.mean(axis=0).round(1)
    inside = (middle[0] >= 0) & (middle[0] <= chart.width)
    inside &= (middle[1] >= 0) & (middle[1] <= chart.height)
    boxes = np.column_stack([*middle, np.ptp(across, axis=0), np.ptp(down, axis=0)]).round(1)
    kinds = np.array(shown.kinds)
    for kind, colour in _COLOURS.items():
        rows, front = np.flatnonzero(inside & (kinds == kind)), kind == "Pareto set"
        if not len(rows):
            continue
        chart.legend[marks.legend(run, kind)] = colour
        own, radius = boxes[rows].tolist(), 2.4 if front or len(rows) < 100 else 1.5
        if front:
            opacity = 0.7 * marks.opacity_of(len(rows))
            outlines = "".join(_outline(*box) for box in own)
            chart.parts.append(f'<path class="bounds" opacity="{opacity:.2f}" d="{outlines}"/>')
        dots = (
            f'<circle data-mark="{policies[row].number} {w} {h}" cx="{cx}" cy="{cy}" r="{radius}"/>'
            for row, (cx, cy, w, h) in zip(rows.tolist(), own, strict=True)
        )
        chart.parts.append(f'<g class="{"front" * front}" fill="{colour}">{"".join(dots)}</g>')
    choice = recommendation(run)
    for policy, look, name, colour in (
        (run.baseline, "today", "today", BLACK),
        (choice.policy if choice else None, "chosen", "recommended", VERMILION),
    ):
        if (row := shown.place(policy)) is not None and inside[row]:
            cx, cy, w, h = boxes[row].tolist()
            ring = f'<path d="{_outline(cx, cy, w, h)}"/><circle cx="{cx}" cy="{cy}" r="5"/>'
            chart.parts.append(f'<g class="ring {look}">{ring}</g>')
            chart.legend[name if policies[row] is policy else f"same as {name}"] = colour
    return chart.picture(caption, traced=True)


def _outline(cx: float, cy: float, width: float, height: float) -> str:
    return f"M{cx - width / 2:.1f} {cy - height / 2:.1f}h{width}v{height}h{-width}z"
