"""A plant in plain words, so that its author can see how it was understood."""

from collections import defaultdict
from math import inf

from evoimprecise.lists import first_few

from .component_words import Phrase, component_phrase, duration_phrase, list_phrase, unless
from .plant import Plant
from .quantities import MONEY_RATE, RATE, TIME, Input
from .ranges import Ranges
from .spelling import Number, spelt
from .works import Gate

_MOST_APART = 12  # components, gates, members and so on; more are summed up
_MOST_KINDS, _MOST_NAMED = 20, 3


def describe(plant: Plant, ranges: Ranges) -> list[str]:
    """A paragraph for the plant, and for each gate, component, spare and common cause.

    In a large plant, components that differ only in their numbers share one.
    """
    system = plant.system
    gates = [
        [f"The gate {g.name} works while ", *_gate(plant, g), "."] for g in plant.gates if g.name
    ]
    spares = [
        [
            f"Spare {name}: the stock is ",
            Number(spare.stock),
            "; each one needed is reordered and arrives after ",
            *duration_phrase(spare.lead_time),
            ".",
            *unless(spare.holding_cost, 0, " Each on the shelf costs {}.", MONEY_RATE),
        ]
        for name, spare in system.spares.items()
    ]
    causes: list[Phrase] = [
        [
            "Common cause: a share ",
            Number(cause.beta),
            " of the failures strikes all copies of ",
            *_few([[name] for name in cause.members], "and"),
            " at once.",
        ]
        for cause in system.common_causes
    ]

    def paragraphs(phrases: list[Phrase], what: str) -> list[str]:
        more = len(phrases) - _MOST_APART
        shown = [_text([each], ranges) for each in phrases[:_MOST_APART]]
        return [*shown, f"There are {more:,} more {what}."] if more > 0 else shown

    return [
        _text([_whole(plant)], ranges),
        *paragraphs(gates, "gates"),
        *_components(plant, ranges),
        *paragraphs(spares, "spares"),
        *paragraphs(causes, "common causes"),
    ]


def _text(alike: list[Phrase], ranges: Ranges) -> str:
    """Of phrases that differ only in their numbers."""
    return "".join(
        parts[0] if isinstance(parts[0], str) else spelt(parts, ranges)
        for parts in zip(*alike, strict=True)
    )


def _components(plant: Plant, ranges: Ranges) -> list[str]:
    phrases = {name: component_phrase(plant, name) for name in plant.system.components}
    kinds: dict[object, list[str]] = defaultdict(list)
    for name, phrase in phrases.items():
        words = (plant.wear_units.get(name), *(part for part in phrase if isinstance(part, str)))
        kinds[words if len(phrases) > _MOST_APART else name].append(name)
    groups = sorted(kinds.values(), key=len, reverse=True)
    lines = []
    for names in groups[:_MOST_KINDS]:
        some = first_few(names, _MOST_NAMED)
        title = f"Each of {len(names):,} components ({some})" if names[1:] else some
        lines.append(title + _text([phrases[name] for name in names], ranges))
    if rest := groups[_MOST_KINDS:]:
        lines.append(f"There are {sum(map(len, rest)):,} more components, of {len(rest):,} kinds.")
    return lines


def _few(parts: list[Phrase], last: str) -> Phrase:
    if len(parts) > _MOST_APART:
        parts = [*parts[:_MOST_NAMED], [f"{len(parts) - _MOST_NAMED:,} more"]]
    return list_phrase(parts, last)


def _gate(plant: Plant, gate: Gate) -> Phrase:
    components = plant.system.components

    def copies(name: str) -> Phrase:
        if isinstance(components[name].count, Input):
            return [f"the copies of {name}"]
        return [*unless(components[name].count, 1, "{} x "), name]

    def clause(member: Gate | str) -> Phrase:
        if isinstance(member, str):
            single = components[member].count == 1
            return [f"{member} works"] if single else ["all ", *copies(member), " work"]
        if member.name:
            return [f"{member.name} works"]
        plain = member.kind == "and" and len(member.members) == 1
        return _gate(plant, member) if plain else ["(", *_gate(plant, member), ")"]

    if gate.kind == "of":
        members = (*gate.members, *gate.stand_ins)
        votes = [copies(each) if isinstance(each, str) else clause(each) for each in members]
        verb = " works" if gate.needed == 1 else " work"
        return ["at least ", Number(gate.needed), " of ", *_few(votes, "and"), verb]
    text = _few([clause(member) for member in gate.members], gate.kind)
    if gate.stand_ins:
        text += [" (or ", *_few([[name] for name in gate.stand_ins], "or"), " in its place)"]
    return text


def _whole(plant: Plant) -> Phrase:
    system = plant.system
    text: Phrase = ["The plant runs while ", *_gate(plant, plant.structure), "."]
    if plant.levels:
        levels = [[Number(share), " while ", *_gate(plant, gate)] for share, gate in plant.levels]
        text = text if system.works is not None else ["The plant runs while it produces."]
        text += [" It produces the greatest of these shares: ", *_few(levels, "and"), "."]
    text += [" The horizon is ", Number(system.horizon, TIME), ". Components "]
    if isinstance(system.ages_while_down, Input):
        text += [f"age while the plant is down if <{system.ages_while_down.name}> is true"]
    elif system.ages_while_down:
        text += ["age and fail even while the plant is down"]
    else:
        text += ["neither age nor fail while the plant is down"]
    crews = unless(system.crews, inf, ". The number of crews is {}")
    text += crews or [". No job waits for a crew"]
    text += [*unless(system.crew_cost, 0, ", and each costs {}", MONEY_RATE), "."]
    lost = " Lost production costs its share of {}." if plant.levels else " Downtime costs {}."
    text += unless(system.downtime_cost, 0, lost, MONEY_RATE)
    return text + unless(system.discount_rate, 0, " Costs are discounted at {}.", RATE)
