"""What to know when a standard error cannot be taken at its word."""

from collections.abc import Collection, Mapping

from evoimprecise.lists import listed
from evoimprecise.results.wording import called, counted, rough, rounded_up
from evoimprecise.results.worst_cases import Noise, WorstCases
from evoimprecise.study.objectives import Objective
from evoimprecise.uncertainty.fitness import Fitness
from evoimprecise.uncertainty.sampling_error import UNSEEN

# A mean rests on few histories below this many, and is fairly known from the second.
_FEW, _ENOUGH = 10, 100
_SINGLE = {
    "seeded": (
        "Every history is the same, though the model uses random numbers. The likely cause is that "
        "it seeds a generator of its own; remove that seed, and draw from the model's second "
        "argument."
    ),
    "one history": (
        "histories = 1 declares a formula, but the model's histories differ; raise --histories."
    ),
}


def single_history_notes(noise: Noise) -> list[str]:
    ending = "Until then all figures are those of a single history, so rely on none of them."
    return [f"{_SINGLE[noise]} {ending}"] if noise in _SINGLE else []


def none_seen(fitness: Fitness) -> bool:
    return fitness.support == (0, 0) and not fitness.std_error


def design_notes(
    fitnesses: Mapping[str, Fitness],
    declared: Mapping[str, Objective],
    limited: Collection[str],
    found: WorstCases | None,
    histories: int | None,
    subject: str = "this design",
) -> list[str]:
    """What to know of one design's bounds. `histories` is None unless the model is random."""
    notes = _search_notes(found, declared, subject) if found else []
    if histories:
        notes += _no_event_notes(fitnesses, declared, limited, histories, subject)
        unseen = found.unseen if found else {}
        notes += _few_event_notes(fitnesses, declared, unseen, histories, subject)
    return notes


def _no_event_notes(
    fitnesses: Mapping[str, Fitness],
    declared: Mapping[str, Objective],
    limited: Collection[str],
    histories: int,
    subject: str,
) -> list[str]:
    """An objective that never varies, beside others that do, is most likely no random one."""
    still = [name for name, own in fitnesses.items() if not own.std_error]
    unseen = [name for name in still if none_seen(fitnesses[name])]
    same = [
        name
        for name in still
        if name not in unseen
        and (len(still) == len(fitnesses) or name in limited or declared[name].is_probability)
    ]
    chance, notes = rough(min(UNSEEN / histories, 1), 2), []
    if unseen:
        notes.append(
            f"No event was seen in {listed(called(k, declared[k]) for k in unseen)} for "
            f"{subject}: all {histories:,} simulated histories gave 0. That shows only that the "
            f"chance of one is below {chance}, and cannot tell designs apart. More --histories "
            "would measure it."
        )
    if same:
        notes.append(
            f"All {histories:,} histories of {subject} agree on "
            f"{listed(called(k, declared[k]) for k in same)}, so it shows no noise. An event with "
            f"a chance of up to {chance} may have been missed; more --histories would look further."
        )
    return notes


def _few_event_notes(
    fitnesses: Mapping[str, Fitness],
    declared: Mapping[str, Objective],
    unseen: Mapping[str, float],
    histories: int,
    subject: str,
) -> list[str]:
    carrying = {
        name: (own.midpoint / own.std_error) ** 2
        for name, own in fitnesses.items()
        if own.std_error and own.support[0] >= 0 and not declared[name].quantile
    }
    few = [name for name, count in carrying.items() if count < _FEW < histories / _FEW]
    if not (names := list(dict.fromkeys([*few, *unseen]))):
        return []
    note = (
        f"Only a few of the {histories:,} histories carry the mean of "
        f"{listed(called(k, declared[k]) for k in names)} for {subject}, so that figure and its "
        "noise may be far too low."
    )
    if unseen:
        amounts = (rough(more, 2, declared[k].unit) for k, more in unseen.items())
        return [
            f"{note} Larger ones that were not seen could add {listed(amounts)}. Run more "
            "--histories, or judge it by a quantile or by the probability of passing a value."
        ]
    needed = rounded_up(histories * _ENOUGH / max(min(carrying[name] for name in few), 1))
    return [f"{note} About {needed:,} histories would measure it."]


def _search_notes(found: WorstCases, declared: Mapping[str, Objective], subject: str) -> list[str]:
    notes = []
    if found.inner:
        notes.append(
            f"The model is not monotone in {listed(called(k, declared[k]) for k in found.inner)}: "
            "its best or worst case lies inside the experts' intervals, not at their ends. The "
            f"bounds of {subject} allow for that, so nothing needs doing."
        )
    if not found.settled:
        notes.append(
            f"The bounds of {subject} may be a little narrow: its worst case moves with the "
            "combination of opinions, and not all were searched. Its extremes cover all the "
            "evidence, so quote those to be safe."
        )
    return notes


def beaten_corner_notes(counts: Mapping[str, int], bounds: str) -> list[str]:
    """For the designs whose worst points are not searched for."""
    if not counts or bounds != "corners":
        return []
    designs = counted(max(counts.values()), "design")
    return [
        f"The model is not monotone in {listed(counts)}: for {designs}, the best or worst case "
        "lies inside the experts' intervals, not at their ends. The recommended design's bounds "
        "allow for that. If you rely on another's, run with --bounds search."
    ]
