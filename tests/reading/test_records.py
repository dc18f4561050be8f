import math
import re
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import evoimprecise as evo
from evoimprecise.uncertainty.likelihood import Likelihood
from evoimprecise.uncertainty.lives import Lives

FAILED = [
    634,
    921,
    1448,
    1603,
    2624,
    3011,
    3063,
    3220,
    3708,
    3867,
    3885,
    3933,
    4045,
    4625,
    4956,
    5259,
]
RUNNING = [1521, 1826, 2003, 2326, 2558, 2603, 2972, 3487, 3532, 3587, 4476, 4828, 6065, 6292]
LOG = "time,event / " + " / ".join([*(f"{t},1" for t in FAILED), *(f"{t},0" for t in RUNNING)])
WEIBULL = {"law": "weibull", "scale": "a", "shape": "b"}
RATE = {"law": "exponential", "rate": "a"}


def study(table, keys, a=None, b=None, experts=None):
    Path("log.csv").write_text(table.replace(" / ", "\n"))
    if experts:
        Path("experts.csv").write_text(experts.replace(" / ", "\n"))
    return evo.Study(
        lambda x, random: {"y": x.a},
        parameters={"a": a or {}, "b": {"nominal": 1} if "rate" in keys else b or {}},
        objectives={"y": {}},
        records=[{"file": "log.csv", **keys}],
        evidence=experts and "experts.csv",
        settings={"histories": 1, "samples": 0},
    )


def fit(*arguments, **keys):
    return study(*arguments, **keys).resolved.definition.fits[0]


def test_a_weibull_life_gives_ten_nested_boxes():
    definition = study(LOG, WEIBULL).resolved.definition
    assert definition.nominal() == {
        "a": pytest.approx(4811.15, abs=0.005),
        "b": pytest.approx(2.29363, abs=5e-6),
    }
    scale, shape = definition.fits[0].bounds.values()
    assert [*scale[9], *scale[5]] == pytest.approx([3940.0, 6359.1, 4441.0, 5269.4], abs=0.05)
    assert [*shape[9], *shape[5]] == pytest.approx([1.4756, 3.3037, 1.9552, 2.6605], abs=5e-5)
    (boxes,) = definition.evidence.groups
    assert boxes.names == ("a", "b") and boxes.mass == pytest.approx([0.1] * 10)
    assert (np.diff(boxes.low, axis=0) > 0).all() and (np.diff(boxes.high, axis=0) < 0).all()


@pytest.mark.parametrize("size", [12, 20_000])
def test_a_complete_lognormal_sample_has_a_closed_form(size):
    logs = np.random.default_rng(1).normal(3, 0.5, size)
    likelihood = Likelihood("lognormal", Lives.exact(np.exp(logs), np.ones(size, bool)))
    location, log_spread = likelihood.locations, likelihood.spreads
    half = logs.std() * math.sqrt(math.exp(stats.chi2.ppf(0.95, 1) / size) - 1)
    assert location.intervals[9] == pytest.approx(
        (logs.mean() - half, logs.mean() + half), abs=1e-6
    )
    assert math.exp(log_spread.estimate) == pytest.approx(logs.std(), rel=1e-6)


@pytest.mark.skipif(not find_spec("relife"), reason="the records come with ReLife")
def test_relifes_transformers():
    folder = Path(find_spec("relife").origin).parent
    found = fit((folder / "datasets/csv/power_transformer.csv").read_text(), WEIBULL)
    assert found.items == 1650
    assert found.estimates["a"] == pytest.approx(81.443, abs=5e-4)
    assert found.estimates["b"] == pytest.approx(3.46597, abs=5e-6)


def test_late_entry_in_an_old_fleet():
    """Short windows at high ages give a likelihood with a second peak in the shape."""
    generator = np.random.default_rng(2)
    entry = generator.uniform(0, 60, 900)
    life = 80 * ((entry / 80) ** 3.7 + generator.exponential(size=900)) ** (1 / 3.7)
    time, failed = np.minimum(life, entry + 10), life < entry + 10

    def likelihood(scale, shape):
        law = stats.weibull_min(shape, scale=scale)
        return np.where(failed, law.logpdf(time), law.logsf(time)).sum() - law.logsf(entry).sum()

    ours = Likelihood("weibull", Lives.exact(time, failed, entry))
    location, log_spread = ours.locations, ours.spreads
    best = optimize.minimize(lambda x: -likelihood(*x), [80, 3.7], method="Nelder-Mead")
    assert np.exp([location.estimate, -log_spread.estimate]) == pytest.approx(best.x, rel=1e-4)
    for end in np.exp(location.intervals[9]):
        at_end = optimize.minimize_scalar(lambda k, end=end: -likelihood(end, k), bounds=(2, 7))
        assert 2 * (at_end.fun - best.fun) == pytest.approx(3.841459, abs=1e-4)


def test_a_count_is_that_many_rows_and_narrows_the_bounds():
    once = fit("time,event,count / 3,1,1 / 5,1,2 / 9,0,1 / 4,1,0", WEIBULL)
    assert once.bounds == fit("Hours;Status / 3;F / 5;F / 5;failed / 9;S", WEIBULL).bounds
    many = fit("time,censored,count / 3,0,100 / 5,0,200 / 9,1,100", WEIBULL)
    assert many.estimates == pytest.approx(once.estimates, rel=1e-6)
    assert np.ptp(many.bounds["a"][9]) < np.ptp(once.bounds["a"][9]) / 10


@pytest.mark.parametrize(
    ("table", "unit", "expected"),
    [
        ("failures,exposure / 1,1e6 / 2,1.1e6", "1/h", (2.946e-7, 4.175e-6)),
        ("count,exposure / 0,2.1e6", "1/h", (0, 1.757e-6)),
        ("time,event,entry,count / 8e5,1,1e5,3", "1/h", (2.946e-7, 4.175e-6)),
        ("failures,exposure (d) / 3,87500", "FIT", (294.6, 4175)),
        ("failures,hours / 0,2.1e6", "1/y", (0, 1.757e-6 * 8760)),
    ],
)
def test_a_constant_rate_has_exact_poisson_limits(table, unit, expected):
    assert fit(table, RATE, {"unit": unit}).bounds["a"][9] == pytest.approx(expected, rel=2.5e-4)


def test_kaplan_meier_with_late_entry():
    curve = fit("time,event,entry / 2,1,0 / 3,0, / 5,1,0 / 6,1,4 / 8,0,5.5", RATE).survival
    assert curve.steps == [0, 2, 5, 6, 8]
    assert curve.observed == pytest.approx([1, 2 / 3, 1 / 3, 1 / 6, 1 / 6])


@pytest.mark.parametrize("table", ["time,event / 5,0 / 6,0", "time,event / 5,0 / 6,1"])
def test_records_that_bound_nothing_say_so(table):
    definition = study(table, WEIBULL, {"range": (1, 50)}, {"range": (1, 4)}).resolved.definition
    assert definition.evidence.plain() == [(("a", "b"), [[1, 1]], [[50, 4]], [1])]
    assert "cannot bound a and b" in definition.evidence_notes()[0]


def test_records_and_experts_together():
    counts, vague = "failures,exposure / 0,100", "parameter,low,high / a,0.001,1"
    uppers = -np.log(np.arange(0.025, 0.5, 0.05)) / 100

    def mean(**keys):
        return (
            evo.evaluate(study(counts, RATE, keys, experts=vague), cache=False).objectives["y"].mean
        )

    assert mean() == pytest.approx((0.0005, (1 + uppers.mean()) / 2))
    assert mean(combine="dempster") == pytest.approx((0.001, uppers.mean()))


def test_an_expert_on_the_scale_alone_leaves_the_shape_to_the_records():
    own = {"combine": "dempster", "intervals": [(4500, 9000)]}
    narrowed = study(LOG, WEIBULL, own)
    (boxes,) = narrowed.resolved.definition.evidence.groups
    assert [*boxes.low.min(axis=0), *boxes.high.max(axis=0)] == pytest.approx(
        [4500, 1.4756, 6359.1, 3.3037], rel=5e-5
    )
    assert narrowed.with_values({"a": 5}).resolved.definition.evidence.names == ("b",)
    pooled = study(LOG, WEIBULL, own | {"combine": "pool"}).resolved.definition.evidence
    assert [len(group) for group in pooled.groups] == [11, 10]
    assert pooled.groups[0].mass.max() == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("table", "keys", "words"),
    [
        ("time,event / 5,1 / -6,0", WEIBULL, "log.csv: row 3, time: found -6"),
        ("time,event / 0,1 / 6,0", WEIBULL, "row 2, time: found 0"),
        ("time,event / 5,2", WEIBULL, "row 2, event: found '2'"),
        ("time,event / 5,", WEIBULL, "row 2, event: found ''"),
        ("time,event,entry / 5,1,6", WEIBULL, "row 2, entry: found 6"),
        ("time,event,count / 5,1,1.5", WEIBULL, "row 2, count: found 1.5"),
        ("time,event,entyr / 5,1,1", WEIBULL, "Did you mean 'entry'"),
        ("time,outcome / 5,1", WEIBULL, "no 'event' column"),
        ("time (km),event / 5,1", WEIBULL, "different kinds"),
        ("failures,exposure / 3,100", WEIBULL, "cannot give a weibull life"),
        ("failures,exposure / 0,0", RATE, "cover a time of 0"),
        (LOG, WEIBULL | {"shape": "c"}, "records.1: unknown parameter 'c'"),
        (LOG, {"law": "weibull", "scale": "a"}, 'needs just scale = "NAME" and shape = "NAME"'),
        (LOG, WEIBULL | {"law": "gamma"}, "records.1: law is 'gamma'"),
    ],
)
def test_bad_records(table, keys, words):
    with pytest.raises(evo.InputError, match=re.escape(words)):
        study(table, keys, {"unit": "h" if "scale" in keys else ""})


def test_the_archive_holds_all_that_the_report_needs(part, edit, cli):
    (part / "log.csv").write_text("time (months),event\n60,1\n96,1\n120,1\n132,0\n")
    (part / "experts.csv").write_text("parameter,expert,P5,P95,note\nscale,<b>A,8,12,<i>\n")
    records = 'records = [{ file = "log.csv", law = "weibull", scale = "scale", shape = "k" }]'
    edit("study.toml", "constants.price", f"{records}\nparameters.k.min = 0\nconstants.price")
    assert cli("optimize part --out run --histories 20 --set age=5 --no-report").status == 0
    original = evo.load_study("part").resolved.definition
    for name in ("log.csv", "experts.csv"):
        (part / name).unlink()
    run = evo.load_run("run")
    assert run.criteria.definition.statements() == original.statements()
    assert run.criteria.definition.evidence.plain() == original.evidence.plain()
    steps = evo.plots.records(run, "k").lines[0]
    assert list(steps.get_xdata()) == pytest.approx([0, 5, 8, 10, 11])
    assert list(steps.get_ydata()) == pytest.approx([1, 0.75, 0.5, 0.25, 0.25])
    page = evo.write_report(run).read_text()
    assert "experts.csv, row 2" in page and "3 failures among 4 items in 34 y" in page
    assert "&lt;b&gt;A" in page and "<i>" not in page
