"""The main job for a costly model: learn a surrogate, choose on it, and run the choice for real."""

from dataclasses import replace

from evoimprecise.assessment.context import RunContext
from evoimprecise.decision.choice import recommendation
from evoimprecise.jobs.worth import worth
from evoimprecise.progress import progress_bar
from evoimprecise.results.policy import Policy
from evoimprecise.results.ranks import rank_policies
from evoimprecise.results.run import Run
from evoimprecise.results.surrogate import Surrogate
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.search.surrogate.calls import Calls, StaleCallsError
from evoimprecise.search.surrogate.learning import Learning
from evoimprecise.search.surrogate.predictor import evaluator_of
from evoimprecise.search.surrogate.trust import doubts
from evoimprecise.search.surrogate.verification import Verdict, Verification, unsettled
from evoimprecise.study.variables import Design, design_key

_CAUTION = 2.0  # standard deviations to a limit; each design that misses it adds as many
_MOST_TRIES = 6
_DECISIVE = 8  # the fewest of the last calls by which the surrogate is judged


def optimize_costly(blank: Run, evaluated: EvaluatedDesigns) -> Run:
    """The run that `blank` begins, within the setting `calls`."""
    calls = Calls(evaluated.estimator)
    shown = evaluated.context.progress
    bar = progress_bar(shown, 0, total=calls.most, desc="calling the model", unit="call")
    with bar, calls.blas.limit(limits=1):  # other threads would add in another order
        calls.advance = bar.update
        try:
            return _run(blank, Learning(calls, blank.criteria, evaluated.estimator.plan))
        except StaleCallsError:
            return _run(blank, Learning(calls, blank.criteria, evaluated.estimator.plan))


def _run(blank: Run, learning: Learning) -> Run:
    calls, rejected = learning.calls, list[Verdict]()
    learning.spend()
    while True:
        designs = learning.finalists(_CAUTION * (1 + len(rejected)))
        predictor = learning.problem.predictor
        context = _predicting(calls.context, learning)
        run = _predicted_run(blank, context, designs, rejected)
        choice, verdict, before = recommendation(run), None, len(calls.spent)
        verification = Verification(calls, predictor, learning.limits, learning.plan.boxes)
        if choice is None or calls.left < verification.fewest or len(rejected) == _MOST_TRIES:
            run = _without_recommendation(run)
            break
        verdict = verification.of(choice.design)
        learning.trials.add(predictor, calls.spent[before:])
        if verdict.fitnesses:
            run = replace(run, worth=worth(run, context, None))
            policies = [_judged(p, verdict) if p is choice.policy else p for p in run.policies]
            run = replace(run, policies=policies)
            break
        rejected.append(verdict)
    validation = learning.trials.validation(max(len(calls.spent) - before, _DECISIVE))
    surrogate = Surrogate(
        calls=len(calls.spent),
        made=calls.made,
        at_recommendation=len(verdict.calls) if verdict else 0,
        own_ends=verdict.own_ends if verdict else 0.0,
        validation=validation,
        doubts=doubts(learning.problem, learning.optimum, validation, learning.scan),
    )
    failed = {
        design_key(c.request.design): (c.request.design, c.failure)
        for c in calls.spent
        if c.failure
    }
    notes = [*run.record.notes, *learning.plan.notes(), *calls.context.definition.evidence_notes()]
    record = replace(
        run.record, complete=True, noise=calls.noise, notes=notes, failed=list(failed.values())
    )
    return replace(run, record=record, surrogate=surrogate)


def _predicting(context: RunContext, learning: Learning) -> RunContext:
    """With the surrogate in the model's place, and nowhere to store what it says."""
    evaluator = evaluator_of(learning.problem.predictor)
    nowhere = {"cache": False, "journal": None, "client": None, "time_limit": None}
    return replace(context, evaluator=evaluator, progress=False, **nowhere)  # type: ignore[arg-type]


def _predicted_run(
    blank: Run, context: RunContext, designs: list[Design], rejected: list[Verdict]
) -> Run:
    evaluated = EvaluatedDesigns(context, blank.objectives)
    today = [context.definition.baseline] if context.definition.baseline else []
    verdicts = {design_key(each.design): each for each in rejected}
    evaluated.assess([*today, *designs, *(each.design for each in rejected if not each.failure)])
    policies = [
        _judged(policy, verdicts[key]) if key in verdicts else policy
        for key, policy in evaluated.policies.items()
    ]
    return replace(blank, policies=rank_policies(blank.criteria, policies))


def _judged(policy: Policy, verdict: Verdict) -> Policy:
    """With what real calls showed. Its values at the shared points stay the predicted ones."""
    predicted = policy.searched
    margins = tuple(verdict.margins.get(i, own) for i, own in enumerate(predicted.margins))
    real = replace(predicted, margins=margins)
    if not verdict.fitnesses:
        return replace(policy, replications=(real,), failure=verdict.failure)
    confirmed = dict(zip(policy.objectives, verdict.fitnesses, strict=True))
    return replace(policy, confirmed=confirmed, replications=(predicted, real))


def _without_recommendation(run: Run) -> Run:
    """No design passed its real calls, and a prediction alone is never recommended."""
    policies = []
    for policy in run.policies:
        own = replace(policy.searched, margins=tuple(map(unsettled, policy.searched.margins)))
        policies.append(replace(policy, pareto=False, regret=None, replications=(own,)))
    return replace(run, policies=policies)
