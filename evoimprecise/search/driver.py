"""Runs a search until its budget, its generations or its designs run out."""

from evoimprecise.results.policy import Policy
from evoimprecise.search.ledger import Ledger

# Without a limit on generations, this many in a row with nothing to simulate end the search.
_BARREN_GENERATIONS = 50
# Under on_error = "skip", a search is not stopped for fewer than half this many failures.
_FAIR_TRIAL = 80


def search(ledger: Ledger) -> list[Policy]:
    """The designs among which the answer is the Pareto set."""
    settings, space = ledger.definition.settings, ledger.definition.space
    if ledger.definition.baseline is not None:
        ledger.assess([ledger.definition.baseline])
    if settings.algorithm == "exhaustive" or space.size == 1:
        ledger.close_generation(ledger.assess(list(space.designs())))
        ledger.check_failures(ledger.tried)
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
        before = ledger.tried
        algorithm.evaluator.eval(problem, offspring)
        algorithm.tell(infills=offspring)
        ledger.close_generation(algorithm.pop.get("policy"))
        ledger.check_failures(max(ledger.tried, _FAIR_TRIAL))
        barren = barren + 1 if ledger.tried == before else 0
    ledger.check_failures(ledger.tried)
    return list(ledger.policies.values()) if settings.paired else algorithm.candidates()
