"""Warnings about a plant that can be evaluated, but in which something has no effect."""

import re
from collections import defaultdict
from collections.abc import Iterator
from math import inf

from evoimprecise.lists import first_few
from evoimprecise.study.definition import StudyDefinition

from .components import PLAIN, Job, ProofTest, full_name
from .loose_labels import loose_labels
from .of_study import input_names
from .plant import Plant
from .quantities import Input
from .ranges import Ranges
from .slips import Remark, slips
from .works import Gate


def warnings(definition: StudyDefinition, plant: Plant) -> list[str]:
    """Those of one kind are gathered into one sentence."""
    ranges = Ranges(plant, definition)
    found = [*loose_labels(definition, plant), *slips(plant, ranges), *_about_structure(plant)]
    for name in plant.system.components:
        found += _about_component(name, plant, ranges)
    names: dict[str, dict[str, None]] = defaultdict(dict)
    for sentence, name in (*found, *_about_inputs(definition, plant)):
        names[sentence][name] = None
    return [*plant.notes, *(_naming(text, [*own]) for text, own in names.items())]


def _naming(sentence: str, names: list[str]) -> str:
    each = "Each" if sentence.startswith("{}") else "each"
    return sentence.replace("{}", f"{each} of {first_few(names)}" if names[1:] else names[0], 1)


def _about_structure(plant: Plant) -> Iterator[Remark]:
    system = plant.system
    if not _can_start(plant):
        yield Remark(
            "The plant is down even when all is new, since {} needs a standby that is idle then. "
            "So its downtime is wrong: join a standby to its duty with 'or'.",
            plant.structure.key,
        )
    mentioned = {name for gate in plant.gates for name in (*gate.components, *gate.stand_ins)}
    for name, component in system.components.items():
        if name not in mentioned and component.downtime_cost == 0:
            yield Remark(
                "{} is not in system.works, so its failures never stop the plant and only its "
                "costs count. If the plant needs it, add it there.",
                name,
            )
    used = {gate.name for gate in plant.gates}
    for name in system.gates:
        if name not in used:
            yield Remark(
                "Under system.gates, {} is never used, so it changes nothing. Name it in "
                "system.works, or remove it.",
                name,
            )
    jobs: list[Job] = [mode.repair for modes in plant.modes.values() for mode in modes.values()]
    jobs += [job for each in system.components.values() for job in (each.repair, each.preventive)]
    needed = {job.spare for job in jobs}
    for name in system.spares:
        if name not in needed:
            yield Remark(
                "Under system.spares, {} is needed by no job, so its stock only costs money. Name "
                "it as a repair's or a preventive job's spare, or remove it.",
                name,
            )


def _can_start(plant: Plant) -> bool:
    """False if it is sure not to work while the standbys are idle."""
    components = plant.system.components
    works: dict[Gate | str, bool] = {k: not each.standby_for for k, each in components.items()}
    for gate in reversed(plant.gates):
        able = [each for each in gate.members if works[each]]
        counts = [components[each].count if isinstance(each, str) else 1 for each in able]
        most = sum(inf if isinstance(count, Input) else count for count in counts)
        needed = 1 if isinstance(gate.needed, Input) else gate.needed
        works[gate] = len(able) == len(gate.members) or (gate.kind != "and" and most >= needed)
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
                full_name(name, own),
            )
    for own in (k for k in done if k not in useful):
        tested = name if own == PLAIN else f"{name} ({own})"
        yield Remark(
            "Tests of {} can find nothing, so the answer will favour the fewest. Give it "
            "hidden = true, or its test a threshold.",
            tested,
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
            yield Remark(
                "{} is never used under [system], so it changes nothing. Use it there, in quotes, "
                "or remove it.",
                name,
            )
    for each, key in plant.inputs.items():
        for name in each.names if each.rule.whole else ():
            variable = definition.variables.get(name)
            if name in definition.parameters or (variable and variable.count is None):
                yield Remark(f"{{}} is rounded to the nearest whole number in {key}.", each.name)
