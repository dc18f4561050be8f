"""What is drawn of designs, on the page and by matplotlib alike. Colours are Okabe and Ito's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evoimprecise.decision.queries import standing
from evoimprecise.errors import check_name
from evoimprecise.results.policy import Policy
from evoimprecise.results.run import Run
from evoimprecise.results.wording import heading, setting
from evoimprecise.uncertainty.fitness import Array, Fitness, Interval, bounded

BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PALETTE = (VERMILION, BLUE, GREEN, ORANGE, "#CC79A7", "#56B4E9", "#000000")
GREY, BLACK = "#B8B8B8", "#000000"


@dataclass(frozen=True)
class Places:
    """Where policies lie on an axis, as (2, policies). `levels` name the places 0, 1, ..."""

    title: str
    ends: Array
    levels: Sequence[str] = ()
    log: bool = False
    integer: bool = False


def shortened(text: str, most: int = 60) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def kind(policy: Policy) -> str:
    return "Pareto set" if policy.pareto else standing(policy) or "dominated"


def legend(run: Run, kind: str) -> str:
    thinned = kind == "dominated" and run.settings.archive_size
    return "dominated or thinned out" if thinned else kind


def objective_title(run: Run, name: str) -> str:
    return heading(name, run.criteria.definition.objectives[name])


def mean_bounds(policies: Sequence[Policy], name: str, searched: bool = False) -> Array:
    """The mean bounds as (2, policies), with infinite ends drawn at the finite hull."""
    fitnesses = bounded([(p.objectives if searched else p.reported)[name] for p in policies])
    return np.reshape([fitness.mean for fitness in fitnesses], (-1, 2)).T


def variable_places(run: Run, policies: Sequence[Policy], name: str | None) -> Places:
    """By default of the first variable that is free. An unused variable has no place."""
    known = run.criteria.definition.variables
    if not known and name is None:
        return Places("policy", np.array([[policy.number for policy in policies]] * 2))
    name = name or max(known, key=lambda each: (known[each].count != 1, not known[each].when))
    check_name("decision variable", name, known)
    variable, values = known[name], [policy.design[name] for policy in policies]
    title = heading(name, variable)
    if variable.categorical or variable.switch or not np.isfinite(variable.bounds).all():
        levels = list(variable.values or ())
        if not variable.categorical:  # today's policy may lie between the levels
            levels = sorted({*levels, *values} - {None})
        places = [levels.index(value) if value in levels else np.nan for value in values]
        return Places(title, np.array([places] * 2, dtype=float), list(map(setting, levels)))
    ends = np.array([[variable.coordinate(value) for value in values]] * 2)
    return Places(title, ends, log=variable.log, integer=variable.integer)


def steps(fitness: Fitness, most: int = 400) -> tuple[Array, Array, Array]:
    """The values at which a bounded fitness's curves rise, with Pl and Bel from there on."""
    z = np.unique([fitness.low, fitness.high])
    if len(z) > most:
        z = np.linspace(z[0], z[-1], most)
    pl, bel = (np.concatenate([[0], curve(z)]) for curve in (fitness.pl, fitness.bel))
    return np.concatenate([z[:1], z]), pl, bel


def best_so_far(values: Array, maximize: bool) -> Array:
    """For each place, where the best value up to it is."""
    score = -values if maximize else values
    records = np.where(score == np.minimum.accumulate(score), np.arange(len(score)), 0)
    return np.maximum.accumulate(records)


def view(ends: Array, best: Array) -> Interval:
    """Limits that keep near the `best` designs, which far-off ones would crush into a corner."""
    near = np.argsort(abs(ends.mean(axis=0) - ends[:, best].mean()))[:10]
    return around(np.hstack([ends[:, best], ends[:, near]]), ends, 0.35)


def around(focus: Array, everything: Array, share: float) -> tuple[float, float]:
    """Limits that show `focus` with a margin, but no more than there is to see."""
    reach = np.ptp(focus) or abs(focus.max()) / 10 or 1
    low = max(focus.min() - share * reach, min(everything.min(), focus.min()))
    high = min(focus.max() + share * reach, max(everything.max(), focus.max()))
    return low - reach / 25, high + reach / 25


def opacity_of(count: int) -> float:
    return float(np.clip(4 / np.sqrt(count), 0.12, 1))
