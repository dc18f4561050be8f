"""Picks one choice for each part, at the least total cost, within limits on other totals."""

from collections.abc import Sequence

import numpy as np

from evoimprecise.uncertainty.fitness import Array

_GAP, _MOST_NODES = 2e-5, 20_000
_ROOM = 1e-9  # of a limit, against rounding


def allocate(costs: Sequence[Array], uses: Sequence[Array], room: Array) -> list[int] | None:
    """For each part, `costs` are (choices,) and `uses` (choices, limits). None if nothing fits."""
    picks = [int(own.argmin()) for own in costs]
    if (sum(own[pick] for own, pick in zip(uses, picks, strict=True)) <= room).all():
        return picks
    from scipy import optimize, sparse

    kept = [_undominated(cost, use) for cost, use in zip(costs, uses, strict=True)]
    extra = np.concatenate([cost[own] - cost.min() for cost, own in zip(costs, kept, strict=True)])
    table = np.concatenate([use[own] for use, own in zip(uses, kept, strict=True)])
    part = np.repeat(np.arange(len(kept)), [len(own) for own in kept])
    one_each = sparse.csr_array((np.ones(len(part)), (part, np.arange(len(part)))))
    whole = (table == np.round(table)).all(axis=0)
    sizes = np.maximum(abs(table).mean(axis=0), 1e-300)
    limits = (
        np.where(whole, np.floor(room + _ROOM), room - _ROOM * abs(room) - 1e-6 * sizes) / sizes
    )
    found = optimize.milp(
        extra / (np.median(extra[extra > 0]) if extra.any() else 1) * 1e3,
        integrality=np.ones(len(part)),
        bounds=optimize.Bounds(0, 1),
        constraints=[
            optimize.LinearConstraint(one_each, 1, 1),
            optimize.LinearConstraint((table / sizes).T, ub=limits),
        ],
        options={"mip_rel_gap": _GAP, "node_limit": _MOST_NODES, "presolve": False},
    )
    return None if found.x is None else np.concatenate(kept)[found.x > 0.5].tolist()


def _undominated(cost: Array, use: Array) -> Array:
    """The choices than which no other is both as cheap and as sparing."""
    order = np.lexsort([*use.T, cost])
    ranked = use[order]
    as_sparing = (ranked[None] <= ranked[:, None]).all(axis=2)
    return order[~np.tril(as_sparing, -1).any(axis=1)]
