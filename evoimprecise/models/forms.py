"""Calls a model of any form on a batch, and checks what it returns."""

import math
import shutil
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from evoimprecise.errors import CompileError, InputError, ModelError, check_name
from evoimprecise.models import machine_code
from evoimprecise.models.code import Code, Function
from evoimprecise.models.inputs import Batch, Inputs
from evoimprecise.models.random import Draws, WatchedRandom
from evoimprecise.study.model import Form
from evoimprecise.study.statistics import Statistic
from evoimprecise.study.variables import MOST_LABELLED, Design, label
from evoimprecise.uncertainty.evidence import parameters_at
from evoimprecise.uncertainty.fitness import Array
from evoimprecise.uncertainty.ridge import Ridge

Outputs = dict[str, Array]


class _WithoutJitError(InputError):
    """Unlike a ModelError, it counts neither against a design nor against stored results."""


@dataclass(frozen=True)
class BoundModel:
    """A model with its exact inputs, the names of its imprecise ones, and what to measure."""

    code: Code
    form: Form
    exact: Mapping[str, Any]
    names: tuple[str, ...]
    statistics: tuple[Statistic, ...]
    title: str  # the study's file or name, for errors
    unused: Design  # what a variable is given as where its rule leaves it unused
    ridges: tuple[Ridge, ...] = ()  # of the evidence, whose coordinates the points are in

    @property
    def batched(self) -> bool:
        """Whether it takes many designs at once, and is safe on threads."""
        return self.form in ("batch", "compiled")

    def run(self, designs: Sequence[Design], points: Array, keys: Array) -> Outputs:
        """Each output as (designs, points, histories), or (designs, points, bins, histories)."""
        with np.errstate(all="ignore"), self._blamed(), self.code.running() as function:
            if self.form == "compiled":
                from evoimprecise.models.compiled import compiled

                loops = compiled(function, self.code.machine_code_key)
                function = partial(loops, bins=self._bins)
            if self.batched:
                return self._batch(function, designs, points, keys)
            shape = (len(designs), len(points))
            outputs = {
                name: np.empty((*shape, *bins, len(keys))) for name, bins in self._bins.items()
            }
            kept: Draws = {}
            named = [self._named(point) for point in points]
            for d, design in enumerate(designs):
                fixed = {**self.exact, **self._filled(design)}
                for p, point in enumerate(points):
                    with self._blamed(design, point):
                        results = self._single(function, fixed | named[p], keys, kept)
                    for name, result in results.items():
                        outputs[name][d, p] = result
            return outputs

    def load(self) -> None:
        """Import the model, and all that its first call would."""
        with self._blamed(), self.code.running():
            if self.form == "compiled":
                import_module("evoimprecise.models.compiled")

    def fault(self, what: str, design: Design | None, point: Array | None) -> ModelError:
        parameters = {}
        where = "" if design is None else f"\n  design: {label(design) or 'none'}"
        if point is not None:
            nominal = {k: v for k, v in self.exact.items() if isinstance(v, np.float64)}
            parameters = self._named(point) | nominal
            where += f"\n  parameters: {label(parameters) or 'none'}"
            if np.isinf(point).any():
                where += (
                    "\n  The evidence leaves a parameter unbounded; give it a finite range, as "
                    "range = [low, high], to avoid inf."
                )
        error = ModelError(f"{self.title}: {what}{where}\n  model: {self.code.file}")
        if max(len(design or ()), len(parameters)) > MOST_LABELLED:
            error.inputs = {**(design or {}), **parameters}
        return error

    @cached_property
    def _bins(self) -> dict[str, tuple[int, ...]]:
        return {each.output: (each.bins,) if each.bins else () for each in self.statistics}

    def _filled(self, design: Design) -> Design:
        if None not in design.values():
            return design
        return {k: self.unused[k] if value is None else value for k, value in design.items()}

    def _named(self, point: Array) -> dict[str, Any]:
        """The parameters' own values at a point, or their columns at several."""
        return dict(zip(self.names, parameters_at(point, self.names, self.ridges).T, strict=True))

    def _single(
        self, function: Function, values: Mapping[str, Any], keys: Array, kept: Draws
    ) -> Outputs:
        if self.form == "numpy":
            random = WatchedRandom(keys, kept)
            return self._checked(_called(function, Inputs(values), random), (len(keys),), random)
        histories = [
            self._checked(_called(function, Inputs(values), np.random.default_rng(key)), ())
            for key in keys.tolist()
        ]
        return {name: np.array([each[name] for each in histories]).T for name in self._bins}

    def _batch(
        self, function: Function, designs: Sequence[Design], points: Array, keys: Array
    ) -> Outputs:
        values = dict(self.exact)
        filled = [self._filled(design) for design in designs]
        values |= {k: np.array([each[k] for each in filled])[:, None, None] for k in designs[0]}
        values |= {k: column[None, :, None].copy() for k, column in self._named(points).items()}
        shape = (len(designs), len(points))
        try:
            with self._blamed(designs[0], points[0]):
                random = WatchedRandom(keys)
                x = Batch(values, *shape)
                x.wanted_outputs = tuple(self._bins)
                result = _called(function, x, random)
                return self._checked(result, (*shape, len(keys)), random)
        except ModelError as error:
            if isinstance(error.__cause__, CompileError):  # no design is at fault
                raise self.fault(str(error.__cause__), None, None) from None
            failure = error
        # Halve the batch until the error names the design and point at fault.
        if len(designs) > 1:
            for half in (designs[: len(designs) // 2], designs[len(designs) // 2 :]):
                self._batch(function, half, points, keys)
        elif len(points) > 1:
            for part in np.array_split(points, 2):
                self._batch(function, designs, part, keys)
        raise failure

    def _checked(
        self, result: Any, shape: tuple[int, ...], random: WatchedRandom | None = None
    ) -> Outputs:
        if not isinstance(result, Mapping):
            raise InputError(
                f"the model returned {type(result).__name__}; return a dict with the outputs "
                f"{', '.join(self._bins)}."
            )
        outputs: dict[str, Any] = {}
        one_will_do = not self.batched and (random is None or not random.drew)
        for name, bins in self._bins.items():
            if name not in result:
                check_name("output", name, map(str, result))
            value = result[name]
            if one_will_do and isinstance(value, float) and not bins and not math.isnan(value):
                outputs[name] = value  # the checks below would take longer than a formula does
                continue
            values = np.asarray(value)
            if values.dtype.kind not in "biuf":
                raise InputError(f"the output {name} holds {values.dtype}; return real numbers.")
            wanted = (*shape, *bins)
            if values.shape != wanted:
                values = self._spread(name, values, wanted, len(bins), random)
            values = values.astype(float, copy=False)
            if np.isnan(values.min()):
                raise InputError(f"the output {name} is NaN; return a number for every history.")
            outputs[name] = values.swapaxes(-1, -2) if bins and shape else values
        return outputs

    def _spread(
        self,
        name: str,
        values: Array,
        wanted: tuple[int, ...],
        bins: int,
        random: WatchedRandom | None,
    ) -> Array:
        """Broadcast an output. Only a model that draws nothing may give one for all histories."""
        per_history = values.shape[-1 - bins :] == wanted[-1 - bins :]
        constant = random is not None and not random.drew and not bins
        fits = values.ndim in {0, len(wanted)} or (per_history and values.ndim == 1 + bins)
        if fits and (per_history or constant):
            try:
                return np.broadcast_to(values, wanted)
            except ValueError:
                pass
        raise InputError(
            f"the output {name} has the shape {values.shape}; it must be {wanted}, with one "
            "value for each history."
        )

    @contextmanager
    def _blamed(self, design: Design | None = None, point: Array | None = None) -> Iterator[None]:
        try:
            yield
        except (ModelError, _WithoutJitError):
            raise
        except KeyboardInterrupt as interrupt:
            if design and not self.batched:
                interrupt.add_note(f"The model was running the design {label(design)}.")
            raise
        except InputError as error:
            raise self.fault(str(error), design, point) from error
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [f for f in frames if Path(f.filename).parent == Path(self.code.file).parent]
            line = f" in {Path(own[-1].filename).name}, line {own[-1].lineno}" if own else ""
            what = f"the model raised {type(error).__name__}{line}: {error}"
            if self.batched and machine_code.jit_is_off():
                what += ". It ran without numba; unset NUMBA_DISABLE_JIT if that is the cause."
                raise _WithoutJitError(str(self.fault(what, design, point))) from error
            raise self.fault(what, design, point) from error


def _called(function: Function, x: Inputs, random: Any) -> Any:
    given = "scratch" in x
    try:
        return function(x, random)
    finally:
        if not given and "scratch" in x:
            shutil.rmtree(x.scratch, ignore_errors=True)
