"""What a run on a surrogate rests on. This is the JSON document `/surrogate` of the archive."""

from dataclasses import dataclass, replace
from typing import Any, Literal


@dataclass(frozen=True)
class Validation:
    """One statistic, for each call that was predicted before it was made."""

    calls: list[tuple[float, float, float]]  # predicted, observed, and the error of that
    decisive: int  # so many, at the end, test the fit behind the answer
    miss: float  # their root mean square error, beyond their noise


@dataclass(frozen=True)
class Doubt:
    """A reason not to trust the surrogate in an objective: an error of `size` in its unit.

    A "jump" was found along `variable`, a "miss" is that of the validation, and "spread" is the
    surrogate's own standard deviation for the regret.
    """

    objective: str
    kind: Literal["jump", "miss", "spread"]
    size: float
    variable: str = ""


@dataclass(frozen=True)
class Surrogate:
    calls: int  # on which the answer rests, also from earlier commands
    made: int  # by the command that ended the run, with its witness
    at_recommendation: int  # the calls behind the recommended design's bounds and limits
    own_ends: float  # the share of its boxes' ends that were called at their own points
    validation: dict[str, Validation]
    doubts: list[Doubt]

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Surrogate":
        validation = {
            name: Validation(list(map(tuple, own["calls"])), own["decisive"], own["miss"])
            for name, own in plain["validation"].items()
        }
        doubts = [Doubt(**own) for own in plain["doubts"]]
        return replace(cls(**plain), validation=validation, doubts=doubts)
