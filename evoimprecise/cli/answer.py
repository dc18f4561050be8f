"""A run's answer on the terminal."""

from collections.abc import Callable, Sequence

from evoimprecise.cli.printing import line, paragraph, table
from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.pairs import recommended_alternatives
from evoimprecise.decision.reasons import front_size
from evoimprecise.results.policy import Policy, verdict
from evoimprecise.results.run import Run
from evoimprecise.results.wording import are_many, introduced, meaning
from evoimprecise.text import changes, feasibility, findings, opening, rivals, surrogate, tables
from evoimprecise.text.advice import advice
from evoimprecise.text.convergence import still_improving
from evoimprecise.text.savings import against_today
from evoimprecise.text.tables import Group
from evoimprecise.text.trade_offs import exchange_rate

# A further column: its heading, and its cell for a policy.
Column = tuple[str, Callable[[Policy], str]]

_MOST_VARIABLES = 200


def pareto_set(run: Run, shown: Sequence[Group], extra: Column | None = None) -> None:
    """The decision, and then the designs that it was made among."""
    _first_warnings(run)
    if choice := recommendation(run):
        decision(run, choice.policy, "Recommended policy")
        paragraph(opening.regret_sentence(run, choice.policy))
        paragraph(rivals.closest(run, choice.policy, recommended_alternatives(run)))
        paragraph(advice(run))
        if not run.criteria.definition.variables:
            paragraph(f"{tables.noise_key(run, run.pareto)} {run.record.computed}".strip())
            return
        line()
    line(f"{run.criteria.definition.name}: {front_size(run)} of {run.evaluated:,} {_work(run)}.\n")
    if near := findings.nearest(run):
        if all(policy.violation for policy in near):
            line("No feasible design was found. The nearest are:")
        else:
            line("No design is shown to meet the constraints. The nearest are:")
        _designs(run, [[policy] for policy in near], ("misses by", _miss))
    elif run.pareto:
        _designs(run, shown, extra)
        line()
        starred = any(_is_recommended(run, group) for group in shown)
        paragraph(f"{'* is the recommended policy. ' if starred else ''}{tables.pareto_key(run)}")
        for text in tables.key(run, shown):
            paragraph(text)
        if are_many(run.criteria.definition.variables):
            line("show --compare A B lists the variables of any two designs.")


def decision(run: Run, chosen: Policy, title: str) -> None:
    """What to do, what to expect of it, what it saves, and how sure that is."""
    study = run.criteria.definition
    if not study.variables:
        line("The study has no variables, so there is nothing to choose.")
    elif are_many(study.variables):
        paragraph(f"{title}: #{chosen.number}, which {changes.headline(run, chosen)}")
    else:
        line(f"{title}: #{chosen.number}")
        for name, (value, today) in opening.settings(run, chosen).items():
            line(f"  {introduced(name, study.variables[name])} = {value}{today}")
    line("Expect:")
    for name, objective in study.objectives.items():
        bounds = opening.expected(run, chosen, name)
        line(f"  {objective.label or meaning(name, objective)}: {bounds}")
    start, savings = against_today(run, chosen)
    paragraph(start)
    for saving in savings:
        paragraph(" ".join(filter(None, [saving.amount, saving.certainty, saving.detail])), 2)
    paragraph(opening.bounds_caveat(run, chosen))
    for text in feasibility.margin_sentences(run, chosen):
        paragraph(text)
    paragraph(exchange_rate(run, chosen))
    paragraph(rivals.same_outcome(run, chosen))
    if are_many(study.variables):
        variable_table(changes.variable_rows(run, chosen))
        paragraph(changes.savings_basis(run, chosen))


def variable_table(rows: list[list[str]]) -> None:
    line()
    table([[f"  {title}", *cells] for title, *cells in rows[: 1 + _MOST_VARIABLES]])
    if rest := len(rows[1 + _MOST_VARIABLES :]):
        line(f"  and {rest:,} more; --json has them all")
    line()


def _first_warnings(run: Run) -> None:
    """Those that put the whole answer in doubt."""
    if warning := still_improving(run):
        text, _, command = warning.partition("\n")
        paragraph(text)
        line(f"  {command}\n" if command else "")
    if warning := surrogate.warning(run):
        paragraph(warning)
        line()


def _work(run: Run) -> str:
    if run.surrogate:
        earlier = run.surrogate.calls - run.surrogate.made
        kept = f", {earlier:,} of them made earlier" if earlier > 0 else ""
        return f"predicted from {run.surrogate.calls:,} calls of the model{kept}"
    return "evaluated" if run.simulated or not run.evaluated else "evaluated, all from the cache"


def _designs(run: Run, groups: Sequence[Group], extra: Column | None) -> None:
    header, *rows = tables.policy_rows(run, groups)
    for row, group in zip(rows, groups, strict=True):
        if _is_recommended(run, group):
            row[0] += "*"
        if extra:
            row.append(extra[1](group[0]))
    table([[*header, extra[0]] if extra else header, *rows])


def _is_recommended(run: Run, group: Group) -> bool:
    choice = recommendation(run)
    return choice is not None and any(policy.number == choice.policy.number for policy in group)


def _miss(policy: Policy) -> str:
    if not policy.violation and verdict(policy) == "unsettled":
        return "unsettled"
    return f"{policy.violation:.1%}"
