"""Single moves from one design, run for real: a model of all their combinations.

    f(x) = f(centre) + the sum over parts of the change that each part's own move makes

A move that breaks a rule is never run as it is. It is run from a base on which moves of other
parts have made room for it, and its change is measured from that base.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import sparse

from evoimprecise.ranking.regret import finite
from evoimprecise.search.refinement.moves import Moved, Part
from evoimprecise.search.refinement.options import Options
from evoimprecise.search.refinement.rule_gaps import Effect
from evoimprecise.search.refinement.trials import Trials
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

# Interpolated options on each side of the centre, as shares of the way; closer near the centre.
_SHARES = np.linspace(0, 1, 17)[1:] ** 2
_CORRECTIONS = 6
_NEAR = 0.02  # as a share of an axis


@dataclass
class _Move:
    part: int
    values: Design
    effect: Effect
    run: int | None = None  # the design that was run for it
    base: int = 0  # and the one that it is measured from


class Sweep:
    """The moves are first run at `points`, and later wherever the model is asked for."""

    def __init__(
        self, trials: Trials, centre: Design, parts: Sequence[Part], points: Array
    ) -> None:
        self.trials = trials
        self.centre = centre
        self.parts = parts
        self.designs = Moved(trials.moves, [(centre, {})])
        self._rule_gaps = trials.rules.of(centre)
        self._moves = [
            self._move(number, values) for number, part in enumerate(parts) for values in part.moves
        ]
        self._direct = [move for move in self._moves if move.run is not None]
        if len(self._direct) < len(self._moves):
            self._run_from_bases(points)
        values, limit_gaps = trials.measure(self.designs, points)
        self._values = {point.tobytes(): values[:, :, k] for k, point in enumerate(points)}
        self.limit_gaps = limit_gaps
        ran: Array = np.all(~np.isnan(values), axis=(1, 2))
        self._moves = [m for m in self._moves if m.run is not None and ran[m.run] and ran[m.base]]
        self._lay_out(limit_gaps)
        self.gaps = np.concatenate([self._rule_gaps, limit_gaps[0]])

    def values(self, points: Array) -> Array:
        """Those of `designs`, as (designs, objectives, points)."""
        if new := {
            key: k for k, x in enumerate(points) if (key := x.tobytes()) not in self._values
        }:
            found = self.trials.values(self.designs, points[list(new.values())])
            self._values |= zip(new, np.moveaxis(found, 2, 0), strict=True)
        return np.stack([self._values[point.tobytes()] for point in points], axis=2)

    def at(self, points: Array) -> tuple[Array, Array]:
        """The centre's values (objectives, points), and each option's change to them."""
        values = _usable(self.values(points))
        changes = self._from_designs @ (values - values[0]).reshape(len(values), -1)
        return values[0], changes.reshape(-1, *values.shape[1:])

    def changes_in(self, values: Array) -> Array:
        """Each option's change, from anything measured on `designs`, as (designs, columns)."""
        values = _usable(values[:, None, :])[:, 0]
        return self._from_designs @ (values - values[0])

    def design(self, choice: Array) -> Design:
        move: Design = {}
        for number, weights in enumerate(np.split(choice, self.options.first[1:])):
            if weights[0] == 1:
                continue
            options, positions = self._options[number], self.positions[number]
            if weights.max() < 1 and len(positions):
                (name,) = self.parts[number].names
                move[name] = self.trials.moves.axes[name].value(weights @ positions / weights.sum())
            else:
                move |= options[weights.argmax()]
        return self.trials.moves.apply(self.centre, move)

    def nearest(self, design: Design) -> Array:
        """Each part's option that is most like this design."""
        found = []
        for part, options, positions in zip(self.parts, self._options, self.positions, strict=True):
            if len(positions) and design[part.names[0]] is not None:
                own = self.trials.moves.axes[part.names[0]].position(design[part.names[0]])
                found.append(abs(positions - own).argmin())
            else:
                alike = [
                    sum(move.get(name, self.centre[name]) == design[name] for name in part.names)
                    for move in options
                ]
                found.append(np.argmax(alike))
        return self.options.first + found

    def covers(self, design: Design) -> bool:
        """Whether a choice of options comes near this design."""
        moves = self.trials.moves
        nearest = self.design(self.options.picked(self.nearest(design)))
        found, wanted = moves.positions(nearest), moves.positions(design)
        return all(
            abs(found[name] - wanted[name]) < _NEAR
            if name in found and name in wanted
            else nearest[name] == design[name]
            for name in moves.axes
        )

    def is_at_edge(self, choice: Array) -> bool:
        """Whether a smooth part goes as far as the sweep did, short of the end of its range."""
        weights = np.split(choice, self.options.first[1:])
        chosen = (
            (x, x[own.argmax()]) for x, own in zip(self.positions, weights, strict=True) if len(x)
        )
        return any(0 < at < 1 and at in (x.min(), x.max()) for x, at in chosen)

    def proposal(self, solve: Callable[[Array], Array]) -> tuple[Design, Array]:
        """The design and choice that `solve` gives for the room that the gaps have.

        Gaps are only nearly sums. Where the design really breaks one, that one gets less room.
        """
        room = -self.gaps
        for _ in range(_CORRECTIONS):
            choice = solve(room)
            design, used = self.design(choice), self.options.effects @ choice
            gaps = self.trials.gaps(design)
            if not (gaps > 0).any() or (used > room + 1e-4 * self.options.scale).any():
                break
            tighter = np.minimum(room, used) - 1.2 * gaps - 1e-5 * self.options.scale
            room = np.where(gaps > 0, tighter, room)
        return design, choice

    def roomier(self, points: Array) -> Design:
        """A design nearby on which the rules leave room for any two moves, if there is one."""
        wanted = {row: 2 * most for row, most in _greatest(m.effect for m in self._moves).items()}
        return self._base(wanted, self._by_size(points))[0]

    def _move(self, part: int, values: Design) -> _Move:
        moved = self.trials.moves.apply(self.centre, values)
        move = _Move(part, values, self.trials.rules.effect(self.centre, self._rule_gaps, moved))
        if _fits(self._rule_gaps, move.effect) and self.trials.allows(moved):
            move.run = len(self.designs)
            self.designs.pairs.append((self.centre, values))
        return move

    def _run_from_bases(self, points: Array) -> None:
        """Half of the parts make room for the other half. Any two parts are once in each.

        Much room takes a base far from the centre, so the smaller moves first get a nearer one.
        """
        helpers, bits = self._by_size(points), range(max(len(self.parts) - 1, 1).bit_length())
        for share, bit, side in product((0.4, 1), bits, (0, 1)):
            waiting = [m for m in self._moves if m.run is None and (m.part >> bit) % 2 == side]
            others = [move for move in helpers if (move.part >> bit) % 2 != side]
            most = _greatest(move.effect for move in waiting)
            base, gaps = self._base({row: share * own for row, own in most.items()}, others)
            if base == self.centre:
                continue
            number = len(self.designs)
            for move in waiting:
                if not _fits(gaps, move.effect):
                    continue
                if self.trials.allows(self.trials.moves.apply(base, move.values)):
                    if len(self.designs) == number:
                        self.designs.pairs.append((base, {}))
                    self.designs.pairs.append((base, move.values))
                    move.run, move.base = len(self.designs) - 1, number

    def _by_size(self, points: Array) -> list[_Move]:
        """The moves that make room, from those that change the objectives least for it."""
        values = self.trials.measure(self.designs[: len(self._direct) + 1], points)[0]
        usable = _usable(values)
        sizes = abs(usable - usable[0]).mean(axis=2)
        sizes = (sizes / np.where(sizes.any(axis=0), sizes.mean(axis=0), 1)).sum(axis=1)
        ranked = []
        for number, move in enumerate(self._direct, 1):
            freed = -sum(min(change, 0) for change in move.effect.values())
            if freed and not np.isnan(values[number]).any():
                ranked.append((sizes[number] / freed, number, move))
        return [move for *_, move in sorted(ranked)]

    def _base(self, wanted: Effect, helpers: Iterable[_Move]) -> tuple[Design, Array]:
        """The centre after the first of these moves that make the room wanted, and its gaps."""
        gaps, taken = self._rule_gaps.copy(), dict[int, _Move]()
        for move in helpers:
            old = taken[move.part].effect if move.part in taken else {}  # which it would replace
            effect = {row: move.effect.get(row, 0) - old.get(row, 0) for row in move.effect | old}
            short = [change for row, change in effect.items() if gaps[row] + wanted.get(row, 0) > 0]
            if sum(short) < 0 and _fits(gaps, effect):
                taken[move.part] = move
                gaps[list(effect)] += list(effect.values())
        values = {name: value for move in taken.values() for name, value in move.values.items()}
        base = self.trials.moves.apply(self.centre, values)
        if not self.trials.allows(base):
            return self.centre, self._rule_gaps
        return base, self.trials.rules.of(base)

    def _lay_out(self, limit_gaps: Array) -> None:
        """Each part's options, and how their changes follow from the designs that were run."""
        by_part: list[list[Design]] = [[] for _ in self.parts]
        for move in self._moves:
            by_part[move.part].append(move.values)
        self._options, self.positions, blocks = [], [], []
        for part, moves in zip(self.parts, by_part, strict=True):
            positions, block = np.empty(0), np.eye(len(moves) + 1, len(moves), -1)
            if part.smooth and moves:
                moves, positions, block = self._interpolated(part.names[0], moves)
            self._options.append([{}, *moves])
            self.positions.append(positions)
            blocks.append(sparse.coo_array(block))
        from_moves = sparse.csr_array(sparse.block_diag(blocks))
        measured = [{m.run or 0: 1.0, m.base: -1.0} for m in self._moves]
        self._from_designs = from_moves @ table(measured, len(self.designs))
        on_rules = from_moves @ table([m.effect for m in self._moves], len(self._rule_gaps))
        on_limits = np.zeros((from_moves.shape[0], 0))
        if limit_gaps.size:
            on_limits = self.changes_in(limit_gaps)
        effects = sparse.vstack([on_rules.T, sparse.csr_array(on_limits.T)], format="csr")
        sizes = np.array([len(own) for own in self._options])
        self.options = Options(sizes, np.array([not len(x) for x in self.positions]), effects)

    def _interpolated(self, name: str, moves: list[Design]) -> tuple[list[Design], Array, Array]:
        """Options along a polynomial through the moves, or under noise fitted to them.

        A parabola is followed as far again beyond its moves.
        """
        axis, value = self.trials.moves.axes[name], self.centre[name]
        middle = axis.position(value)
        offsets = np.array([0, *(axis.position(move[name]) - middle for move in moves)])
        reach = 2 if len(moves) == 2 else 1
        along = np.concatenate([reach * end * _SHARES for end in (offsets.min(), offsets.max())])
        values = axis.others(value, middle + np.concatenate([offsets[1:], along[along != 0]]))
        positions = np.array([middle, *map(axis.position, values)])
        terms, unit = min(len(offsets), 5 if self.trials.exact else 4), abs(offsets).max()
        fit = np.linalg.pinv(np.vander(offsets / unit, terms))
        weights = np.vander((positions - middle) / unit, terms) @ fit
        return [{name: own} for own in values], positions, (weights - weights[0])[:, 1:]


def table(rows: Sequence[Effect], columns: int) -> sparse.csr_array:
    ends = np.cumsum([0, *map(len, rows)])
    places = np.array([column for row in rows for column in row], dtype=int)
    numbers = np.array([number for row in rows for number in row.values()], dtype=float)
    return sparse.csr_array((numbers, places, ends), shape=(len(rows), columns))


def _usable(values: Array) -> Array:
    """A failure counts as the worst value, and an infinite one as the most extreme."""
    return finite(np.where(np.isnan(values), np.inf, values))


def _fits(gaps: Array, effect: Effect) -> bool:
    return all(gaps[row] + change <= 1e-12 * abs(change) for row, change in effect.items())


def _greatest(effects: Iterable[Effect]) -> Effect:
    most: Effect = {}
    for effect in effects:
        most |= {row: change for row, change in effect.items() if change > most.get(row, 0)}
    return most
