import numpy as np
import pytest
from pytest import approx

import evoimprecise as evo

LAWS = ("uniform", "exponential", "weibull", "normal", "lognormal", "gamma")


def every_law(x, random):
    return {
        "uniform": random.uniform(2, 5),
        "exponential": random.exponential(mean=3),
        "weibull": random.weibull(3, 2),
        "normal": random.normal(1, sd=2),
        "lognormal": random.lognormal(3, 0.5),
        "gamma": random.gamma(3, 2),
    }


def evaluate(function, form, outputs, design=None, **keys):
    study = evo.Study(
        evo.Model(function=function, form=form), objectives={name: {} for name in outputs}, **keys
    )
    return evo.evaluate(study, design, cache=False).objectives


def test_the_draws_are_those_of_the_numpy_form():
    ours, theirs = (evaluate(every_law, form, LAWS) for form in ("compiled", "numpy"))
    assert [ours[law].midpoint for law in LAWS] == approx([theirs[k].midpoint for k in LAWS], 1e-9)


def many_lives(x, random):
    total = 0.0
    for _ in range(x.lives):
        total += random.exponential(2.0) + random.uniform() * random.weibull(x.scale, 2.0)
    return {"total": total}


def test_designs_that_share_draws_get_the_right_ones_however_many_they_make():
    def totals(form):
        study = evo.Study(
            evo.Model(function=many_lives, form=form),
            variables={"lives": {"values": [1, 50, 51, 1500]}},
            parameters={"scale": {"intervals": [(1, 3)]}},
            objectives={"total": {}},
            settings={"histories": 5, "samples": 2, "algorithm": "exhaustive", "confirmation": 0},
        )
        return np.array([p.objectives["total"].mean for p in evo.optimize(study).policies])

    assert totals("compiled") == approx(totals("numpy"), rel=1e-12)


def two_parts(x, random):
    pump, valve = random.stream(0), random.stream(1)
    for _ in range(x.draws):
        pump.uniform()
    a, b = pump.normal(), valve.normal()
    outputs = {"valve": b, "product": a * b}  # not returned as a literal, so it stays a dict
    return outputs  # noqa: RET504


def test_a_sub_stream_keeps_its_luck_whatever_the_others_draw():
    variables = {"draws": {"low": 0, "high": 5, "integer": True}}
    few, many = (
        evaluate(two_parts, "compiled", ["valve", "product"], {"draws": n}, variables=variables)
        for n in (0, 5)
    )
    assert few["valve"] == many["valve"] and few["product"] != many["product"]
    assert few["product"].midpoint == approx(0, abs=4 / np.sqrt(1000))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (
            "y = np.polyfit(x.age, x.age, 1)",
            ["numba cannot compile", "model.py, line 4", "polyfit"],
        ),
        ("y = x.agee", ["model.py, line 4", "Did you mean 'age'"]),
        ("y = np.ones(2)[int(x.age)]", ["IndexError", "age=5"]),
    ],
)
def test_a_mistake_gets_a_short_message(line, words, part, edit, cli):
    code = f"import numpy as np\n\ndef simulate(x, random):\n    {line}\n"
    (part / "model.py").write_text(f"{code}    return {{'cost': y, 'risk': 0.0}}\n")
    edit("study.toml", "model.file", 'model.form = "compiled"\nmodel.file')
    result = cli("evaluate part --design age=5")
    result.refused(*words)
    assert len(result.err) < 600
