"""What to tell a user about sources that disagree."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from evoimprecise.uncertainty.dempster import intersect
from evoimprecise.uncertainty.fitness import Interval, weighted_quantile
from evoimprecise.uncertainty.sources import Source

_TAIL = 0.05 + 1e-8  # a tail of exactly 5% is left out
_MOST_NAMED = 3
_MOST_COMPARED = 16


def contradictions(sources: Sequence[Source], name: str) -> str:
    """The sources that have no value of `name` in common within the central 90% of their masses."""
    sources = [s.as_stated or s for s in sources if name in s.names and s.weight and s.reliability]
    if len(sources) < 2:
        return ""
    low, high = np.transpose([_bulk(source.marginal(name)) for source in sources])
    rising, falling = np.argsort(high, kind="stable"), np.argsort(-low, kind="stable")
    count = int(np.searchsorted(high[rising], low).sum())
    pairs = [
        " against ".join(f"{sources[k].label} [{low[k]:.4g}, {high[k]:.4g}]" for k in (i, j))
        for i in rising[:_MOST_NAMED]
        for j in falling[:_MOST_NAMED]
        if high[i] < low[j]
    ][:_MOST_NAMED]
    return "; ".join(pairs) + (f"; {count:,} pairs in all" if count > len(pairs) else "")


def dempster_notes(names: Sequence[str], sources: Sequence[Source], conflict: float) -> list[str]:
    about, notes = " and ".join(names), []
    if conflict > 0:
        who = "the sources"
        if len(sources) <= _MOST_COMPARED:
            first, second = max(combinations(sources, 2), key=lambda pair: intersect(pair)[1])
            pair = f"{first.label} and {second.label}"
            who = f"the sources, above all {pair}," if sources[2:] else pair
        verdict = "The answer rests on what they agree on."
        if conflict > 0.5:
            verdict = 'The answer rests on the little that is left; compare with combine = "pool".'
        notes.append(
            f"On {about}, {who} conflict in {100 * conflict:.3g}% of their evidence (K = "
            f'{conflict:.3g}), which combine = "dempster" sets aside. {verdict}'
        )
    if len({round(source.weight, 4) for source in sources}) > 1:
        notes.append(
            f'combine = "dempster" does not use the weights on {about}; to trust a source less, '
            "give it a reliability below 1."
        )
    return notes


def _bulk(source: Source) -> Interval:
    ends = np.array([box[0] for box, _ in source.parts])
    mass = np.array([weight for _, weight in source.parts]) / source.weight
    low = weighted_quantile(ends[:, 0], mass, _TAIL)
    return float(low), -float(weighted_quantile(-ends[:, 1], mass, _TAIL))
