"""All that is known about a model's parameters, as independent sources."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from evoimprecise.uncertainty.boxes import Boxes, product
from evoimprecise.uncertainty.cuts import Cuts
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.ridge import Ridge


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
    """Independent sources, each on its own parameters. With none, everything is exact.

    A point is a row over `names`. Where boxes follow one of the `ridges`, a scale's column holds
    the ridge's level instead: `parameters_at` and `parameters_in` give what the model and the
    user are to see.
    """

    sources: tuple[Boxes | SharedAlpha, ...] = ()
    ridges: tuple[Ridge, ...] = ()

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
        """Everything as plain values, to compare or digest. Cache keys depend on this form."""
        groups = [(g.names, g.low.tolist(), g.high.tolist(), g.mass.tolist()) for g in self.groups]
        return [*groups, *map(astuple, self.ridges)]

    def parameters_at(self, points: Array) -> Array:
        """The parameters' own values at a point, or at each row of points."""
        return parameters_at(points, self.names, self.ridges)

    def parameters_in(self, boxes: Boxes) -> Boxes:
        """How far the parameters themselves reach in each of some boxes."""
        low, high = boxes.low.copy(), boxes.high.copy()
        for ridge in self.ridges:
            if {ridge.scale, ridge.shape} <= set(boxes.names):
                i = boxes.names.index(ridge.scale)
                low[:, i], high[:, i] = ridge.scales(*_sides(boxes, ridge))
        return Boxes(boxes.names, low, high, boxes.mass)

    def marginal(self, name: str) -> Boxes:
        """One parameter's focal intervals."""
        if ridge := self._ridge_of(name):
            group = self.parameters_in(self._joined(ridge.scale, ridge.shape))
        else:
            group = self._group_of[name]
        column = [group.names.index(name)]
        return Boxes((name,), group.low[:, column], group.high[:, column], group.mass)

    def given(self, name: str, value: float) -> "Evidence":
        """The evidence on the other parameters, once this one is known to have the value."""
        evidence = self
        for ridge in self.ridges:
            if name in (ridge.scale, ridge.shape):
                evidence = evidence._across(ridge, name, value)
        rest = (source.without(name) for source in evidence.sources)
        return replace(evidence, sources=tuple(source for source in rest if source.names))

    def moved(self, points: Array, name: str, value: float) -> Array:
        """The points with one parameter at a value. A shape moves too, to stay on its ridge."""
        moved = points.copy()
        column = self.names.index(name)
        if not (ridge := self._ridge_of(name)):
            moved[:, column] = value
            return moved
        other = self.names.index(ridge.shape)
        levels, shapes = (
            (low.min(), high.max()) for low, high in _sides(self._joined(name, ridge.shape), ridge)
        )
        moved[:, other] = points[:, other].clip(*ridge.shapes(levels, shapes, (value, value)))
        moved[:, column] = ridge.level_at(value, moved[:, other])
        return moved

    def cut(self, alpha: float) -> "Evidence":
        """Every possibility distribution replaced by its cut at alpha."""
        level = np.array([alpha])
        sources = tuple(s.at(level) if isinstance(s, SharedAlpha) else s for s in self.sources)
        return replace(self, sources=sources)

    def _ridge_of(self, scale: str) -> Ridge | None:
        return next((ridge for ridge in self.ridges if ridge.scale == scale), None)

    def _joined(self, *names: str) -> Boxes:
        groups = list(dict.fromkeys(self._group_of[name] for name in names))
        return groups[0] if len(groups) == 1 else product(groups)

    def _across(self, ridge: Ridge, name: str, value: float) -> "Evidence":
        """Without the ridge: its other parameter keeps the values that go with this one's."""
        touched = (ridge.scale,) if name == ridge.shape else (ridge.scale, ridge.shape)
        boxes = self._joined(*touched)
        low, high = boxes.low.copy(), boxes.high.copy()
        if name == ridge.shape:
            i = boxes.names.index(ridge.scale)
            low[:, i], high[:, i] = ridge.scales((low[:, i], high[:, i]), (value, value))
        else:
            i = boxes.names.index(ridge.shape)
            low[:, i], high[:, i] = ridge.shapes(*_sides(boxes, ridge), (value, value))
        others = [source for source in self.sources if set(touched).isdisjoint(source.names)]
        ridges = tuple(each for each in self.ridges if each != ridge)
        return Evidence((*others, Boxes(boxes.names, low, high, boxes.mass)), ridges)


def parameters_at(points: Array, names: Sequence[str], ridges: Sequence[Ridge]) -> Array:
    """Points over `names`, with each ridge's level turned into its scale."""
    if not ridges:
        return points
    values = np.array(points, dtype=float)
    for ridge in ridges:
        scale, shape = names.index(ridge.scale), names.index(ridge.shape)
        values[..., scale] = ridge.scale_at(points[..., scale], points[..., shape])
    return values


def _sides(boxes: Boxes, ridge: Ridge) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    """The ends of the boxes' levels, and of their shapes."""
    i, k = boxes.names.index(ridge.scale), boxes.names.index(ridge.shape)
    return (boxes.low[:, i], boxes.high[:, i]), (boxes.low[:, k], boxes.high[:, k])
