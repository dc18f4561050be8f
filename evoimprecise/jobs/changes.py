"""Each change's own saving: the recommended design with one variable back at today's value.

Each takes one run at the nominal parameters, on the search's histories. With several objectives,
changes are ordered by the sum of their shares in each one's savings. A variable that comes into use
or goes out of it counts with the variable that its `when` names.

Where going back breaks a rule, the saving is that of making only this change to today's policy.
There is none if that breaks one too, as with an equality, or if the model fails. Under a `budget`
there are as many savings as the search left designs, and of n variables, over 1,400, there are
2,000,000 / n: each time for those that move furthest. Without savings, as for another design than
the recommended one, rows come in the study's order.
"""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.errors import InputError
from evoimprecise.progress import progress_bar
from evoimprecise.propagation.estimate import Estimate
from evoimprecise.ranking.paired import difference
from evoimprecise.results.changes import Change, Changes, changed, distance
from evoimprecise.results.wording import are_many
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.evidence import Evidence

_MOST_VALUES = 2_000_000  # designs x variables: every change of up to 1,400 variables


def measure_changes(context: RunContext, design: Design, budget_left: int) -> Changes | None:
    """None for a few variables, or without today's policy. A budget that was given is kept.

    Each change takes one run at one parameter point, on the same histories as the others.
    """
    definition, today = context.definition, context.definition.baseline
    if today is None or today == design or not are_many(definition.variables):
        return None
    room, limit = _MOST_VALUES // len(design), "size"
    if "budget" in context.resolved.chosen and budget_left < room:
        room, limit = max(budget_left, 0), "budget"
    # A variable that comes into use, or goes out of it, changes with the one that decides that.
    names = [name for name in changed(design, today) if None not in (design[name], today[name])]
    names.sort(key=lambda k: -distance(design[k], today[k]))
    waiting = iter(names)
    trials = list(islice(_trials(definition, design, today, waiting), room))
    untried = len(list(waiting))
    found = _savings(context, design, today, trials) if trials else {}
    return Changes(design, found, context.settings.histories, untried, limit if untried else "")


# A variable, whether it alone is changed from today's policy, and the design to run.
_Trial = tuple[str, bool, Design]


def _trials(
    definition: StudyDefinition, design: Design, today: Design, names: Iterator[str]
) -> Iterator[_Trial]:
    """Where going back breaks a rule, as a spent allowance does, the change is made alone."""
    for name in names:
        for alone, start, other in ((False, design, today), (True, today, design)):
            trial = start | {name: other[name]}
            try:
                if definition.space.conditional:
                    in_use = {k: value for k, value in trial.items() if value is not None}
                    trial = definition.space.accept({}, other | in_use)
                if definition.rule_violation(trial):
                    continue
            except InputError:  # a variable comes into use that neither design has a value for
                continue
            yield name, alone, trial
            break


def _savings(
    context: RunContext, design: Design, today: Design, trials: list[_Trial]
) -> dict[str, Change]:
    """A trial on which the model fails has no saving, and does not stop the run."""
    estimator = Estimator(context.with_settings(on_error="skip"), evidence=Evidence(), paired=True)
    with progress_bar(context.progress, 1, total=len(trials), desc="each change's saving") as bar:
        new, old = estimator.attempts([design, today])
        results = estimator.attempts([trial for _, _, trial in trials], bar.update)
    found = {}
    for (name, alone, _), result in zip(trials, results, strict=True):
        before, after = (old, result) if alone else (result, new)
        if isinstance(before, Estimate) and isinstance(after, Estimate):
            found[name] = _change(context.definition, before, after, alone)
    return {name: found[name] for name in design if name in found}


def _change(definition: StudyDefinition, before: Estimate, after: Estimate, alone: bool) -> Change:
    assert before.batches is not None and after.batches is not None
    signs = [-1 if each.maximize else 1 for each in definition.objectives.values()]
    savings = difference(before.low[:, 0], after.low[:, 0]) * signs + 0.0
    gaps = difference(before.batches[:, 0], after.batches[:, 0])
    with np.errstate(invalid="ignore"):
        errors = (gaps - gaps[:, :1]).std(axis=1, ddof=1) / math.sqrt(gaps.shape[1])
    saving, error = (
        dict(zip(definition.objectives, own.tolist(), strict=True)) for own in (savings, errors)
    )
    return Change(saving, error, alone)
