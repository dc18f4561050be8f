"""The renewal equation of a unit whose failures are revealed, on a lattice of equal steps.

Until its first failure the unit is replaced at known times, and that part is in closed form. The
lattice holds only what follows a failure, which is smooth. Each law is spread over the two nearest
points so as to keep its mean, and the equation is solved by a damped Fourier transform.
"""

from collections.abc import Sequence

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from . import curves
from .laws import Law

MOST_STEPS = 1 << 17
_LEAST_STEPS, _STEPS_IN_A_WIDTH, STEPS_IN_AN_AGE = 512, 12, 16
_DAMPING = 25.0  # what wraps around the transform is exp(-25) of what it was
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)


def steps_needed(lives: Sequence[Law], age: Array, span: Array) -> Array:
    """A power of 2, for each row."""
    width = np.min([life.width for life in lives], axis=0)
    step = np.minimum(width / _STEPS_IN_A_WIDTH, age / STEPS_IN_AN_AGE)
    return curves.doublings(span / step, _LEAST_STEPS, 10**15)


class Renewals:
    """Expected numbers of events from 0 to a time (rows, ...) within the `span`.

    The `lives` compete, and a failure of any renews the unit after that one's repair. At `age` it
    is renewed after a `pause`. A `minimal` repair takes no time and renews nothing.
    """

    def __init__(
        self,
        lives: Sequence[Law],
        repairs: Sequence[Law],
        age: Array,
        pause: Array,
        span: Array,
        minimal: bool,
    ) -> None:
        self.lives, self.minimal = lives, minimal
        self.steps = steps = int(steps_needed(lives, age, span)[0])
        self.age = np.minimum(age, 2 * span)[:, None]
        self._has_age = np.isfinite(age)[:, None]
        self.cycle = self.age + pause[:, None]
        # A cycle is a whole number of steps, so that replacements stay on the lattice.
        step = span[:, None] / (steps - 3)
        self._cycle_steps = np.floor(self.cycle / step)
        self.step = self.cycle / self._cycle_steps
        self._step_count = int(min(np.max(self.age / self.step) + 2, steps))
        starts = self.step * np.arange(self._step_count + 1)
        self._shares = self._modes_shares(np.minimum(starts, self.age)) if lives[1:] else None
        self.log_survival = 0 * self.age if minimal else -np.minimum(self._hazard(self.age), 700)
        self._in_a_cycle = [self._first(mode, self.age) for mode in range(len(lives))]
        if not minimal:
            self._solve(starts[:, :-1], repairs)

    def failures(self, mode: int, times: Array) -> Array:
        flat = np.maximum(times.reshape(len(times), -1), 0)
        cycles = np.floor(flat / self.cycle)
        within = self._first(mode, np.minimum(flat - cycles * self.cycle, self.age))
        decay = np.minimum(self.log_survival, -1e-200)
        total = self._in_a_cycle[mode] * (np.expm1(cycles * decay) / np.expm1(decay))
        total += np.exp(cycles * decay) * within
        if not self.minimal:
            total += self._cumulative(self._later_failures[mode], flat)
        return total.reshape(-1, *times.shape[1:])

    def later_replacements(self, times: Array) -> Array:
        """Replacements by age that follow a failure."""
        flat = np.maximum(times.reshape(len(times), -1) - self.age, 0)
        total = 0 * flat if self.minimal else self._cumulative(self._later_starts, flat)
        return (np.exp(self.log_survival) * self._has_age * total).reshape(-1, *times.shape[1:])

    def _hazard(self, ages: Array) -> Array:
        return sum((life.hazard(ages) for life in self.lives[1:]), self.lives[0].hazard(ages))

    def _first(self, mode: int, ages: Array) -> Array:
        """The chance that a life ends in this mode by an age."""
        if self.minimal:
            return self.lives[mode].hazard(ages)
        failed = -np.expm1(-self._hazard(ages))
        if self._shares is None:
            return failed
        cell = np.clip(ages // self.step, 0, self._step_count - 1).astype(np.int64)
        any_mode, own, share = (np.take_along_axis(x, cell, 1) for x in self._shares[mode])
        return own + share * (failed - any_mode)

    def _modes_shares(self, ages: Array) -> list[tuple[Array, Array, Array]]:
        """For each mode and step: the chance of any failure before it, that of its own, and its
        share of the failures within."""
        failed = -np.expm1(-self._hazard(ages))
        grown = [np.diff(life.hazard(ages)) for life in self.lives]
        total = np.sum(grown, axis=0)
        shares = [own / np.where(total > 0, total, 1) for own in grown]
        within = [share * np.diff(failed) for share in shares]
        return [(failed, np.cumsum(w, 1) - w, s) for w, s in zip(within, shares, strict=True)]

    def _solve(self, starts: Array, repairs: Sequence[Law]) -> None:
        size = 2 * self.steps
        damping = np.exp(-_DAMPING / size * np.arange(self.steps))

        def forward(masses: Array) -> Array:
            return np.fft.rfft(masses * damping[: masses.shape[1]], size)

        def back(transform: Array) -> tuple[Array, Array]:
            masses = np.fft.irfft(transform, size)[:, : self.steps] / damping
            before = np.cumsum(masses, axis=1) - masses / 2
            before[:, 0], masses[:, 0] = 0, 2 * masses[:, 0]  # the first point has half a step
            return before, masses

        lives = [forward(self._life_masses(mode, starts)) for mode in range(len(self.lives))]
        failed = sum(
            life * forward(self._spread(*repair.mixture())) if repair.mean.any() else life
            for life, repair in zip(lives, repairs, strict=True)
        )
        replaced = np.zeros((len(starts), self.steps))
        rows = np.flatnonzero(self._cycle_steps < self.steps)
        replaced[rows, self._cycle_steps[rows, 0].astype(int)] = np.exp(self.log_survival[rows, 0])
        kept = 1 - forward(replaced)
        later = failed / (kept * (kept - failed))
        self._later_starts = back(later)
        self._later_failures = [back(later * life) for life in lives]

    def _life_masses(self, mode: int, starts: Array) -> Array:
        """A point's mass is the rise in the distribution's mean from one step to the next."""
        running = np.clip(self.age - starts, 0, self.step)
        early, late = (
            self._first(mode, np.minimum(starts + running * place, self.age)) for place in _GAUSS
        )
        whole = self._in_a_cycle[mode]
        means = np.where(
            running > 0, whole + ((early + late) / 2 - whole) * (running / self.step), whole
        )
        means = np.where(running < self.step, means, (early + late) / 2)
        return np.diff(means, prepend=0)

    def _spread(self, durations: Array, chances: Array) -> Array:
        masses = np.zeros((len(durations), self.steps + 2))
        whole, part = np.divmod(np.minimum(durations / self.step, self.steps), 1)
        rows = np.arange(len(durations))[:, None]
        np.add.at(masses, (rows, whole.astype(int)), chances * (1 - part))
        np.add.at(masses, (rows, whole.astype(int) + 1), chances * part)
        return masses[:, : self.steps]

    def _cumulative(self, table: tuple[Array, Array], times: Array) -> Array:
        """The density runs straight from point to point."""
        before, masses = table
        place = times / self.step
        cell = np.minimum(place.astype(np.int64), self.steps - 2)
        part = place - cell
        cell += self.steps * np.arange(len(before))[:, None]
        left, right = masses.take(cell), masses.take(cell + 1)
        return before.take(cell) + part * (left + part / 2 * (right - left))
