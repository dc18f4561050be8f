"""What the default search does first for a model that can be solved, or that names its parts."""

from evoimprecise.search.driver import Search
from evoimprecise.search.evaluated import EvaluatedDesigns
from evoimprecise.search.exhaustive import ExhaustiveSearch
from evoimprecise.search.parts.search import PartsSearch
from evoimprecise.search.sizing import is_default_search
from evoimprecise.study.limits import USUAL_DESIGNS


def shortcut(evaluated: EvaluatedDesigns) -> Search | None:
    """A search that makes the default one needless. If there is none, the best designs of the
    model's parts are evaluated, for the default search to start from."""
    settings, size = evaluated.definition.settings, evaluated.definition.space.size
    if not is_default_search(settings) or evaluated.criteria.comparison.by_ranks:
        return None
    if size <= USUAL_DESIGNS:  # the default search would try them all
        is_solved = evaluated.criteria.exact and settings.histories > 1
        return ExhaustiveSearch(evaluated) if is_solved and size <= evaluated.budget_left else None
    search = PartsSearch.of(evaluated)
    if search and not search.suffices:
        starts = search.starts[: evaluated.affordable(search.starts)]
        evaluated.close_generation(evaluated.assess(starts))
        return None
    return search
