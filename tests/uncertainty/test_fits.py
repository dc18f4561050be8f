"""Fits to records against SciPy's, and boxes against a risk's own profile limits."""

import math
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import evoimprecise as evo
from evoimprecise.study.fitting.known import Known
from evoimprecise.study.fitting.life_fits import FreeLife
from evoimprecise.uncertainty.fits import CONFIDENCES
from evoimprecise.uncertainty.goodness import misfit
from evoimprecise.uncertainty.likelihood import Likelihood, cumulative_hazard
from evoimprecise.uncertainty.lives import Lives

TAILS = (1 - np.array(CONFIDENCES)) / 2


def risks(x, random):
    lognormal = stats.norm.cdf(np.log(x.age / x.a) / x.b) if x.law == "lognormal" else None
    return {"risk": lognormal or -np.expm1(-((x.age / x.a) ** x.b)), "a": x.a, "b": x.b}


def study(table, a=None, b=None, law="weibull", model=risks, **keys):
    """`b` is the shape: a parameter's keys, or a constant."""
    rows = (",".join(map(str, row)).replace("inf", "") for row in zip(*table.values(), strict=True))
    Path("log.csv").write_text("\n".join([",".join(table), *rows]))
    known = isinstance(b, int | float)
    return evo.Study(
        model,
        variables={"age": {"low": 0, "high": 1e5}},
        parameters={"a": {"min": 0, **(a or {})}} | ({} if known else {"b": b or {}}),
        constants={"law": law} | ({"b": b} if known else {}),
        objectives={"risk": {}, "a": {}, "b": {}},
        records=[{"file": "log.csv", "law": law, "scale": "a", "shape": "b", **keys}],
        settings={"histories": 1, "samples": 0},
    )


def at_age(study, age, name="risk", **keys):
    return evo.evaluate(study, {"age": age}, cache=False, **keys).objectives[name]


def notes(study):
    return " ".join(study.resolved.definition.evidence_notes())


def young_fleet(generator, size=800, scale=9000, shape=2):
    """About one in a hundred has failed."""
    life, seen = scale * generator.weibull(shape, size), 150.0 * generator.integers(1, 11, size)
    return {"time": np.minimum(life.round() + 1, seen), "event": (life < seen - 1).astype(int)}


FLEET = young_fleet(np.random.default_rng(3))
TIME, FAILED = FLEET["time"], FLEET["event"] > 0


@pytest.fixture(scope="module")
def fleet(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("fleet"))
        return study(FLEET)


def profile_limits(age):
    """The mean of the risk's own profile limits, from a grid of shapes and log hazards."""
    shapes, hazards = np.meshgrid(np.linspace(0.3, 7, 600), np.linspace(-14, 2, 3000), sparse=True)
    ratios = TIME / age
    exposure = (ratios[:, None] ** shapes).sum(axis=0)
    height = FAILED.sum() * (hazards + np.log(shapes)) + shapes * np.log(ratios[FAILED]).sum()
    height = (height - np.exp(hazards) * exposure).max(axis=1)
    inside = [hazards[2 * (height.max() - height) <= stats.chi2.ppf(c, 1)] for c in CONFIDENCES]
    return np.mean([-np.expm1(-np.exp([own.min(), own.max()])) for own in inside], axis=0)


@pytest.mark.parametrize("age", [300, 1000, 2000, 4000])
def test_a_risk_s_bounds_hold_its_profile_limits_and_little_more(age, fleet):
    low, high = at_age(fleet, age).mean
    own = profile_limits(age)
    assert low <= own[0] and own[1] <= high
    assert high - low <= 1.7 * (own[1] - own[0])


class Quick(Likelihood):
    """With the Weibull scale in closed form. experiments/records.py takes the long way."""

    def best_location(self, log_spread):
        logs = np.concatenate([self.failed, self.survived]) - self.last
        counts, spread = (
            np.concatenate([self.failed_counts, self.survived_counts]),
            math.exp(log_spread),
        )
        location = self.last + spread * math.log(
            counts @ np.exp(logs / spread) / self.exact_failures
        )
        return location, self(location, log_spread)


def test_the_outermost_box_covers_the_true_risk():
    generator, ages = np.random.default_rng(0), np.array([300, 1000, 3000])
    truth, covered = (ages / 9000) ** 2, []
    for _ in range(300):
        sample = young_fleet(generator)
        likelihood = Quick("weibull", Lives.exact(sample["time"], sample["event"] > 0), [0.95])
        life = FreeLife(likelihood, False, *(Known(name, evo.Parameter()) for name in "ab"))
        if not (ridge := life.ridge()):  # then the box is everything
            covered.append([True] * 3)
            continue
        sides = life.sides(ridge, {"b": life.as_shapes(likelihood.spreads).intervals})
        level, shape = (each.ravel() for each in np.meshgrid(sides["a"], sides["b"]))
        hazards = (ages[:, None] / ridge.scale_at(level, shape)) ** shape
        covered.append((hazards.min(axis=1) <= truth) & (truth <= hazards.max(axis=1)))
    assert (np.mean(covered, axis=0) >= 0.93).all()


def test_right_censored_lives_against_scipy(fleet):
    data = stats.CensoredData.right_censored(TIME, ~FAILED)
    shape, _, scale = stats.weibull_min.fit(data, 2, floc=0, scale=9000)
    assert fleet.resolved.definition.nominal() == pytest.approx({"a": scale, "b": shape}, rel=1e-3)
    assert not notes(fleet)


@pytest.mark.parametrize("law", ["weibull", "lognormal"])
def test_failures_found_at_inspections_against_scipy(law):
    life = 900 * np.random.default_rng(4).weibull(2.2, 50)
    sound = np.minimum(life // 400 * 400, 1200)
    found = np.where(life < 1200, sound + 400, np.inf)
    own = study({"time": sound, "cracked": found}, law=law, columns={"found": "cracked"})
    data = stats.CensoredData.interval_censored(np.where(sound > 0, sound, -np.inf), found)
    scipy_law = stats.weibull_min if law == "weibull" else stats.lognorm
    shape, _, scale = scipy_law.fit(data, 1, floc=0, scale=900)
    definition = own.resolved.definition
    assert definition.nominal() == pytest.approx({"a": scale, "b": shape}, rel=1e-4)
    curve = definition.fits[0].survival
    assert curve.method == "Turnbull"
    assert curve.observed[1:4] == pytest.approx([np.mean(life > age) for age in (400, 800, 1200)])


def test_very_many_intervals_are_condensed_without_harm():
    generator = np.random.default_rng(5)
    life, step = 900 * generator.weibull(2, 5000), generator.uniform(50, 500, 5000)
    sound = life // step * step
    lives = Lives(sound + step, np.ones(5000, bool), 0 * life, np.ones(5000), sound)
    peak = Likelihood("weibull", lives).peak

    def cost(x):
        law = stats.weibull_min(x[1], scale=x[0])
        return -np.log(law.sf(sound) - law.sf(sound + step)).sum()

    best = optimize.minimize(cost, [900, 2], method="Nelder-Mead", options={"xatol": 1e-2}).x
    assert np.exp([peak.location, -peak.log_spread]) == pytest.approx(best, rel=2e-3)


def test_repairs_that_leave_an_item_as_old_have_a_closed_form():
    ages = [[310, 520, 780, 900, 1000], [640, 870, 990, 1000]]
    columns = {"engine": [*"AAAAABBBB"], "time": np.concatenate(ages)}
    columns["event"] = (columns["time"] < 1000).astype(int)
    with pytest.raises(evo.InputError, match="after_repair"):
        study(columns)
    keys = {"columns": {"item": "engine"}}
    as_old = study(columns, after_repair="as-old", **keys).resolved.definition.nominal()
    shape = 7 / np.log(1000 / columns["time"]).sum()
    assert as_old == pytest.approx({"a": 1000 / 3.5 ** (1 / shape), "b": shape}, rel=1e-6)
    gaps = np.concatenate([np.diff(own, prepend=0) for own in ages])
    data = stats.CensoredData.right_censored(gaps, columns["event"] == 0)
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    as_new = study(columns, **keys).resolved.definition.nominal()
    assert as_new == pytest.approx({"a": scale, "b": shape}, rel=1e-4)


def poisson_scales(shape, failures, time=TIME):
    exposure = (time**shape).sum()
    most = stats.chi2.isf(TAILS, 2 * failures + 2) / 2
    least = stats.chi2.ppf(TAILS, 2 * failures) / 2 if failures else 0 * TAILS
    with np.errstate(divide="ignore"):
        return (exposure / np.array([most, least]).T) ** (1 / shape)


def test_a_known_shape_refits_the_scale(fleet):
    constant = study(FLEET, b=6)
    for own in (constant, fleet.with_values({"b": 6}), study(FLEET, b=2).with_values({"b": 6})):
        definition = own.resolved.definition
        assert definition.nominal()["a"] == pytest.approx(
            ((TIME**6).sum() / FAILED.sum()) ** (1 / 6)
        )
        assert definition.fits[0].bounds["a"] == pytest.approx(poisson_scales(6, FAILED.sum()))
        assert "dispute b = 6" in notes(own)
    assert not notes(fleet.with_values({"b": 2}))


def test_a_known_scale_refits_the_shape(fleet):
    def cost(shape):
        law = stats.weibull_min(shape, scale=2000)
        return -np.where(FAILED, law.logpdf(TIME), law.logsf(TIME)).sum()

    fixed = fleet.with_values({"a": 2000})
    best = optimize.minimize_scalar(cost, bounds=(1, 20)).x
    assert fixed.resolved.definition.nominal()["b"] == pytest.approx(best, rel=1e-4)
    assert "dispute a = 2000" in notes(fixed)


@pytest.mark.parametrize("failed", [True, False])
@pytest.mark.parametrize("shape", [{"intervals": [(1.5, 3)]}, {"triangular": (1.5, 2, 3)}])
def test_an_expert_gives_the_shape(shape, failed):
    own = study(FLEET | {"event": FLEET["event"] * failed}, b=shape)
    assert at_age(own, 1, "b").support == pytest.approx((1.5, 3), abs=0.06)
    for age in (400, 2500) if "intervals" in shape else ():
        ends = [(age / poisson_scales(b, FAILED.sum() * failed)) ** b for b in (1.5, 2, 2.5, 3)]
        exact = (
            -np.expm1(-np.min(ends, axis=(0, 2))).mean(),
            -np.expm1(-np.max(ends, axis=(0, 2))).mean(),
        )
        low, high = at_age(own, age).mean
        assert low <= exact[0] and exact[1] <= high <= 1.1 * exact[1]


def test_no_failure_bounds_a_lognormal_life_from_below():
    own = study({"time": [500] * 20, "event": [0] * 20}, b=0.5, law="lognormal")
    assert at_age(own, 500).support == pytest.approx((0, 1 - 0.025 ** (1 / 20)))
    assert "cannot bound a from above" in notes(own)


def test_the_nominal_scale_goes_with_the_nominal_shape():
    for shape, value in (({"nominal": 3}, 3), ({"intervals": [(2, 3)]}, 2.5)):
        scale = ((TIME**value).sum() / FAILED.sum()) ** (1 / value)
        nominal = study(FLEET, b=shape).resolved.definition.nominal()
        assert nominal == pytest.approx({"a": scale, "b": value}, rel=1e-6)


def test_dempster_s_rule_narrows_the_shape_along_the_ridge(fleet):
    narrowed = study(FLEET, b={"intervals": [(1.8, 2.4)], "combine": "dempster"})
    assert at_age(narrowed, 1, "b").support == (1.8, 2.4)
    assert at_age(narrowed, 300).width < at_age(fleet, 300).width


def test_a_limit_on_the_scale_cuts_the_ridge_short(fleet):
    limited = study(FLEET, a={"max": 20_000})
    assert at_age(limited, 1, "a").support[1] == pytest.approx(20_000)
    assert at_age(limited, 300).support[1] < at_age(fleet, 300).support[1]


def test_an_expert_on_the_scale_costs_the_ridge_and_says_so():
    assert "wider than they need be" in notes(study(FLEET, a={"intervals": [(5000, 20_000)]}))


def test_the_user_sees_the_scale_itself(fleet):
    evidence = fleet.resolved.definition.evidence
    marginal, scales = evidence.marginal("a"), at_age(fleet, 1, "a")
    assert scales.support == pytest.approx((marginal.low.min(), marginal.high.max()))
    corners = np.concatenate([evidence.groups[0].low, evidence.groups[0].high])
    moved = evidence.moved(corners, "a", 15_000)
    assert evidence.parameters_at(moved)[:, 0] == pytest.approx(15_000)
    outer = evidence.groups[0].low.min(axis=0), evidence.groups[0].high.max(axis=0)
    assert (outer[0] * (1 - 1e-9) <= moved).all() and (moved <= outer[1] * (1 + 1e-9)).all()

    def refusing(x, random):
        assert x.a < scales.support[1] * 0.999
        return risks(x, random)

    with pytest.raises(evo.ModelError, match=f"parameters: a={int(scales.support[1])}"):
        at_age(study(FLEET, model=refusing), 1)


def test_pinching_stays_on_the_ridge(fleet):
    found = evo.sensitivity(fleet, {"age": 1000}, cache=False)
    assert found.pinching["a"]["a"] == pytest.approx(1) == found.pinching["b"]["b"]
    assert all(-1e-9 <= found.pinching[name]["risk"] < 0.3 for name in "ab")
    assert found.local["a"]["a"] == fleet.resolved.definition.fits[0].bounds["a"][-1]


def test_a_weak_batch_does_not_fit():
    generator = np.random.default_rng(6)
    weak = generator.random(400) < 0.2
    life = np.where(weak, 100, 50_000) * generator.weibull(2, 400)
    columns = {"time": np.minimum(life, 1000).round(1), "event": (life < 1000).astype(int)}
    assert "The weibull law does not fit" in notes(study(columns))
    found = np.where(life < 1000, life // 50 * 50 + 50, np.inf)
    inspected = {"time": np.minimum(found - 50, 1000), "seen": found}
    assert "does not fit" in notes(study(inspected, columns={"found": "seen"}))


def test_a_true_law_is_seldom_doubted():
    generator, doubted = np.random.default_rng(7), 0
    for size in [12, 60, 600] * 60:
        life, seen = generator.weibull(1.7, size), generator.uniform(0.2, 2, size)
        lives = Lives.exact(np.minimum(life, seen), life < seen)
        doubted += bool(misfit(lives, lambda t: cumulative_hazard("weibull", t, 0, -math.log(1.7))))
    assert doubted <= 6
