"""What the page's scripts know of a run. choose.js repeats `choose` on these numbers.

The page cannot choose if the finalists' values at the shared points do not fit, or over 5,000
designs could be chosen. Past 60,000 designs x variables it keeps the variables of the
recommendation, today's policy and the front first. For comparisons, today's policy and the front
get room first, and then the least regrets.
"""

import base64
import json
from collections import defaultdict
from itertools import combinations, compress
from typing import Any

import numpy as np

from evoimprecise.decision.choice import recommendation, spread, within_limits
from evoimprecise.ranking.scores import scaled_bounds
from evoimprecise.report.figures.shown import Shown, kind
from evoimprecise.results.designs import cell, described
from evoimprecise.results.outcomes import outcomes
from evoimprecise.results.policy import Policy
from evoimprecise.results.regret_table import RegretTable, factors
from evoimprecise.results.run import Run, final_regrets
from evoimprecise.results.wording import are_many, heading
from evoimprecise.study.variables import design_order
from evoimprecise.text import changes, repeating, tables
from evoimprecise.text.rounding import column

_MOST_CANDIDATES, _MOST_SETTINGS = 5000, 60_000
_FOR_PAIRS = 1_500_000  # bytes of values that only a comparison would need

# A policy, and which of its trials: the search's replications, or the confirming ones.
Wanted = tuple[Policy, int]


def page_data(run: Run, shown: Shown, room: int) -> dict[str, Any]:
    """In at most about `room` bytes. `choice` is None if the numbers for it do not fit."""
    definition, shared = run.criteria.definition, run.criteria.shared
    choice = recommendation(run)
    candidates = _candidates(run) if choice else []
    groups = {group[0].number: group for group in shown.groups}
    marked = {policy.number: group[0].number for group in shown.groups for policy in group}
    if run.baseline:
        groups.setdefault(run.baseline.number, [run.baseline])
    data: dict[str, Any] = {
        "run": repeating.stored(run),
        "variables": [heading(name, each) for name, each in definition.variables.items()],
        "settings": _settings(run, shown) if are_many(definition.variables) else None,
        "recommended": choice and choice.policy.number,
        "objectives": [_objective(run, name) for name in definition.objectives],
        "searched": [list(definition.objectives).index(name) for name in run.objectives],
        "designs": {n: _design(run, group, marked.get(n, n)) for n, group in groups.items()},
        "today": run.baseline and run.baseline.number,
        "boxes": shared and [members.tolist() for members in shared.members],
        "mass": shared and shared.boxes.mass.tolist(),
        "choice": None,
    }
    needed: list[Wanted] = []
    if 0 < len(candidates) <= _MOST_CANDIDATES:
        table = None
        if shared:
            table = final_regrets(run)
            needed = [(policy, _stage(policy) if table.fresh else 0) for policy in table.policies]
        unlisted = {p.number: _design(run, [p], marked.get(p.number, p.number)) for p in candidates}
        choosing = {
            "choice": _choice(run, candidates, table),
            "designs": unlisted | data["designs"],
        }
        if len(json.dumps(data | choosing)) + sum(map(_size, needed)) <= room:
            data |= choosing
        else:
            needed = []
    wanted = _with_pairs(run, shown, needed, room - len(json.dumps(data))) if shared else []
    return data | {"trials": {f"{p.number} {stage}": _packed(p, stage) for p, stage in wanted}}


def _objective(run: Run, name: str) -> dict[str, Any]:
    objective = run.criteria.definition.objectives[name]
    before, _, after = repeating.quoted(f"{name}=0").rpartition("0")
    title = heading(name, objective)
    return {"name": name, "title": title, "maximize": objective.maximize, "word": [before, after]}


def _design(run: Run, group: list[Policy], mark: int) -> list[Any]:
    """The number of its mark, its last trial, its standing, and a few variables and its bounds."""
    policy = group[0]
    standing = kind(policy) + (f", {len(group):,} designs" if len(group) > 1 else "")
    fitnesses = (policy.reported[name] for name in run.criteria.definition.objectives)
    bounds = [column([own.mean], [own.std_error])[0] for own in fitnesses]
    settings = {} if are_many(policy.design) else tables.settings_of(run, group)
    return [mark, _stage(policy), standing, *settings.values(), *bounds]


def _settings(run: Run, shown: Shown) -> dict[int, list[str]]:
    """By number, the values of many variables, for as many designs as fit."""
    study, choice = run.criteria.definition, recommendation(run)
    room = _MOST_SETTINGS // len(study.variables)
    first = [choice and choice.policy, run.baseline, *spread(run, room), *shown.policies]
    policies = list({policy.number: policy for policy in first if policy}.values())[:room]
    return {p.number: [cell(study, k, p.design[k]) for k in study.variables] for p in policies}


def _candidates(run: Run) -> list[Policy]:
    """The designs that may be chosen, without twins that no limit could part from another."""
    allowed = list(compress(run.pareto, within_limits(run, {})))
    if run.criteria.shared is None:
        return allowed
    distinct: dict[object, Policy] = {}
    for place, group in enumerate(outcomes(allowed)):
        for policy in group:
            bounds = [(fitness.mean, fitness.std_error) for fitness in policy.reported.values()]
            distinct.setdefault((place, *bounds), policy)
    return list(distinct.values())


def _choice(run: Run, candidates: list[Policy], table: RegretTable | None) -> dict[str, Any]:
    low, high = scaled_bounds(run.criteria.minimised(run.pareto, reported=True))
    rows = {policy.number: i for i, policy in enumerate(run.pareto)}
    places = {p.number: i for i, group in enumerate(table.groups if table else ()) for p in group}
    behind, equal = _behind(candidates), np.ones(len(run.objectives))
    return {
        "candidates": [
            {
                "number": policy.number,
                "policy": _in_words(run, policy),
                "low": low[rows[policy.number]].tolist(),
                "high": high[rows[policy.number]].tolist(),
                "worst": _worst(run, policy),
                "behind": behind[policy.number],
                "rival": places.get(policy.number),
            }
            for policy in sorted(candidates, key=lambda policy: design_order(policy.design))
        ],
        "factor": table and factors(run.criteria, table.groups, table.excess, equal).tolist(),
        "rivals": table
        and [
            {"trial": f"{p.number} {_stage(p) if table.fresh else 0}", "worst": _worst(run, p)}
            for p in table.policies
        ],
    }


def _in_words(run: Run, policy: Policy) -> str:
    if are_many(policy.design):
        return f"which {changes.headline(run, policy)}"
    return described(run.criteria.definition, policy.design)


def _behind(candidates: list[Policy]) -> dict[int, list[int]]:
    """By number, the twins that would stand for a design if the limits left them."""
    equal, behind = defaultdict(list), defaultdict(list)
    for policy in candidates:
        if policy.replications:
            equal[policy.searched.outcome].append(policy)
    for pair in (pair for members in equal.values() for pair in combinations(members, 2)):
        first, *twins = outcomes(pair)[0]
        for twin in twins:
            behind[twin.number].append(first.number)
    return behind


def _worst(run: Run, policy: Policy) -> list[str]:
    """The pessimistic mean bounds, as text since JSON has no infinity."""
    declared = run.criteria.definition.objectives.items()
    return [json.dumps(policy.reported[k].mean[0 if own.maximize else 1]) for k, own in declared]


def _with_pairs(run: Run, shown: Shown, needed: list[Wanted], room: int) -> list[Wanted]:
    """Beside the needed trials, those that fit: today's, the front's, then by least regret."""
    first = [*([run.baseline] if run.baseline else []), *(group[0] for group in shown.front)]
    rest = sorted((g[0] for g in shown.others), key=lambda p: (p.regret is None, p.regret))
    wanted = {(policy.number, stage): (policy, stage) for policy, stage in needed}
    room = min(room - sum(map(_size, needed)), _FOR_PAIRS)
    spare = [(policy, _stage(policy)) for policy in first] + [(policy, 0) for policy in first]
    spare += [(policy, stage) for policy in rest for stage in {0, _stage(policy)}]
    for policy, stage in spare:
        if (policy.number, stage) not in wanted:
            room -= _size((policy, stage))
            if room < 0:
                break
            wanted[policy.number, stage] = policy, stage
    return list(wanted.values())


def _stage(policy: Policy) -> int:
    return len(policy.replications) - 1 if policy.confirmed and policy.replications else 0


def _size(wanted: Wanted) -> int:
    trial = wanted[0].replications[wanted[1]]
    return (trial.values.size + trial.batches.size) * 32 // 3 + 40


def _packed(policy: Policy, stage: int) -> list[Any]:
    """A trial's values and batches with all their bits, and the count of batches."""
    trial = policy.replications[stage]
    arrays = (each.astype("<f8").tobytes() for each in (trial.values, trial.batches))
    return [*(base64.b64encode(each).decode() for each in arrays), trial.batches.shape[-1]]
