"""Looks for the parameter values at which quantities are greatest. The method is this project's.

A random corner reaches about 1 / sqrt(n) of the range of a sum over n parameters, so it will not
do for a claim. Here each parameter's direction is probed on the quantity itself, and the corner
that the signs point to is run. Then parameters are flipped, singly and in pairs, and moved
inwards, until nothing gains. This is done for all the evidence, and then box by box, in growing
waves, until the places found in earlier boxes serve the next ones too.

It is a local search: a narrow peak away from the corners, or a gain that needs three parameters
to flip at once, can escape it. All searches take each step together, in one batch of points.

Pairs are flipped up to 44 parameters, unless `corners` is set. Of n parameters, over 500, only the
250,000 / n with the least effect are flipped and moved. Every point run counts in the bounds, but
for inner ones that win by no more than noise. Where boxes are sampled, the extremes of all the
evidence become one more focal interval, of mass 1e-12.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from evoimprecise.propagation.points import moved_singly, one_at_a_time
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.evidence import Evidence
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.sampling_error import APART

# From points (points, parameters) to values (quantities, points).
Quantities = Callable[[Array], Array]

_MOST_STEPS = 60
_SMALLEST_WAVE, _EXACT_WAVE, _GROWTH = 4, 64, 4
_MOST_PLACES = 4  # of each quantity, that are tried in every box
_MOST_PAIRS = 1000
_MOST_VALUES = 10_000_000  # points x parameters that the boxes may add
_FINEST_EXACT, _FINEST_NOISY = 1 / 512, 1 / 8  # steps, as shares of a box's side
# In standard errors: what a flip must gain, and what a move inwards must.
_FLIP_GAIN, _INNER_GAIN = 0.25, 2.0
_ROUNDING = 1e-11
_NEGLIGIBLE = 0.002  # of a quantity's range: a wave that gains less is the last


@dataclass(frozen=True)
class WorstPoints:
    points: Array  # all that were run, but for inner ones that won by no more than noise
    values: Array  # (quantities, points)
    worst: Array  # (quantities,): the row of each one's greatest, over all the evidence
    inner: Array  # (quantities,): whether a point inside a box beat its corners, beyond doubt
    settled: bool  # False if the effort ran out while boxes still gained

    @property
    def worst_points(self) -> Array:
        return self.points[self.worst]


def worst_points(
    quantities: Quantities,
    noise: Array,
    evidence: Evidence,
    boxes: Boxes | None = None,
    *,
    known: tuple[Array, Array] | None = None,
    reached: Array | None = None,
    effort: float = 1e9,
) -> WorstPoints:
    """Each quantity's greatest over all the evidence, and in each of `boxes`.

    `noise` is each one's standard error, or 0. `known` are points within the evidence, with their
    values; they are not run again. `reached` (quantities, boxes) is what other points have given:
    a quantity that gains nothing on it in the first wave is left at that. Past `effort` points, no
    further wave of boxes is searched.
    """
    search = _Search(quantities, noise, evidence, known)
    places = search.everywhere(pairs=effort >= len(noise) * len(evidence.names) ** 2 / 2)
    effort = min(effort, _MOST_VALUES / max(len(evidence.names), 1))
    settled = boxes is None or search.in_boxes(boxes, places, reached, effort)
    rows = sorted(search.kept)
    values = search.values[:, rows]
    return WorstPoints(search.points[rows], values, values.argmax(axis=1), search.inner, settled)


@dataclass
class _Climb:
    """One quantity's search in one box. A `place` runs from 0 to 1 along each side."""

    quantity: int
    low: Array
    high: Array
    place: Array
    best: float = -np.inf
    step: float = 1.0
    part: slice | None = None  # the columns of the source that it has put in another box


class _Search:
    def __init__(
        self,
        quantities: Quantities,
        noise: Array,
        evidence: Evidence,
        known: tuple[Array, Array] | None,
    ) -> None:
        self.quantities = quantities
        self.noise = noise
        self.groups = [_outermost(group) for group in evidence.groups]
        hulls = [group.finite_hull() for group in evidence.groups]
        self.hull = [np.concatenate([[], *(hull[end] for hull in hulls)]) for end in (0, 1)]
        none = np.empty((0, len(evidence.names))), np.empty((len(noise), 0))
        points, values = known or none
        firsts = list({point.tobytes(): row for row, point in enumerate(points)}.values())
        self.points, self.values = points[firsts], values[:, firsts]
        self.rows = {point.tobytes(): row for row, point in enumerate(self.points)}
        self._best: dict[int, _Climb] = {}  # by quantity, over all the evidence
        self.kept = set(range(len(self.points)))
        self.inner = np.zeros(len(noise), dtype=bool)
        self.movable = np.ones((len(noise), len(evidence.names)), dtype=bool)

    def everywhere(self, pairs: bool) -> list[Array]:
        """Search all the evidence, and give the place of each quantity's greatest."""
        self._start()
        pairs = pairs and len(self.hull[0]) ** 2 / 2 <= _MOST_PAIRS
        inwards = np.ones(len(self.noise), dtype=bool)
        for _ in range(_MOST_STEPS):
            self._climb(list(self._best.values()), inwards)
            if not (self._jump(self._other_boxes) or (pairs and self._jump(_pair_flips))):
                break
        return [self._best[q].place for q in range(len(self.noise))]

    def in_boxes(
        self, boxes: Boxes, places: list[Array], reached: Array | None, effort: float
    ) -> bool:
        """Whether a wave gained next to nothing, or all boxes were searched, within the effort."""
        start, limit = 0, len(self.points) + effort
        order = np.random.default_rng(0).permutation(len(boxes))
        found = [Counter([place.tobytes()]) for place in places]
        gaining: Array = np.ones(len(self.noise), dtype=bool)
        needed: Any = gaining
        size = _SMALLEST_WAVE if self.noise.any() else _EXACT_WAVE
        while gaining.any() and start < len(boxes):
            if start and self._room(limit, gaining) < len(boxes) - start:
                self.movable &= np.array([_varying(own) for own in found])
            room = self._room(limit, gaining)
            if start and room < _SMALLEST_WAVE:
                break
            wave = order[start : start + int(max(min(size, room), _SMALLEST_WAVE))]
            climbs = self._best_places(boxes, wave, found, np.flatnonzero(gaining))
            before = np.array([climb.best for climb in climbs])
            self._climb(climbs, self.inner | (start == 0))
            after = np.array([climb.best for climb in climbs])
            for climb in climbs:
                found[climb.quantity][climb.place.tobytes()] += 1
            gains = np.zeros(len(self.noise))
            gains[gaining] = _gain(after, before).reshape(-1, len(wave)).mean(axis=1)
            if reached is not None and not start:
                beyond = _gain(after.reshape(-1, len(wave)), reached[:, wave])
                needed = beyond.max(axis=1) > self.noise
            gaining = gains > self.noise
            start, size = start + len(wave), size * _GROWTH
        if needed.any():
            self._at_places(boxes, order, self._commonest(found, np.flatnonzero(needed)))
        return start >= len(boxes) or bool(
            (gains <= np.maximum(self.noise, _NEGLIGIBLE * self._ranges())).all()
        )

    def _room(self, limit: float, gaining: Array) -> float:
        """About how many more boxes can be searched: each takes a few rounds of flips."""
        return (limit - len(self.points)) // (3 * self.movable[gaining].sum() + 1)

    def _start(self) -> None:
        """The corner that the probes point to, and the best known point if that is better."""
        low, high = (
            np.concatenate([[], *(getattr(group, end)[0] for group in self.groups)])
            for end in ("low", "high")
        )
        size = len(low)
        probes = one_at_a_time(self._points(low, high, np.full(size, 0.5)), low, high)
        known = self.values.argmax(axis=1) if len(self.points) else []
        values = self._run(probes, keep=~self.noise.any())
        rising = values[:, 1::2] > values[:, ::2]
        # The parameters with the least effect are the likeliest to have misled the probes.
        effects = _gain(values[:, 1::2], values[:, ::2]) + _gain(values[:, ::2], values[:, 1::2])
        self.movable = np.argsort(np.argsort(effects, kind="stable")) < moved_singly(size)
        climbs = [_Climb(q, low, high, up.astype(float)) for q, up in enumerate(rising)]
        climbs += [self._climb_from(q, self.points[row]) for q, row in enumerate(known)]
        self._score(climbs)
        for climb in sorted(climbs, key=lambda climb: climb.best):
            self._best[climb.quantity] = climb

    def _climb_from(self, quantity: int, point: Array) -> _Climb:
        """In an outermost box that holds the point."""
        lows, highs = [np.empty(0)], [np.empty(0)]
        for group, part in self._parts():
            holds = ((group.low <= point[part]) & (point[part] <= group.high)).all(axis=1)
            lows.append(group.low[holds.argmax()])
            highs.append(group.high[holds.argmax()])
        low, high = np.concatenate(lows), np.concatenate(highs)
        start, end = low.clip(*self.hull), high.clip(*self.hull)
        place = (point.clip(start, end) - start) / np.where(end > start, end - start, 1)
        return _Climb(quantity, low, high, np.where(point == high, 1.0, place))

    def _commonest(self, found: list[Counter[bytes]], quantities: Array) -> Array:
        places = (own for q in quantities for own, _ in found[q].most_common(_MOST_PLACES))
        return np.array([np.frombuffer(place) for place in dict.fromkeys(places)])

    def _at_places(self, boxes: Boxes, rows: Array, places: Array) -> Array:
        """The values in these boxes, as (quantities, boxes, places)."""
        points = self._points(boxes.low[rows, None], boxes.high[rows, None], places)
        values = self._run(points.reshape(len(rows) * len(places), places.shape[1]))
        return values.reshape(len(values), len(rows), len(places))

    def _best_places(
        self, boxes: Boxes, rows: Array, found: list[Counter[bytes]], quantities: Array
    ) -> list[_Climb]:
        """For each quantity and then each box, a climb from the best of the commonest places."""
        places = self._commonest(found, quantities)
        values = self._at_places(boxes, rows, places)
        return [
            _Climb(q, boxes.low[row], boxes.high[row], places[own.argmax()], own.max())
            for q in quantities.tolist()
            for row, own in zip(rows, values[q], strict=True)
        ]

    def _climb(self, climbs: list[_Climb], inwards: Array) -> None:
        """Try each parameter's moves singly, then all that gained together, and take the best."""
        for _ in range(_MOST_STEPS):
            if not (climbs := [climb for climb in climbs if climb.step]):
                return
            moves = [_moves(climb, self.movable[climb.quantity]) for climb in climbs]
            scores = self._try(climbs, moves)
            joint = [_together(c, m, s) for c, m, s in zip(climbs, moves, scores, strict=True)]
            more = self._try(climbs, joint)
            for climb, *own in zip(climbs, moves, joint, scores, more, strict=True):
                places, values = np.concatenate(own[:2]), np.concatenate(own[2:])
                if not self._take(climb, places, values):
                    climb.step = self._next_step(climb) if inwards[climb.quantity] else 0

    def _take(self, climb: _Climb, places: Array, values: Array) -> bool:
        needed = _FLIP_GAIN if climb.step == 1 else _INNER_GAIN
        if not len(values) or not self._gains(climb, values.max(), needed):
            return False
        self.inner[climb.quantity] |= climb.step < 1 and self._gains(climb, values.max(), APART)
        climb.place, climb.best = places[values.argmax()], values.max()
        self._run(self._points(climb.low, climb.high, climb.place[None]))
        return True

    def _gains(self, climb: _Climb, value: float, errors: float) -> bool:
        least = errors * self.noise[climb.quantity] + _ROUNDING * min(abs(value), abs(climb.best))
        return value > climb.best and value - climb.best > least

    def _next_step(self, climb: _Climb) -> float:
        """From a corner, half way and then just inside; from an inner point, ever shorter."""
        noisy = self.noise[climb.quantity] > 0
        if np.isin(climb.place, (0, 1)).all():
            return 0.5 if climb.step == 1 else 1 / 32 if climb.step == 0.5 and not noisy else 0
        return climb.step / 2 if climb.step > (_FINEST_NOISY if noisy else _FINEST_EXACT) else 0

    def _jump(self, options: Callable[[_Climb], Iterator[_Climb]]) -> bool:
        """Move each quantity's best to its best option, where that gains. Whether any did."""
        tried = [list(options(climb)) for climb in self._best.values()]
        self._score([option for own in tried for option in own])
        joint = [_jointly(best, own) for best, own in zip(self._best.values(), tried, strict=True)]
        self._score([option for own in joint for option in own])
        tried = [own + more for own, more in zip(tried, joint, strict=True)]
        tops = [max(own, key=lambda option: option.best) for own in tried if own]
        better = [
            top for top in tops if self._gains(self._best[top.quantity], top.best, _FLIP_GAIN)
        ]
        self._best |= {top.quantity: top for top in better}
        return bool(better)

    def _other_boxes(self, climb: _Climb) -> Iterator[_Climb]:
        """Each source in turn in its other outermost boxes, at this place and the opposite one."""
        for group, part in self._parts():
            if not self.movable[climb.quantity, part].any():
                continue
            for low, high in zip(group.low, group.high, strict=True) if len(group) > 1 else ():
                for own in (climb.place[part].round(), 1 - climb.place[part].round()):
                    ends, place = (climb.low.copy(), climb.high.copy()), climb.place.copy()
                    ends[0][part], ends[1][part], place[part] = low, high, own
                    yield _Climb(climb.quantity, *ends, place, part=part)

    def _parts(self) -> Iterator[tuple[Boxes, slice]]:
        start = 0
        for group in self.groups:
            yield group, slice(start, start := start + len(group.names))

    def _score(self, climbs: list[_Climb]) -> None:
        scores = self._try(climbs, [climb.place[None] for climb in climbs])
        for climb, (score,) in zip(climbs, scores, strict=True):
            climb.best = score

    def _try(self, climbs: list[_Climb], places: list[Array]) -> list[Array]:
        """Each climb's quantity at its own places."""
        if not climbs:
            return []
        pairs = zip(climbs, places, strict=True)
        points = np.concatenate([self._points(c.low, c.high, own) for c, own in pairs])
        keep = np.isin(np.concatenate(places), (0, 1)).all(axis=1) | ~self.noise.any()
        values = np.split(self._run(points, keep), np.cumsum([len(own) for own in places]), axis=1)
        return [own[climb.quantity] for climb, own in zip(climbs, values, strict=False)]

    def _points(self, low: Array, high: Array, places: Array) -> Array:
        """An infinite end is run as it is; inner points lie between the finite ones."""
        start, end = low.clip(*self.hull), high.clip(*self.hull)
        inside = (start + places * (end - start)).clip(start, end)
        return np.where(places == 0, low, np.where(places == 1, high, inside))

    def _run(self, points: Array, keep: Array | np.bool_ = np.True_) -> Array:
        first = len(self.rows)
        rows = np.array(
            [self.rows.setdefault(point.tobytes(), len(self.rows)) for point in points], dtype=int
        )
        if len(self.rows) > first:
            new = np.empty((len(self.rows) - first, points.shape[1]))
            new[rows[rows >= first] - first] = points[rows >= first]
            self.points = np.concatenate([self.points, new])
            self.values = np.concatenate([self.values, self.quantities(new)], axis=1)
        self.kept.update(rows[np.broadcast_to(keep, len(rows))].tolist())
        return self.values[:, rows]

    def _ranges(self) -> Array:
        return np.array(
            [np.ptp(own) if len(own := row[np.isfinite(row)]) else 0 for row in self.values]
        )


def _varying(found: Counter[bytes]) -> Array:
    """The parameters whose worst end has differed between boxes."""
    return np.ptp([np.frombuffer(place) for place in found], axis=0) > 0


def _gain(after: Array, before: Array) -> Array:
    with np.errstate(invalid="ignore"):
        return np.where(after > before, after - before, 0)


def _moves(climb: _Climb, movable: Array) -> Array:
    """Each parameter in turn a step down and a step up, where that leads anywhere."""
    place = climb.place[:, None]
    steps = (place + np.array([-1, 1]) * climb.step).clip(0, 1)
    columns, ways = np.nonzero((steps != place) & (movable & (climb.low < climb.high))[:, None])
    places = np.tile(climb.place, (len(columns), 1))
    places[np.arange(len(columns)), columns] = steps[columns, ways]
    return places


def _together(climb: _Climb, moves: Array, values: Array) -> Array:
    """Each parameter's better move at once, if several gain."""
    gaining = [row for row in np.argsort(values).tolist() if values[row] > climb.best]
    place = climb.place.copy()
    for move in moves[gaining]:
        place = np.where(move != climb.place, move, place)
    return place[None] if len(gaining) > 1 else moves[:0]


def _jointly(climb: _Climb, options: list[_Climb]) -> list[_Climb]:
    """Each source in its best other box at once, if several gain."""
    gaining = sorted(
        (own for own in options if own.part and own.best > climb.best), key=lambda own: own.best
    )
    joint = np.array([climb.low, climb.high, climb.place])
    for option in gaining:
        joint[:, option.part] = np.array([option.low, option.high, option.place])[:, option.part]
    return [_Climb(climb.quantity, *joint)] if len(gaining) > 1 else []


def _pair_flips(climb: _Climb) -> Iterator[_Climb]:
    for pair in combinations(np.flatnonzero(climb.low < climb.high).tolist(), 2):
        place = climb.place.copy()
        place[list(pair)] = 1 - place[list(pair)].round()
        yield _Climb(climb.quantity, climb.low, climb.high, place)


def _outermost(group: Boxes) -> Boxes:
    """Few boxes that cover just what the group's do."""
    ends: list[tuple[Array, Array]] = []
    for row in np.lexsort([-group.high[:, 0], group.low[:, 0]]).tolist():
        low, high = group.low[row], group.high[row]
        if len(low) == 1 and ends and low <= ends[-1][1]:
            ends[-1] = ends[-1][0], np.maximum(ends[-1][1], high)
        elif not any((a <= low).all() and (high <= b).all() for a, b in ends):
            ends.append((low, high))
    low, high = (np.array(side) for side in zip(*ends, strict=True))
    return Boxes(group.names, low, high, np.full(len(low), 1 / len(low)))
