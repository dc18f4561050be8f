import shlex

import numpy as np
import pytest
from pytest import approx

import evoimprecise as evo
from evoimprecise.decision import findings, summary
from evoimprecise.decision.choice import alternatives

# The example of docs/decisions.md, before scaling: downtime is 10 + 10 x, and cost 1000 x.
TABLE = {
    "A": {"down": (10, 11), "cost": (900, 1000)},
    "B": {"down": (15, 16), "cost": (500, 600)},
    "C": {"down": (17, 18), "cost": (150, 200)},
    "D": {"down": (18.2, 20), "cost": (0, 100)},
    "dominated": {"down": (30, 40), "cost": (2000, 3000)},
}


@pytest.mark.parametrize(
    ("rule", "options", "winner", "scores"),
    [
        ("minimax-regret", {}, "B", [0.5, 0.3, 0.4, 0.5]),
        ("minimax-regret", {"weights": {"cost": 3}}, "C", [0.75, 0.45, 0.2, 0.25]),
        ("worst-case", {}, "C", [0.55, 0.6, 0.5, 0.55]),
        ("worst-case", {"limits": {"down": 16}}, "A", [0.55, 0.6]),
        ("hurwicz", {"optimism": 1}, "D", [0.45, 0.5, 0.425, 0.41]),
        ("hurwicz", {}, "C", [0.5, 0.55, 0.4625, 0.48]),
        ("lexicographic", {}, "A", [0.1, np.inf, np.inf, np.inf]),
        ("lexicographic", {"weights": {"cost": 2}}, "D", [np.inf, np.inf, np.inf, 0.1]),
    ],
)
def test_rules_by_hand(rule, options, winner, scores, exact_run):
    choice = evo.choose(exact_run(TABLE), rule, **options)
    assert choice.design == {"design": winner}
    assert list(choice.scores.values()) == approx(scores)


def test_a_maximised_objective_is_mirrored(exact_run):
    table = {
        k: {"down": v["down"], "gain": (-v["cost"][1], -v["cost"][0])} for k, v in TABLE.items()
    }
    run = exact_run(table, objectives={"down": {}, "gain": {"maximize": True}})
    assert list(evo.choose(run).scores.values()) == approx([0.5, 0.3, 0.4, 0.5])
    assert evo.choose(run, limits={"gain": -150}).design == {"design": "D"}


def test_lexicographic_lets_the_second_objective_break_a_tie(exact_run):
    table = {
        "A": {"f": (0, 2), "g": (5, 6), "h": (0, 0)},
        "B": {"f": (1, 3), "g": (1, 2), "h": (1, 1)},
    }
    assert evo.choose(exact_run(table), "lexicographic").design == {"design": "B"}


def test_choose_on_the_command_line(exact_run, cli):
    exact_run(TABLE, out="run")
    assert cli("choose run --weight cost=3 --json").json["design"] == {"design": "C"}
    assert "0.3 (the runner-up has 0.4)" in " ".join(cli("choose run").out.split())
    cli("choose run --limit cost=50").refused("the nearest reaches 100")
    cli("choose run --weight cots=1").refused("Did you mean 'cost'")


def test_alternatives_tie_in_every_objective(exact_run):
    run = exact_run(TABLE | {"B2": {"down": (15.5, 16.5), "cost": (550, 700)}})
    assert [p.design for p in alternatives(run, run.policy(2))] == [{"design": "B2"}]


def test_show_filters_sorts_and_compares(exact_run, cli):
    exact_run(TABLE, out="run")

    def shown(flags, *more):
        result = cli(f"show run --json {flags}", *more).json
        return [policy["design"]["design"] for policy in result.get("policies", result["pareto"])]

    assert shown("--sort cost --top 3") == ["D", "C", "B"]
    assert shown("--where", "cost <= 600 and design != 'C'") == ["B", "D"]
    assert shown("--all --sort down --descending")[0] == "dominated"
    verdict = cli("show run --compare 1 2 --json").json["comparison"]
    assert verdict == {
        "down": {"probability": [1, 1], "winner": 1},
        "cost": {"probability": [0, 0], "winner": 2},
    }
    assert "#2 wins" in cli("show run --compare 1 2").out
    cli("show run --where", "__import__('os')").refused("cannot use the rule")


def test_reranking_equals_a_run_at_that_threshold(part, cli):
    cli("optimize part --out run --no-report")
    other = cli("optimize part --threshold 0 --json --no-report").json["pareto"]
    (part / "model.py").unlink()
    reranked = cli("show run --threshold 0 --json").json["pareto"]
    assert {p["policy"]: p["ranks"] for p in reranked} == {p["policy"]: p["ranks"] for p in other}
    kept = cli("show run --stability --json").json["stability"]
    assert {int(k) for k, own in kept.items() if 0 in own} == {p["policy"] for p in other}
    assert "in the Pareto set at T_l" in cli("show run --stability").out


@pytest.mark.parametrize("flag", ["--search-seed", "--seed"])
def test_runs_with_other_seeds_merge_in_any_order(flag, part, cli):
    for seed in (1, 2):
        cli(f"optimize part --budget 5 {flag} {seed} --out r{seed} --no-report")
    ages = {p.design["age"] for run in ("r1", "r2") for p in evo.load_run(run).policies}
    merged = cli("show r1 r2 --json").json
    assert merged["evaluated"] == len(ages) > 5
    assert merged["pareto"] == cli("show r2 r1 --json").json["pareto"]
    cli("optimize part --budget 5 --set price=1 --out r3 --no-report")
    cli("show r1 r3").refused("differ in constants")
    cli("report r1 r2").refused("name a file")


def flat(signal):
    """Every design has its own noise, and `signal` tells how much they truly differ."""
    return evo.Study(
        lambda x, random: {"y": signal * x.k + 0.1 * x.u + random.normal(size=20)[:, x.k]},
        variables={"k": {"low": 0, "high": 19, "integer": True}},
        parameters={"u": {"intervals": [(0, 1)]}},
        objectives={"y": {}},
        settings={"histories": 100, "samples": 0, "algorithm": "exhaustive"},
    )


def test_confirmation_removes_the_winners_luck():
    runs = [evo.optimize(flat(0), seed=seed, cache=False) for seed in range(10)]
    best = [min(run.pareto, key=lambda p: p.objectives["y"].midpoint) for run in runs]
    assert np.mean([p.objectives["y"].mean[0] for p in best]) < -0.12
    assert np.mean([p.reported["y"].mean[0] for p in best]) == approx(0, abs=0.05)
    assert np.mean([p.reported["y"].std_error for p in best]) == approx(0.05, rel=0.05)


def test_noise_is_reported_with_the_histories_that_settle_it():
    needed = findings.noise(evo.optimize(flat(0)))["y"].histories
    assert needed == approx(2 * (4 / 0.1) ** 2, rel=0.4)
    assert not findings.noise(evo.optimize(flat(0), histories=needed))
    assert not findings.noise(evo.optimize(flat(5)))


def test_the_stated_command_repeats_the_run(part, cli):
    flags = "--set price=3 --objective cost --algorithm paper --seed 4 --setting generations=2"
    first = cli(f"optimize part {flags} --evidence part/experts.csv --json --no-report").json
    words = shlex.split(summary.command(evo.load_run(first["run"])))
    assert cli("", *words[1:], "--json", "--no-report").json["run"] == first["run"]
