"""Each expert's rows as one source of focal boxes (Baraldi, Compare and Zio 2013, section 3)."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from evoimprecise.errors import InputError
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.cuts import Cuts, nest
from evoimprecise.uncertainty.fitness import Interval
from evoimprecise.uncertainty.opinions import Opinion
from evoimprecise.uncertainty.quantiles import Tails

Weighted = list[tuple[Sequence[Interval], float]]


@dataclass(frozen=True)
class Source:
    """An expert, or a set of records. The weights of its `parts` add up to its own."""

    label: str
    names: tuple[str, ...]
    parts: Weighted
    reliability: float = 1.0
    as_stated: "Source | None" = None  # in the parameters themselves, if `parts` follow a ridge

    @classmethod
    def of_shape(cls, label: str, name: str, shape: Cuts, cuts: int, weight: float = 1) -> "Source":
        focal = shape.focal(cuts)
        steps = zip(focal.low, focal.high, focal.mass, strict=True)
        return cls(label, (name,), [([(low, high)], mass * weight) for low, high, mass in steps])

    @property
    def weight(self) -> float:
        return math.fsum(weight for _, weight in self.parts)

    def boxes(self) -> Boxes:
        return Boxes.merged(self.names, self.parts)

    def marginal(self, name: str) -> "Source":
        i = self.names.index(name)
        return replace(self, names=(name,), parts=[([box[i]], w) for box, w in self.parts])

    def discounted(self, wholes: Mapping[str, Interval]) -> "Source":
        """It keeps the reliable share of its masses. The rest goes to the whole range."""
        if self.reliability == 1:
            return self
        whole = []
        for i, name in enumerate(self.names):
            lows, highs = zip(wholes[name], *(box[i] for box, _ in self.parts), strict=True)
            whole.append((min(lows), max(highs)))
        kept = [(box, weight * self.reliability) for box, weight in self.parts]
        doubt = (whole, self.weight * (1 - self.reliability))
        return replace(self, parts=[*kept, doubt], reliability=1.0)


def by(rows: Iterable[Opinion], key: Callable[[Opinion], str]) -> dict[str, list[Opinion]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def expert_sources(
    rows: Sequence[Opinion], whole: Interval, tails: Tails | None, cuts: int
) -> list[Source]:
    """What each expert said about one parameter."""
    _check_weights(rows)
    sources = []
    for own in _by_expert(rows):
        name, expert = own[0].parameter, own[0].expert
        parts: Weighted = []
        if any(row.confidence is not None for row in own):
            weight = _common(own, "weight")
            parts = Source.of_shape(expert, name, nested(own, whole), cuts, weight).parts
        elif len(own) > 1 and own[0].weight is None:
            raise InputError(
                f"{own[0]} and {own[1]} are both from expert {expert!r}; remove one, or "
                "give each a weight or a confidence."
            )
        else:
            parts = [part for row in own for part in _parts(row, tails, cuts)]
        sources.append(Source(expert, (name,), parts, _common(own, "reliability")))
    return sources


def joint_sources(rows: Sequence[Opinion]) -> list[Source]:
    """Each expert's one box for a group of parameters."""
    names = tuple(sorted({row.parameter for row in rows}))
    _check_weights(rows)
    sources = []
    for own in _by_expert(rows):
        own.sort(key=lambda row: row.parameter)
        plain = all(row.is_interval and not row.confidence for row in own)
        if tuple(row.parameter for row in own) != names or not plain:
            raise InputError(
                f"expert {own[0].expert!r} ({', '.join(row.place for row in own)}) must give "
                "exactly one interval, without confidence, quantiles or a most likely value, for "
                f"each of {', '.join(names)}."
            )
        part = [(row.low, row.high) for row in own], _common(own, "weight")
        sources.append(Source(own[0].expert, names, [part], _common(own, "reliability")))
    return sources


def possibility(rows: Sequence[Opinion], whole: Interval) -> Cuts | None:
    """The rows as a possibility distribution, if they are one reliable expert's and form one."""
    if len(_by_expert(rows)) > 1 or _common(rows, "reliability") < 1:
        return None
    if rows[0].confidence is not None:
        return nested(rows, whole)
    return rows[0].triangle() if len(rows) == 1 else None


def nested(rows: Sequence[Opinion], whole: Interval) -> Cuts:
    confidences = [row.confidence for row in rows if row.confidence is not None]
    if len(confidences) < len(rows):
        blank = next(row for row in rows if row.confidence is None)
        raise InputError(f"{blank.place} has no confidence; give one for each nested interval.")
    intervals = [(row.low, row.high) for row in rows]
    nest(intervals, confidences, [str(row) for row in rows])
    return Cuts.nested(intervals, confidences, whole)


def group_of(rows: Sequence[Opinion]) -> str:
    for row in rows:
        if row.group.casefold() != rows[0].group.casefold():
            raise InputError(
                f"{rows[0].place} has the group {rows[0].group!r} and {row.place} has "
                f"{row.group!r}; give all its rows the same group."
            )
    return rows[0].group.casefold()


def _by_expert(rows: Sequence[Opinion]) -> list[list[Opinion]]:
    return list(by(rows, lambda row: row.expert.casefold()).values())


def _parts(row: Opinion, tails: Tails | None, cuts: int) -> Weighted:
    weight = _common([row], "weight")
    if tails and row.quantiles:
        return [([interval], mass * weight) for interval, mass in tails.stretches(row)]
    if shape := row.triangle():
        return Source.of_shape(row.expert, row.parameter, shape, cuts, weight).parts
    return [([(row.low, row.high)], weight)]


def _check_weights(rows: Sequence[Opinion]) -> None:
    blank = [row for row in rows if row.weight is None]
    if blank and len(blank) < len(rows):
        raise InputError(f"{blank[0].place} has no weight; give one in all its rows or in none.")
    if not blank and not any(row.weight for row in rows):
        raise InputError(f"all weights from {rows[0].place} on are 0; make one positive.")


def _common(rows: Sequence[Opinion], key: str) -> float:
    """The one weight, or reliability, of rows that an expert gave together."""
    first = getattr(rows[0], key)
    for row in rows:
        if getattr(row, key) != first:
            raise InputError(
                f"{rows[0].place} and {row.place} give expert {row.expert!r} different "
                f"{'weights' if key == 'weight' else 'reliabilities'}; make them equal."
            )
    return 1.0 if first is None else first
