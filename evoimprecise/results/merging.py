"""One front from several runs of a study."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from evoimprecise.errors import InputError, log
from evoimprecise.results.policy import Policy, worst_cases
from evoimprecise.results.run import Run
from evoimprecise.study.variables import design_key


def differences(first: Run, second: Run, ignoring: Sequence[str] = ()) -> list[str]:
    """What two runs were set up differently in, leaving out the settings to ignore."""
    a, b = setup_of(first), setup_of(second)
    return [name for name in a if a[name] != b[name] and name not in ignoring]


def setup_of(run: Run) -> dict[str, Any]:
    definition = run.criteria.definition
    return {
        "model code": run.record.model,
        "evidence": definition.evidence.plain(),
        "parameters": {name: (p.nominal, p.range) for name, p in definition.parameters.items()},
        "variables": _unlabelled(definition.variables),
        "objectives": (run.objectives, _unlabelled(definition.objectives)),
        **json.loads(definition.model_dump_json(include={"constants", "system", "constraints"})),
        "baseline": definition.baseline,
        **{k: v for k, v in run.settings if k not in ("on_error", "time_limit")},
    }


def _unlabelled(declared: dict[str, Any]) -> list[tuple[str, Any]]:
    return [(name, each.model_dump(exclude={"label"})) for name, each in declared.items()]


def merge_runs(runs: Sequence[Run]) -> Run:
    """Make one front from runs that differ only in their seeds and in how they searched.

    The comparison, threshold and tie rule are the first run's. Of a design that several runs
    evaluated, the fitness comes from the lowest seed, so that the order of the runs does not
    matter. Runs with different seeds share no histories, so they are compared as independent;
    vary `search_seed` alone to keep them paired.

    Args:
        runs: Runs of one study.

    Returns:
        A run with all their designs, numbered anew. It has no folder.

    Examples:
        >>> import evoimprecise as evo
        >>> study = evo.load_study("age_replacement").with_settings(budget=5)
        >>> runs = [evo.optimize(study, search_seed=seed, cache=False) for seed in (1, 2)]
        >>> evo.merge_runs(runs).evaluated > runs[0].evaluated
        True
    """
    if not runs:
        raise InputError("there are no runs to merge; give one or more.")
    if len(runs) == 1:
        return runs[0]
    if any(run.surrogate for run in runs):
        raise InputError("a surrogate's predictions cannot be merged; show each run by itself.")
    runs = [run.without_added_points() for run in runs]
    first = runs[0]
    free = {*dict(first.settings)} - {*first.settings.for_fitness(), "confirmation"} | {"seed"}
    for run in runs:
        if different := differences(first, run, list(free)):
            raise InputError(
                f"{first.folder or 'the first run'} and {run.folder or 'another'} differ in "
                f"{', '.join(different)}; only runs of one study can be merged."
            )
    found: dict[str, Policy] = {}
    for run in sorted(runs, key=lambda run: run.settings.seed):
        for policy in run.policies:
            known = found.setdefault(key := design_key(policy.design), policy)
            if _knowledge(policy) > _knowledge(known):
                found[key] = _confirmed_by(known, policy)
    policies = [
        replace(found[key], number=i, generation=0) for i, key in enumerate(sorted(found), 1)
    ]
    seeds = [run.settings.seed_of_search for run in runs]
    record = replace(
        first.record,
        complete=all(run.complete for run in runs),
        simulated=min(sum(run.simulated for run in runs), len(policies)),
        merged_seeds=seeds,
        regret_settled=False,
        failed=list({design_key(f[0]): f for run in runs for f in run.record.failed}.values()),
    )
    merged = replace(first, policies=policies, generations=[], record=record, folder=None)
    if all(run.criteria.shared and _same_histories(run, first) for run in runs):
        return merged.rerank()
    unpaired = replace(merged, criteria=replace(first.criteria, shared=None), worth={})
    if not first.criteria.comparison.by_ranks:
        log.warning(
            "these runs have different random numbers, so their designs are compared by the "
            "published ranking, which ties more of them and may recommend another. To avoid "
            "that, vary only --search-seed."
        )
    return unpaired.rerank(comparison="independent")


def _same_histories(run: Run, first: Run) -> bool:
    return run.settings.seed == first.settings.seed and run.criteria.shared == first.criteria.shared


def _knowledge(policy: Policy) -> tuple[bool, bool, int]:
    """A search for worst points counts most, then confirmation, then its histories."""
    histories = policy.latest.histories if policy.replications else 0
    return bool(worst_cases(policy)), bool(policy.confirmed), histories if policy.confirmed else 0


def _confirmed_by(known: Policy, other: Policy) -> Policy:
    if not (known.replications and other.replications[1:]):
        return other
    return replace(known, confirmed=other.confirmed, replications=(known.searched, other.latest))
