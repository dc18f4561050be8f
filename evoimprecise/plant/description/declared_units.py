"""Finds the units of a plant's plain numbers from those that its study declares."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from evoimprecise.errors import InputError, at
from evoimprecise.reading.units import unit

from .formulas import Formula, Measured, Named, Operation, terms
from .labels import is_cost_in_kind
from .outputs import OUTPUTS
from .plant_units import HOURS, PlantUnits, currency, distinct, plain_currency, time_in
from .quantities import MONEY, MONEY_RATE, RATE, TIME, Kind
from .system import System

Written = Sequence[tuple[Kind, Formula]]


def find_units(
    system: System, written: Written, labels: Mapping[str, Mapping[str, str]]
) -> tuple[PlantUnits, list[str]]:
    """The units, and notes on any that had to be assumed.

    `labels` has those of the study's "inputs", "outputs" and "constants" that are quantities.
    """
    inputs, outputs, constants = (labels.get(k, {}) for k in ("inputs", "outputs", "constants"))
    declared = [
        (kind, inputs.get(t.name, "")) for kind, t in _terms(written) if isinstance(t, Named)
    ]
    typed = [(kind, t.unit) for kind, t in _terms(written) if isinstance(t, Measured)]
    typed += [
        (kind, constants[each.name])
        for kind, each in written
        if isinstance(each, Named) and each.name in constants
    ]
    wanted = [(OUTPUTS[name], label) for name, label in outputs.items()]
    time, time_note = system.time_unit, ""
    if not time:
        # A lone "3 kg" is a slip more often than a clock.
        clocks = [each for each in _times(typed) if not {"energy", "mass"} & {*unit(each).kinds}]
        time, time_note = _time_unit(_times(declared), clocks, _times(wanted))
    money, money_note = system.money_unit, ""
    if not money:
        money, money_note = _money_unit(label for _, label in (*declared, *typed, *wanted))
    money = money or _counted_in(outputs.get("cost", ""), time)
    return PlantUnits(time, money), [note for note in (time_note, money_note) if note]


def _terms(written: Written) -> Iterator[tuple[Kind | None, Formula]]:
    """Only a term that stands alone is sure to be of its key's kind."""
    for kind, formula in written:
        for term in terms(formula):
            yield kind if term is formula else None, term


def _times(labels: Iterable[tuple[Kind | None, str]]) -> list[str]:
    found = []
    for kind, label in dict.fromkeys(labels):
        power = unit(label).kinds.get("time")
        if power and (kind is None or kind.time):
            found.append(time_in(label, TIME if power == 1 else RATE))
        elif kind and kind.time:
            found.append(time_in(label, kind))
    return distinct(found)


def _time_unit(declared: list[str], typed: list[str], wanted: list[str]) -> tuple[str, str]:
    if len(declared) == 1:
        time, why = declared[0], "as the study's inputs are"
    elif declared:
        time, why = HOURS, f"since the inputs' units differ ({', '.join(declared)})"
        if not any("time" in unit(label).kinds for label in declared):
            time = declared[0]
    elif typed:
        time = HOURS if any("time" in unit(label).kinds for label in typed) else typed[0]
        why = "since no input declares a unit of time"
    elif wanted:
        time, why = wanted[0], "as the objectives are"
    else:
        return "", ""
    hours = unit(time) == unit(HOURS)
    stated = len(declared) == 1 or not (declared or typed)
    if stated and (hours or "time" not in unit(time).kinds):
        return time, ""
    return time, (
        f"Times and rates that have no unit are read in {'hours' if hours else time}, {why}. If "
        f'that is right, add time_unit = "{time}" under [system]; if not, give their unit there, '
        "as the answer depends on it."
    )


def _money_unit(labels: Iterable[str]) -> tuple[str, str]:
    found = distinct(map(currency, dict.fromkeys(labels)))
    if len(found) > 1:
        money = plain_currency(found[0])
        why = f"since the study's units differ ({', '.join(found)})"
        if other := next((each for each in found if plain_currency(each) != money), None):
            raise InputError(f"system: {found[0]} and {other} are two currencies; give all in one.")
    elif found and unit(found[0]).size != 1:
        money, why = found[0], "the only money that the study names"
    else:
        return "".join(found), ""
    return money, (
        f"Costs that have no unit are read in {money}, {why}. If that is right, add "
        f'money_unit = "{money}" under [system]; if not, give their unit there, as the answer '
        "depends on it."
    )


def _counted_in(label: str, time: str) -> str:
    """A study without money may count its costs in MWh or tonnes."""
    kinds = unit(label).kinds
    return label if kinds in ({"energy": 1}, {"mass": 1}) and kinds != unit(time).kinds else ""


def wear_unit(written: Written, inputs: Mapping[str, str], has_plain: bool) -> str:
    """That of one component's wear, from its formulas of that kind."""
    labels = []
    for _, formula in written:
        own = [
            inputs.get(term.name, "") if isinstance(term, Named) else term.unit
            for term in terms(formula)
            if isinstance(term, Named | Measured)
        ]
        # In "80 % * limit", the percentage is no unit of wear.
        measuring = [each for each in own if unit(each).kinds or not isinstance(formula, Operation)]
        labels.append(next(filter(None, measuring), ""))
    found = distinct(labels)
    if len(found) > 1 and unit(found[0]).known and (has_plain or "" in labels):
        raise InputError(
            f"its wear is given in {found[0]}, in {found[1]} and without a unit; give each a unit."
        )
    return found[0] if found else ""


def output_factors(units: PlantUnits, outputs: Mapping[str, str]) -> dict[str, Fraction]:
    """What turns each output into its objective's unit, where that differs."""
    factors = {}
    for name, label in outputs.items():
        with at(f"the unit of the objective {name}"):
            if OUTPUTS[name].money and is_cost_in_kind(label, units):
                continue
            found, size = units.measure(label, OUTPUTS[name])
            loose = (found, OUTPUTS[name]) == (MONEY, MONEY_RATE)
            if units.is_foreign(label) or not (loose or found in (None, OUTPUTS[name])):
                raise units.mismatch(f"found {label!r}", OUTPUTS[name], label)
        if size != 1:
            factors[name] = 1 / size
    return factors
