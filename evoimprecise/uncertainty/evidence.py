"""All that is known about a model's parameters, as independent sources."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.cuts import Cuts
from evoimprecise.uncertainty.fitness import Array


@dataclass(frozen=True, eq=False)
class SharedAlpha:
    """One expert's possibility distributions, which are all cut at the same alpha."""

    shapes: Mapping[str, Cuts]
    cuts: int

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(sorted(self.shapes))

    def focal(self) -> Boxes:
        sliced = [self.shapes[name].slices(self.cuts) for name in self.names]
        tops = np.unique(np.concatenate([top for top, _, _ in sliced]))
        low = np.column_stack([low[np.searchsorted(top, tops)] for top, low, _ in sliced])
        high = np.column_stack([high[np.searchsorted(top, tops)] for top, _, high in sliced])
        return Boxes(self.names, low, high, np.diff(tops, prepend=0))

    def at(self, alpha: Array) -> Boxes:
        low, high = zip(*(self.shapes[name].at(alpha) for name in self.names), strict=True)
        mass = np.full(len(alpha), 1 / len(alpha))
        return Boxes(self.names, np.column_stack(low), np.column_stack(high), mass)

    def without(self, name: str) -> "SharedAlpha":
        return SharedAlpha({k: shape for k, shape in self.shapes.items() if k != name}, self.cuts)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Independent sources, each on its own parameters. With none, everything is exact."""

    sources: tuple[Boxes | SharedAlpha, ...] = ()

    @cached_property
    def groups(self) -> list[Boxes]:
        """Each source as focal boxes."""
        return [s.focal() if isinstance(s, SharedAlpha) else s for s in self.sources]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(name for source in self.sources for name in source.names)

    @cached_property
    def _group_of(self) -> dict[str, Boxes]:
        return {name: group for group in self.groups for name in group.names}

    @property
    def box_count(self) -> int:
        return math.prod(len(group) for group in self.groups)

    @cached_property
    def unbounded(self) -> list[str]:
        """The parameters with an infinite end."""
        return [
            name
            for group in self.groups
            for name, low, high in zip(group.names, group.low.T, group.high.T, strict=True)
            if np.isinf(low).any() or np.isinf(high).any()
        ]

    def plain(self) -> list[tuple[Any, ...]]:
        """The groups as plain values, to compare or digest. Cache keys depend on this form."""
        return [(g.names, g.low.tolist(), g.high.tolist(), g.mass.tolist()) for g in self.groups]

    def marginal(self, name: str) -> Boxes:
        """One parameter's focal intervals."""
        group = self._group_of[name]
        column = [group.names.index(name)]
        return Boxes((name,), group.low[:, column], group.high[:, column], group.mass)

    def without(self, name: str) -> "Evidence":
        rest = (source.without(name) for source in self.sources)
        return Evidence(tuple(source for source in rest if source.names))

    def cut(self, alpha: float) -> "Evidence":
        """Every possibility distribution replaced by its cut at alpha."""
        level = np.array([alpha])
        return Evidence(
            tuple(s.at(level) if isinstance(s, SharedAlpha) else s for s in self.sources)
        )
