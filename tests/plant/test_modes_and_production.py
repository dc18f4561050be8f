"""Modes, several tests, standby, levels and the outputs, on plants worked out by hand."""

import numpy as np
import pytest
from pytest import approx


def lasting(time):
    return {"law": "lognormal", "median": time, "sigma": 0}


def exponential(mean):
    return {"law": "exponential", "mean": mean}


@pytest.fixture
def once(play):
    """The outputs of one history of 100 units of time."""

    def run(components, **system):
        outputs = play({"horizon": 100, "components": components, **system})
        return {name: values[0] for name, values in outputs.items()}

    return run


@pytest.mark.parametrize(("renews", "failures"), [("mode", 3 + 2), ("unit", 3)])
def test_a_repair_renews_its_mode_or_the_unit(once, renews, failures):
    modes = {"x": {"life": lasting(30)}, "y": {"life": lasting(41)}}
    assert once({"a": {"modes": modes, "repair": {"renews": renews}}})["failures"] == failures


def test_a_mode_has_its_own_repair_and_a_preventive_job_renews_all(once):
    modes = {"x": {"life": lasting(30), "repair": {"cost": 100}}, "y": {"life": lasting(41)}}
    part = {"modes": modes, "repair": {"cost": 10}, "preventive": {"age": 55, "cost": 1}}
    found = once({"a": part})  # x at 30 and 85, y at 41 and 96
    assert (found["cost"], found["planned_cost"]) == (221, 1)


def test_a_hidden_mode_outlasts_the_repair_of_another(once):
    modes = {"x": {"life": lasting(10), "hidden": True}, "y": {"life": lasting(60)}}
    found = once({"a": {"modes": modes, "repair": {"duration": 5}}})
    assert (found["unavailability"], found["failures"]) == (approx(0.9), 2)


def test_modes_that_are_found_together_are_repaired_in_turn(once):
    modes = {"x": {"life": lasting(50)}, "y": {"life": lasting(55)}}
    part = {"modes": modes, "hidden": True, "test": {"interval": 60}, "repair": {"duration": 7}}
    found = once({"a": part})
    assert (found["unavailability"], found["stop_rate"]) == approx((0.24, 0.01))


def test_tests_due_together_are_one_visit_and_each_is_paid(once):
    tests = {
        "stroke": {"interval": 20, "duration": 1, "cost": 1},
        "proof": {"interval": 40, "duration": 3, "cost": 10},
    }
    found = once({"a": {"life": lasting(500), "tests": tests}})
    assert (found["unavailability"], found["planned_cost"]) == approx((0.08, 24))


@pytest.mark.parametrize(("found_by", "down"), [(["stroke"], 0.05), (["proof"], 0.25), ([], 0.45)])
def test_a_mode_is_found_only_by_its_tests(once, found_by, down):
    tests = {"stroke": {"interval": 20}, "proof": {"interval": 80}}
    modes = {"x": {"life": lasting(55), "hidden": True, "found_by": found_by}}
    assert once({"a": {"modes": modes, "tests": tests}})["unavailability"] == approx(down)


def test_each_test_has_its_own_threshold_of_wear(once):
    wear = {"shape_rate": 1e6, "scale": 1e-6, "fails_at": 90}  # it is nearly the time
    tests = {"rough": {"interval": 10, "threshold": 35}, "fine": {"interval": 65, "threshold": 22}}
    part = {"wear": wear, "tests": tests, "preventive": {"cost": 1}}
    assert once({"a": part}, discount_rate=0.01)["cost"] == approx(np.exp(-0.4) + np.exp(-0.65))


def test_detection_is_drawn_anew_for_each_test(play, agrees):
    part = {"life": lasting(95), "hidden": True, "test": {"interval": 1, "detection": 0.25}}
    outputs = play({"horizon": 180, "components": {"a": part}}, 20_000)
    agrees(180 * outputs["unavailability"], 3, 0.02)  # the test at 95 itself, and 3 misses


def test_a_warm_standby_ages_at_its_share_of_the_pace(once):
    standby = {"life": lasting(30), "standby_for": "a", "idle_ageing": 0.5}
    found = once({"a": {"life": lasting(40)}, "b": standby}, crews=0)
    assert found["unavailability"] == approx(0.5)  # it is 20 old at 40, and so fails at 50


def test_a_standby_that_is_back_from_a_job_starts_without_fail(once):
    standby = {"life": lasting(500), "standby_for": "a", "fails_to_start": 1}
    parts = {"a": {"life": lasting(60), "repair": {"duration": 30}}}
    found = once(parts | {"b": standby | {"repair": {"duration": 4}}})
    assert (found["unavailability"], found["failures"]) == (approx(0.04), 2)


def test_the_next_standby_is_called_when_one_fails_to_start(once):
    parts = {name: {"life": lasting(500), "repair": {"duration": 50}} for name in "abc"}
    parts["a"] |= {"life": lasting(60)}
    parts["b"] |= {"standby_for": "a", "fails_to_start": 1}
    parts["c"] |= {"standby_for": "b"}
    assert once(parts)["unreliability"] == 0


def test_downtime_costs_the_share_lost_and_a_components_own(once):
    parts = {
        "a": {"life": lasting(50), "repair": {"duration": 30}, "downtime_cost": 1000},
        "b": {"life": lasting(70), "repair": {"duration": 20}},
    }
    levels = [{"share": 0.6, "works": "a or b"}, {"share": 1, "works": "a and b"}]
    found = once(parts, levels=levels, downtime_cost=10)
    assert (found["unavailability"], found["lost_production"]) == approx((0.1, 0.1 + 0.3 * 0.4))
    assert found["cost"] == approx(220 + 30_000)


def test_a_level_may_be_out_of_a_designs_reach(once):
    levels = [{"share": 1, "works": "2 of (a)"}, {"share": 0.5, "works": "1 of (a)"}]
    assert once({"a": {"life": lasting(500)}}, levels=levels)["lost_production"] == 0.5


def test_a_stop_of_no_length_counts_only_if_a_failure_causes_it(once):
    assert once({"a": {"life": lasting(30)}})["stop_rate"] == 0.03
    assert once({"a": {"life": lasting(30), "preventive": {"age": 20}}})["unreliability"] == 0


def test_unreliability_is_the_chance_of_any_stop(play, agrees):
    system = {"horizon": 50, "components": {"a": {"life": exponential(100)}}}
    agrees(play(system, 50_000)["unreliability"], 1 - np.exp(-0.5))


def test_a_probability_holds_throughout_and_calls_a_standby(play, agrees):
    parts = {"a": {"probability": 0.5, "preventive": {"interval": 3}}}
    parts["b"] = {"probability": 0.4, "standby_for": "a"}
    outputs = play({"horizon": 10, "components": parts}, 50_000)
    assert set(outputs["unavailability"].round(9)) == {0, 1}
    agrees(outputs["unavailability"], 0.2)


def test_a_common_cause_takes_its_share_of_a_probability(play, agrees):
    system = {"horizon": 1, "works": "1 of (a)", "common_causes": [{"members": "a", "beta": 0.25}]}
    outputs = play(system | {"components": {"a": {"count": 2, "probability": 0.4}}}, 100_000)
    agrees(outputs["unreliability"], 1 - (1 - 0.1) * (1 - 0.3**2))


@pytest.mark.parametrize(
    "law", [exponential(20), {"law": "weibull", "scale": 20, "shape": 1}], ids=["exp", "weibull"]
)
def test_nothing_fails_before_the_location(play, agrees, law):
    part = {"life": law | {"location": 60}, "repair": {"age_kept": 1}}
    agrees(play({"horizon": 100, "components": {"a": part}}, 20_000)["failures"], 40 / 20)


def test_a_location_holds_under_a_common_cause_and_in_a_duration(once):
    early = {
        "life": lasting(10) | {"location": 50},
        "repair": {"duration": lasting(2) | {"location": 3}},
    }
    late = {"life": exponential(1e-3) | {"location": 200}}
    found = once({"a": early, "b": late}, common_causes=[{"members": ["a", "b"], "beta": 1}])
    assert (found["unavailability"], found["failures"]) == (approx(0.05), 1)
