"""exp(Q t) of a Markov chain, for many times t.

It is made by uniformisation over a short step, and then by squaring. Neither subtracts, so a
chance of 1e-12 has all its digits, however stiff the chain.
"""

import math

import numpy as np

from evoimprecise.uncertainty.fitness import Array

JUMPS_IN_A_STEP = 0.25
_TERMS = 11
_FACTORIALS = np.array([math.factorial(k) for k in range(_TERMS)], float)


class Propagator:
    """`rates` is (rows, from, to), and no state is left faster than JUMPS_IN_A_STEP / `step`."""

    def __init__(self, rates: Array, step: float) -> None:
        self.step = step
        jump = rates * (step / JUMPS_IN_A_STEP)
        diagonal = np.arange(rates.shape[1])
        jump[:, diagonal, diagonal] = 1 - jump.sum(axis=2)
        self._powers = np.zeros((len(rates), _TERMS, *rates.shape[1:]))
        self._powers[:, 0, diagonal, diagonal], self._powers[:, 1] = 1, jump
        for power in range(2, _TERMS):
            np.matmul(self._powers[:, power - 1], jump, out=self._powers[:, power])
        self._squares = [self._within_a_step(np.ones(1), self._powers)[:, 0]]

    def over(self, time: float) -> Array:
        """The chances (rows, from, to)."""
        steps, rest = divmod(time / self.step, 1)
        result = self._within_a_step(np.array([rest]), self._powers)[:, 0]
        for digit in range(int(steps).bit_length()):
            if int(steps) >> digit & 1:
                result = self._square(digit) @ result
        return result

    def expected(self, values: Array, times: Array) -> Array:
        """Of values (rows, states, columns) after each time, as (rows, from, times, columns)."""
        steps, rest = np.divmod(times / self.step, 1)
        early = self._within_a_step(rest, self._powers @ values[:, None])
        result = np.ascontiguousarray(early.swapaxes(1, 2))
        for digit in range(int(steps.max()).bit_length()):
            if (due := np.flatnonzero(steps.astype(np.int64) >> digit & 1)).size:
                own = result.take(due, axis=2)
                later = self._square(digit) @ own.reshape(*own.shape[:2], -1)
                result[:, :, due] = later.reshape(own.shape)
        return result

    def _square(self, digit: int) -> Array:
        while len(self._squares) <= digit:
            square = self._squares[-1] @ self._squares[-1]
            self._squares.append(square / square.sum(axis=2, keepdims=True))
        return self._squares[digit]

    @staticmethod
    def _within_a_step(shares: Array, powers: Array) -> Array:
        mean = JUMPS_IN_A_STEP * shares[:, None]
        poisson = np.exp(-mean) * mean ** np.arange(_TERMS) / _FACTORIALS
        mixed = poisson @ powers.reshape(len(powers), _TERMS, -1)
        return mixed.reshape(len(powers), len(shares), *powers.shape[2:])
