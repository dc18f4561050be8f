"""A variable's values as positions from 0 to 1."""

import math
from collections.abc import Iterable

from evoimprecise.study.variables import Value, Variable

# A positive range that spans this factor is searched on the log scale.
_WIDE_RANGE = 10
# With no more values than this, a step to the next one is no small change.
_COARSE = 12


class Axis:
    """Listed values are evenly spaced, whatever their sizes."""

    def __init__(self, variable: Variable) -> None:
        self.variable = variable
        self.count = variable.count
        self.ordered = not (variable.categorical or variable.switch)
        self.coarse = not self.ordered or (self.count or math.inf) <= _COARSE
        listed = variable.values or ()
        self.listed: list[Value] = list(listed) if variable.categorical else sorted(listed)
        self._places = {value: k for k, value in enumerate(self.listed)}
        self._low, self._high = (0.0, 1.0) if listed else variable.bounds
        self._log = self._low > 0 and (variable.log or self._high >= _WIDE_RANGE * self._low)

    def position(self, value: Value) -> float:
        if self.count == 1:
            return 0.0
        if self.listed:
            return self.level(value) / (len(self.listed) - 1)
        x = min(max(float(value), self._low), self._high)
        if self._log:
            return math.log(x / self._low) / math.log(self._high / self._low)
        return (x - self._low) / (self._high - self._low)

    def value(self, position: float) -> Value:
        """The nearest one. A real is rounded, so that the last bits of a fit do not decide it."""
        position = min(max(float(position), 0.0), 1.0)
        if self.listed:
            return self.listed[round(position * (len(self.listed) - 1))]
        position = round(position, 9)
        if position in (0, 1):
            return self.variable.nearest(self._high if position else self._low)
        if self._log:
            return self.variable.nearest(self._low * (self._high / self._low) ** position)
        return self.variable.nearest(self._low + position * (self._high - self._low))

    def others(self, value: Value, positions: Iterable[float]) -> list[Value]:
        """The distinct values at these positions, without this one."""
        return [own for own in dict.fromkeys(map(self.value, positions)) if own != value]

    def around(self, value: Value, distances: Iterable[float]) -> list[Value]:
        """Values at these rising distances on each side; on a grid, each a step further at least.

        At an end of the range, there is one more on the side that has room.
        """
        distances = list(distances)
        down, up = (self._along(value, distances, way) for way in (-1, 1))
        if not down or not up:
            further = [*distances, 2 * distances[-1]]
            down, up = (self._along(value, further, way) for way in (-1, 1))
        return [*up, *down]

    def _along(self, value: Value, distances: list[float], way: int) -> list[Value]:
        start, found = self.position(value), [value]
        for distance in distances:
            own = self.value(start + way * distance)
            if self.count and way * (self.level(own) - self.level(found[-1])) < 1:
                level = min(max(self.level(found[-1]) + way, 0), self.count - 1)
                own = self.listed[level] if self.listed else self.variable.level(level)
            if abs(self.position(own) - self.position(found[-1])) > 1e-8:
                found.append(own)
        return found[1:]

    def level(self, value: Value) -> int:
        """Its number among the values of a variable that is not real."""
        place = self._places.get(value)
        return self.variable.position(float(value)) if place is None else place
