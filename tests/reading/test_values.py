import pytest

import evoimprecise as evo

STUDY = evo.Study(
    lambda x, random: {"y": x.life},
    variables={"age": {"low": 1, "high": 9, "unit": "h"}, "crew": {"values": ["1,5", "two"]}},
    parameters={"life": {"nominal": 1, "unit": "h"}},
    constants={"price": 1.5, "costs": [1.5, 2.5], "grid": [[1, 2]], "modes": ["a"]},
    objectives={"y": {}},
)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("price", "1,500E-06", 1.5e-6),
        ("price", "10³", 1000),
        ("price", "1.500", 1.5),
        ("price", "1_000", 1000),
        ("costs", "[1000, 2000]", [1000, 2000]),
        ("costs", "100,200,300", [100, 200, 300]),
        ("costs", "[1,5; 2,5]", [1.5, 2.5]),
        ("grid", "[[1, 2], [3, 4]]", [[1, 2], [3, 4]]),
        ("modes", "[fast, 'slow']", ["fast", "slow"]),
    ],
)
def test_constants(name, text, expected):
    assert STUDY.with_values({name: text}).constants[name] == expected


def test_parameters_and_variables_take_units():
    changed = STUDY.with_values({"life": "0.9 years", "age": "2 d", "crew": "1,5"})
    assert changed.parameters["life"].nominal == 7884
    assert (changed.variables["age"].values, changed.variables["crew"].values) == ((48,), ("1,5",))


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("costs", "[1,000, 2,000]", "ambiguous"),
        ("costs", "[1,000,2,000,3,000]", "ambiguous"),
        ("costs", "[1,500,2,500]", "ambiguous"),
        ("costs", "[1,5, 2,5]", "ambiguous"),
        ("price", "1,500", "could be 1500 or 1.500"),
        ("price", "3 kEUR", "gives no unit"),
        ("life", "3 kg", "different kinds"),
        ("life", "inf", "finite"),
    ],
)
def test_doubtful_values_are_refused(name, text, words):
    with pytest.raises(evo.InputError, match=f"{name}: .*{words}"):
        STUDY.with_values({name: text})
