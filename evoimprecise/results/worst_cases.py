"""What the searches for a design's worst points showed, beside its wider bounds."""

from dataclasses import dataclass, field
from typing import Literal

from evoimprecise.uncertainty.fitness import Fitness

# What a figure rests on, as JSON has it, and the second as sentences do.
SEARCHED, AT_POINTS_RUN = "searched", "at the points run"
AT_VALUES_TRIED = "at the parameter values that were tried"
# Where a model's histories differ from. With the last two they should, but only one was seen.
Noise = Literal["random", "formula", "seeded", "one history"]


def is_single(noise: Noise) -> bool:
    """Whether a random model was seen in only one history."""
    return noise in ("seeded", "one history")


@dataclass(frozen=True)
class Saving:
    """`amount` is today's value less the policy's, in the sign that makes positive good."""

    amount: Fitness
    belief: float  # that it saves anything, allowing for noise and for sampled boxes
    plausibility: float
    searched: bool  # or else it holds only at the points run


@dataclass(frozen=True)
class WorstCases:
    inner: tuple[str, ...] = ()  # the objectives with an extreme inside a box
    settled: bool = True  # False if more boxes might have widened the mean bounds
    unseen: dict[str, float] = field(default_factory=dict)  # what a heavy tail could add to a mean
    savings: dict[str, Saving] = field(default_factory=dict)
    regret: bool = False  # whether the worst points of its regret are among the shared ones
