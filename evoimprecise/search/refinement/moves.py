"""The moves that a sweep tries from a design."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from evoimprecise.search.refinement.axes import Axis
from evoimprecise.study.space import Space
from evoimprecise.study.variables import Design, Value

Steps = Mapping[str, float]  # by variable, as a share of its axis

_FEW_WORDS = 16
_FAR_LEVELS = 8
_MOST_JOINT_MOVES, _LISTED_COMBINATIONS = 64, 4000


@dataclass(frozen=True)
class Part:
    """Variables that move together, and the new values of each of their moves.

    A `smooth` part is one ordered variable, whose effect is interpolated between its moves.
    """

    names: tuple[str, ...]
    moves: list[Design]
    smooth: bool = False


class Moves:
    """A variable that an equality fixes has none: it follows the others."""

    def __init__(self, space: Space, random: np.random.Generator) -> None:
        self.space = space
        self.random = random
        solved = set(space.equalities.solved)
        self.axes = {
            name: Axis(each)
            for name, each in space.variables.items()
            if each.count != 1 and name not in solved
        }
        self.joined: list[tuple[str, ...]] = []  # variables that are known to interact
        self._spare = {k: Axis(v).value(0.5) for k, v in space.variables.items() if v.when}

    def apply(self, design: Design, move: Design) -> Design:
        """A variable that the move brings into use starts from the middle of its axis."""
        moved = design | move
        moved |= {name: value for name, value in self._spare.items() if moved[name] is None}
        moved = self.space.equalities.completed(moved)
        return self.space.settled(moved) if self.space.equalities.keeps(moved) else moved

    def positions(self, design: Design) -> dict[str, float]:
        """Of the ordered variables that are in use."""
        return {
            name: axis.position(design[name])
            for name, axis in self.axes.items()
            if axis.ordered and design[name] is not None
        }

    def between(self, start: Design, end: Design, share: float) -> Design:
        """On the line through two designs. A category is that of the nearer one."""
        first, second = self.positions(start), self.positions(end)
        move = {
            name: self.axes[name].value(x + share * (second[name] - x))
            for name, x in first.items()
            if second.get(name, x) != x
        }
        return self.apply(start if share < 0.5 else end, move)

    def near(self, design: Design, steps: Steps) -> list[Part]:
        """A step each way for each variable, or some other categories."""
        return [
            self._single(name, design, [steps[name]], _FEW_WORDS) for name in self._used(design)
        ]

    def around(self, design: Design, steps: Steps, multiples: Sequence[float]) -> list[Part]:
        """Several steps each way, every category, and joint moves where variables interact."""
        together = {name for names in self.joined for name in names}
        singles = [
            self._single(name, design, [k * steps[name] for k in multiples], math.inf)
            for name in self._used(design)
            if name not in together
        ]
        return [*singles, *(self._joint(names, design, steps) for names in self.joined)]

    def far(self, design: Design) -> list[Part]:
        """Values all along each axis, and joint moves where variables interact."""
        together = {name for names in self.joined for name in names}
        singles = [
            Part((name,), [{name: value} for value in self._far_values(name, design[name])])
            for name in self._used(design)
            if name not in together
        ]
        steps = dict.fromkeys(together, 1 / _FAR_LEVELS)
        return [*singles, *(self._joint(names, design, steps) for names in self.joined)]

    def _used(self, design: Design) -> list[str]:
        return [name for name in self.axes if design[name] is not None]

    def _single(self, name: str, design: Design, distances: list[float], words: float) -> Part:
        axis = self.axes[name]
        if axis.ordered:
            values = axis.around(design[name], distances)
        else:
            values = [value for value in axis.listed if value != design[name]]
            if len(values) > words:
                values = [values[k] for k in self.random.permutation(len(values))[: int(words)]]
        return Part((name,), [{name: value} for value in values], smooth=not axis.coarse)

    def _far_values(self, name: str, value: Value) -> list[Value]:
        axis = self.axes[name]
        if axis.coarse:
            levels = axis.listed or [axis.variable.level(k) for k in range(axis.count or 0)]
            return [own for own in levels if own != value]
        inner = (np.arange(_FAR_LEVELS) + self.random.random()) / _FAR_LEVELS
        near = axis.around(value, [0.0]) if axis.count else []
        return list(dict.fromkeys([*near, *axis.others(value, [0, *inner, 1])]))

    def _joint(self, names: tuple[str, ...], design: Design, steps: Steps) -> Part:
        """Each variable's own moves, and combinations of their values.

        Of too many, those go first that move least, and that exchange some counts for others.
        """
        now = {k: self._spare[k] if design[k] is None else design[k] for k in names}
        multiples = np.linspace(0.4, 4, 10).tolist() if len(names) == 2 else [0.5, 1, 2, 3]
        levels, shifts = [], []
        for name, value in now.items():
            axis, distances = self.axes[name], [k * steps[name] for k in multiples]
            own = self._far_values(name, value) if axis.coarse else axis.around(value, distances)
            levels.append([value, *own])
            counted = axis.coarse and axis.ordered
            shifts.append([axis.level(x) - axis.level(value) if counted else 0 for x in levels[-1]])
        sizes = [len(own) for own in levels]
        if math.prod(sizes) <= _LISTED_COMBINATIONS:
            rows = np.array(list(np.ndindex(*sizes)))
        else:
            rows = self.random.integers(sizes, size=(_LISTED_COMBINATIONS, len(names)))
            rows[self.random.random(rows.shape) < 0.5] = 0
            rows = np.unique(rows, axis=0)
        rows = self.random.permutation(rows[np.count_nonzero(rows, axis=1) > 1])
        shift = np.transpose([np.take(own, rows[:, i]) for i, own in enumerate(shifts)])
        order = np.lexsort(
            (np.maximum(abs(shift), rows > 0).sum(axis=1), abs(shift.sum(axis=1)) > 1)
        )
        singles = [{name: x} for name, own in zip(names, levels, strict=True) for x in own[1:]]
        joint = [
            {name: own[k] for name, own, k in zip(names, levels, row, strict=True)}
            for row in rows[order[:_MOST_JOINT_MOVES]]
        ]
        return Part(names, [*singles, *joint])


class Moved(Sequence[Design]):
    """Designs as a base and a move each. With thousands of variables, they would fill memory."""

    def __init__(self, moves: Moves, pairs: Iterable[tuple[Design, Design]]) -> None:
        self.moves = moves
        self.pairs = list(pairs)

    def __len__(self) -> int:
        return len(self.pairs)

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return Moved(self.moves, self.pairs[place])
        base, move = self.pairs[place]
        return self.moves.apply(base, move) if move else base
