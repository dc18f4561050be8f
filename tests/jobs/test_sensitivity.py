from pytest import approx

import evoimprecise as evo
from tests.examples import formula


def test_sensitivity_of_a_sum():
    parameters = {
        "a": {"intervals": [(0, 2)], "range": (-1, 3)},
        "b": {"intervals": [(0, 1), (0, 3)], "nominal": 1},
    }
    result = evo.sensitivity(formula(lambda x: 3 * x.a - x.b, parameters), cache=False)
    assert result.local == {"a": {"y": (-4, 8)}, "b": {"y": (3, 0)}}
    assert [result.pinching[name]["y"] for name in "ab"] == approx([0.75, 0.25])
