"""Counts false claims in random studies whose truth is known.

An output is a sum of terms, each of one to three parameters of its own, so its extremes are the
sums of theirs, and those are found on a grid.
"""

import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import evoimprecise as evo
from evoimprecise.decision.pairs import savings
from evoimprecise.decision.reasons import regret_basis
from evoimprecise.uncertainty.fitness import Array
from experiments.output import table

FORMS = ("sums", "products", "Weibull terms")
EVIDENCE = ("intervals", "two experts", "quantiles")
AGES = (0.6, 0.9, 1.3, 1.9)
_DRAWS = 100_000  # of boxes, for a true belief below 1
_GRID = 41


@dataclass(frozen=True)
class Term:
    names: tuple[str, ...]
    variable: str
    weight: float
    weibull: bool

    def risk(self, design: Any, values: list[Array]) -> Array:
        age = design[self.variable]
        if self.weibull:
            return self.weight * (age / values[0]) ** (2 * values[1]) / age
        return self.weight * age * np.prod(np.broadcast_arrays(*values), axis=0)


@dataclass(frozen=True)
class Truth:
    """The extremes of any weighted sum of the terms."""

    terms: list[Term]
    study: evo.Study

    def extremes(
        self, function: Callable[[Term, list[Array]], Array]
    ) -> tuple[Array, Array, Array]:
        """The support, the mean bounds, and the low and high of many random boxes."""
        evidence, random = self.study.resolved.definition.evidence, np.random.default_rng(0)
        support, mean, draws = np.zeros(2), np.zeros(2), np.zeros((2, _DRAWS))
        for term in self.terms:
            marginals = [evidence.marginal(name) for name in term.names]
            rows = np.array(list(product(*(range(len(own)) for own in marginals)))).T
            side = np.linspace(0, 1, _GRID if term.weibull else 2)
            places = np.array(list(product(side, repeat=len(marginals)))).T
            values, masses = [], np.ones(rows.shape[1])
            for own, row, place in zip(marginals, rows, places, strict=True):
                values.append(own.low[row] + (own.high[row] - own.low[row]) * place)
                masses *= own.mass[row]
            grid = function(term, values)
            table = np.array([grid.min(axis=1), grid.max(axis=1)])
            support += table[0].min(), table[1].max()
            mean += table @ masses
            draws += table[:, random.choice(len(masses), _DRAWS, p=masses)]
        return support, mean, draws

    def risk(self, design: Any) -> tuple[Array, Array, Array]:
        return self.extremes(lambda term, values: term.risk(design, values))

    def difference(self, first: Any, second: Any) -> tuple[Array, Array, Array]:
        """Of the cost."""
        found = self.extremes(lambda term, own: term.risk(first, own) - term.risk(second, own))
        planned = planned_cost(first) - planned_cost(second)
        support, mean, draws = (part + planned for part in found)
        return support, mean, draws


def planned_cost(design: Any) -> Any:
    return 2 / design["a"] + 1 / design["b"]


def random_study(seed: int, folder: Path) -> tuple[Truth, bool]:
    """The study, with a limit that rules out some designs, and whether it is noisy."""
    random = np.random.default_rng(seed)
    form, evidence, noisy = FORMS[seed % 3], EVIDENCE[seed // 3 % 3], bool(seed // 9 % 2)
    count, names = int(random.integers(3, 41)), list[str]()
    terms: list[Term] = []
    while len(names) < count:
        size = {"sums": 1, "products": int(random.integers(2, 4)), "Weibull terms": 2}[form]
        own = tuple(f"p{len(names) + i}" for i in range(min(size, count - len(names))))
        weight = random.uniform(0.5, 1.5) * size / count
        terms.append(Term(own, "ab"[len(terms) % 2], weight, form == FORMS[2] and len(own) == 2))
        names += own

    def model(x: Any, random: Any) -> dict[str, Array]:
        risk = sum(term.risk(x, [x[name] for name in term.names]) for term in terms)
        if noisy:  # skewed, and partly each design's own
            own = random.exponential(1.0, size=len(AGES) ** 2).T[_design_number(x)[:, 0, 0]]
            risk = risk * (random.exponential(1.0) + own[:, None]) / 2
        return {"cost": planned_cost(x) + risk, "risk": risk + 0 * x.a}

    rows = [line for name in names for line in _opinions(name, evidence, random)]
    header = "parameter,expert," + ("5%,50%,95%" if evidence == "quantiles" else "low,high")
    (folder / "experts.csv").write_text("\n".join([header, *rows]))
    keys: dict[str, Any] = {
        "variables": {name: {"values": AGES} for name in "ab"},
        "parameters": {name: {"min": 0.05} for name in names},
        "evidence": folder / "experts.csv",
        "objectives": {"cost": {}, "risk": {}},
        "baseline": {name: random.choice(AGES[:2]) for name in "ab"},
        "settings": {"histories": 200 if noisy else 1, "algorithm": "exhaustive", "seed": seed},
    }
    batch = evo.Model(function=model, form="batch")
    # The limit lies just under what one design reaches, where a false claim is likeliest.
    belief = random.choice([1, 1, 0.9])
    support, _, draws = Truth(terms, evo.Study(batch, **keys)).risk(
        {k: random.choice(AGES[1:3]) for k in "ab"}
    )
    reached = support[1] if belief == 1 else np.quantile(draws[1], belief)
    limit = {"objective": "risk", "at_most": reached * random.uniform(0.97, 1), "belief": belief}
    return Truth(terms, evo.Study(batch, constraints=[limit], **keys)), noisy


def _design_number(x: Any) -> Array:
    return np.searchsorted(AGES, x.a) * len(AGES) + np.searchsorted(AGES, x.b)


def _opinions(name: str, evidence: str, random: np.random.Generator) -> list[str]:
    rows = []
    for expert in ["first"] if evidence == "intervals" else ["first", "second"]:
        middle, factor = random.uniform(0.9, 1.4), random.uniform(1.1, 1.6)
        values = [middle / factor, *([middle] if evidence == "quantiles" else []), middle * factor]
        rows.append(",".join([name, expert, *(f"{value:.4f}" for value in values)]))
    return rows


def audit(seed: int) -> tuple[bool, Counter[str], float]:
    """Whether it is noisy, its claims and the false ones, and its bounds' greatest shortfall."""
    with tempfile.TemporaryDirectory() as folder:
        truth, noisy = random_study(seed, Path(folder))
    run, counts = evo.optimize(truth.study, cache=False), Counter(studies=1)
    if not run.pareto:
        return noisy, counts, 0.0

    def claim(kind: str, false: Any) -> None:
        counts.update({kind: 1, f"false {kind}": int(bool(false))})

    chosen, (limit,) = evo.choose(run).policy, run.criteria.limits
    support, mean, draws = truth.risk(chosen.design)
    belief = limit.constraint.belief
    claim("limit", (support[1] if belief == 1 else np.quantile(draws[1], belief)) > limit.bound)
    shortfalls = _shortfalls(chosen.reported["risk"], support, mean)
    assert run.baseline
    if chosen.design != run.baseline.design:
        saving = savings(run, chosen)["cost"]
        support, mean, draws = truth.difference(run.baseline.design, chosen.design)
        shortfalls += _shortfalls(saving.amount, support, mean)
        if saving.belief == 1:
            claim("certain saving", support[0] <= 0)
        elif saving.belief:
            claim("belief", saving.belief > np.mean(draws[0] > 0) + 3 * 0.5 / _DRAWS**0.5)
    claim("bounds", max(shortfalls) > 0.02)
    if regret_basis(run, chosen) == "at most":
        rivals = [policy.design for policy in run.policies if policy.regret is not None]
        least = max(truth.difference(chosen.design, rival)[1][1] for rival in rivals)
        claim("regret", least > 1.02 * (chosen.regret or 0) + 1e-9)
    return noisy, counts, max(shortfalls)


def _shortfalls(found: evo.Fitness, support: Array, mean: Array) -> list[float]:
    """How far the ends lie inside the true ones, beyond three errors, as shares of the width."""
    shortfalls = []
    for (low, high), true in ((found.support, support), (found.mean, mean)):
        # The noise is in proportion to the value, and the stated error is an average.
        scales = np.maximum(abs(np.array([low, high])) / np.mean(np.abs(found.mean)), 1)
        inside = np.array([low - true[0], true[1] - high]) - 3 * found.std_error * scales
        shortfalls.append(max(inside.max(), 0) / (true[1] - true[0]))
    return shortfalls


def heavy_tail(seed: int) -> bool:
    """Whether a mean of 90 is declared to keep a limit of 81.8."""

    def model(x: Any, random: Any) -> dict[str, Array]:
        return {
            "loss": random.lognormal(x.median * x.load, 3.0),
            "gain": np.full(random.histories, x.load),
        }

    study = evo.Study(
        model,
        variables={"load": {"values": [0.3, 1.0]}},
        parameters={"median": {"intervals": [(0.9, 1.0)]}},
        objectives={"gain": {"maximize": True}, "loss": {}},
        constraints=[{"objective": "loss", "at_most": 81.8}],
    )
    run = evo.optimize(study, objectives=["gain"], samples=1, seed=seed, cache=False)
    return any(policy.design["load"] == 1 for policy in run.pareto)


def main(studies: int = 300) -> None:
    totals, worst = {False: Counter[str](), True: Counter[str]()}, {False: 0.0, True: 0.0}
    for seed in range(studies):
        noisy, counts, shortfall = audit(seed)
        totals[noisy].update(counts)
        worst[noisy] = max(worst[noisy], shortfall)
    rows = [["studies", *(str(own["studies"]) for own in totals.values())]]
    for kind in ("limit", "certain saving", "belief", "regret", "bounds"):
        rows.append([kind, *(f"{own[f'false {kind}']} of {own[kind]}" for own in totals.values())])
    rows.append(["greatest shortfall of a bound", *(f"{share:.1%}" for share in worst.values())])
    table("claims", ["false claims", "without noise", "with noise"], rows)
    print(f"A heavy tail passes its limit in {sum(map(heavy_tail, range(60)))} of 60 seeds.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
