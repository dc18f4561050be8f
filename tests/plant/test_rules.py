"""The rules of docs/plant.md and of the engine, on plants that can be worked out by hand."""

import numpy as np
import pytest
from pytest import approx

import evoimprecise as evo
from evoimprecise.models.random import history_keys

NEVER = {"law": "exponential", "rate": 0}


def lasting(time):
    return {"law": "lognormal", "median": time, "sigma": 0}


def part(life, repair=0, **more):
    return {"life": lasting(life), "repair": {"duration": repair}, **more}


@pytest.fixture
def story(play):
    """The downtime, cost and failures of one history of 100 units of time."""

    def run(components, **system):
        outputs = play({"horizon": 100, "components": components, **system})
        return 100 * outputs["unavailability"][0], outputs["cost"][0], outputs["failures"][0]

    return run


def test_nothing_starts_at_the_horizon_and_downtime_ends_there(story):
    planned = {"test": {"interval": 10, "cost": 1}, "preventive": {"interval": 25, "cost": 100}}
    assert story({"a": {"life": NEVER, **planned}}) == approx((0, 309, 0))
    assert story({"a": part(90, 50)}, downtime_cost=2) == approx((10, 20, 1))


def test_discounting(story, play):
    part_ = {"life": lasting(55), "price": 7, "count": 2, "test": {"interval": 20, "cost": 3}}
    part_ |= {"repair": {"duration": 10, "cost": 50}}
    value = np.exp(-0.02 * np.arange(101))
    tests = 3 * value[[20, 40, 80]].sum()  # the one at 60 falls in the repair
    flows = (5 * (value[55] - value[65]) + 2 * 0.5 * (1 - value[100])) / 0.02
    terms = {"discount_rate": 0.02, "downtime_cost": 5, "crews": 2, "crew_cost": 0.5}
    cost = 2 * (7 + tests + 50 * value[55]) + flows
    assert story({"a": part_}, **terms) == approx((10, cost, 2))
    rate = play({"horizon": 100, "components": {"a": part_}, **terms})["cost_rate"]
    assert rate == approx(cost * 0.02 / (1 - value[100]))


def test_a_hidden_failure_waits_for_the_end_of_a_test(story):
    test = {"interval": 40, "offset": 30, "duration": 2, "cost": 1}
    # It fails after 50 of running, at 52, and is found at 72.
    assert story({"a": part(50, 5, hidden=True, test=test)}) == approx((2 + 25, 2, 1))
    blind = test | {"coverage": 0}
    assert story({"a": part(50, 5, hidden=True, test=blind)}) == approx((2 + 48, 2, 1))


def test_jobs_wait_for_a_crew_in_turn(story):
    parts = {"a": part(60, 10), "b": part(62, 10), "c": part(61, 5)}
    assert story(parts, crews=1, works="b")[0] == approx(85 - 62)
    assert story(parts, crews=1, works="c")[0] == approx(75 - 61)
    assert story(parts, crews=0, works="c")[0] == approx(39)


def test_a_job_waits_for_its_spare_without_holding_a_crew(story):
    a = {"life": lasting(60), "repair": {"duration": 5, "spare": "s"}}
    parts, spares = {"a": a, "b": part(65, 10)}, {"s": {"lead_time": 10}}
    assert story(parts, crews=1, spares=spares, works="b")[0] == approx(10)
    assert story(parts, crews=1, spares=spares, works="a")[0] == approx(20)


def test_a_unit_runs_while_its_preventive_job_waits(story):
    spares = {"kit": {"lead_time": 20, "holding_cost": 1}}
    job = {"age": 50, "duration": 3, "cost": 1000, "spare": "kit"}
    assert story({"a": part(90, 7, preventive=job)}, spares=spares) == approx((3, 1000, 0))
    # A failure at 60 turns it into a repair. The kit that was ordered is shelved at 70.
    assert story({"a": part(60, 7, preventive=job)}, spares=spares) == approx((7, 30, 1))
    same_kit = {"life": lasting(60), "preventive": job, "repair": {"duration": 7, "spare": "kit"}}
    assert story({"a": same_kit}, spares=spares) == approx((17, 0, 1))


def test_a_date_in_a_repair_is_met_only_by_a_renewal(story):
    block = {"interval": 60, "cost": 1}
    assert story({"a": part(55, 10, preventive=block)})[1] == 0
    patched = part(55, preventive=block) | {"repair": {"duration": 10, "age_kept": 0.5}}
    assert story({"a": patched}) == approx((10, 1, 1))


def test_opportunities(story):
    def parts(age):
        job = {"opportunity_age": age, "duration": 4, "cost": 1}
        return {"a": part(60, 10), "b": part(80, 10, preventive=job), "c": {"life": NEVER}}

    assert story(parts(50)) == approx((10, 1, 1))
    assert story(parts(50), crews=1) == approx((14, 1, 1))
    assert story(parts(70)) == approx((20, 0, 2))  # a failed unit is repaired instead
    assert story(parts(50), works="(a or c) and b") == approx((10, 0, 2))
    unseen = parts(50) | {"a": part(60, hidden=True)}
    assert story(unseen)[1:] == (0, 2)


def test_opportunities_do_not_feed_on_each_other(story):
    job = {"opportunity_age": 0, "duration": 1, "cost": 1}
    eager = {"life": NEVER, "count": 3, "preventive": job}
    assert story({"a": part(60, 2), "b": eager}, crews=1) == approx((5, 3, 1))


def test_components_may_rest_with_the_plant(story):
    parts = {"a": part(50, 20), "b": part(60, 20)}
    assert story(parts)[0] == approx(30)
    assert story(parts, ages_while_down=False)[0] == approx(40)


def test_standbys(story):
    duty, first = part(50, 45), part(20, 90, standby_for="duty")
    second = part(10, 90, standby_for="first")
    assert story({"duty": duty, "first": first}) == approx((25, 0, 2))
    assert story({"duty": duty, "first": first}, works="duty or first") == approx((25, 0, 2))
    assert story({"duty": duty, "first": first, "second": second}) == approx((15, 0, 3))
    assert story({"duty": duty, "first": first | {"count": 2}}) == approx((5, 0, 3))
    assert story({"duty": duty, "first": first | {"count": 0}}, works="duty or first")[0] == 45
    shared = {"a": part(55, 30), "b": part(70, 25), "s": part(999, standby_for=["a", "b"])}
    assert story(shared, works="2 of (a, b, s)")[0] == approx(15)


def test_states_thresholds_and_running_costs(story):
    states = [
        {"name": "sound", "stay": lasting(45)},
        {"name": "worn", "stay": lasting(30), "running_cost": 2},
    ]
    jobs = {"preventive": {"cost": 1000}, "repair": {"duration": 5}}
    assert story({"a": {"states": states, **jobs}}) == approx((5, 60, 1))
    for threshold in ("worn", 2):
        test = {"interval": 30, "threshold": threshold}
        assert story({"a": {"states": states, "test": test, **jobs}}) == approx((0, 1030, 0))


def test_imperfect_repair_of_wear_keeps_a_share_of_it(story):
    steady = {"shape_rate": 1e9, "scale": 1e-9, "fails_at": 40}
    assert story({"a": {"wear": steady, "repair": {"age_kept": 0.7}}})[2] in (5, 6)
    assert story({"a": {"wear": steady, "repair": {"age_kept": 0.4}}})[2] == 3


def pump(**more):
    duration = {"law": "gamma", "mean": 3, "shape": 2}
    repair = {"duration": duration, "cost": 1, "spare": "s"}
    return {"life": {"law": "weibull", "scale": 20, "shape": 2}, "repair": repair, **more}


SPARES = {"s": {"stock": 1, "lead_time": {"law": "exponential", "mean": 4}, "holding_cost": 1}}


def test_the_short_way_for_corrective_plants_gives_the_same_histories(play):
    system = {"horizon": 300, "works": "2 of (a)", "crews": 1, "spares": SPARES}
    system |= {"discount_rate": 0.01, "downtime_cost": 2}
    short = play(system | {"components": {"a": pump(count=3)}}, 200)
    full = play(system | {"components": {"a": pump(count=3, preventive={"age": 1e9})}}, 200)
    for name, values in short.items():
        assert values == approx(full[name], rel=1e-9)
        assert values.std() > 0 or name in ("unreliability", "planned_cost")


def test_a_component_keeps_its_luck_whatever_happens_to_the_others(play):
    system = {"horizon": 300, "works": "a", "spares": {"s": {}}}
    a = pump(preventive={"age": 15})
    before = play(system | {"components": {"a": a}}, 50)["unavailability"]
    after = play(system | {"components": {"b": pump(count=2), "a": a}}, 50)["unavailability"]
    assert before == approx(after, rel=1e-12) and before.std() > 0


def test_results_do_not_depend_on_the_batch(simulate):
    liner = {
        "count": "n",
        "wear": {"shape_rate": 0.1, "scale": "scale", "fails_at": 20},
        "test": {"interval": 7, "threshold": 16, "cost": 1},
        "repair": {"duration": 2, "spare": "s"},
    }
    system = {"horizon": 100, "crews": 1, "spares": SPARES, "components": {"a": liner}}
    counts, scales, keys = np.array([3, 1, 2]), np.array([2.0, 3, 2]), history_keys(0, 0, range(30))

    def cost(counts, scales, keys):
        inputs = {"system": system, "n": counts[:, None, None], "scale": scales[None, :, None]}
        return simulate(evo.Batch(inputs, len(counts), len(scales)), evo.Random(keys))["cost"]

    whole = cost(counts, scales, keys)
    assert len(np.unique(whole)) > 30
    for d, p, h in np.ndindex(3, 3, 10):
        assert cost(counts[[d]], scales[[p]], keys[[3 * h]]) == whole[d, p, 3 * h]


def test_kept_draws_are_those_of_each_law_and_shape(simulate):
    """A repair and a preventive job share a stream, and the points differ in shape."""
    part = {
        "life": {"law": "weibull", "scale": 9, "shape": "shape"},
        "repair": {"duration": {"law": "gamma", "mean": 2, "shape": "shape"}},
        "preventive": {"age": "age", "duration": {"law": "weibull", "mean": 2, "shape": "shape"}},
    }
    system = {"horizon": 900, "components": {"a": part}}
    ages, shapes, keys = np.array([4.0, 9]), np.array([1.0, 2, 1]), history_keys(0, 0, range(40))

    def downtime(ages, shapes):
        inputs = {"system": system, "age": ages[:, None, None], "shape": shapes[None, :, None]}
        batch = evo.Batch(inputs, len(ages), len(shapes))
        return simulate(batch, evo.Random(keys))["unavailability"]

    whole = downtime(ages, shapes)
    for d, p in np.ndindex(2, 3):
        assert np.array_equal(downtime(ages[[d]], shapes[[p]])[0, 0], whole[d, p])
