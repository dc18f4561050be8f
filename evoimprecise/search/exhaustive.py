"""Every design of a finite space."""

from evoimprecise.search.driver import Search
from evoimprecise.study.variables import Design


class ExhaustiveSearch(Search):
    def ask(self) -> list[Design]:
        if self.evaluated.generations:
            return []
        return list(self.evaluated.definition.space.designs())
