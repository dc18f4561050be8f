"""A run in words and rows, for the terminal and the page alike."""

from collections.abc import Sequence

from evoimprecise.decision import findings
from evoimprecise.decision.wording import figure, listed, setting, span, spelled, titled
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run


def policy_rows(run: Run, policies: Sequence[Policy]) -> list[list[str]]:
    """A header, then a row for each policy with its reported bounds."""
    definition = run.criteria.definition
    header = ["#", *(titled(name, each.unit) for name, each in definition.variables.items())]
    simulated = all(policy.objectives for policy in policies)
    for name, objective in definition.objectives.items() if simulated else ():
        header += [titled(name, objective.unit), "s.e."]
        if name in run.objectives:
            header.append("rank")
    rows = [header]
    for policy in policies:
        row = [str(policy.number or "-"), *map(setting, policy.design.values())]
        for name, fitness in policy.reported.items():
            row += [span(fitness.mean), figure(fitness.std_error, 2)]
            if name in run.objectives:
                row.append(str(policy.ranks.get(name, "-")))
        rows.append(row)
    return rows


def bounds_basis(run: Run) -> str:
    """How to read the rows."""
    reading = "[low, high] bounds each objective's expected value under the experts' evidence"
    if not any(fitness.std_error for policy in run.pareto for fitness in policy.reported.values()):
        return f"{reading}. They show no Monte Carlo error."
    histories = run.settings.histories
    source = f"{histories:,} histories"
    if any(policy.confirmed for policy in run.pareto):
        fresh = f"{histories * run.settings.confirmation:,} fresh histories"
        source = f"{fresh} where confirmed, and ranks from the search's {histories:,}"
    return f"{reading}; s.e. is the Monte Carlo standard error. Bounds are from {source}."


def extent(run: Run, policies: Sequence[Policy]) -> str:
    """The values that each variable takes among some policies."""
    parts = []
    for name, variable in run.criteria.definition.variables.items():
        values = [setting(value) for value in sorted({p.design[name] for p in policies})]
        if variable.categorical or len(values) == 1:
            parts.append(f"{name} {' or '.join(values)} {variable.unit}".strip())
        else:
            parts.append(f"{name} from {values[0]} to {values[-1]} {variable.unit}".strip())
    return listed(parts)


def advice(run: Run) -> str:
    """Which parameter is worth asking about again; empty if none is."""
    found = findings.most_valuable(run)
    if not found or not run.sensitivity:
        return ""
    name, shares = found
    gains = listed(f"{share:.0%} in {objective}" for objective, share in shares.items())
    design = spelled(run.sensitivity.design, run.criteria.definition.variables)
    return (
        f"Better knowledge of {name} would help most: for {design}, fixing it narrows the bounds "
        f"by {gains}."
    )
