"""Plots of a run, drawn with matplotlib. Save one with `ax.figure.savefig("front.png")`.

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
    """Draw each design as the box of its mean bounds in two objectives.

    The Pareto set stands out. With one objective, each design is a bar over the first variable.

    Args:
        run: The run.
        x: The objective across.
        y: The objective upwards. By default, the second.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Examples:
        >>> import evoimprecise as evo
        >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
        >>> ax = evo.plots.front(run)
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
    """Draw a variable's value along the front, against an objective's mean bounds.

    Args:
        run: The run.
        variable: The variable, upwards.
        objective: The objective, across.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Examples:
        >>> import evoimprecise as evo
        >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
        >>> ax = evo.plots.variables(run, "age", "cost_rate")
    """
    shown = _shown(run)
    across = objective_places(run, shown, _objective(run, objective))
    return draw(scatter(run, shown, across, variable_places(run, shown, variable)), ax)


def parallel(run: Run, *, ax: Axes | None = None) -> Axes:
    """Draw the Pareto designs across all objectives, each axis with its best end at the bottom.

    Args:
        run: The run, usually one with three objectives or more.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Examples:
        >>> import evoimprecise as evo
        >>> study = evo.Study(
        ...     lambda x, random: {"cost": x.crew, "wait": 1 / x.crew, "idle": x.crew**2},
        ...     variables={"crew": {"values": [1, 2, 3]}},
        ...     objectives={"cost": {}, "wait": {}, "idle": {}},
        ... )
        >>> ax = evo.plots.parallel(evo.optimize(study, histories=1, cache=False))
    """
    if not run.pareto:
        raise InputError("the run has no Pareto design to plot.")
    return draw(parallel_axes(run), ax)


def progress(run: Run, objective: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw each feasible design's midpoint in the order of evaluation, and the best bounds so far.

    Args:
        run: The run.
        objective: The objective.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Examples:
        >>> import evoimprecise as evo
        >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
        >>> ax = evo.plots.progress(run)
    """
    return draw(search.progress(run, _objective(run, objective)), ax)


def bel_pl(
    source: Run | Mapping[str, Fitness],
    objective: str | None = None,
    policies: Sequence[Policy] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw the plausibility (solid) and belief (dashed) that an objective is at most each value.

    Args:
        source: A run, or fitnesses by their names in the legend.
        objective: The objective.
        policies: Those of the run to draw. By default, the recommended one and the front's ends.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Examples:
        >>> import evoimprecise as evo
        >>> ax = evo.plots.bel_pl({"yearly overhaul": evo.Fitness([1, 2], [3, 6])}, "cost")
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
    """Draw bounds on the probability that the row's design is better than the column's.

    The colour is the lower bound, and bold means that the row beats the column. Up to eight
    designs get the numbers.

    Args:
        run: The run.
        objective: The objective.
        policies: The designs. By default the Pareto set, or up to 150 along it.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Examples:
        >>> import evoimprecise as evo
        >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
        >>> ax = evo.plots.beats(run, policies=run.policies[:4])
    """
    name, shown = _objective(run, objective), policies or spread(run, 150)
    if not shown:
        raise InputError("the run has no Pareto design to compare.")
    return draw_beats(run, name, shown, axes(ax))


def over_time(
    source: Run | Timeline, outputs: Sequence[str] | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the mean bounds of outputs in each bin of time.

    Args:
        source: A run, for its recommended design, or the result of `evoimprecise.over_time`.
        outputs: Those to draw. By default, all.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Examples:
        >>> import evoimprecise as evo
        >>> down = [evo.Fitness(0.1, 0.2), evo.Fitness(0.2, 0.4)]
        >>> ax = evo.plots.over_time(evo.Timeline({}, [0, 1, 2], {"down": down}, "y"))
    """
    timeline = source.timeline if isinstance(source, Run) else source
    if timeline is None:
        raise InputError("the run has no outputs over time; its study has no [over_time] table.")
    for name in outputs or ():
        check_name("output", name, timeline.outputs)
    return draw(bounds.over_time(timeline, list(outputs or timeline.outputs)), ax)


def evidence(run: Run, parameter: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw each source's intervals for a parameter, or its possibility distribution.

    Args:
        run: The run.
        parameter: The parameter.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Examples:
        >>> import evoimprecise as evo
        >>> run = evo.optimize(evo.load_study("age_replacement"), budget=10, cache=False)
        >>> ax = evo.plots.evidence(run, "scale")
    """
    definition = run.criteria.definition
    name = parameter or next(iter(definition.evidence.names), "")
    check_name("parameter with evidence", name, definition.evidence.names)
    return draw(evidence_chart(definition, name), ax)


def records(run: Run, parameter: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw the law fitted to failure records, over their Kaplan-Meier curve.

    Args:
        run: A run of a study with records of lives.
        parameter: A parameter that the records speak of.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Examples:
        >>> import pathlib, tempfile
        >>> import evoimprecise as evo
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     log = pathlib.Path(folder, "log.csv")
        ...     with log.open("w") as file:
        ...         for row in ["time,event", "14,1", "22,1", "25,0", "31,1"]:
        ...             print(row, file=file)
        ...     study = evo.Study(
        ...         lambda x, random: {"failures": 12 * x.rate},
        ...         parameters={"rate": {"min": 0}},
        ...         records=[{"file": log, "law": "exponential", "rate": "rate"}],
        ...         objectives={"failures": {}},
        ...     )
        >>> ax = evo.plots.records(evo.optimize(study, histories=1, cache=False))
    """
    fits = [fit for fit in run.criteria.definition.fits if fit.survival]
    if not fits:
        raise InputError("this run has no records of lives; add [[records]] to its study.")
    if parameter:
        check_name("parameter with records", parameter, [k for fit in fits for k in fit.bounds])
        fits = [fit for fit in fits if parameter in fit.bounds]
    return draw(survival_chart(fits[0]), ax)


def sensitivity(source: Run | Sensitivity, *, ax: Axes | None = None) -> Axes:
    """Draw the share of each objective's imprecision that fixing a parameter would remove.

    Args:
        source: A run, for its recommended design, or the result of `evoimprecise.sensitivity`.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Examples:
        >>> import evoimprecise as evo
        >>> found = evo.sensitivity(evo.load_study("age_replacement"), {"age": 500}, cache=False)
        >>> ax = evo.plots.sensitivity(found)
    """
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
    """Draw an objective with one parameter at each end of its range and the others nominal.

    Args:
        source: A run, for its recommended design, or the result of `evoimprecise.sensitivity`.
        objective: The objective.
        ax: The axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Examples:
        >>> import evoimprecise as evo
        >>> found = evo.sensitivity(evo.load_study("age_replacement"), {"age": 500}, cache=False)
        >>> ax = evo.plots.local_sensitivity(found)
    """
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
