"""Tables of Bel/Pl results that another simulator computed."""

from collections import defaultdict
from pathlib import Path

from evoimprecise.errors import InputError, at
from evoimprecise.reading.tables import ENDS, folded, heading, read_table, words
from evoimprecise.study import limits
from evoimprecise.uncertainty.fitness import Fitness

_COLUMNS = {name: name for name in ("design", "objective", "low", "high", "mass")} | ENDS


def read_results(path: Path, encoding: str | None) -> dict[str, dict[str, Fitness]]:
    """Each objective's fitness by design, with the designs in the table's order."""
    with at(path):
        table = read_table(
            path, encoding, "design, objective, low, high, mass", _COLUMNS.__contains__
        )
        columns = table.columns([heading(cell) for cell in table.header], _COLUMNS)
        numeric: list[str] = [name for name in ("low", "high", "mass") if name in columns]
        numbers = table.numbers(columns[name] for name in numeric)
        focal: dict[tuple[str, str], list[list[float]]] = defaultdict(list)
        places: dict[tuple[str, str], str] = {}
        spelling: dict[str, str] = {}
        labels = ("design", "objective")
        for place, row in table.rows(columns, (*labels, "low", "high"), labels):
            objective = words(row["objective"])
            key = words(row["design"]), spelling.setdefault(folded(objective), objective)
            places.setdefault(key, place)
            values = []
            for name in numeric:
                try:
                    values.append(numbers.read(row[name]))
                except InputError as error:
                    raise InputError(f"{place}, {name}: {error}") from None
            if values[0] > values[1]:
                raise InputError(f"{place}: [{values[0]:g}, {values[1]:g}] is reversed; swap them.")
            focal[key].append(values)
        designs = list(dict.fromkeys(design for design, _ in focal))
        limits.check_limit("designs", len(designs), limits.DESIGNS, "rank fewer")
        results: dict[str, dict[str, Fitness]] = {name: {} for name in spelling.values()}
        for name, own in results.items():
            for design in designs:
                if (design, name) not in focal:
                    first = next(place for key, place in places.items() if key[1] == name)
                    raise InputError(
                        f"design {design!r} has no row for the objective {name!r} of {first}; add "
                        f"one, or correct the spelling. Objectives: {', '.join([*results][:20])}."
                    )
                with at(f"design {design!r}, objective {name!r}, from {places[design, name]}"):
                    own[design] = Fitness(*zip(*focal[design, name], strict=True))
        return results
