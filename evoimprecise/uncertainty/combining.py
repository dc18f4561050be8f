"""From all the sources on all the parameters to evidence, by pooling or by Dempster's rule."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from evoimprecise.errors import InputError, at
from evoimprecise.uncertainty.boxes import Boxes
from evoimprecise.uncertainty.conflict import contradictions, dempster_notes
from evoimprecise.uncertainty.cuts import Cuts
from evoimprecise.uncertainty.dempster import intersect
from evoimprecise.uncertainty.evidence import Evidence, SharedAlpha
from evoimprecise.uncertainty.fitness import Interval
from evoimprecise.uncertainty.fits import Fit
from evoimprecise.uncertainty.opinions import Opinion
from evoimprecise.uncertainty.quantiles import Tails
from evoimprecise.uncertainty.sources import (
    Source,
    by,
    expert_sources,
    group_of,
    joint_sources,
    possibility,
)
from evoimprecise.uncertainty.tails import assumed_tails_note


@dataclass(frozen=True)
class Frame:
    """What a study says of a parameter, apart from its evidence."""

    limits: Interval
    range: Interval | None = None
    rule: str = "pool"

    @property
    def whole(self) -> Interval:
        return self.range or self.limits


@dataclass
class Meeting:
    """Parameters that some source ties together, and all the sources on them."""

    names: list[str]
    sources: list[Source]
    heard: list[Source]  # those with a weight, discounted by their reliabilities
    conflict: float | None = None  # K, if they meet by Dempster's rule


@dataclass(frozen=True)
class Combination:
    evidence: Evidence
    tails: dict[str, Tails]
    meetings: list[Meeting]

    def notes(self) -> list[str]:
        notes = []
        for meeting in self.meetings:
            for name in meeting.names:
                if pairs := contradictions(meeting.sources, name):
                    notes.append(
                        f"Sources contradict each other on {name}: {pairs}. Settling that could "
                        "change the answer; check their units, and ask them why they differ."
                    )
            if meeting.conflict is not None:
                notes += dempster_notes(meeting.names, meeting.heard, meeting.conflict)
        return notes + assumed_tails_note(self.tails)


def combine(
    opinions: Sequence[Opinion],
    shapes: Mapping[str, tuple[str, Cuts]],
    fits: Sequence[Fit],
    frames: Mapping[str, Frame],
    cuts: int,
) -> Combination:
    """Combine opinions, `shapes` (parameter: expert and distribution) and fitted records."""
    tails: dict[str, Tails] = {}
    records = [fit.as_source() for fit in fits]
    recorded = {name for source in records for name in source.names}
    alone: dict[str, dict[str, Cuts]] = defaultdict(dict)
    joint: dict[str, list[Opinion]] = defaultdict(list)
    sources: list[Source] = []
    for name, (expert, shape) in shapes.items():
        if name in recorded:
            sources.append(Source.of_shape(expert, name, shape, cuts))
        else:
            alone[expert.casefold()][name] = shape
    for name, rows in by(opinions, lambda row: row.parameter).items():
        frame = frames[name]
        with at(name):
            group = group_of(rows)
            own = None if name in recorded else possibility(rows, frame.whole)
            if own and not (group and rows[0].mode is not None):
                alone[rows[0].expert.casefold()][name] = own
            elif group:
                joint[group] += rows
            else:
                if elicited := [row for row in rows if row.quantiles]:
                    tails[name] = Tails.of(elicited, frame.limits, frame.range)
                sources += expert_sources(rows, frame.whole, tails.get(name), cuts)
    for group, rows in joint.items():
        with at(f"group {group!r}"):
            sources += joint_sources(rows)
    found: list[Boxes | SharedAlpha] = [SharedAlpha(own, cuts) for own in alone.values()]
    meetings = _meetings([*sources, *records], frames)
    for meeting in meetings:
        with at(", ".join(meeting.names)):
            if any(frames[name].rule == "dempster" for name in meeting.names):
                boxes, meeting.conflict = _intersected(meeting, frames)
                found.append(boxes)
            else:
                found += _pooled(meeting, records)
    ridges = tuple(dict.fromkeys(fit.ridge for fit in fits if fit.ridge))
    evidence = Evidence(tuple(sorted(found, key=lambda source: source.names)), ridges)
    return Combination(evidence, tails, meetings)


def _meetings(sources: Sequence[Source], frames: Mapping[str, Frame]) -> list[Meeting]:
    linked: dict[str, frozenset[str]] = {}  # each parameter, with those that it is tied to
    for names in dict.fromkeys(source.names for source in sources):
        tied = frozenset(names).union(*{linked.pop(name) for name in names if name in linked})
        for name in tied:
            linked.pop(name, None)  # the set that grew last comes last
            linked[name] = tied
    members = defaultdict(list)
    for source in sources:
        members[linked[source.names[0]]].append(source)
    wholes = {name: frame.whole for name, frame in frames.items()}
    meetings = []
    for each in dict.fromkeys(linked.values()):
        own = members[each]
        heard = [source.discounted(wholes) for source in own if source.weight]
        meetings.append(Meeting(sorted(each), own, heard))
    return meetings


def _pooled(meeting: Meeting, records: Sequence[Source]) -> list[Boxes]:
    heard = meeting.heard
    if len({source.names for source in heard}) == 1:
        return [_mixture(heard)]
    if any(len(source.names) > 1 and source not in records for source in meeting.sources):
        raise InputError(
            "a group in the experts' table covers other parameters than the records do; make them "
            'the same, empty its group cells, or give those parameters combine = "dempster".'
        )
    # Experts spoke of each parameter apart, so the records count for each apart too.
    apart = ([s.marginal(name) for s in heard if name in s.names] for name in meeting.names)
    return [_mixture(each) for each in apart]


def _mixture(sources: Sequence[Source]) -> Boxes:
    return Boxes.merged(sources[0].names, [part for source in sources for part in source.parts])


def _intersected(meeting: Meeting, frames: Mapping[str, Frame]) -> tuple[Boxes, float]:
    for name in meeting.names:
        if frames[name].rule == "pool" and sum(name in s.names for s in meeting.heard) > 1:
            raise InputError(
                "records or a group tie these parameters together, so they need one rule; give "
                f'{name} combine = "dempster" too.'
            )
    boxes, conflict = intersect(meeting.heard)
    if boxes is None:
        clashes = (contradictions(meeting.sources, name) for name in meeting.names)
        who = "; ".join(filter(None, clashes)) or ", ".join(s.label for s in meeting.heard[:20])
        raise InputError(
            f'the sources have no value in common ({who}), and combine = "dempster" keeps only '
            'what they share; give them a reliability below 1, or use combine = "pool".'
        )
    return boxes, conflict
