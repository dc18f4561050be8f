"""Plots of a run. Each draws on `ax`, or on a new figure, and returns the axes.

An objective, variable or parameter that is not named is the run's first.
"""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes

from evoimprecise.decision.choice import recommendation, spread
from evoimprecise.errors import InputError, check_name
from evoimprecise.report.figures import bounds, parameters, search
from evoimprecise.report.figures.evidence import evidence_chart, survival_chart
from evoimprecise.report.figures.front import objective_places, scatter, variable_places
from evoimprecise.report.figures.objectives import objective_title
from evoimprecise.report.figures.parallel import parallel_axes
from evoimprecise.report.figures.shown import Shown
from evoimprecise.report.images.beats import draw_beats
from evoimprecise.report.images.draw import axes, draw
from evoimprecise.results.analyses import Sensitivity, Timeline
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.results.wording import are_many, called
from evoimprecise.study.variables import label
from evoimprecise.uncertainty.fitness import Fitness

__all__ = [
    "beats",
    "bel_pl",
    "evidence",
    "front",
    "local_sensitivity",
    "over_time",
    "parallel",
    "progress",
    "records",
    "sensitivity",
    "variables",
]


def front(run: Run, x: str | None = None, y: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Each design as the box of its mean bounds in two objectives, the others faint behind.

    With one objective, each design is a bar over the first decision variable.
    """
    shown = _shown(run)
    if len(run.objectives) == 1 and x is None:
        across = variable_places(run, shown)
    else:
        across = objective_places(run, shown, _objective(run, x))
    up = objective_places(run, shown, _objective(run, y, 1 % len(run.objectives)))
    return draw(scatter(run, shown, across, up), ax)


def variables(
    run: Run, variable: str | None = None, objective: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """A decision variable's value along the front, against an objective's mean bounds."""
    shown = _shown(run)
    across = objective_places(run, shown, _objective(run, objective))
    return draw(scatter(run, shown, across, variable_places(run, shown, variable)), ax)


def parallel(run: Run, *, ax: Axes | None = None) -> Axes:
    """The Pareto designs across all objectives, each axis with its best end at the bottom."""
    if not run.pareto:
        raise InputError("the run has no Pareto design to plot.")
    return draw(parallel_axes(run), ax)


def progress(run: Run, objective: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Every feasible design's midpoint in the order of evaluation, and the best bounds so far."""
    return draw(search.progress(run, _objective(run, objective)), ax)


def bel_pl(
    source: Run | Mapping[str, Fitness],
    objective: str | None = None,
    policies: Sequence[Policy] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Pl (solid) and Bel (dashed) of an objective, for a run's policies or for named fitnesses.

    By default they are the recommended policy and the two ends of the front.
    """
    if not isinstance(source, Run):
        return draw(bounds.bel_pl(source, objective or "value"), ax)
    name, choice = _objective(source, objective), recommendation(source)
    first = [choice.policy] if choice else []
    shown = policies or [*first, *source.pareto[:1], *source.pareto[-1:]]
    if not shown:
        raise InputError("the run has no Pareto design to plot.")
    titles = (
        f"#{p.number}" + ("" if are_many(p.design) else f": {label(p.design, 4)}") for p in shown
    )
    curves = {title: p.reported[name] for title, p in zip(titles, shown, strict=True)}
    return draw(bounds.bel_pl(curves, objective_title(source, name)), ax)


def beats(
    run: Run,
    objective: str | None = None,
    policies: Sequence[Policy] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Bounds on the probability that the row's design is better than the column's.

    The colour is the lower bound, and bold means that the row beats the column. Up to eight
    designs get the numbers. By default the designs are the Pareto set, or up to 150 along it.
    """
    name, shown = _objective(run, objective), policies or spread(run, 150)
    if not shown:
        raise InputError("the run has no Pareto design to compare.")
    return draw_beats(run, name, shown, axes(ax))


def over_time(
    source: Run | Timeline, outputs: Sequence[str] | None = None, *, ax: Axes | None = None
) -> Axes:
    """The mean bounds of each output in each bin of time."""
    timeline = source.timeline if isinstance(source, Run) else source
    if timeline is None:
        raise InputError("the run has no outputs over time; its study has no [over_time] table.")
    for name in outputs or ():
        check_name("output", name, timeline.outputs)
    return draw(bounds.over_time(timeline, list(outputs or timeline.outputs)), ax)


def evidence(run: Run, parameter: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Each source's intervals for a parameter, or its possibility distribution."""
    definition = run.criteria.definition
    name = parameter or next(iter(definition.evidence.names), "")
    check_name("parameter with evidence", name, definition.evidence.names)
    return draw(evidence_chart(definition, name), ax)


def records(run: Run, parameter: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The law fitted to the records on a parameter, over their Kaplan-Meier curve."""
    fits = [fit for fit in run.criteria.definition.fits if fit.survival]
    if not fits:
        raise InputError("this run has no records of lives; add [[records]] to its study.")
    if parameter:
        check_name("parameter with records", parameter, [k for fit in fits for k in fit.bounds])
        fits = [fit for fit in fits if parameter in fit.bounds]
    return draw(survival_chart(fits[0]), ax)


def sensitivity(source: Run | Sensitivity, *, ax: Axes | None = None) -> Axes:
    """The share of each objective's imprecision that fixing a parameter would remove."""
    found = _sensitivity(source)
    labels = {name: name for name in next(iter(found.pinching.values()))}
    if isinstance(source, Run):
        labels = {
            name: called(name, source.criteria.definition.objectives[name]) for name in labels
        }
    return draw(parameters.pinching(found, labels), ax)


def local_sensitivity(
    source: Run | Sensitivity, objective: str | None = None, *, ax: Axes | None = None
) -> Axes:
    """An objective with one parameter at each end of its range and the others nominal."""
    found = _sensitivity(source)
    known = list(next(iter(found.local.values())))
    name = objective or known[0]
    check_name("objective", name, known)
    title = objective_title(source, name) if isinstance(source, Run) else name
    return draw(parameters.local(found, name, title), ax)


def _shown(run: Run) -> Shown:
    if not run.policies:
        raise InputError("the run has no simulated design to plot.")
    return Shown.whole(run)


def _objective(run: Run, name: str | None, default: int = 0) -> str:
    check_name("objective", name or run.objectives[default], run.criteria.definition.objectives)
    return name or run.objectives[default]


def _sensitivity(source: Run | Sensitivity) -> Sensitivity:
    found = source.sensitivity if isinstance(source, Run) else source
    if found is None or not found.local:
        raise InputError("the run has no sensitivity: it is unfinished, infeasible or exact.")
    return found
