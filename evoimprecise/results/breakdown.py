"""Where a design's downtime and cost come from."""

from dataclasses import dataclass, field
from typing import Any

from evoimprecise.study.variables import Design

# What downtime and cost are put down to. The simulator numbers them in this order.
CAUSES = (
    *("repair", "preventive", "test", "hidden failure", "common cause", "waiting for a spare"),
    *("waiting for a crew", "purchase", "running", "downtime", "holding spares", "crews"),
)


@dataclass(frozen=True)
class Account:
    """`by_component` has totals by component or `component.mode` and then by cause, with the
    name "" for what all share. `over_time` has, by cause, the total of each equal period."""

    by_component: dict[str, dict[str, float]]
    over_time: dict[str, list[float]]


@dataclass(frozen=True)
class Importance:
    """Of a component, for the mean unavailability U. With U0 while none of its copies is out, and
    U1 while all are, these are 1 - U0 / U, U1 - U0 and U1 / U."""

    fussell_vesely: float
    birnbaum: float
    risk_achievement_worth: float


@dataclass(frozen=True)
class Course:
    """The unavailability at some times, and its mean."""

    times: list[float]
    values: list[float]
    mean: float


@dataclass(frozen=True)
class Breakdown:
    """Means for one design at the nominal parameters. It holds only values that JSON has."""

    design: Design
    histories: int  # 0 if nothing was simulated
    horizon: float
    diagram: dict[str, Any]  # nested groups of blocks
    description: list[str]
    unavailability: Account
    cost: Account
    lost_production: Account | None = None  # where that is not the unavailability
    importance: dict[str, Importance] = field(default_factory=dict)
    pfd: Course | None = None  # where failures may be hidden
    worst_pfd: Course | None = None  # with each parameter at the end that raises its mean
    time_unit: str = ""

    @classmethod
    def from_plain(cls, stored: dict[str, Any]) -> "Breakdown":
        """The inverse of `dataclasses.asdict`."""
        fields = dict(stored)
        for key in ("unavailability", "cost", "lost_production"):
            fields[key] = Account(**stored[key]) if stored.get(key) else None
        for key in ("pfd", "worst_pfd"):
            fields[key] = Course(**stored[key]) if stored.get(key) else None
        fields["importance"] = {
            k: Importance(**own) for k, own in stored.get("importance", {}).items()
        }
        return cls(**fields)
