"""What each change from today's policy saves, where a design has many variables."""

import math
from dataclasses import dataclass, replace
from typing import Any

from evoimprecise.study.variables import Design


@dataclass(frozen=True)
class Change:
    """By objective, how much better the new value does than today's, and the paired error.

    The other variables are as recommended, or if `alone` as they are today.
    """

    saving: dict[str, float]
    std_error: dict[str, float]
    alone: bool = False


@dataclass(frozen=True)
class Changes:
    """At the nominal parameter values. `limit` says what kept the `untried` from being run."""

    design: Design
    by_variable: dict[str, Change]
    histories: int
    untried: int = 0
    limit: str = ""  # "budget" or "size"

    @classmethod
    def from_plain(cls, stored: dict[str, Any]) -> "Changes":
        by_variable = {name: Change(**own) for name, own in stored["by_variable"].items()}
        return replace(cls(**stored), by_variable=by_variable)


def distance(new: object, old: object) -> float:
    """How far apart two values of a variable are, from 0 to 1. Words and "never" are furthest."""
    if new == old:
        return 0.0
    if isinstance(new, int | float) and isinstance(old, int | float) and math.isfinite(new - old):
        return abs(new - old) / (abs(new) + abs(old))
    return 1.0


def changed(design: Design, today: Design) -> list[str]:
    return [name for name, value in design.items() if value != today[name]]
