"""Makes the calls of a costly model: counted, side by side, and each kept as it returns."""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import ThreadpoolController

from evoimprecise.assessment.estimator import Estimator
from evoimprecise.errors import ModelError, log
from evoimprecise.models.forms import BoundModel
from evoimprecise.models.randomness import may_draw, seeds_itself
from evoimprecise.propagation.evaluator import is_same
from evoimprecise.propagation.histories import Histories, simulate
from evoimprecise.propagation.monte_carlo import estimate
from evoimprecise.propagation.runners import Task
from evoimprecise.propagation.time_limit import within_limit
from evoimprecise.results.calls import Call, Request
from evoimprecise.results.worst_cases import Noise
from evoimprecise.search.heavy_tails import tail_of, tail_quantiles
from evoimprecise.storage.cache import Shards
from evoimprecise.storage.calls import CALLS, CallStore
from evoimprecise.storage.files import digest
from evoimprecise.storage.upkeep import KEY_LENGTH, cache_folder
from evoimprecise.study.statistics import Statistic
from evoimprecise.study.variables import Design, design_key
from evoimprecise.uncertainty.fitness import Array


class StaleCallsError(Exception):
    """The witness showed that the stored calls are another model's. They are set aside."""


class Calls:
    """The only way to the model. One call of each command is a witness, which repeats another.

    A stored call counts as spent when it is used, so the answer does not depend on what is stored.
    """

    def __init__(self, estimator: Estimator) -> None:
        context = self.context = estimator.context
        assert context.settings.calls
        self.model = estimator.model
        self.most = context.settings.calls
        self.made = 0  # by this command
        self.advance: Callable[[int], object] = lambda count: None
        self._runner = estimator.simulator.runner
        key = digest([CALLS, estimator.key])[:KEY_LENGTH]
        cache, about = cache_folder(context.cache), json.dumps({"study": context.definition.name})
        self._store = CallStore(
            context.journal and context.journal.parent / CALLS / key[:8],
            Shards(cache / key, about) if cache else None,
            self.most,
        )
        self._witnessed = False
        self.spent: list[Call] = []
        self.noise: Noise = "formula"
        self.blas = ThreadpoolController().select(user_api="blas")
        self._usual_threads = self.blas.info()
        self._may_draw = may_draw(self.model.code)

    @property
    def left(self) -> int:
        checks = 1 + (self._may_draw and self.context.settings.histories == 1)
        return self.most - checks - len(self.spent)

    @property
    def width(self) -> int:
        """How many calls can run at once."""
        return self._runner.width

    @property
    def noisy(self) -> bool:
        return any(any(call.errors) for call in self.spent)

    def begin(self) -> None:
        """Start from the calls that the run made when fewer were allowed."""
        self.spent = []
        self._check_stored(self._store.earlier)
        self.spent = list(self._store.earlier)
        self.advance(len(self.spent))

    def run(self, wanted: Sequence[tuple[Design, Array]]) -> list[Call]:
        """A call for each design and point. With noise, each has random numbers of its own.

        Without noise, one that was made before is not made again. Those come first.
        """
        done = (
            {} if self.noisy else {_place(c.request.design, c.request.point): c for c in self.spent}
        )
        places = {_place(design, point.tolist()): (design, point) for design, point in wanted}
        if not self.noisy:
            wanted = [own for place, own in places.items() if place not in done]
        return [done[place] for place in places if place in done] + self._new(wanted)

    def find_noise(self) -> None:
        """Tell from the first calls where the histories differ from. It may take one call more."""
        code, good = self.model.code, [call for call in self.spent if not call.failure]
        if self.noisy:
            self.noise = "random"
        elif self.context.settings.histories > 1:
            self.noise = (
                "seeded" if seeds_itself(code) else "random" if self._may_draw else "formula"
            )
        elif self._may_draw and good:
            request = replace(good[0].request, replicate=1)
            (other,) = self._store.find([request]).values() or self._results([request])
            self._store.keep(other, None, new=True)
            self.noise = "formula" if other.values == good[0].values else "one history"

    def _results(self, requests: Sequence[Request]) -> Iterator[Call]:
        """The model has its usual threads, whatever the surrogate's arithmetic is held to."""
        with self.blas.limit(limits=self._usual_threads):
            for call in self._runner.as_they_return([self._task(each) for each in requests]):
                self.made += 1
                yield call

    def _new(self, wanted: Sequence[tuple[Design, Array]]) -> list[Call]:
        assert len(wanted) <= self.left
        first, formula = len(self.spent), self.context.settings.histories == 1
        requests = [
            Request(design, tuple(point.tolist()), 0 if formula else 2 + number)
            for number, (design, point) in enumerate(wanted, first)
        ]
        found = self._store.find(requests)
        if self.context.settings.on_error == "stop":
            found = {key: call for key, call in found.items() if not call.failure}
        self._check_stored(list(found.values()))
        numbers = {request.key: number for number, request in enumerate(requests, first)}
        for key, call in found.items():
            self._store.keep(call, numbers[key], new=False)
        self.advance(len(found))
        missing = [request for request in requests if request.key not in found]
        for call in self._results(missing):
            if call.failure and self.context.settings.on_error == "stop":
                raise ModelError(call.failure)
            found[call.request.key] = call
            self._store.keep(call, numbers[call.request.key], new=True)
            self.advance(1)
        calls = [found[request.key] for request in requests]
        self._check_new(calls)
        self.spent += calls
        return calls

    def _check_stored(self, calls: Sequence[Call]) -> None:
        if self._contradicted(calls):
            log.warning(
                "the model no longer gives its stored results, though its own files are as they "
                "were; those calls are set aside and made again."
            )
            self.context.staleness.found = True
            self._store.set_aside()
            raise StaleCallsError

    def _check_new(self, calls: Sequence[Call]) -> None:
        if call := self._contradicted(calls):
            raise self.model.fault(
                "the outputs change between identical calls; draw every random number from the "
                "model's second argument, and keep no state between calls.",
                call.request.design,
                np.array(call.request.point),
            )

    def _contradicted(self, calls: Sequence[Call]) -> Call | None:
        """The last of them that did not fail, if it is the witness and comes out otherwise."""
        call = next((each for each in reversed(calls) if not each.failure), None)
        if self._witnessed or call is None:
            return None
        self._witnessed = True
        (again,) = self._results([call.request])
        if again.failure:  # a licence may have lapsed, which says nothing against stored calls
            raise ModelError(again.failure)
        return None if is_same(np.array(again.values), np.array(call.values)) else call

    def _task(self, request: Request) -> Task:
        context = self.context
        histories = Histories(context.settings.histories, context.settings.seed, request.replicate)
        task: Task = partial(_statistics, request, histories)
        if context.time_limit:
            task = partial(within_limit, context.time_limit, request.design, task, context.name)
        return partial(_call, request, task)


def _place(design: Design, point: Sequence[float]) -> tuple[str, tuple[float, ...]]:
    return design_key(design), tuple(point)


def _statistics(request: Request, histories: Histories, model: BoundModel) -> Call:
    point = np.array(request.point)
    outputs = simulate(model, [request.design], point[None], histories)
    values, errors = estimate(model, outputs)[:, 0, :, 0].tolist()
    for statistic, value in zip(model.statistics, values, strict=True):
        if not np.isfinite(value):
            what = f"the statistic of {statistic.output} is {value}; return finite numbers."
            raise model.fault(what, request.design, point)
    unseen = tuple(_unseen(own, outputs[own.output].ravel()) for own in model.statistics)
    return Call(request, tuple(values), tuple(errors), unseen)


def _unseen(statistic: Statistic, histories: Array) -> float:
    amounts, count = [0.0], len(histories)
    for sign in (1, -1):
        values = [own.estimate(histories)[0] for own in tail_quantiles(statistic, count, sign)]
        if values and (tail := tail_of(np.array(values), count, sign)):
            amounts.append(tail.amount)
    return max(amounts)


def _call(request: Request, task: Task, model: BoundModel) -> Call:
    try:
        return task(model)
    except ModelError as error:
        return Call(request, failure=str(error))
