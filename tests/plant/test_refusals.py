"""Bad plants get one error that names the key, and none hangs."""

import pytest

import evoimprecise as evo

LIFE = {"law": "exponential", "mean": 10}
WEAR = {"shape_rate": 1, "scale": 1, "fails_at": 5}
TESTS = {"proof": {"interval": 5}}
TWO_MODES = {"life": None, "modes": {"x": {"life": LIFE}, "y": {"life": LIFE}}}
A = "system.components.a"


def plant(a=None, b=None, **system):
    components = {"a": {"life": LIFE} | (a or {}), "b": {"life": LIFE} | (b or {})}
    components = {k: {x: y for x, y in v.items() if y is not None} for k, v in components.items()}
    return {"horizon": 100, "components": components} | system


REFUSED = [
    ({}, "[system] is missing"),
    (plant(works="a and bb"), "system.works: unknown component 'bb'. Did you mean 'b'?"),
    (plant(works="3 of (a, b)"), "system.works asks for 3 of (a, b), of which there are only 2"),
    (plant(works="0 of (a, b)"), "system.works: the k of '0 of': found 0"),
    (plant(works="k of (a, b)"), "system.works: unknown name 'k'"),
    (plant(works="2 of (a, a)"), "lists a twice"),
    (plant(works="(a or b"), "system.works: expected ')' but found the end"),
    (plant(works="a b"), "expected 'and', 'or' or the end but found 'b'"),
    (plant(works=""), "expected a component"),
    (plant(works="(" * 9999 + "a" + ")" * 9999), "system.works: 21 levels of brackets is past"),
    (plant(works=" or ".join("a" * 50_001)), "system.works: 50,001 names is past"),
    (plant({"standby_for": "b"}, {"standby_for": "a"}), f"{A}.standby_for makes a loop"),
    (plant({"standby_for": "a"}), f"{A}.standby_for makes a loop (a for a)"),
    (plant({"standby_for": "c"}), "components.a.standby_for: unknown component 'c'"),
    (plant({"repair": {"duration": -1}}), "repair: duration: found -1; it must be 0 or more"),
    (plant({"repair": {"duration": "minus"}}), f"{A}.repair.duration: minus is -1"),
    (plant({"repair": {"cost": "word"}}), f"{A}.repair.cost: word is not a number"),
    (plant({"repair": {"spare": "s"}}), "components.a.repair.spare: unknown spare 's'"),
    (plant({"repair": {"durations": 1}}), "Did you mean 'duration'?"),
    (plant({"life": LIFE | {"mean": 0}}), "life: mean: found 0; it must be above 0"),
    (plant({"life": LIFE | {"rate": 1}}), "exactly one of mean, rate"),
    (plant({"life": {"law": "weibull", "scale": 1}}), "shape is missing"),
    (plant({"life": {"law": ["weibull"]}}), "unknown law"),
    (plant({"life": 5}), "give a law"),
    (plant({"wear": WEAR}), "exactly one of life, wear, states,"),
    (plant({"test": {"interval": 0}}), "test: interval: found 0"),
    (plant({"test": {"interval": 1, "threshold": 2}}), "test.threshold needs a condition"),
    (plant({"preventive": {"age": "zero"}}), f"{A}.preventive.age: zero is 0"),
    (plant({"count": 1.5}), "count: found 1.5; it must be a whole number"),
    (plant({"count": "half"}), f"{A}.count: half is 0.5"),
    (plant({"count": 10**9}), "system.components: 1,000,000,001 copies is past"),
    (plant({"count": 10**400}), "count: found inf"),
    (plant({"price": True}), "price: found true"),
    (plant({"life": None, "wear": WEAR, "repair": {"age_kept": 1}}), f"{A}.repair.age_kept is 1"),
    (
        plant({"life": None, "states": [{"stay": LIFE}], "test": {"interval": 1, "threshold": 2}}),
        f"{A}.test.threshold is 2",
    ),
    (plant(horizon=float("nan")), "horizon: found nan"),
    (plant(crew_cost=1), "give system.crews a number"),
    (plant(common_causes=[{"members": ["a"], "beta": 0.6}] * 2), "betas of a add up to 1.2"),
    (plant(common_causes=[{"members": ["c"], "beta": 0.6}]), "common_causes.1.members: unknown"),
    (
        plant(components={f"c{n}": {"life": LIFE} for n in range(10_001)}),
        "10,001 components is past",
    ),
    (
        plant({"life": LIFE | {"mean": "5 EUR"}}),
        f"{A}.life.mean: 5 is in 'EUR', but this must be a time",
    ),
    (plant({"price": "3 days"}), f"{A}.price: 3 is in 'days', but this must be money"),
    (plant(discount_rate="5 %"), "system.discount_rate: 5 is in '%', but this must be a rate"),
    (plant(horizon="3 kg"), "system.horizon: 3 is in 'kg'"),
    (plant(horizon="1 y + 2 EUR"), "system.horizon: + joins a time and money"),
    (plant(horizon="1 / (2 y)"), "the arithmetic gives a rate, but this must be a time"),
    (plant(horizon="10 yeras"), "system.horizon: in '10 yeras', expected a known unit"),
    (plant(horizon="1 / zero"), "system.horizon: 1 / zero is inf"),
    (plant(horizon="__import__('os').getpid()"), "system.horizon: unknown name '__import__'"),
    (plant(horizon="(" * 400 + "1" + ")" * 400), "21 levels of brackets is past"),
    (plant(horizon="9^9^9^9"), "system.horizon: found inf"),
    (plant(time_unit="EUR"), "time_unit is 'EUR'"),
    (plant({"price": "1 EUR"}, {"price": "1 USD"}), "two currencies"),
    (plant(gates={"g": "a or h", "h": "g and b"}, works="g"), "part of a ring (g uses h uses g)"),
    (plant(gates={"a": "b"}, works="a"), "gates.a has the name of a component"),
    (plant(gates={"g": "3 of (a, b)"}, works="g"), "system.gates.g asks for 3"),
    (plant(gates={"g": "a"}), "system.works is missing"),
    (plant(levels=[{"share": 50, "works": "a"}]), "share: found 50; it must be from 0 to 1"),
    (plant(levels=[{"share": 1, "works": "x"}]), "system.levels.1.works: unknown component 'x'"),
    (plant({"idle_ageing": 1}), "idle_ageing is for a standby"),
    (plant({"life": None, "modes": {"x": {}}}), "modes.x: give exactly one of"),
    (
        plant({"life": None, "modes": {"x": {"life": LIFE, "found_by": "prof"}}, "tests": TESTS}),
        "modes.x.found_by: unknown test 'prof'. Did you mean 'proof'?",
    ),
    (plant(TWO_MODES, common_causes=[{"members": "a.z", "beta": 1}]), "unknown mode of a 'z'"),
    (plant(TWO_MODES, common_causes=[{"members": "a", "beta": 1}]), 'name one, as in "a.x"'),
    (plant({"life": LIFE | {"mean": 1e-300}}), "over 10,000,000 events"),
    (plant({"preventive": {"interval": 1e-30}}), "over 10,000,000 events"),
    (plant({"test": {"interval": 1e-9, "duration": 1e-12}}), "over 10,000,000 events"),
    (
        plant({"count": 600, "repair": {"spare": "s"}}, spares={"s": {"lead_time": 1000}}),
        "system.spares: over 512 orders",
    ),
]


@pytest.mark.parametrize(("system", "message"), REFUSED, ids=[each[1][:40] for each in REFUSED])
def test_refused(play, system, message):
    with pytest.raises(evo.InputError) as error:
        play(system, minus=-1, zero=0, half=0.5, word="x")
    assert message in str(error.value)


def test_a_plant_has_one_form():
    with pytest.raises(evo.InputError, match="remove it"):
        evo.Model(bundled="plant", form="numpy")
