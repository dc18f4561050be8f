"""Results as strict JSON. docs/commands.md lists the keys."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.pairs import savings
from evoimprecise.decision.reasons import regret_basis
from evoimprecise.decision.selection import prospects
from evoimprecise.results.outcomes import outcomes
from evoimprecise.results.policy import Policy, worst_cases
from evoimprecise.results.run import Run
from evoimprecise.results.worst_cases import AT_POINTS_RUN, SEARCHED, is_single
from evoimprecise.text import changes, feasibility, findings, surrogate
from evoimprecise.text.trade_offs import exchange_rate
from evoimprecise.uncertainty.fitness import Fitness


def dumps(document: Any) -> str:
    return json.dumps(_strict(document), allow_nan=False)


def _strict(value: Any) -> Any:
    """Fitnesses become their summaries, and infinite numbers null."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Fitness):
        return _strict(value.summary())
    if isinstance(value, Mapping):
        return {str(key): _strict(item) for key, item in value.items()}
    return [_strict(item) for item in value] if isinstance(value, list | tuple) else value


def _basis(predicted: bool, searched: bool) -> str:
    return surrogate.PREDICTED if predicted else SEARCHED if searched else AT_POINTS_RUN


def policy_document(run: Run, policy: Policy) -> dict[str, Any]:
    return {
        "policy": policy.number,
        "design": policy.design,
        "ranks": policy.ranks,
        "objectives": policy.objectives,
        "confirmed": policy.confirmed or None,
        "violation": policy.violation,
        "predicted": surrogate.is_predicted(run, policy),
        "basis": _basis(surrogate.is_predicted(run, policy), bool(worst_cases(policy))),
        "regret": policy.regret,
        "regret_basis": None if policy.regret is None else regret_basis(run, policy),
        "histories": policy.latest.histories if policy.replications else None,
        "margins": [
            {
                "objective": limit.name,
                "reached": limit.reached(margin),
                "margin": margin.room,
                "std_error": margin.std_error,
                "histories": margin.histories,
                "verdict": "unsettled"
                if is_single(run.record.noise)
                else surrogate.verdict(run, policy, margin.verdict),
            }
            for limit, margin in feasibility.margins(run, policy)
        ],
    }


def policy_documents(run: Run, policies: Sequence[Policy]) -> list[dict[str, Any]]:
    """`outcome` is the number of the policy that stands for all with the same values."""
    first = {p.number: group[0].number for group in outcomes(policies) for p in group}
    return [policy_document(run, p) | {"outcome": first[p.number]} for p in policies]


def run_document(run: Run, shown: Sequence[Policy]) -> dict[str, Any]:
    """`shown` is the Pareto set, or what a filter left of it."""
    choice = recommendation(run)
    return {
        "pareto": policy_documents(run, [policy for policy in shown if policy.pareto]),
        "evaluated": run.evaluated,
        "simulated": run.simulated,
        **({"computed": run.record.computed} if run.record.computed else {}),
        "complete": run.complete,
        "converged": run.record.converged and not surrogate.warning(run),
        "calls": run.surrogate and run.surrogate.made,
        "surrogate": run.surrogate and asdict(run.surrogate),
        "recommended": choice.policy.number if choice else None,
        "baseline": baseline_document(run, choice.policy if choice else None),
        "weights": dict(zip(run.objectives, run.criteria.weights, strict=True)),
        "exchange_rate": (choice and exchange_rate(run, choice.policy)) or None,
        "worth": run.worth,
        "unsettled": policy_documents(run, [each.policy for each in prospects(run)]),
        "failed": [{"design": design, "error": error} for design, error in run.failed],
        "nearest": policy_documents(run, findings.nearest(run)),
        "notes": findings.notes(run),
    }


def _changes(run: Run, policy: Policy) -> list[dict[str, Any]]:
    """Those with a saving of their own, the greatest first."""
    found = changes.changes_of(run, policy)
    known = found.by_variable if found else {}
    return [{"variable": k, **vars(known[k])} for k in changes.ordered(run, policy) if k in known]


def baseline_document(run: Run, chosen: Policy | None) -> dict[str, Any] | None:
    if run.baseline is None:
        return None
    saved = savings(run, chosen) if chosen else {}
    return {
        "policy": run.baseline.number,
        "design": run.baseline.design,
        "objectives": run.baseline.reported,
        "saving": {name: each.amount for name, each in saved.items()} or None,
        "belief": {name: each.belief for name, each in saved.items()} or None,
        "basis": _basis(bool(run.surrogate), any(own.searched for own in saved.values())),
        "by_variable": _changes(run, chosen) if chosen else [],
    }
