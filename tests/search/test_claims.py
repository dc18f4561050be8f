"""What the answer states as certain, against exact truths."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import evoimprecise as evo
from evoimprecise.report.documents import run_document
from evoimprecise.text import opening
from evoimprecise.text.advice import advice
from evoimprecise.text.savings import against_today
from experiments import claims

FORMULA = {"histories": 1, "samples": 4, "algorithm": "exhaustive"}


def batch(function):
    return evo.Model(function=function, form="batch")


def said(run, policy=None):
    policy = policy or evo.choose(run).policy
    amounts = [each.amount for each in against_today(run, policy)[1]]
    return " ".join([*amounts, *opening.assurances(run, policy), *evo.notes(run, policy)])


def overhauls(limit=None, **keys):
    """Six Weibull parts. Whether a greater shape is worse depends on the scale."""

    def model(x, random):
        failures = sum((x.T / x[f"scale{i}"]) ** x[f"shape{i}"] for i in range(6)) * 8760 / x.T
        return {"failures": failures, "cost": 60_000 * 8760 / x.T + 5_000 * failures}

    ranges = {"scale": (7000, 16_000), "shape": (1.5, 3.5)}
    return evo.Study(
        batch(model),
        variables={"T": {"low": 6000, "high": 11_000, "step": 500}},
        parameters={f"{k}{i}": {"intervals": [own]} for k, own in ranges.items() for i in range(6)},
        constraints=[limit or {"objective": "failures", "at_most": 10}],
        settings=FORMULA,
        **{"objectives": {"cost": {}, "failures": {}}} | keys,
    )


def most_failures(interval):
    return 6 * max((interval / 7000) ** shape for shape in (1.5, 3.5)) * 8760 / interval


def test_a_limit_holds_where_one_direction_depends_on_another():
    run = evo.optimize(overhauls(), cache=False)
    chosen = evo.choose(run).policy
    assert chosen.design == {"T": 7500} and run.criteria.weights == (1, 0)
    assert chosen.reported["failures"].support[1] == approx(most_failures(7500))
    assert all(most_failures(policy.design["T"]) <= 10 for policy in run.pareto)
    result = evo.evaluate(overhauls(), {"T": 9000}, cache=False)
    assert result.objectives["failures"].support[1] == approx(most_failures(9000))
    assert "misses a constraint" in " ".join(result.notes)


def test_a_limit_on_an_output_that_is_no_objective(cli):
    study = overhauls({"output": "failures", "at_most": 10}, objectives={"cost": {}})
    run = evo.optimize(study, out="run")
    assert (run.objectives, evo.choose(run).design) == (["cost"], {"T": 7500})
    assert (
        "It keeps failures at or below 10" in cli("show run").out and cli("report run").status == 0
    )
    assert "misses" in " ".join(evo.evaluate(study, {"T": 9000}).notes)
    with pytest.raises(evo.InputError, match="an objective or an output"):
        evo.Constraint(output="failures", objective="cost", at_most=1)


def test_the_published_bounds_say_what_they_rest_on():
    run = evo.optimize(overhauls(), bounds="sample", cache=False)
    assert most_failures(evo.choose(run).design["T"]) > 10
    assert "that were tried, without a search" in said(run)
    assert {each["basis"] for each in run_document(run, run.pareto)["pareto"]} == {
        "at the points run"
    }


@pytest.mark.parametrize("belief", [1, 0.9])
@pytest.mark.parametrize("way", ["at_most", "at_least"])
def test_a_limit_allows_for_the_boxes_that_were_not_sampled(belief, way):
    sign = 1 if way == "at_most" else -1
    rate = {"intervals": [(0, 1), (1, 2), (2, 6)], "masses": [0.6, 0.35, 0.05]}
    study = evo.Study(
        batch(lambda x, random: {"cost": -x.T, "risk": sign * x.T * sum(x[k] for k in "abcdefgh")}),
        variables={"T": {"low": 1, "high": 8, "step": 0.25}},
        parameters=dict.fromkeys("abcdefgh", rate),
        objectives={"cost": {}, "risk": {}},
        constraints=[{"objective": "risk", way: sign * 100, "belief": belief}],
        settings=FORMULA,
    )
    chosen = evo.choose(evo.optimize(study, objectives=["cost"], cache=False)).design["T"]
    sums = np.random.default_rng(0).choice([1, 2, 6], (100_000, 8), p=rate["masses"]).sum(axis=1)
    longest = 100 / (48 if belief == 1 else np.quantile(sums, belief))
    assert 0.85 * longest < chosen <= longest


def parts(count, intervals):
    """The new policy saves 0.35 a part, and each rate then adds or takes away up to 0.5."""
    signs = np.resize([1, -1], count)

    def model(x, random):
        rates = sum(sign * (x[f"r{i}"] - 0.5) for i, sign in enumerate(signs))
        return {"cost": 100 + x.new * (rates - 0.35 * count)}

    return evo.Study(
        batch(model),
        variables={"new": {"values": [0, 1]}},
        parameters={f"r{i}": {"intervals": intervals} for i in range(count)},
        objectives={"cost": {}},
        baseline={"new": 0},
        settings=FORMULA,
    )


def test_a_saving_and_a_regret_over_forty_parameters(cli):
    evo.optimize(parts(40, [(0, 1)]), out="run")
    document = cli("show run --json").json
    baseline = document["baseline"]
    assert baseline["saving"]["cost"]["support"] == approx([14 - 20, 14 + 20])
    assert (baseline["belief"], baseline["basis"]) == ({"cost": 0}, "searched")
    (chosen,) = (own for own in document["pareto"] if own["policy"] == document["recommended"])
    assert (chosen["regret"], chosen["regret_basis"]) == (approx(6), "about")
    assert "values that were tried" in cli("show run --compare 1 2").out
    assert cli("show run --compare 1 2 --json").json["basis"] == "at the points run"


def test_a_belief_from_sampled_boxes_is_not_overstated():
    from scipy.stats import binom

    run = evo.optimize(parts(20, [(0, 1), (0.32, 0.68)]), cache=False)
    belief = run_document(run, [])["baseline"]["belief"]["cost"]
    true = binom.cdf(10, 20, 0.5)  # 0.5 k + 0.18 (20 - k) < 7 for up to 10 wide intervals
    assert true - 0.05 < belief <= true
    assert "of the evidence shows it better" in said(run)


def test_a_regret_among_some_of_the_designs_is_at_least_that():
    run = evo.optimize(
        hidden_failure(2000), objectives=["cost"], algorithm="paper", generations=1, population=3
    )
    assert run.evaluated < 5 and ("by at least" in said(run) or "another might" in said(run))
    assert {own["regret_basis"] for own in run_document(run, run.pareto)["pareto"]} == {"at least"}


def rare(size, **keys):
    def model(x, random):
        event = random.uniform() < x.rate * x.T
        return {"loss": size * event, "cost": np.full(random.histories, 8 / x.T)}

    return evo.Study(
        model,
        variables={"T": {"values": [1, 8]}},
        parameters={"rate": {"intervals": [(1e-9, 2e-9)]}},
        objectives={"cost": {}, "loss": {}},
        settings={"histories": 100, "samples": 1, "confirmation_cap": 16},
        **keys,
    )


def test_no_event_seen_is_no_proof_that_nothing_changes():
    run = evo.optimize(rare(1.0, baseline={"T": 1}), cache=False)
    text = said(run)
    assert "does to loss is unknown" in text and "No event was seen in loss" in text
    assert "changes nothing" not in text
    assert "not shown to be 0" in opening.expected(run, evo.choose(run).policy, "loss")
    assert "No event was seen" in " ".join(evo.evaluate(rare(1.0), {"T": 8}).notes)


def test_an_unseen_event_of_unknown_size_settles_no_limit():
    limit = {"objective": "loss", "at_most": 100}
    run = evo.optimize(rare(1e12, constraints=[limit]), cache=False)  # the mean is 1,000 or more
    assert not run.pareto and "how large an event is" in " ".join(evo.notes(run))


def test_a_heavy_tail_does_not_pass_its_limit():
    assert not any(map(claims.heavy_tail, range(8)))


def seeded(x, random):
    return {"cost": x.age + np.random.default_rng(42).weibull(2)}


def drawn(x, random):
    return {"cost": x.age + random.weibull(1, 2)}


@pytest.mark.parametrize(
    ("model", "histories", "words"),
    [
        (seeded, 50, "seeds a generator"),
        (drawn, 1, "declares a formula"),
        (drawn, 50, ""),
        (lambda x, random: {"cost": 1.0 * x.age}, 50, ""),
    ],
)
def test_histories_that_should_differ_and_do_not(model, histories, words):
    keys = {"variables": {"age": {"values": [1, 2]}}, "objectives": {"cost": {}}}
    study = evo.Study(model, baseline={"age": 2}, settings={"histories": histories}, **keys)
    run = evo.optimize(study, cache=False)
    for notes in (evo.notes(run), evo.evaluate(study, {"age": 1}, cache=False).notes):
        assert len(notes) == bool(words) and words in " ".join(notes)
    assert run_document(run, [])["baseline"]["belief"] == {"cost": 0 if words else 1}


def test_noise_is_not_taken_for_a_model_that_is_not_monotone():
    def model(x, random):
        """Each point has noise of its own, as events that shift in a plant give it."""
        wobble = np.sin(1e4 * (x.a + 3 * x.b) + 2 * np.pi * random.uniform())
        return {"y": x.a + 1e-4 * x.b + 3 * wobble}

    ranges = {name: {"intervals": [(0, 1), (0.5, 2)]} for name in "ab"}
    study = evo.Study(model, parameters=ranges, objectives={"y": {}})
    results = [evo.evaluate(study, seed=seed, samples=4, cache=False) for seed in range(10)]
    assert not any("monotone" in note for result in results for note in result.notes)


@pytest.mark.parametrize("seed", [2, 11])
def test_random_studies_make_no_false_claim(seed):
    _, counts, _ = claims.audit(seed)
    assert counts["limit"] and not any(n for kind, n in counts.items() if "false" in kind)


def hidden_failure(shortest, **objectives):
    def model(x, random):
        down = 1 - (1 - np.exp(-x.rate * x.T)) / (x.rate * x.T)
        return {"cost": 8760 * (1000 / x.T + 100 * down), "down": down}

    return evo.Study(
        batch(model),
        variables={"T": {"values": [shortest, 300, 1000, 3000, 9000]}},
        parameters={"rate": {"intervals": [(1e-6, 3e-6)]}},
        objectives={"cost": {"unit": "EUR"}, "down": {}} | objectives,
        settings=FORMULA,
    )


def test_a_trade_off_names_its_price_and_the_end_that_scaled_it():
    run = evo.optimize(hidden_failure(24), cache=False)
    assert evo.choose(run).design == {"T": 300}
    # From 3000 h, the cost rises by 26,280 - 2,360 and the downtime falls by 0.00269.
    assert (
        "about 23,900 EUR more to gain 0.00269 in down, which is 8,880 EUR for every 0.001"
        in said(run)
    )
    assert "Other ranges for the variables" in said(run) and "range in T (24)" in said(run)


def test_an_objectives_weight_is_its_default_in_the_choice(cli):
    run = evo.optimize(hidden_failure(24, down={"weight": 0}), out="run")
    assert evo.choose(run).design == {"T": 3000} and len(run.pareto) == 4
    assert "pays" not in said(run) and "Other ranges" not in said(run)
    assert cli("choose run --weight down=1 --json").json["design"] == {"T": 300}
    assert (
        'class="weight" type="number" min="0" step="any" value="0"'
        in evo.write_report(run).read_text()
    )
    with pytest.raises(evo.InputError, match="every objective has the weight 0"):
        hidden_failure(24, down={"weight": 0}, cost={"weight": 0})


@pytest.mark.parametrize(("fixed", "asks"), [(0, True), (1000, False)])
def test_the_experts_are_asked_only_where_the_regret_matters(fixed, asks):
    study = evo.Study(
        batch(lambda x, random: {"cost": fixed + 1 / x.T + x.rate * x.T}),
        variables={"T": {"low": 0.2, "high": 2, "step": 0.1}},
        parameters={"rate": {"intervals": [(1, 4)]}},
        objectives={"cost": {}},
        settings=FORMULA,
    )
    assert advice(evo.optimize(study, cache=False)).startswith("Ask the experts") == asks


def test_edges_are_one_note_and_neither_zero_nor_a_crew_of_one_is_an_edge():
    study = evo.Study(
        lambda x, random: {"cost": 1.0 * (x.crew + x.b - x.c - x.d)},
        variables={name: {"low": 0, "high": 2, "integer": True} for name in "bcd"}
        | {"crew": {"low": 1, "high": 3, "integer": True}},
        objectives={"cost": {}},
        settings=FORMULA,
    )
    (note,) = evo.notes(evo.optimize(study, cache=False))
    assert "upper edge of the search range in c (2) and d (2)" in note and "lower" not in note


def test_merged_seeds_still_recommend_a_design(part, edit):
    edit(
        "study.toml",
        "constants",
        'constraints = [{ objective = "risk", at_most = 0.465 }]\nconstants',
    )
    study = evo.load_study(part).with_settings(confirmation_cap=8)
    runs = [evo.optimize(study, objectives=["cost"], seed=seed, cache=False) for seed in range(4)]
    for pair in pairwise(runs):
        age = evo.choose(evo.merge_runs(pair)).design["age"]
        assert 1 - np.exp(-((age / 9) ** 2)) <= 0.465


def test_a_new_run_merges_with_one_of_format_1(cli):
    old = Path(__file__).parents[1] / "fixtures" / "v1"
    evo.optimize(evo.load_study(old / "study"), out="new")
    for order in (["new", old / "run.h5"], [old / "run.h5", "new"]):
        assert "Recommended" in cli("show --all", *order).out


def test_added_points_survive_a_longer_run_and_a_merge():
    study = overhauls().with_settings(algorithm="nsga2", population=4)
    assert evo.optimize(study, budget=8, out="run").criteria.shared.added
    longer = evo.optimize(study, budget=11, out="run")
    assert longer.policies == evo.load_run("run").policies and not list(Path("run").glob("run-*"))
    other = evo.optimize(study, budget=6, search_seed=1)
    assert evo.choose(evo.merge_runs([other, longer])).design == {"T": 7500}


def test_a_design_that_is_best_at_every_corner_may_have_regret_inside():
    def model(x, random):
        return {"cost": 1 + x.k * (0.2 - x.p * (1 - x.p)), "wear": 0 * x.p + 0 * x.k}

    study = evo.Study(
        batch(model),
        variables={"k": {"values": [0, 1]}},
        parameters={"p": {"intervals": [(0, 1)]}},
        objectives={"cost": {}, "wear": {}},
        settings=FORMULA | {"samples": 0},
    )
    assert len(evo.optimize(study, cache=False).pareto) == 2
    chosen = evo.choose(evo.optimize(study, objectives=["cost"], cache=False)).policy
    assert (chosen.design, chosen.regret) == ({"k": 0}, approx(0.05))


def test_designs_that_a_rule_refuses_leave_the_regret_certain():
    study = evo.Study(
        lambda x, random: {"cost": x.n * x.price + 12 / x.n},
        variables={"n": {"low": 1, "high": 6, "integer": True}},
        parameters={"price": {"intervals": [(1, 2.5)]}},
        objectives={"cost": {}},
        constraints=[{"rule": "n <= 4"}],
    )
    run = evo.optimize(study, histories=1, cache=False)
    (chosen,) = run_document(run, [evo.choose(run).policy])["pareto"]
    assert (chosen["design"], chosen["regret"], chosen["regret_basis"]) == (
        {"n": 3},
        0.5,
        "at most",
    )
