"""Runs a search until its budget, its generations or its designs run out."""

from evoimprecise.results.policy import Policy
from evoimprecise.search.evaluated import EvaluatedDesigns

# Without a limit on generations, this many in a row with nothing to simulate end the search.
_BARREN_GENERATIONS = 50
# Under on_error = "skip", a search is not stopped for fewer than half this many failures.
_FAIR_TRIAL = 80


def search(evaluated: EvaluatedDesigns) -> list[Policy]:
    """The designs among which the answer is the Pareto set."""
    settings, space = evaluated.definition.settings, evaluated.definition.space
    if evaluated.definition.baseline is not None:
        evaluated.assess([evaluated.definition.baseline])
    if settings.algorithm == "exhaustive" or space.size == 1:
        evaluated.close_generation(evaluated.assess(list(space.designs())))
        evaluated.check_failures(evaluated.tried)
        return list(evaluated.policies.values())

    from pymoo.core.termination import NoTermination

    from evoimprecise.search.nsga2 import Nsga2
    from evoimprecise.search.paper import PaperGA

    algorithm = PaperGA(evaluated) if settings.algorithm == "paper" else Nsga2(evaluated)
    problem = algorithm.task
    algorithm.setup(problem, termination=NoTermination(), seed=settings.seed_of_search)
    barren = 0
    while evaluated.budget_left and len(evaluated.generations) != settings.generations:
        offspring = algorithm.ask()
        if offspring is None or (barren == _BARREN_GENERATIONS and not settings.generations):
            break
        # Cutting only here makes a smaller budget's search the start of a larger one's.
        offspring = offspring[
            : evaluated.affordable([problem.design(x) for x in offspring.get("X")])
        ]
        before = evaluated.tried
        algorithm.evaluator.eval(problem, offspring)
        algorithm.tell(infills=offspring)
        evaluated.close_generation(algorithm.pop.get("policy"))
        evaluated.check_failures(max(evaluated.tried, _FAIR_TRIAL))
        barren = barren + 1 if evaluated.tried == before else 0
    evaluated.check_failures(evaluated.tried)
    return list(evaluated.policies.values()) if settings.paired else algorithm.candidates()
