"""From what the experts said to evidence (Baraldi, Compare and Zio 2013, section 3)."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from evoimprecise.errors import InputError, at
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.cuts import Cuts, nest
from evoimprecise.uncertainty.evidence import Evidence, SharedAlpha
from evoimprecise.uncertainty.fitness import Interval


@dataclass(frozen=True)
class Opinion:
    """One expert's interval for one parameter: a row of an evidence table."""

    parameter: str
    expert: str
    low: float
    high: float
    weight: float | None = None
    confidence: float | None = None
    group: str = ""
    place: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        if not self.low <= self.high or self.low == math.inf or self.high == -math.inf:
            raise InputError(
                f"{self.place}: {self.parameter} has the reversed interval "
                f"[{self.low:g}, {self.high:g}]; give low <= high."
            )
        if self.weight is not None and not 0 <= self.weight < math.inf:
            raise InputError(f"{self.place}: the weight is {self.weight:g}; give 0 or more.")

    def __str__(self) -> str:
        return f"{self.place} [{self.low:g}, {self.high:g}]"


def pool(
    opinions: Sequence[Opinion],
    shapes: Mapping[str, tuple[str, Cuts]],
    ranges: Mapping[str, Interval],
    cuts: int,
) -> Evidence:
    """Pool opinions, and `shapes` (parameter: expert and distribution), into evidence."""
    experts: dict[str, dict[str, Cuts]] = defaultdict(dict)
    for name, (expert, shape) in shapes.items():
        experts[expert.casefold()][name] = shape
    sources: list[Boxes | SharedAlpha] = []
    joint: dict[str, list[Opinion]] = defaultdict(list)
    for name, rows in _by(opinions, lambda row: row.parameter).items():
        with at(name):
            group = _group_of(rows)
            said = _by(rows, _expert)
            if len(said) == 1 and rows[0].confidence is not None:
                experts[_expert(rows[0])][name] = _nested(rows, ranges[name])
            elif group:
                joint[group] += rows
            else:
                _check_weights(rows)
                parts = [part for own in said.values() for part in _focal(own, ranges[name])]
                sources.append(Boxes.merged([name], parts))
    for group, rows in joint.items():
        with at(f"group {group!r}"):
            sources.append(_joint(rows))
    sources += [SharedAlpha(own, cuts) for own in experts.values()]
    return Evidence(tuple(sorted(sources, key=lambda source: source.names)))


def _by(rows: Iterable[Opinion], key: Callable[[Opinion], str]) -> dict[str, list[Opinion]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def _expert(row: Opinion) -> str:
    return row.expert.casefold()


def _group_of(rows: Sequence[Opinion]) -> str:
    for row in rows:
        if row.group.casefold() != rows[0].group.casefold():
            raise InputError(
                f"{rows[0].place} has the group {rows[0].group!r} and {row.place} has "
                f"{row.group!r}; give all its rows the same group."
            )
    return rows[0].group.casefold()


def _check_weights(rows: Sequence[Opinion]) -> None:
    blank = [row for row in rows if row.weight is None]
    if blank and len(blank) < len(rows):
        raise InputError(f"{blank[0].place} has no weight; give one in all its rows or in none.")
    if not blank and not any(row.weight for row in rows):
        raise InputError(f"all weights from {rows[0].place} on are 0; make one positive.")


def _weight(rows: Sequence[Opinion]) -> float:
    """The one weight of rows that an expert gave together."""
    for row in rows:
        if row.weight != rows[0].weight:
            raise InputError(
                f"{rows[0].place} and {row.place} give expert {row.expert!r} different weights; "
                "make them equal."
            )
    return 1.0 if rows[0].weight is None else rows[0].weight


def _nested(rows: Sequence[Opinion], whole: Interval) -> Cuts:
    confidences = [row.confidence for row in rows if row.confidence is not None]
    if len(confidences) < len(rows):
        blank = next(row for row in rows if row.confidence is None)
        raise InputError(f"{blank.place} has no confidence; give one for each nested interval.")
    intervals = [(row.low, row.high) for row in rows]
    nest(intervals, confidences, [str(row) for row in rows])
    return Cuts.nested(intervals, confidences, whole)


def _focal(rows: Sequence[Opinion], whole: Interval) -> list[tuple[list[Interval], float]]:
    """What one expert said about one parameter, as weighted intervals."""
    if any(row.confidence is not None for row in rows):
        focal = _nested(rows, whole).focal()
        steps = zip(focal.low, focal.high, focal.mass, strict=True)
        return [([(low, high)], mass * _weight(rows)) for low, high, mass in steps]
    if len(rows) > 1 and rows[0].weight is None:
        raise InputError(
            f"{rows[0]} and {rows[1]} are both from expert {rows[0].expert!r}; remove one, or "
            "give each a weight or a confidence."
        )
    return [([(row.low, row.high)], _weight([row])) for row in rows]


def _joint(rows: Sequence[Opinion]) -> Boxes:
    names = sorted({row.parameter for row in rows})
    _check_weights(rows)
    boxes = []
    for own in _by(rows, _expert).values():
        own.sort(key=lambda row: row.parameter)
        if [row.parameter for row in own] != names or any(row.confidence for row in own):
            raise InputError(
                f"expert {own[0].expert!r} ({', '.join(row.place for row in own)}) must give "
                f"exactly one interval, without confidence, for each of {', '.join(names)}."
            )
        boxes.append(([(row.low, row.high) for row in own], _weight(own)))
    return Boxes.merged(names, boxes)
