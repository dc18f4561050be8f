"""The bundled problems against reference values from an independent simulation of their rules."""

import numpy as np
import pytest
from pytest import approx

import evoimprecise as evo
from benchmarks import baselines
from evoimprecise.assessment.context import RunContext
from evoimprecise.assessment.estimator import Estimator
from evoimprecise.study.variables import all_designs
from experiments.valve_sensitivity import PUBLISHED

NOZZLE, VALVE = evo.load_study("nozzle"), evo.load_study("check_valve")


def agree(fitnesses, expected):
    """Within four standard errors, which allows for the reference's own."""
    for fitness, value in zip(fitnesses.values(), expected, strict=True):
        assert fitness.mean == approx(np.broadcast_to(value, 2), abs=4 * fitness.std_error)


@pytest.mark.parametrize(
    ("design", "expected"),
    [
        ((3, 0.303125, 7), (0.0019326, 261_120)),
        ((4, 0.10625, 8), (0.0016091, 345_925)),
        ((8, 0.415625, 8), (0.0013248, 687_901)),
        ((1, 0.05, 2), (0.0055081, 150_220)),
    ],
)
def test_nozzle_nominal(design, expected):
    design = dict(zip(NOZZLE.variables, design, strict=True))
    agree(evo.evaluate(NOZZLE, design, method="nominal", histories=50_000).objectives, expected)


def test_nozzle_bounds():
    result = evo.evaluate(NOZZLE, {"II": 3, "T_E": 0.303125, "N_mo": 7}, histories=5000)
    agree(result.objectives, [(0.001896, 0.002009), (253_560, 278_650)])


@pytest.mark.parametrize("design", [(6.1, 0.1, 3), (0.77, 0.02, 1), (25, 0.6, 2)])
def test_nozzle_off_the_grid_against_the_plain_loop(design):
    named = dict(zip(NOZZLE.variables, design, strict=True))
    ours = evo.evaluate(NOZZLE, named, method="nominal", histories=5000).objectives
    np.testing.assert_allclose(
        baselines.nozzle_numpy(*design, 5000),
        baselines.nozzle_loop(*map(float, design), 50_000),
        0.02,
    )
    agree(ours, baselines.nozzle_loop(*map(float, design), 100_000))


def test_twenty_small_losses_reach_ten_percent():
    quick = NOZZLE.with_values({"nozzles": 20, "T1": 0.01, "T2": 1e9, "T3": 1e9, "horizon": 1})
    down = evo.evaluate(quick, {"II": 5, "T_E": 0.1, "N_mo": 1}).objectives["unavailability"]
    cycle = 0.01 * sum(1 / k for k in range(1, 21)) + 4 / 365
    assert down.midpoint == approx(4 / 365 / cycle, rel=0.04)


@pytest.mark.parametrize(
    ("interval", "expected"),
    [
        (1000, (0.004724, 519)),
        (1500, (0.005151, 840)),
        (2000, (0.01106, 2798)),
        (3000, (0.03137, 12_567)),
    ],
)
def test_valve_nominal(interval, expected):
    agree(
        evo.evaluate(VALVE, {"II": interval}, method="nominal", histories=200_000).objectives,
        expected,
    )


def test_valve_histories_never_run_out_of_numbers():
    ours = evo.evaluate(
        VALVE.with_values({"horizon": 1e6}), {"II": 1700}, method="nominal", histories=300
    )
    agree(ours.objectives, baselines.valve_loop(1700.0, 6000, 1e6))


def test_valve_bounds_within_one_percent_from_ten_thousand_points():
    assert evo.evaluate(VALVE, {"II": 2000}).points <= 10_000
    result = evo.evaluate(VALVE, {"II": 2000}, histories=50_000, samples=100)
    assert result.objectives["unavailability"].mean == approx((0.00947, 0.01296), rel=0.01)
    assert result.objectives["unavailability"].support == approx((0.0080, 0.0154), rel=0.01)


def test_valve_bounds_from_samples_alone():
    down = evo.evaluate(VALVE, {"II": 2000}, bounds="sample", histories=5000).objectives[
        "unavailability"
    ]
    assert down.mean == approx((0.0096, 0.0128), abs=4 * down.std_error)


def test_valve_downtime_steps():
    exact = VALVE.with_values({name: each.nominal for name, each in VALVE.parameters.items()})
    share = evo.evaluate(exact, {"II": 2000}, method="fuzzy", histories=50_000).objectives[
        "unavailability"
    ]
    steps = [share.bel(z + 1e-12) - share.bel(z - 1e-12) for z in (0.008, 0.01)]
    assert steps == approx([0.311, 0.296], abs=0.008)


def test_valve_fuzzy_percentile():
    share = evo.evaluate(VALVE, {"II": 2000}, method="fuzzy").objectives["unavailability"]
    assert share.quantile(0.95) == approx((0.018, 0.0275))


def test_valve_sensitivity_table():
    result = evo.sensitivity(VALVE, {"II": 2000}, samples=100)
    for name, published in PUBLISHED.items():
        assert result.local[name]["unavailability"] == approx(published, rel=0.02)
    assert max(result.pinching, key=lambda name: result.pinching[name]["unavailability"]) == "eta12"


def test_valve_bins_add_up():
    valve, design = VALVE.with_values({"horizon": 9800}), {"II": 1990}
    timeline = evo.over_time(valve, design, method="nominal")
    total, *causes = (np.array([f.midpoint for f in own]) for own in timeline.outputs.values())
    whole = evo.evaluate(valve, design, method="nominal").objectives["unavailability"].midpoint
    assert total == approx(sum(causes))
    assert total @ np.diff(timeline.edges) / 9800 == approx(whole)
    assert causes[0][:3].tolist() == [0, 0, 0] != causes[0][3:6].tolist()


@pytest.mark.parametrize(("name", "step"), [("nozzle", 3), ("check_valve", 4), ("multi_state", 5)])
def test_same_bits_whatever_the_batch_or_threads(name, step, monkeypatch):
    study = evo.load_study(name).with_settings(
        histories=30 if name == "nozzle" else 300, samples=20
    )
    designs = list(all_designs(study.variables))[::-step]
    together = Estimator(RunContext.of(study.resolved, cache=False)).fitness(designs)
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    for i in range(0, len(designs), len(designs) // 25 + 2):
        assert evo.evaluate(study, designs[i], cache=False).objectives == together[i]


@pytest.mark.parametrize(
    ("problem", "row"), [("nozzle", "T1,A,10,11"), ("check_valve", "eta12,A,1800,1900")]
)
def test_leftover_doubt_mixes_with_plain_intervals_in_a_search(problem, row, cli, tmp_path):
    other = (
        "T2,B,3,3.5,\nT2,C,2.9,3.1,"
        if problem == "nozzle"
        else "eta23,B,700,750,\neta23,C,720,790,"
    )
    (tmp_path / "mixed.csv").write_text(
        f"parameter,expert,low,high,confidence\n{row},0.95\n{other}\n"
    )
    sizes = "--budget 6 --histories 20 --samples 5"
    result = cli(f"optimize {problem} --evidence mixed.csv {sizes} --json --no-report")
    assert len(result.json["pareto"]) >= 1
    assert (
        evo.load_run(result.json["run"])
        .policies[0]
        .objectives["cost"]
        .mass.round(9)
        .tolist()
        .count(0.025)
        == 2
    )


def test_crack_table():
    crack = evo.load_study("crack_growth")
    result = evo.prognose(crack, samples=300)
    ferson = evo.evaluate(crack, method="fuzzy", alphas=[0, 0.95], samples=0).ferson
    for ours, reference in [
        (result.reliability["joint"], (0.897, 0.928)),
        (ferson[0]["reliability"].mean, (0.875, 0.940)),
        (result.reliability["ferson"], (0.878, 0.939)),
        (ferson[0.95]["reliability"].mean, (0.911, 0.915)),
        (result.reliability["double_loop"], (0.889, 0.933)),
        (result.ttf["joint"], (962, 1015)),
        (result.ttf["ferson"], (936, 1037)),
        (ferson[0.95]["ttf"].quantile(0.95), (983, 988)),
        (result.ttf["double_loop"], (950, 1024)),
        (result.merged_ttf, 988),
    ]:
        assert ours == approx(reference, rel=0.015)


def test_crack_time_counts_from_the_measurement(cli):
    line = "prognose crack_growth --histories 50 --json --set probability=1 --set sigma=0"
    line += " --set exponent=0 --set coefficient=0.5 --set H_max=10 --set depth=4"
    assert cli(f"{line} --set now=489").json["ttf"]["joint"] == [12, 12]
    assert cli(f"{line} --set now=489").json["reliability"]["joint"] == approx([1, 1])
    assert cli(f"{line} --set now=488").json["reliability"]["joint"] == [0, 0]


def test_a_crack_that_never_fails_is_censored(cli):
    line = "prognose crack_growth --histories 500 --samples 20 --set horizon=800"
    result = cli(f"{line} --json").json
    assert result["ttf"] == {key: [None, None] for key in ("joint", "ferson", "double_loop")}
    assert 0.2 < result["censored"] < 0.6
    assert "censored" in cli(line).out
    assert cli(f"{line} --quantile 0.2 --json").json["ttf"]["joint"][1] < 800


def test_age_replacement_optimum():
    run = evo.optimize(evo.load_study("age_replacement").with_values({"scale": 1000, "shape": 2.5}))
    (best,) = run.pareto
    assert best.design["age"] == approx(493.05, abs=0.5)
    assert best.objectives["cost_rate"].midpoint == approx(0.00346204, rel=2e-6)
    assert evo.notes(run) == []


def test_age_replacement_without_wear_lies_on_the_edge():
    run = evo.optimize(evo.load_study("age_replacement").with_values({"shape": 1}), budget=200)
    assert "upper edge" in evo.notes(run)[-1]


@pytest.mark.parametrize(
    ("study", "design", "digest", "cost"),
    [
        (NOZZLE, {"II": 3, "T_E": 0.1, "N_mo": 7}, "3be7150a", (266695.9449017, 292250.4616062)),
        (VALVE, {"II": 1500}, "4709a060", (744.0, 1192.8888888889)),
    ],
)
def test_the_digest_and_the_results_are_those_of_release_0_2(study, design, digest, cost):
    assert RunContext.of(study.resolved).code.digest.startswith(digest)
    result = evo.evaluate(study, design, histories=50, samples=4, cache=False)
    assert result.objectives["cost"].mean == approx(cost, rel=1e-11)


def test_nozzle_designs_off_the_grid_do_not_disturb_each_other():
    """With more cycles than are kept, a block that is not full, and losses that can fall."""
    study = NOZZLE.with_values({"loss_d2": 0.001}).with_settings(histories=41, samples=0)
    random = np.random.default_rng(0)
    levels = {"II": [0.2, 2.1, 30], "T_E": [0.004, 0.05, 0.06, 0.3, 1], "N_mo": [1, 2]}
    designs = [{k: random.choice(own).item() for k, own in levels.items()} for _ in range(20)]
    together = Estimator(RunContext.of(study.resolved, cache=False)).fitness(designs)
    for design, fitness in zip(designs, together, strict=True):
        assert evo.evaluate(study, design, cache=False).objectives == fitness
