"""What the hybrid method finds for one design. The cache stores these."""

import hashlib
from dataclasses import dataclass

from evoimprecise.uncertainty.fitness import Array, Fitness


@dataclass(frozen=True)
class Estimate:
    """One design's result. There is a column for each statistic, or for each of its bins."""

    low: Array  # (columns, boxes)
    high: Array
    std_error: Array  # (columns,)
    interior: Array  # boxes in which another point beat the corners
    excess: Array  # by how much at most
    points: Array  # how many parameter points were run for the bounds
    # For the paired comparison. Analyses of one design may have none of these.
    values: Array | None = None  # (columns, shared points)
    batches: Array | None = None  # (columns, a few of those points, batches of histories)
    end_errors: Array | None = None  # (2, columns, boxes): the standard errors of low and high
    # For telling whether it is stale.
    witness: Array | None = None  # (1 + outputs, a few histories)
    witness_point: Array | None = None
    seconds: float | None = None  # that it took
    number: int | None = None  # in a run's journal, its place in the order of evaluation

    def digest(self) -> bytes:
        """The same for designs whose results are the very same."""
        parts = self.low, self.high, self.std_error, self.values, self.batches, self.end_errors
        return hashlib.sha256(b"".join(own.tobytes() for own in parts if own is not None)).digest()

    def fitnesses(self, mass: Array) -> list[Fitness]:
        """One for each column."""
        columns = zip(self.low, self.high, self.std_error, strict=True)
        return [Fitness(low, high, mass, std_error=error) for low, high, error in columns]
