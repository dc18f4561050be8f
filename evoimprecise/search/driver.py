"""Runs a search until its budget, its generations or its designs run out."""

from evoimprecise.results.policy import Policy
from evoimprecise.search.ledger import Ledger
from evoimprecise.study.variables import all_designs, space_size

# Without a limit on generations, this many in a row with nothing to simulate end the search.
_BARREN_GENERATIONS = 50


def search(ledger: Ledger) -> list[Policy]:
    """The designs among which the answer is the Pareto set."""
    settings, variables = ledger.definition.settings, ledger.definition.variables
    if ledger.definition.baseline is not None:
        ledger.assess([ledger.definition.baseline])
    if settings.algorithm == "exhaustive" or space_size(variables) == 1:
        ledger.close_generation(ledger.assess(list(all_designs(variables))))
        return list(ledger.policies.values())

    from pymoo.core.termination import NoTermination

    from evoimprecise.search.nsga2 import Nsga2
    from evoimprecise.search.paper import PaperGA

    algorithm = PaperGA(ledger) if settings.algorithm == "paper" else Nsga2(ledger)
    problem = algorithm.task
    algorithm.setup(problem, termination=NoTermination(), seed=settings.seed_of_search)
    barren = 0
    while ledger.budget_left and len(ledger.generations) != settings.generations:
        offspring = algorithm.ask()
        if offspring is None or (barren == _BARREN_GENERATIONS and not settings.generations):
            break
        # Cutting only here makes a smaller budget's search the start of a larger one's.
        offspring = offspring[: ledger.affordable([problem.design(x) for x in offspring.get("X")])]
        before = len(ledger.policies)
        algorithm.evaluator.eval(problem, offspring)
        algorithm.tell(infills=offspring)
        ledger.close_generation(algorithm.pop.get("policy"))
        barren = barren + 1 if len(ledger.policies) == before else 0
    return list(ledger.policies.values()) if settings.paired else algorithm.candidates()
