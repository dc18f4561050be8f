"""The page's figures, by section."""

from collections.abc import Iterator, Mapping

import numpy as np

from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.pairs import savings
from evoimprecise.report import marks
from evoimprecise.report.marks import BLACK, BLUE, GREY, PALETTE, VERMILION
from evoimprecise.report.web.designs import Shown
from evoimprecise.report.web.evidence import evidence_pictures
from evoimprecise.report.web.front import front_pictures
from evoimprecise.report.web.plant import plant_pictures
from evoimprecise.report.web.svg import Axis, Chart, Picture, stairs
from evoimprecise.results.analyses import Timeline
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called, described, titled
from evoimprecise.uncertainty.fitness import Fitness, bounded

_MOST_OBJECTIVES, _MOST_PARAMETERS, _MOST_STEPS = 6, 12, 500


def gallery(run: Run, shown: Shown) -> dict[str, list[Picture]]:
    if not run.policies:
        return {}
    sections = {
        "The front": front_pictures(run, shown),
        "The recommended policy in detail": _recommended(run),
        "The plant": plant_pictures(run),
        "Which parameters matter": _parameters(run),
        "The evidence": evidence_pictures(run.criteria.definition),
        "The search": _progress(run),
    }
    return {title: drawn for title, each in sections.items() if (drawn := list(each))}


def _recommended(run: Run) -> Iterator[Picture]:
    choice, definition = recommendation(run), run.criteria.definition
    reading = "The chance that it is at most a value lies between the two curves."
    saved = savings(run, choice.policy) if choice else {}
    for name in run.objectives[:_MOST_OBJECTIVES] if choice else ():
        objective = definition.objectives[name]
        policies = {"recommended": choice and choice.policy, "today": run.baseline}
        curves = {key: policy.reported[name] for key, policy in policies.items() if policy}
        chart = _curves(curves, marks.objective_title(run, name))
        yield chart.picture(f"What the evidence says of {called(name, objective)}. {reading}")
        if name in saved and any(saved[name].amount.support):
            title = titled(f"gain in {called(name, objective)}", objective.unit)
            chart = _curves({"recommended against today": saved[name].amount}, title)
            chart.line([0, 0], [0, 1], BLACK, "thin")
            yield chart.picture(f"The gain against today, at the same parameter values. {reading}")
    if run.timeline:
        design = described(run.timeline.design, definition.variables)
        yield _over_time(run.timeline).picture(f"Bounds over time for {design}.")


def _curves(fitnesses: Mapping[str, Fitness], title: str) -> Chart:
    finite = bounded(list(fitnesses.values()))
    across = Axis.over(title, [fitness.support for fitness in finite])
    chart = Chart(across, Axis("Pl (solid) and Bel (dashed)", -0.02, 1.02), 180)
    for name, fitness, colour in zip(fitnesses, finite, (VERMILION, BLACK), strict=False):
        z, pl, bel = stairs(*marks.steps(fitness))
        chart.band(z, bel, pl, colour, 0.12)
        chart.line(z, pl, colour)
        chart.line(z, bel, colour, "dashed")
        chart.legend[name] = colour
    return chart


def _over_time(timeline: Timeline) -> Chart:
    outputs = list(timeline.outputs.items())[: len(PALETTE)]
    bounds = {name: np.transpose([f.mean for f in bounded(own)]) for name, own in outputs}
    time = Axis(titled("time", timeline.unit), timeline.edges[0], timeline.edges[-1])
    chart = Chart(time, Axis.over("mean in each bin", list(bounds.values())), 180)
    for (name, ends), colour in zip(bounds.items(), (BLACK, *PALETTE), strict=False):
        edges, low, high = (each[: 2 * ends.shape[1]] for each in stairs(timeline.edges, *ends))
        chart.band(edges, low, high, colour)
        chart.line(edges, (low + high) / 2, colour)
        chart.legend[name] = colour
    return chart


def _parameters(run: Run) -> Iterator[Picture]:
    definition = run.criteria.definition
    if any(run.worth.values()):
        worth = {name: [share] for name, share in run.worth.items()}
        chart = _shares(worth, "share of the regret removed by knowing it")
        yield chart.picture("How far the least regret would fall if one parameter were known.")
    if not (run.sensitivity and run.sensitivity.local):
        return
    names, local = run.objectives[:_MOST_OBJECTIVES], run.sensitivity.local
    pinching = {k: [own[name] for name in names] for k, own in run.sensitivity.pinching.items()}
    chart = _shares(pinching, "share of the imprecision removed")
    labels = [called(name, definition.objectives[name]) for name in names]
    chart.legend = dict(zip(labels, PALETTE[1:], strict=False))
    design = described(run.sensitivity.design, definition.variables)
    yield chart.picture(f"What exact knowledge of one parameter would remove, for {design}.")
    for name in names[:2]:
        ends = {parameter: own[name] for parameter, own in local.items()}
        rows = sorted(ends, key=lambda k: -abs(ends[k][1] - ends[k][0]))[:_MOST_PARAMETERS]
        across = Axis.over(marks.objective_title(run, name), [ends[row] for row in rows])
        chart = Chart(across, Axis.rows(rows), 20 + 22 * len(rows))
        chart.legend = {"parameter at its low end": BLUE, "at its high end": VERMILION}
        for level, row in enumerate(rows):
            chart.line(ends[row], [level, level], GREY, "thick")
            chart.dot(ends[row][0], level, BLUE)
            chart.dot(ends[row][1], level, VERMILION)
        yield chart.picture("One parameter at each end of its range, with the others nominal.")


def _shares(shares: Mapping[str, list[float]], title: str) -> Chart:
    rows = sorted(shares, key=lambda name: -sum(shares[name]))[:_MOST_PARAMETERS]
    chart = Chart(Axis(title, 0, 1, percent=True), Axis.rows(rows), 20 + 22 * len(rows))
    for level, row in enumerate(rows):
        edges = np.linspace(level - 0.35, level + 0.35, len(shares[row]) + 1).tolist()
        for i, share in enumerate(shares[row]):
            chart.bar([0, share], edges[i : i + 2], PALETTE[1 + i])
    return chart


def _progress(run: Run) -> Iterator[Picture]:
    feasible = [policy for policy in run.policies if not policy.violation]
    searched = len(run.generations) > 1
    for name in run.objectives[:2] if searched and len(feasible) > 1 else ():
        objective = run.criteria.definition.objectives[name]
        low, high = marks.mean_bounds(feasible, name, searched=True)
        best = marks.best_so_far((low + high) / 2, objective.maximize)
        best = np.unique(best)[-_MOST_STEPS:]
        numbers = [*(feasible[i].number for i in best), run.evaluated]
        best = np.append(best, best[-1])
        x, low, high = stairs(numbers, low[best], high[best])
        count = Axis("designs evaluated", 0, run.evaluated, integer=True)
        chart = Chart(count, Axis.over(marks.objective_title(run, name), [low, high]), 180)
        chart.band(x, low, high, BLUE)
        chart.line(x, (low + high) / 2, BLUE)
        yield chart.picture(f"The best {called(name, objective)} so far, with its bounds.")
