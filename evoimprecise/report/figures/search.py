"""How the search went."""

from collections.abc import Iterator

import numpy as np

from evoimprecise.report.chart import Axis, Chart, Plot
from evoimprecise.report.colours import BLUE, GREY
from evoimprecise.report.figures.objectives import mean_bounds, objective_title
from evoimprecise.report.marks import Band, Dots, Line
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called


def progress_plots(run: Run) -> Iterator[Plot]:
    if len(run.generations) > 1 and sum(not policy.violation for policy in run.policies) > 1:
        for i, name in enumerate(run.objectives[:2], 1):
            objective = called(name, run.criteria.definition.objectives[name])
            caption = f"The best {objective} so far, with its bounds."
            yield Plot(f"progress-{i}", caption, progress(run, name))


def progress(run: Run, name: str) -> Chart:
    count = Axis("designs evaluated", 0, run.evaluated + 0.5, integer=True)
    feasible = [policy for policy in run.policies if not policy.violation]
    if not feasible:
        return Chart(count, Axis(objective_title(run, name), 0, 1), [])
    numbers = np.array([policy.number for policy in feasible])
    ends = mean_bounds(feasible, name, searched=True)
    middle = ends.mean(axis=0)
    score = -middle if run.criteria.definition.objectives[name].maximize else middle
    improved = np.flatnonzero(score == np.minimum.accumulate(score))
    x, best = [*numbers[improved], run.evaluated], ends[:, [*improved, improved[-1]]]
    marks = [
        Dots(numbers, middle, GREY, "evaluated", size=2 if len(numbers) > 300 else 4),
        Band(x, best, BLUE, opacity=0.25, stairs=True),
        Line(x, best.mean(axis=0), BLUE, "best so far", stairs=True),
    ]
    return Chart(count, Axis.around(objective_title(run, name), best, middle, 0.1), marks)
