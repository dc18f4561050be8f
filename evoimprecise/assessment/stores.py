"""Where one key's estimates are kept: in the run's journal, and in the cache."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence

from evoimprecise.assessment.context import RunContext
from evoimprecise.propagation.estimate import Estimate
from evoimprecise.storage.cache import Shards
from evoimprecise.storage.upkeep import cache_folder


class Stores:
    """`earlier` are keys under which an earlier release may have cached the same."""

    def __init__(self, context: RunContext, key: str, earlier: Sequence[str]) -> None:
        about = json.dumps({"study": context.definition.name, **context.settings.for_fitness()})
        cache = cache_folder(context.cache)
        self.context = context
        self.key = key
        self.journal = Shards(context.journal / key, about) if context.journal else None
        self.cache = Shards(cache / key, about) if cache else None
        folders = [cache / other for other in earlier if cache]
        own = [store for store in (self.journal, self.cache) if store is not None]
        self._all = [*own, *(Shards(folder) for folder in folders if folder.is_dir())]
        self._journalled: set[str] = set()

    def find(
        self, designs: Iterable[str], paired: bool, agrees: Callable[[str, Estimate], bool]
    ) -> dict[str, Estimate]:
        """The stored estimates, unless a witness shows that they are stale."""
        staleness, missing = self.context.staleness, set(designs)
        if staleness.found:
            self._set_aside()
        found: dict[str, Estimate] = {}
        for store in self._all:
            own = store.get(missing - found.keys())
            own = {k: each for k, each in own.items() if each.values is not None or not paired}
            # Without a cache, only a resumed run's own journal is read, and all of it is checked.
            if own and not staleness.holds(self.key, own, agrees, thorough=self.cache is None):
                self._set_aside()
                return {}
            if store is self.journal:
                self._journalled |= own.keys()
            found |= own
        return found

    def keep(self, simulated: Mapping[str, Estimate]) -> None:
        if self.cache is not None:
            self.cache.put(simulated)

    def pass_over(self, simulated: Mapping[str, Estimate]) -> None:
        """Keep these out of the journal too."""
        self._journalled |= simulated.keys()

    def record(self, estimates: Mapping[str, Estimate]) -> None:
        if self.journal is not None:
            self.journal.put(
                {k: each for k, each in estimates.items() if k not in self._journalled}
            )

    def _set_aside(self) -> None:
        if self.key not in self.context.staleness.cleared:
            self.context.staleness.cleared.add(self.key)
            self._journalled.clear()
            for store in self._all:
                store.set_aside()
