"""Two of a run's policies side by side."""

import math
from dataclasses import replace
from typing import Any

from evoimprecise.cli import answer, printing
from evoimprecise.decision.pairs import duel
from evoimprecise.report.documents import policy_documents, run_document
from evoimprecise.results.designs import column_variables
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called, percent, rough
from evoimprecise.results.worst_cases import AT_POINTS_RUN, AT_VALUES_TRIED
from evoimprecise.text.changes import differing_rows
from evoimprecise.text.downtime import in_a_year
from evoimprecise.text.rounding import roughly
from evoimprecise.text.tables import policy_rows


def compare(run: Run, a: int, b: int, as_json: bool) -> None:
    pair = [run.policy(a), run.policy(b)]
    verdicts = duel(run, *pair)
    if as_json:
        extras: dict[str, Any] = {"policies": policy_documents(run, pair), "comparison": verdicts}
        extras["basis"] = "predicted" if run.surrogate else AT_POINTS_RUN
        printing.document(run_document(run, run.pareto) | extras)
        return
    if run.criteria.shared and not all(policy.confirmed for policy in pair):
        pair = [
            replace(p, confirmed={}, regret=None, replications=p.replications[:1]) for p in pair
        ]
    printing.table(policy_rows(run, [[policy] for policy in pair]))
    if a != b and not column_variables(pair[0].design, [policy.design for policy in pair]):
        answer.variable_table(differing_rows(run, pair))
    else:
        printing.line()
    for name, verdict in verdicts.items():
        printing.paragraph(_sentences(run, name, a, b, verdict))
    if run.surrogate:
        printing.line("All of this is the surrogate's prediction.")
    if run.criteria.definition.evidence.names:
        printing.line(f"This holds {AT_VALUES_TRIED}; others within the evidence may widen it.")


def _sentences(run: Run, name: str, a: int, b: int, verdict: dict[str, Any]) -> str:
    objective = run.criteria.definition.objectives[name]
    surely, possibly = verdict["probability"]
    outcome = f"#{verdict['winner']} wins" if verdict["winner"] else "they tie"
    text = (
        f"In {called(name, objective)} {outcome}: #{a} is surely better in "
        f"{percent(surely, math.floor)} of the evidence, and may be in "
        f"{percent(possibly, math.ceil)}."
    )
    if gap := verdict.get("difference"):
        text += f" #{a} less #{b} is {roughly(gap.mean, objective.unit, gap.std_error)}"
        text += in_a_year(name, objective, gap.mean, gap.std_error)
        noise = rough(gap.std_error, 2, objective.unit)
        text += f", with noise of {noise}." if gap.std_error else "."
    return text
