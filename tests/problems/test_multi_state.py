import math
import re

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import evoimprecise as evo
from evoimprecise.models.bundled import bundled_folder

OUTPUTS = {"unavailability": {}, "cost": {}, "failures": {}}
WEIBULL = {"law": "weibull", "scale": 1000, "shape": 2.5}
SURE = {"law": "lognormal", "median": 10, "sigma": 0}  # lasts exactly 10


def study(system, **keys):
    return evo.Study(
        {"bundled": "multi_state", "form": "batch"}, system=system, objectives=OUTPUTS, **keys
    )


def results(histories=1, **system):
    return evo.evaluate(study(system), histories=histories, cache=False).objectives


def values(**system):
    return tuple(fitness.midpoint for fitness in results(**system).values())


def near(fitness, value):
    return fitness.midpoint == approx(value, abs=4 * fitness.std_error)


def valve():
    reference = evo.load_study("check_valve")
    system = {
        "horizon": 10_000,
        "states": [
            {
                "failure_rate": "lambda1",
                "stay": {"law": "weibull", "scale": "eta12", "shape": "beta12"},
            },
            {
                "failure_rate": "lambda2",
                "stay": {"law": "weibull", "scale": "eta23", "shape": "beta23"},
            },
            {"failure_rate": "lambda3"},
        ],
        "inspection": {
            "interval": "II",
            "duration": 5,
            "cost": 50,
            "renews": True,
            "restarts_after_failure": True,
        },
        "preventive": {"threshold": 2, "duration": 20, "cost": 450},
        "corrective": {"duration": 100, "cost": 4000},
    }
    table = bundled_folder("check_valve") / "experts.csv"
    return study(
        system, variables=reference.variables, parameters=reference.parameters, evidence=table
    )


@pytest.mark.parametrize(
    ("interval", "down", "cost"),
    [(1000, 0.004724, 519), (1500, 0.005151, 840), (2000, 0.01106, 2798), (3000, 0.03137, 12_567)],
)
def test_as_the_check_valve(interval, down, cost):
    found = evo.evaluate(valve(), {"II": interval}, method="nominal", histories=100_000).objectives
    assert near(found["unavailability"], down)
    assert near(found["cost"], cost)


def test_as_the_check_valve_under_its_evidence():
    down = evo.evaluate(valve(), {"II": 2000}, histories=3000, samples=0).objectives[
        "unavailability"
    ]
    assert down.mean == approx((0.00947, 0.01296), abs=4 * down.std_error)


@pytest.mark.parametrize(
    ("stay", "law"),
    [
        ({"law": "exponential", "mean": 8}, stats.expon(0, 8)),
        ({"law": "weibull", "scale": 8, "shape": 3}, stats.weibull_min(3, scale=8)),
        ({"law": "lognormal", "median": 8, "sigma": 0.7}, stats.lognorm(0.7, scale=8)),
        ({"law": "gamma", "scale": 2, "shape": 3.5}, stats.gamma(3.5, scale=2)),
        ({"law": "gamma", "scale": 9, "shape": 0.4}, stats.gamma(0.4, scale=9)),
    ],
)
def test_laws(stay, law):
    found = results(40_000, horizon=6, states=[{"stay": stay}], corrective={"duration": 99})
    assert near(found["failures"], law.cdf(6))
    assert near(found["unavailability"], integrate.quad(law.cdf, 0, 6)[0] / 6)


def test_components_in_series():
    found = results(
        200, horizon=1e5, components=4, states=[{"failure_rate": 0.01}], corrective={"duration": 5}
    )
    assert near(found["unavailability"], 5 / (25 + 5))


def test_age_replacement_rate():
    plan = {"corrective": {"cost": 5}, "age_replacement": {"age": 493.05, "cost": 1}}
    assert near(
        results(100, horizon=2e6, states=[{"stay": WEIBULL}], **plan)["cost"], 0.00346204 * 2e6
    )


def test_block_replacement_keeps_to_the_calendar():
    plan = {
        "corrective": {"cost": 100},
        "block_replacement": {"interval": 25, "cost": 1, "duration": 1},
    }
    # Blocks at 25 and 50; both components fail at 10, 20, 37, 47, 62 and 72.
    assert values(horizon=75, components=2, states=[{"stay": SURE}], **plan) == approx(
        (4 / 75, 1204, 12)
    )


def test_inspections_may_miss_damage():
    plan = {"inspection": {"interval": 11, "detection": 0.7}, "preventive": {"threshold": "worn"}}
    found = results(
        20_000, horizon=21, states=[{"stay": SURE}, {"name": "worn", "stay": SURE}], **plan
    )
    assert near(found["failures"], 0.3)


def test_imperfect_repairs():
    states = [{"stay": SURE}, {"stay": SURE, "running_cost": 2}]
    assert values(horizon=55, states=states) == approx((0, 50, 2))
    assert values(horizon=55, states=states, corrective={"restores_to": 2}) == approx((0, 90, 4))
    assert near(
        results(20_000, horizon=35, states=states, corrective={"success": 0.75})["failures"], 1.25
    )
    plan = {"inspection": {"interval": 11}, "preventive": {"threshold": 2, "success": 0.6}}
    assert near(results(20_000, horizon=21, states=states, **plan)["failures"], 0.4)


def test_any_number_may_be_a_variable_a_parameter_or_a_constant():
    system = {
        "horizon": "T",
        "components": "n",
        "states": [{"name": "new", "stay": SURE | {"median": "life"}}, {"name": "old"}],
        "inspection": {"interval": 30},
        "preventive": {"threshold": "from", "cost": "price"},
    }
    own = study(
        system,
        variables={"n": {"low": 1, "high": 3, "integer": True}, "from": {"values": ["new", "old"]}},
        parameters={"price": {"intervals": [(1, 2)]}, "life": {"intervals": [(40, 50)]}},
        constants={"T": 100},
    )
    run = evo.optimize(own, algorithm="exhaustive", histories=1, cache=False)
    costs = [policy.objectives["cost"].mean for policy in run.policies]
    assert np.array(costs) == approx(np.outer([3, 1, 6, 2, 9, 3], [1, 2]))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"inspection": {"intervall": 3}}, "Did you mean 'interval'"),
        ({"inspection": {"interval": 0}}, "system.inspection.interval is 0"),
        ({"states": [{"stay": WEIBULL | {"law": "weibul"}}]}, "Did you mean 'weibull'"),
        ({"states": [{}, {}]}, "system.states.1.stay needs a law"),
        ({"horizon": "Tt"}, "Did you mean 'T'"),
        ({"horizon": 5}, "never uses T"),
        ({"corrective": {"restores_to": 2}}, "a state that exists"),
        ({"inspection": {"interval": 1}, "preventive": {"threshold": 4}}, "a state that exists"),
        ({"states": [{"failure_rate": math.inf}]}, "events"),
    ],
)
def test_mistakes(change, words):
    with pytest.raises(evo.InputError, match=re.escape(words)):
        evo.evaluate(
            study({"horizon": "T", "states": [{}]} | change, constants={"T": 5}), histories=1
        )
