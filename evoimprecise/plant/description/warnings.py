"""Warnings about a plant that can be evaluated, but in which something has no effect."""

import re
from collections import defaultdict
from collections.abc import Iterator
from math import inf

from evoimprecise.study.definition import StudyDefinition

from .components import PLAIN, Job, ProofTest
from .loose_labels import loose_labels
from .of_study import input_names
from .plant import Plant
from .quantities import Input
from .ranges import Ranges
from .slips import Remark, slips
from .works import Gate

_MOST_NAMED = 3


def warnings(definition: StudyDefinition, plant: Plant) -> list[str]:
    """Those of one kind are gathered into one sentence."""
    ranges = Ranges(plant, definition)
    found = [*loose_labels(definition, plant), *slips(plant, ranges), *_about_structure(plant)]
    for name in plant.system.components:
        found += _about_component(name, plant, ranges)
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for sentence, name in (*found, *_about_inputs(definition, plant)):
        names[sentence][name] = None
    return [*plant.notes, *(text.replace("{}", _named([*own]), 1) for text, own in names.items())]


def _named(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED:,} more"]
    return names[0] if len(names) == 1 else f"each of {', '.join(names[:-1])} and {names[-1]}"


def _about_structure(plant: Plant) -> Iterator[Remark]:
    system = plant.system
    if not _can_start(plant):
        yield Remark(
            "The plant is down even when all is new, since {} needs a standby that is idle then. "
            "Join a standby to its duty with 'or'.",
            plant.structure.key,
        )
    mentioned = {name for gate in plant.gates for name in (*gate.components, *gate.stand_ins)}
    for name, component in system.components.items():
        if name not in mentioned and component.downtime_cost == 0:
            yield Remark("The plant never stops for {}, which is not in system.works.", name)
    used = {gate.name for gate in plant.gates}
    yield from (
        Remark("Nothing that the plant needs uses the gate {}.", k)
        for k in system.gates
        if k not in used
    )
    jobs: list[Job] = [mode.repair for modes in plant.modes.values() for mode in modes.values()]
    jobs += [job for each in system.components.values() for job in (each.repair, each.preventive)]
    needed = {job.spare for job in jobs}
    yield from (
        Remark("No job needs the spare {}.", name) for name in system.spares if name not in needed
    )


def _can_start(plant: Plant) -> bool:
    """False if it is sure not to work while the standbys are idle."""
    components = plant.system.components
    works: dict[Gate | str, bool] = {k: not each.standby_for for k, each in components.items()}
    for gate in reversed(plant.gates):
        able = [each for each in gate.members if works[each]]
        counts = [components[each].count if isinstance(each, str) else 1 for each in able]
        most = sum(inf if isinstance(count, Input) else count for count in counts)
        enough = gate.kind != "and" and most >= (
            1 if isinstance(gate.needed, Input) else gate.needed
        )
        works[gate] = enough or len(able) == len(gate.members)
    return works[plant.structure]


def _about_component(name: str, plant: Plant, ranges: Ranges) -> Iterator[Remark]:
    component, modes, tests = plant.system.components[name], plant.modes[name], plant.tests[name]

    def is_done(test: ProofTest) -> bool:
        first = ranges.least(test.offset) or ranges.least(test.interval)
        return test.interval != inf and first < ranges.most(plant.system.horizon)

    job = component.preventive
    planned = (job.age, job.interval, job.opportunity_age) != (inf,) * 3
    done = {k: test for k, test in tests.items() if is_done(test)}
    useful = set()
    for own, mode in modes.items():
        hidden = ranges.most(mode.hidden) and mode.probability is None
        useful |= {k for k, threshold in mode.found_by.items() if hidden or threshold != inf}
        seeing = [done[k] for k in mode.found_by if k in done]
        if hidden and not any(ranges.most(t.coverage) * ranges.most(t.detection) for t in seeing):
            until = "the next preventive replacement" if planned else "the horizon"
            yield Remark(
                f"A failure of {{}} is hidden and never tested for, so it lasts until {until}. "
                "Give it a test with an interval shorter than the horizon.",
                ".".join(filter(None, (name, own))),
            )
    for own in (k for k in done if k not in useful):
        tested = name if own == PLAIN else f"{name} ({own})"
        yield Remark(
            "Tests of {} can find nothing. Give it hidden = true, or a test.threshold.", tested
        )
    found_worn = any(test.threshold != inf for test in tests.values())
    if "preventive" in component.model_fields_set and not (planned or found_worn):
        yield Remark(
            "The preventive job of {} is never done. Give it an age, an interval or an "
            "opportunity_age, or give the test a threshold.",
            name,
        )


def _about_inputs(definition: StudyDefinition, plant: Plant) -> Iterator[Remark]:
    used = {name for each in plant.inputs for name in each.names}
    used |= set(re.findall(r"\w+", " ".join(c.rule or "" for c in definition.constraints)))
    for name in input_names(definition):
        if name not in used:
            yield Remark("[system] never uses {}, so it changes nothing.", name)
    for each, key in plant.inputs.items():
        for name in each.names if each.rule.whole else ():
            variable = definition.variables.get(name)
            if name in definition.parameters or (variable and variable.count is None):
                yield Remark(f"{{}} is rounded to the nearest whole number in {key}.", each.name)
