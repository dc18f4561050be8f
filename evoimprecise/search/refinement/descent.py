"""Sweeps from a design, moves to what is truly better, and sweeps again until nothing is."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from evoimprecise.search.refinement.goals import Goal
from evoimprecise.search.refinement.interactions import interacting
from evoimprecise.search.refinement.sweep import Sweep
from evoimprecise.search.refinement.trials import Trials
from evoimprecise.study.variables import Design
from evoimprecise.uncertainty.fitness import Array

# Steps are shares of an axis. Under noise, short ones would measure only the noise.
_FIRST_STEP, _LONGEST_STEP = 1 / 8, 1 / 4
_SHORT_STEP, _SHORTEST_STEP = 1 / 48, 1 / 2000
_NOISY_STEP = 1 / 16
_SHRINKING = 3
_TOLLS = (0.5, 2)


class Descent:
    """A gain counts if it is above `least`, and above `share` of the score.

    With `keeping`, each design that it reaches becomes a policy, so that nothing is lost if the
    budget ends it.
    """

    def __init__(
        self, trials: Trials, goal: Goal, share: float, least: float = 0, keeping: bool = False
    ) -> None:
        self.trials = trials
        self.goal = goal
        self.share = share
        self.least = least
        self.keeping = keeping

    def run(self, start: Design, step: float = _FIRST_STEP, thorough: bool = False) -> Design:
        """If `thorough`, distant and joint moves are tried too before it ends."""
        moves, exact = self.trials.moves, self.trials.exact
        short, shortest = (_SHORT_STEP, _SHORTEST_STEP) if exact else (_NOISY_STEP, _NOISY_STEP)
        steps = dict.fromkeys(moves.axes, max(step, shortest))
        centre, before, far, spread = start, start, False, 0.0
        while parts := (moves.far(centre) if far else moves.near(centre, steps)):
            sweep = Sweep(self.trials, centre, parts, self.goal.points)
            spread = spread or self._spread(sweep)
            found = self.best([centre, *self.proposals(sweep, before)])
            gained = self._gains(centre, found, spread)
            if self.keeping:
                self.trials.keep([found])
            smooth = [part.names[0] for part in parts if part.smooth]
            fine = all(steps[name] <= short for name in smooth)
            old, new = moves.positions(centre), moves.positions(found)
            for name in old.keys() & new.keys():
                wanted = max(abs(new[name] - old[name]), steps[name] / _SHRINKING, shortest)
                steps[name] = min(wanted, _LONGEST_STEP)
            before, centre = centre, found
            if not gained and fine and (far or not thorough):
                break
            far = thorough and not gained and fine
            if far and not moves.joined:
                moves.joined = interacting(self.trials, centre, self.goal)
        return centre

    def proposals(self, sweep: Sweep, before: Design) -> list[Design]:
        """The model's best design, and more cautious ones if that is not as good as it promised."""
        values, changes = sweep.at(self.goal.points)
        solve = partial(self.goal.solve, sweep.options, values, changes)
        design, choice = sweep.proposal(partial(solve, np.zeros(len(changes))))
        now, promised = self.goal.score(
            np.array([values, values + np.tensordot(choice, changes, 1)])
        )
        found, promise = [design], now - promised
        if self.trials.allows(design):
            ((over, score),) = self.merits([design])
            if not over and abs(score - promised) <= 0.1 * abs(promise):
                return found
        between = self.trials.moves.between
        found += [between(sweep.centre, design, share) for share in (0.6, 0.3, 0.1)]
        # In a valley, successive moves zigzag, and the line from the last centre runs along it.
        if before != sweep.centre and any(part.smooth for part in sweep.parts):
            turned = self.best([sweep.centre, *found])
            found += [between(before, turned, share) for share in (1.25, 1.6, 2.5, 4)]
        jumps = sweep.options.whole[sweep.options.part] * (
            1 - sweep.options.picked(sweep.options.first)
        )
        if (count := choice @ jumps) > 1 and promise > 0:
            tolls = [toll * promise / count * jumps for toll in _TOLLS]
            found += [sweep.proposal(partial(solve, toll))[0] for toll in tolls]
        singles = self._merits(sweep.values(self.goal.points), sweep.limit_gaps)
        return [*found, sweep.designs[singles.index(min(singles))]]

    def best(self, designs: Sequence[Design]) -> Design:
        """The first that is nearest to keeping the limits, and then has the least score."""
        designs = [design for design in designs if self.trials.allows(design)]
        merits = self.merits(designs)
        return designs[merits.index(min(merits))]

    def merits(self, designs: Sequence[Design]) -> list[tuple[float, float]]:
        """How far each passes the limits, and its score."""
        return self._merits(*self.trials.measure(designs, self.goal.points))

    def _merits(self, values: Array, gaps: Array) -> list[tuple[float, float]]:
        over = np.maximum(gaps, 0).sum(axis=1) + np.where(
            np.isnan(values).any(axis=(1, 2)), np.inf, 0
        )
        with np.errstate(invalid="ignore"):
            both = np.array([over, self.goal.score(values)])
        return list(zip(*np.where(np.isnan(both), np.inf, both).tolist(), strict=True))

    def _gains(self, centre: Design, found: Design, spread: float) -> bool:
        (was_over, was), (over, score) = self.merits([centre, found])
        if was_over:
            return over < 0.99 * was_over
        # A score may be near 0, or be mostly a constant, so the model's own spread is a guide too.
        needed = self.share * np.clip(abs(was), 1e-3 * spread, 10 * spread)
        return bool(was - score > max(needed, self.least))

    def _spread(self, sweep: Sweep) -> float:
        """How much the score moves, summed over the parts."""
        values, changes = sweep.at(self.goal.points)
        scores: Array = self.goal.score(values + changes)
        return float(-(sweep.options.lowest(scores) + sweep.options.lowest(-scores)).sum())
