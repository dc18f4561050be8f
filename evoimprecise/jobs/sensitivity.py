"""Which parameter matters: the local table (Zio and Pedroni 2014, table 3.4), and pinching."""

from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np

from evoimprecise.assessment.context import Cache, RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.errors import InputError
from evoimprecise.progress import progress_bar
from evoimprecise.propagation.points import one_at_a_time
from evoimprecise.reading.study import Study
from evoimprecise.results.analyses import Sensitivity
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.setting_keys import SettingKeys
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.fitness import Fitness, Interval, bounded

LOCAL_EFFORT, LOCAL_HISTORIES = 50, 100_000
EXPLAINING_SAMPLES = 200  # at most, after a search, where the corners carry the bounds
# Pinching one parameter costs as much as a design. Of over 200, only some are pinched.
_PINCHED_BY_PARAMETERS, _LEAST_PINCHED = 200 * 200, 8


def sensitivity(
    study: Study,
    design: Mapping[str, Any] | None = None,
    *,
    cache: Cache = True,
    client: Any = None,
    progress: bool = False,
    **settings: Unpack[SettingKeys],
) -> Sensitivity:
    """Find each parameter's effect on one design, and how much imprecision fixing it would remove.

    The local table moves one parameter at a time to the ends of its range (Zio and Pedroni 2014,
    table 3.4). It has few points, so it runs up to 50 times the study's histories, and up to
    100,000, unless `histories` is given here. Pinching fixes one parameter at its nominal value,
    and costs as much as a design for each. So of n parameters, where n is over 200, only the
    40,000 / n with the largest local effects are pinched.

    Args:
        study: A study with an imprecise parameter.
        design: A value for each variable. It may lie off the grid.
        cache: Where results are kept for reuse: a folder, True for your own, or False.
        client: A Dask client, to run the model on its workers.
        progress: Whether to show progress on standard error.
        **settings: Any of the settings that `optimize` lists, in place of the study's.

    Returns:
        The local table and the pinching.

    Examples:
        >>> import evoimprecise as evo
        >>> study = evo.Study(
        ...     lambda x, random: {"cost": x.parts + x.labour},
        ...     parameters={"parts": {"intervals": [(1, 4)]}, "labour": {"intervals": [(1, 2)]}},
        ...     objectives={"cost": {}},
        ... )
        >>> evo.sensitivity(study, histories=1, cache=False).pinching
        {'parts': {'cost': 0.75}, 'labour': {'cost': 0.25}}
    """
    accepted = study.resolved.definition.space.accept(design or {})
    effort = 1 if settings.get("histories") else LOCAL_EFFORT
    context = RunContext.of(study.resolved.with_settings(**settings), cache, client, progress)
    result = context.retry_if_stale(lambda: analyse(context, accepted, effort))
    if not result.local:
        raise InputError("every parameter is exact; give one some evidence or a range.")
    return result


def analyse(context: RunContext, design: Design, effort: int = LOCAL_EFFORT) -> Sensitivity:
    definition = context.definition
    ends = {name: pair for name in definition.parameters if (pair := _ends(definition, name))}
    if not ends:
        return Sensitivity(design, {}, {}, {})
    estimator = Estimator(context)
    (whole,) = estimator.fitness([design])
    own = context.settings.histories
    histories = max(own, min(own * min(effort, estimator.plan.size), LOCAL_HISTORIES))
    local = _local(context.with_settings(histories=histories), ends, design)
    one_box = definition.evidence.box_count == 1 and not definition.evidence.unbounded
    solved = bool(context.extras.evaluators(definition, estimator.model.statistics))
    if solved and one_box and estimator.plan.skips_corners:
        return Sensitivity(design, ends, local, _pinched_at_corners(estimator, design, local))
    names = _leading(local, max(_PINCHED_BY_PARAMETERS // len(ends), _LEAST_PINCHED))
    pinching = {}
    with progress_bar(
        context.progress, 1, total=len(names), desc="pinching", unit="parameter"
    ) as bar:
        for name in names:
            pinched = _pinched(context, name, design) or whole
            pinching[name] = {k: _share_removed(whole[k], pinched[k]) for k in whole}
            bar.update()
    return Sensitivity(design, ends, local, pinching)


def _leading(local: Mapping[str, Mapping[str, Interval]], count: int) -> list[str]:
    """The parameters with the largest shares of an objective's movement, in the study's order."""
    ends = np.array([list(own.values()) for own in local.values()])
    effects = abs(ends[..., 1] - ends[..., 0])
    shares = effects / np.maximum(effects.sum(axis=0), np.finfo(float).tiny)
    names = list(local)
    return [names[i] for i in sorted(np.argsort(-shares.max(axis=1), kind="stable")[:count])]


def _ends(definition: StudyDefinition, name: str) -> Interval | None:
    """The finite ends of the parameter's range, widened to its evidence."""
    parameter = definition.parameters[name]
    values = [end for end in parameter.range or () if np.isfinite(end)]
    # Leftover doubt alone reaches the model's limits, which are no part of the range.
    values += definition.stated_ends(name)
    values = [float(value) for value in values if np.isfinite(value)]
    return (min(values), max(values)) if values else None


def _pinched(context: RunContext, name: str, design: Design) -> dict[str, Fitness] | None:
    evidence = context.definition.evidence
    if name not in evidence.names:
        return None
    boxes = evidence.marginal(name)
    if boxes.low.min() == boxes.high.max():
        return None
    value = np.clip(context.definition.nominal()[name], boxes.low.min(), boxes.high.max())
    estimator = Estimator(context, evidence=evidence.given(name, value), fixed={name: value})
    return estimator.fitness([design])[0]


def _pinched_at_corners(
    estimator: Estimator, design: Design, local: Mapping[str, Mapping[str, Interval]]
) -> dict[str, dict[str, float]]:
    """For a single box: each parameter is fixed at the two corners that the local table points to.
    It takes one batch, where a solved plant would spend most of its time in starting each."""
    definition, box = estimator.context.definition, estimator.plan.boxes
    low, high, nominal = box.low[0], box.high[0], definition.nominal()
    fixed = np.clip([nominal[name] for name in box.names], low, high)
    shares = {name: dict.fromkeys(definition.objectives, 0.0) for name in local}
    for column, objective in enumerate(definition.objectives):
        rising = np.array([k in local and np.diff(local[k][objective])[0] > 0 for k in box.names])
        ends = []
        for corner in (np.where(rising, low, high), np.where(rising, high, low)):
            points = np.where(np.eye(len(low) + 1, len(low), dtype=bool), fixed, corner)
            ends.append(estimator.values_at([design], points)[0][0, column])
        *after, before = abs(ends[1] - ends[0]).tolist()
        for name, width in zip(box.names, after, strict=True):
            if name in shares and before:
                shares[name][objective] = 1 - width / before
    return shares


def _share_removed(whole: Fitness, pinched: Fitness) -> float:
    before, after = (fitness.width for fitness in bounded([whole, pinched]))
    return 1 - after / before if before else 0.0


def _local(
    context: RunContext, ends: Mapping[str, Interval], design: Design
) -> dict[str, dict[str, Interval]]:
    nominal = context.definition.nominal()
    points = one_at_a_time(np.array([nominal[k] for k in ends]), *np.transpose(list(ends.values())))
    centre = np.array([[nominal[name] for name in ends]])
    varied = Evidence((Boxes(tuple(ends), centre, centre, np.ones(1)),))  # only names the columns
    (estimate,) = Estimator(context, evidence=varied, points=points).estimates_of([design])
    values = dict(zip(context.definition.objectives, estimate.low.tolist(), strict=True))
    return {
        name: {k: (own[2 * i], own[2 * i + 1]) for k, own in values.items()}
        for i, name in enumerate(ends)
    }
