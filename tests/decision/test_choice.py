from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import evoimprecise as evo
from evoimprecise.decision.choice import recommendation
from evoimprecise.decision.pairs import alternatives
from tests.examples import TABLE


@pytest.mark.parametrize(
    ("rule", "options", "winner", "scores"),
    [
        ("minimax-regret", {}, "B", [0.5, 0.5 * 5 / 9, 0.5 * 7 / 9, 0.5]),
        ("minimax-regret", {"weights": {"cost": 3}}, "C", [0.75, 0.75 * 5 / 9, 0.25 * 7 / 9, 0.25]),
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
    assert list(evo.choose(run).scores.values()) == approx([0.5, 0.5 * 5 / 9, 0.5 * 7 / 9, 0.5])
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
    assert "0.278 (the runner-up has 0.389)" in " ".join(cli("choose run").out.split())
    cli("choose run --limit cost=50").refused("the nearest reaches 100")
    cli("choose run --weight cots=1").refused("Did you mean 'cost'")


def test_alternatives_tie_in_every_objective(exact_run):
    run = exact_run(TABLE | {"B2": {"down": (15.5, 16.5), "cost": (550, 700)}})
    assert [p.design for p in alternatives(run, run.policy(2))] == [{"design": "B2"}]


def test_without_shared_points_regret_takes_designs_as_independent(exact_run):
    run = exact_run(TABLE)
    unpaired = replace(run, criteria=replace(run.criteria, shared=None))
    assert list(evo.choose(unpaired).scores.values()) == approx([0.5, 0.3, 0.4, 0.5])


def test_nobody_regrets_a_design_that_their_limit_rules_out(exact_run):
    choice = evo.choose(exact_run(TABLE, comparison="paired"), limits={"down": 18})
    assert list(choice.scores.values()) == approx([0.5 * 8 / 9, 0.5 * 5 / 9, 0.5 * 7 / 9])


def test_paired_lexicographic_sees_through_overlapping_bounds(exact_run):
    table = {"A": {"f": (0, 2), "g": (5, 6)}, "B": {"f": (1, 3), "g": (1, 2)}}
    choice = evo.choose(exact_run(table, comparison="paired"), "lexicographic")
    assert choice.design == {"design": "A"}


def test_the_recommendation_is_worked_out_once(exact_run):
    run = exact_run(TABLE)
    assert recommendation(run) is recommendation(run)
