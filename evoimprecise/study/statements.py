"""The evidence as it was understood, a line for each row or fit, for `check` and the report."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from evoimprecise.study.parameters import Parameter
from evoimprecise.uncertainty.cuts import Cuts
from evoimprecise.uncertainty.fits import Fit
from evoimprecise.uncertainty.opinions import Opinion


@dataclass(frozen=True)
class Statement:
    parameter: str
    unit: str
    expert: str
    low: float
    high: float
    says: str
    source: str
    note: str = ""


Shapes = Mapping[str, tuple[str, Cuts]]


def list_statements(
    parameters: Mapping[str, Parameter],
    rows: Sequence[Opinion],
    shapes: Shapes,
    fits: Sequence[Fit],
) -> list[Statement]:
    order = {name: i for i, name in enumerate(parameters)}
    found = [Statement(k, parameters[k].unit, *rest) for k, *rest in _all(rows, shapes, fits)]
    return sorted(found, key=lambda each: order[each.parameter])


def _all(rows: Sequence[Opinion], shapes: Shapes, fits: Sequence[Fit]) -> Iterator[tuple[Any, ...]]:
    for row in rows:
        source = f"{row.file}, {row.place}" if row.file else row.place
        source += f", given in {row.given_in}" if row.given_in else ""
        yield row.parameter, row.expert, row.low, row.high, _says(row), source, row.note
    for name, (expert, shape) in shapes.items():
        core = "most likely " + " to ".join(map(_number, dict.fromkeys(shape.cut(1))))
        yield name, expert, *shape.cut(0), f"{_span(shape.cut(0))}, {core}", "the study"
    for fit in fits:
        for name, intervals in fit.bounds.items():
            says = [f"{_span(intervals[-1], 5)} at 95%"]
            says += [f"fit {fit.estimates[name]:.6g}"] if name in fit.estimates else []
            says += [f"given {fit.given}"] if fit.given else []
            says += [f"{k} {v:g}" for k in ("weight", "reliability") if (v := getattr(fit, k)) != 1]
            source, note = f"{fit.source}: {fit}", " ".join(fit.account())
            first = name == next(iter(fit.bounds))
            yield name, f"{fit.law} fit", *intervals[-1], ", ".join(says), source, note * first


def _says(row: Opinion) -> str:
    says = [f"{100 * p:g}%: {_number(value)}" for p, value in row.quantiles]
    says = says or [_span((row.low, row.high))]
    extras = {
        "most likely": row.mode,
        "best estimate": row.best,
        "confidence": row.confidence,
        "weight": row.weight,
        "reliability": row.reliability,
    }
    says += [f"{name} {_number(value)}" for name, value in extras.items() if value is not None]
    return ", ".join([*says, f"group {row.group}"] if row.group else says)


def _number(value: float, digits: int = 7) -> str:
    return f"{value:.{digits}g}"


def _span(interval: Sequence[float], digits: int = 7) -> str:
    return f"[{_number(interval[0], digits)}, {_number(interval[1], digits)}]"
