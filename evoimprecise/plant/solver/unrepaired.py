"""A unit that nothing restores: it is out from its first failure on."""

from collections.abc import Iterator

import numpy as np

from evoimprecise.uncertainty.fitness import Array

from . import curves
from .rows import groups
from .solution import HIDDEN, Request, Solution, Span
from .units import Unit, take


def solve(unit: Unit, span: Span, request: Request) -> Iterator[tuple[Array, Solution]]:
    """Its modes are all hidden, and so each fails by itself."""
    lives = [mode.life for mode in unit.modes]
    if all(mode.for_good for mode in unit.modes):
        yield np.arange(len(unit.count)), _constant(unit, span)
        return
    width = np.min([life.width for life in lives], axis=0)
    steepness = np.max([life.steepness for life in lives], axis=0)
    smooth = np.all([life.steepness == np.round(life.steepness) for life in lives], axis=0)
    # The grid halves its way down to the start of each life, where a density may be infinite.
    octaves = np.log2(curves.doublings(span.horizon / width, 2, 2**40)) + np.where(smooth, 1, 8)
    pieces = curves.doublings(steepness / 2, 2, 128)
    for rows in groups([octaves, pieces, *(life.location for life in lives)], len(width)):
        own = take(unit, rows)
        ages = span.horizon / 2.0 ** np.arange(octaves[rows[0]], -1, -1)
        ages = curves.divided(np.append(0, ages), int(pieces[rows[0]]))
        starts = [ages + mode.life.location[0] for mode in own.modes]
        edges = curves.grid(span.horizon, [*starts, span.marks(request)])
        yield rows, _solved(own, edges, request)


def _constant(unit: Unit, span: Span) -> Solution:
    out, causes = np.zeros((1, len(unit.count), 1, 1)), {}
    for mode in unit.modes:
        causes[mode.owner, HIDDEN] = (1 - out) * mode.starts_failed[:, None, None]
        out = out + causes[mode.owner, HIDDEN]
    failures = np.sum([mode.starts_failed for mode in unit.modes], axis=0)
    return Solution({}, failures, span.edges(1), out, None, causes)


def _solved(unit: Unit, edges: Array, request: Request) -> Solution:
    def failed(times: Array) -> list[Array]:
        """The chance that each mode has."""
        starts = [mode.starts_failed.reshape(-1, *[1] * times.ndim) for mode in unit.modes]
        hazards = [mode.life.hazard(times[None]) for mode in unit.modes]
        return [at - (1 - at) * np.expm1(-h) for at, h in zip(starts, hazards, strict=True)]

    def first_failed(times: Array) -> list[Array]:
        """That it has, and none that is written before it."""
        shares: list[Array] = []
        for chance in failed(times):
            shares.append(chance * (1 - sum(shares)))
        return shares

    failures = np.sum(failed(edges[-1:]), axis=0)[:, 0]
    shares = first_failed(curves.nodes(edges))
    causes = {(m.owner, HIDDEN): each[None] for m, each in zip(unit.modes, shares, strict=True)}
    flows = None
    if request.flows:
        flows = curves.slopes(lambda times: np.sum(first_failed(times), axis=0), edges)[None]
    return Solution({}, failures, edges, np.sum(shares, axis=0)[None], flows, causes)
