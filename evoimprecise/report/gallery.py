"""The figures that the plot command saves, with their captions."""

from collections.abc import Iterator
from functools import partial

from evoimprecise.decision.choice import spread
from evoimprecise.report import design_plots, front_plots, parameter_plots
from evoimprecise.report.decision_plots import decision_gallery, worth
from evoimprecise.report.evidence_plots import evidence_gallery
from evoimprecise.report.plant_plots import plant_gallery
from evoimprecise.report.plot import Plot
from evoimprecise.results.outcomes import outcomes
from evoimprecise.results.run import Run
from evoimprecise.results.wording import spelled

_MOST_OF_A_KIND = 6


def gallery(run: Run) -> list[Plot]:
    if not run.policies:
        return []
    parts = (decision_gallery, _front, _designs, plant_gallery, _parameters, evidence_gallery)
    return [plot for part in parts for plot in part(run)]


def _front(run: Run) -> Iterator[Plot]:
    names, section = run.objectives[:_MOST_OF_A_KIND], "The front"
    shape = "box" if len(names) > 1 else "bar"
    caption = f"Each design is the {shape} of its mean bounds. Far-off designs are out of view."
    yield Plot("front", section, caption, partial(front_plots.front, run))
    if not run.pareto:
        return
    if len(names) > 2:
        caption = "The Pareto designs across all objectives."
        yield Plot("parallel", section, caption, partial(front_plots.parallel, run))
    free = [name for name, each in run.criteria.definition.variables.items() if each.count != 1]
    for i, name in enumerate(free[:_MOST_OF_A_KIND] if len(free) * len(names) > 1 else (), 1):
        draw = partial(front_plots.variables, run, name)
        yield Plot(f"variable-{i}", section, f"How {name} changes along the front.", draw)
    if len(run.generations) > 1:
        for i, name in enumerate(names[:2], 1):
            draw = partial(front_plots.progress, run, name)
            yield Plot(f"progress-{i}", section, f"How the search improved {name}.", draw)


def _designs(run: Run) -> Iterator[Plot]:
    section, names = "The designs", run.objectives[:_MOST_OF_A_KIND] if run.pareto else []
    for i, name in enumerate(names, 1):
        caption = (
            f"The chance that {name} is at most a value lies between Bel and Pl. The recommended "
            "policy comes first; any others are the ends of the front."
        )
        yield Plot(f"bel-pl-{i}", section, caption, partial(design_plots.bel_pl, run, name))
    shown = spread(run, 7)
    for i, name in enumerate(names if len(shown) > 1 else (), 1):
        among = (
            "the Pareto designs"
            if len(shown) == len(outcomes(run.pareto))
            else "some along the front"
        )
        caption = (
            f"Who beats whom in {name}, among {among}: the least and greatest probability that the "
            "row is better. In bold, it beats the column."
        )
        yield Plot(f"beats-{i}", section, caption, partial(design_plots.beats, run, name, shown))
    if run.timeline:
        design = spelled(run.timeline.design, run.criteria.definition.variables)
        caption = f"Bounds over time for {design}."
        yield Plot("over-time", section, caption, partial(design_plots.over_time, run))


def _parameters(run: Run) -> Iterator[Plot]:
    section = "What to ask the experts next"
    if any(run.worth.values()):
        caption = "How far the least regret would fall if one parameter were known."
        yield Plot("worth", section, caption, partial(worth, run), min(1 + len(run.worth) / 3, 4))
    if run.sensitivity and run.sensitivity.local:
        design = spelled(run.sensitivity.design, run.criteria.definition.variables)
        caption = (
            f"The imprecision that exact knowledge of one parameter would remove, for {design}."
        )
        yield Plot("pinching", section, caption, partial(parameter_plots.sensitivity, run))
        caption = "One parameter at each end of its range, with the others nominal."
        yield Plot("local", section, caption, partial(parameter_plots.local_sensitivity, run))
