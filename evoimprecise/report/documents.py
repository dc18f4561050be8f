"""Results as strict JSON. docs/commands.md lists the keys."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

from evoimprecise.decision import findings
from evoimprecise.decision.choice import recommendation
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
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


def policy_document(policy: Policy) -> dict[str, Any]:
    return {
        "policy": policy.number,
        "design": policy.design,
        "ranks": policy.ranks,
        "objectives": policy.objectives,
        "confirmed": policy.confirmed or None,
        "violation": policy.violation,
    }


def run_document(run: Run, shown: Sequence[Policy]) -> dict[str, Any]:
    """`shown` is the Pareto set, or what a filter left of it."""
    return {
        "pareto": [policy_document(policy) for policy in shown if policy.pareto],
        "evaluated": run.evaluated,
        "simulated": run.simulated,
        "complete": run.complete,
        "recommended": recommendation(run).policy.number if run.pareto else None,
        "nearest": [policy_document(policy) for policy in findings.nearest(run)],
        "notes": findings.notes(run),
    }
