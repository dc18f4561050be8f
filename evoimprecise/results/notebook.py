"""Results as small tables in a notebook."""

from collections.abc import Mapping, Sequence
from html import escape

from evoimprecise.results.designs import cell, column_variables
from evoimprecise.results.outcomes import representatives
from evoimprecise.results.policy import Policy
from evoimprecise.results.wording import figure, heading
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.study.objectives import Objective
from evoimprecise.study.variables import Variable
from evoimprecise.uncertainty.fitness import Fitness, Interval

_MOST_ROWS = 10


def front_table(definition: StudyDefinition, pareto: Sequence[Policy], evaluated: int) -> str:
    """The Pareto outcomes of least regret."""
    front = representatives(pareto)
    caption = f"{definition.name}: {len(pareto):,} Pareto designs of {evaluated:,}"
    regrets = any(policy.regret is not None for policy in front)
    if regrets:
        front.sort(key=lambda policy: (policy.regret is None, policy.regret))
        caption += ", least regret first"
    if len(front) > _MOST_ROWS:
        caption += f"; {_MOST_ROWS} are shown"
    declared: list[tuple[str, Variable | Objective]]
    names = column_variables(definition.variables, [p.design for p in front[:_MOST_ROWS]])
    declared = [*((k, definition.variables[k]) for k in names), *definition.objectives.items()]
    rows = [["#", *(heading(name, each) for name, each in declared)]]
    for policy in front[:_MOST_ROWS]:
        settings = [cell(definition, name, policy.design[name]) for name in names]
        bounds = [_ends(policy.reported[name].mean) for name in definition.objectives]
        rows.append([str(policy.number), *settings, *bounds])
    return _table(caption, rows)


def fitness_table(
    caption: str, fitnesses: Mapping[str, Fitness], declared: Mapping[str, Objective]
) -> str:
    noisy = any(fitness.std_error for fitness in fitnesses.values())
    rows = [["objective", "mean", "extremes", "noise (standard error)"]]
    for name, fitness in fitnesses.items():
        title = heading(name, declared.get(name, Objective()))
        error = figure(fitness.std_error, 2)
        rows.append([title, _ends(fitness.mean), _ends(fitness.support), error])
    return _table(caption, rows if noisy else [row[:-1] for row in rows])


def _ends(interval: Interval) -> str:
    return " to ".join(dict.fromkeys(map(figure, interval)))


def _table(caption: str, rows: Sequence[Sequence[str]]) -> str:
    head = "".join(f"<th>{escape(text)}</th>" for text in rows[0])
    cells = ("".join(f"<td>{escape(text)}</td>" for text in row) for row in rows[1:])
    body = "".join(f"<tr>{row}</tr>" for row in cells)
    # The classes keep a notebook from reading "$" as mathematics.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><caption>{escape(caption)}</caption>'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )
