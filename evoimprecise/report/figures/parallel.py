"""The front on parallel axes, one for each objective."""

import numpy as np

from evoimprecise.decision.choice import recommendation
from evoimprecise.report.chart import Axis, Chart
from evoimprecise.report.colours import BLUE, VERMILION, crowd_opacity
from evoimprecise.report.figures.objectives import mean_bounds, objective_title
from evoimprecise.report.marks import Band, Line, Mark, Text
from evoimprecise.results.run import Run, pareto_outcomes
from evoimprecise.results.wording import figure


def parallel_axes(run: Run) -> Chart:
    front, places = [group[0] for group in pareto_outcomes(run)], range(len(run.objectives))
    marks: list[Mark] = []
    heights = []
    for place, name in enumerate(run.objectives):
        ends = mean_bounds(front, name)
        best, worst = ends.min(), ends.max()
        if run.criteria.definition.objectives[name].maximize:
            best, worst = worst, best
        heights.append((ends - best) / ((worst - best) or 1))
        marks.append(Line([place, place], [0, 1], width=0.8))
        marks += [Text(place, -0.06, text=figure(best)), Text(place, 1.06, text=figure(worst))]
    choice = recommendation(run)
    for policy, ends in zip(front, np.transpose(heights), strict=True):
        label = "Pareto midpoints" if policy is front[0] else ""
        marks.append(
            Line(places, ends.mean(axis=0), BLUE, label, opacity=crowd_opacity(len(front)))
        )
    if choice and choice.policy in front:
        ends = np.transpose(heights)[front.index(choice.policy)]
        marks.append(Band(places, ends, VERMILION, opacity=0.25))
        marks.append(Line(places, ends.mean(axis=0), VERMILION, "recommended", width=3))
    across = Axis("", -0.3, places[-1] + 0.3, [objective_title(run, k) for k in run.objectives])
    return Chart(across, Axis("", -0.12, 1.12, ["best", "worst"]), marks, 240)
