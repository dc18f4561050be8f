"""The bounds of single designs: their Bel and Pl curves, and their outputs over time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.pairs import savings
from evoimprecise.report.chart import Axis, Chart, Plot
from evoimprecise.report.colours import BLACK, PALETTE, VERMILION
from evoimprecise.report.figures.objectives import MOST_OBJECTIVES, objective_title
from evoimprecise.report.marks import Band, Line, Mark
from evoimprecise.results.analyses import Timeline
from evoimprecise.results.designs import described
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called, titled
from evoimprecise.uncertainty.fitness import Fitness, bounded

_MOST_STEPS = 400
_DASHES = ("solid", "dashed", "dotted", "dashdot")


def bel_pl_plots(run: Run) -> Iterator[Plot]:
    choice = recommendation(run)
    if choice is None:
        return
    reading = (
        "The curves give the share of the evidence in which it must be (dashed) and may be (solid) "
        "no more than each value."
    )
    saved, gains = savings(run, choice.policy), 0
    for i, name in enumerate(run.objectives[:MOST_OBJECTIVES], 1):
        objective = run.criteria.definition.objectives[name]
        policies = {"recommended": choice.policy, "today": run.baseline}
        curves = {key: policy.reported[name] for key, policy in policies.items() if policy}
        caption = f"What the evidence says of {called(name, objective)}. {reading}"
        chart = bel_pl(curves, objective_title(run, name), (VERMILION, BLACK))
        yield Plot(f"bel-pl-{i}", caption, chart)
        if name in saved and any(saved[name].amount.support):
            gains += 1
            gain = "predicted gain" if run.surrogate else "gain"
            title = titled(f"{gain} in {called(name, objective)}", objective.unit)
            chart = bel_pl({"recommended against today": saved[name].amount}, title)
            chart = replace(chart, marks=[*chart.marks, Line([0, 0], [0, 1], width=0.8)])
            caption = f"The gain against today, at the same parameter values. {reading}"
            yield Plot(f"saving-{gains}", caption, chart)


def time_plots(run: Run) -> Iterator[Plot]:
    if run.timeline:
        design = described(run.criteria.definition, run.timeline.design)
        chart = over_time(run.timeline, list(run.timeline.outputs)[: len(PALETTE)])
        yield Plot("over-time", f"Bounds over time for {design}.", chart)


def bel_pl(fitnesses: Mapping[str, Fitness], title: str, colours: Sequence[str] = PALETTE) -> Chart:
    finite = bounded(list(fitnesses.values()))
    marks: list[Mark] = []
    for name, fitness, colour in zip(fitnesses, finite, cycle(colours)):
        z = np.unique([fitness.low, fitness.high])
        if len(z) > _MOST_STEPS:
            z = np.linspace(z[0], z[-1], _MOST_STEPS)
        z, pl, bel = np.append(z[0], z), np.append(0, fitness.pl(z)), np.append(0, fitness.bel(z))
        marks += [
            Band(z, [bel, pl], colour, opacity=min(0.12, 0.45 / len(finite)), stairs=True),
            Line(z, pl, colour, name if len(finite) <= len(colours) else "", stairs=True),
            Line(z, bel, colour, dashes="dashed", stairs=True),
        ]
    across = Axis.over(title, [fitness.support for fitness in finite])
    return Chart(across, Axis("belief (dashed), plausibility", -0.02, 1.02), marks)


def over_time(timeline: Timeline, outputs: Sequence[str]) -> Chart:
    marks: list[Mark] = []
    for name, colour, dashes in zip(outputs, cycle((BLACK, *PALETTE[:-1])), cycle(_DASHES)):
        means = [fitness.mean for fitness in bounded(timeline.outputs[name])]
        ends = np.transpose([*means, means[-1]])  # the last bin holds until its far edge
        marks += [
            Band(timeline.edges, ends, colour, opacity=0.2, stairs=True),
            Line(timeline.edges, ends.mean(axis=0), colour, name, dashes=dashes, stairs=True),
        ]
    time = Axis(titled("time", timeline.unit), timeline.edges[0], timeline.edges[-1])
    title = f"{outputs[0] if len(outputs) == 1 else 'mean'} in each period"
    return Chart(time, Axis.over(title, np.vstack([mark.y for mark in marks])), marks)
