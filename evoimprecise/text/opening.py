"""The answer in a plant manager's words: no scores, and only the digits that mean something."""

import math

from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.results.wording import called
from evoimprecise.study.objectives import Objective
from evoimprecise.text import feasibility
from evoimprecise.text.rounding import roughly
from evoimprecise.text.savings import against_today
from evoimprecise.uncertainty.fitness import Fitness


def expected(fitness: Fitness, objective: Objective) -> str:
    return roughly(fitness.mean, objective.unit, fitness.std_error)


def assurances(run: Run, policy: Policy) -> list[str]:
    """How sure the savings and the limits are, and what the choice could cost."""
    declared = run.criteria.definition.objectives
    lines = [each.certainty for each in against_today(run, policy)[1] if each.certainty]
    listed = run.criteria.definition.evidence.box_count <= run.settings.listed_boxes
    if lines and (run.criteria.pairing.drawn or not listed):
        lines.append("The evidence is too large to try in full, so this rests on a sample of it.")
    lines += feasibility.margin_sentences(run, policy)
    if len(run.objectives) == 1 and policy.regret:
        name = run.objectives[0]
        most = roughly((-math.inf, policy.regret), declared[name].unit)
        lines.append(
            f"If the true values were known, the best policy for them would be expected to do "
            f"better by {most} in {called(name, declared[name])}. That is its regret."
        )
    return lines
