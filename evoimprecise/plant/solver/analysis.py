"""Where one design's downtime and cost come from, and how much each component matters."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from evoimprecise.plant.description.plant import Plant
from evoimprecise.results.breakdown import Importance
from evoimprecise.uncertainty.fitness import Array

from . import curves
from .batch import Batch
from .binding import Numbers
from .effects import effects
from .methods import solutions
from .modules import Module
from .outcomes import Outcomes, Rows
from .solution import DOWNTIME, Label, Request, Solution, Span
from .solver import solver_of
from .structure import Structure
from .timeline import copies

_SHARED = ("", DOWNTIME)
_HELD_VALUES = 1 << 22  # modules times nodes

Amounts = dict[Label, Array]  # in each period


@dataclass(frozen=True)
class Accounts:
    """Times are shares of the horizon."""

    downtime: Amounts
    lost: Amounts
    cost: Amounts
    importance: dict[str, Importance]


class Analysis:
    """Of a batch with a single design and point."""

    def __init__(self, plant: Plant, batch: Batch, periods: int) -> None:
        self.plant, self.batch, self.periods = plant, batch, periods
        self.solver = solver_of(plant, frozenset(["unavailability"]))
        system = plant.system
        self.span = Span(batch.of(system.horizon).item(), batch.of(system.discount_rate))
        self.solutions = [self._solution(module) for module in self.solver.modules]
        self.coefficients = [curves.fit(each.chances) for each in self.solutions]
        own = (each.edges for each in self.solutions)
        self.edges = curves.grid(self.span.horizon, [self.span.edges(periods), *own])

    def accounts(self) -> Accounts:
        system, horizon = self.plant.system, self.span.horizon
        assert self.solver.whole.structure
        downtime, present = self._shared_out(self.solver.whole.structure)
        lost = downtime
        if self.plant.levels:
            lost, present = self._lost()
        cost = self._no_amounts()
        for solution in self.solutions:
            for label, amounts in solution.costs.items():
                cost[label] += amounts[0]
        for (owner, _), amounts in present.items():
            cost[owner, DOWNTIME] += self.batch.of(system.downtime_cost).item() * amounts
        cost["", "holding spares"] += self.solver.idle_spares(self.batch).item() * self._annuities()
        downtime, lost = (
            {k: each / horizon for k, each in own.items()} for own in (downtime, lost)
        )
        return Accounts(downtime, lost, dict(cost), self._importance())

    def _no_amounts(self) -> Amounts:
        return defaultdict(lambda: np.zeros(self.periods))

    def _solution(self, module: Module) -> Solution:
        numbers = Numbers(self.plant, {each: self.batch.of(each) for each in module.inputs}, 1)
        request = Request(
            curves=True, redundant=module.redundant, causes=True, periods=self.periods
        )
        ((_, solution),) = solutions(module, numbers, request)
        if isinstance(solution, str):
            assert self.batch.simulation
            (solution,) = self.batch.simulation.solutions(module, numbers, request)
        return solution

    def _count(self, name: str) -> Array:
        return self.batch.of(self.plant.system.components[name].count)

    def _outcomes(self, number: int, times: Array) -> Outcomes:
        solution, name = self.solutions[number], self.solver.modules[number].names[0]
        chances = curves.interpolate(solution.edges, self.coefficients[number][:, :, None], times)
        if solution.working is None:
            return copies(name, chances[0], self._count(name).astype(int), np.zeros(1, int))
        return Outcomes(solution.working, list(chances), np.zeros(1, int))

    def _stretches(self) -> list[Array]:
        cells = max(_HELD_VALUES // (curves.NODES * 8 * len(self.solutions)), 1)
        return [self.edges[k : k + cells + 1] for k in range(0, len(self.edges) - 1, cells)]

    def _effects(
        self, structure: Structure, outcomes: list[Outcomes]
    ) -> tuple[Array, dict[int, Array]]:
        return effects(structure, Rows(1, outcomes.__getitem__, self._count, self.batch.of))

    def _shared_out(self, structure: Structure) -> tuple[Amounts, Amounts]:
        """The time down, and the same discounted, by what it is put down to."""
        undiscounted = Span(self.span.horizon, np.zeros(1))
        time, present = self._no_amounts(), self._no_amounts()
        for edges in self._stretches():
            times = curves.nodes(edges)
            for label, share in self._shares(structure, times.ravel()).items():
                values = np.broadcast_to(share, times.size).reshape(1, *times.shape)
                time[label] += undiscounted.integral(values, edges, self.periods)[0]
                present[label] += self.span.integral(values, edges, self.periods)[0]
        return dict(time), dict(present)

    def _shares(self, structure: Structure, times: Array) -> Amounts:
        """Aumann and Shapley's: every module's outages grow together from nothing, and each is
        charged what its own growth adds. So the modules of a cut set share it equally."""
        outcomes = [self._outcomes(number, times) for number in range(len(self.solutions))]
        charges: dict[int, Array] = defaultdict(lambda: np.zeros(1))
        for place, weight in zip(curves.PLACES, curves.WEIGHTS, strict=True):
            changes = self._effects(structure, [_scaled(each, place) for each in outcomes])[1]
            for number, own in changes.items():
                chances = np.array(np.broadcast_arrays(*outcomes[number].chances))[:, 0, 0]
                charges[number] = charges[number] + weight * np.maximum(
                    chances * (own - own[-1]), 0
                )
        down, at_best = (
            structure.failed(Rows(1, own.__getitem__, self._count, self.batch.of)).values[0, 0]
            for own in (outcomes, [_scaled(each, 0) for each in outcomes])
        )
        total = sum((each.sum(axis=0) for each in charges.values()), np.zeros(1))
        scale = np.maximum(down - at_best, 0) / np.where(total > 0, total, 1)
        shares = {_SHARED: at_best}
        for number, charge in charges.items():
            solution = self.solutions[number]
            causes = {
                label: np.maximum(
                    curves.interpolate(solution.edges, curves.fit(each[:, 0]), times), 0
                )
                for label, each in solution.causes.items()
            }
            whole = sum(causes.values(), np.zeros(1))
            for label, own in causes.items():
                shares[label] = (charge * own / np.where(whole > 0, whole, 1)).sum(axis=0) * scale
        return shares

    def _lost(self) -> tuple[Amounts, Amounts]:
        shares = np.array([self.batch.of(share).item() for share, _ in self.plant.levels])
        order = np.argsort(-shares, kind="stable").tolist()
        time, present = self._no_amounts(), self._no_amounts()
        time[_SHARED] += (1 - shares.max()) * self.span.horizon / self.periods
        present[_SHARED] += (1 - shares.max()) * self._annuities()
        for rank, step in enumerate(-np.diff(shares[order], append=0)):
            found = self._shared_out(self.solver.level_structure(frozenset(order[: rank + 1])))
            for total, own in zip((time, present), found, strict=True):
                for label, amounts in own.items():
                    total[label] += step * amounts
        return dict(time), dict(present)

    def _annuities(self) -> Array:
        edges = self.span.edges(self.periods)
        return curves.annuity(self.span.discount, edges[:-1], edges[1:])

    def _importance(self) -> dict[str, Importance]:
        """From the mean unavailability given that none of its copies is out, and that all are."""
        assert self.solver.whole.structure
        changes: dict[str, Array] = defaultdict(lambda: np.zeros(2))
        mean = 0.0
        for edges in self._stretches():
            times, weights = (
                curves.nodes(edges).ravel(),
                curves.weights(edges).ravel() / self.span.horizon,
            )
            outcomes = [self._outcomes(number, times) for number in range(len(self.solutions))]
            down, found = self._effects(self.solver.whole.structure, outcomes)
            mean += float((down * weights).sum())
            for number, own in found.items():
                chances = np.array(np.broadcast_arrays(*outcomes[number].chances))[:, 0, 0]
                for name, out in self._copies_out(number).items():
                    given = [
                        _given(own[out == k], chances[out == k])
                        for k in (0, self._count(name).item())
                    ]
                    changes[name] += [(each * weights).sum() for each in given]
        return {
            name: Importance(min(max(-sound / mean, 0), 1), failed - sound, 1 + failed / mean)
            for name, own in (changes.items() if mean > 0 else ())
            for sound, failed in [own.tolist()]
            if self._count(name).item()
        }

    def _copies_out(self, number: int) -> Mapping[str, Array]:
        out, name = self.solutions[number].out, self.solver.modules[number].names[0]
        if out is None:
            return {name: np.arange(self._count(name).item() + 1)[::-1]}
        return {name: np.array(each) for name, each in out.items()}


def _scaled(outcomes: Outcomes, share: float) -> Outcomes:
    """With only a share of the chance of each outcome but the best."""
    *worse, best = (share * each for each in outcomes.chances)
    return replace(outcomes, chances=[*worse, best + (1 - share)])


def _given(changes: Array, chances: Array) -> Array:
    """The mean change over some outcomes. Where none can happen, they count alike."""
    weights = np.maximum(chances, 1e-300)
    return (changes * weights).sum(axis=0) / np.maximum(weights.sum(axis=0), 1e-300)
