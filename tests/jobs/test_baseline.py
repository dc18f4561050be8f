"""Today's policy, and the short answer."""

import shlex

import pytest

import evoimprecise as evo
from evoimprecise.text.repeating import command


@pytest.mark.parametrize("algorithm", ["nsga2", "paper", "exhaustive"])
@pytest.mark.parametrize("age", [3, 3.3, 20])
def test_on_off_or_beyond_the_grid(age, algorithm, part, cli):
    line = f"optimize part --baseline age={age} --algorithm {algorithm} --no-report --out run"
    line += " --setting generations=2 --setting population=4"
    result = cli(f"{line} --json").json
    baseline = result["baseline"]
    assert baseline["design"] == {"age": age} and set(baseline["saving"]) == {"cost", "risk"}
    assert cli("show run --json").json["baseline"] == baseline
    text = cli("show run").out
    assert text.index("Recommended policy: #") < text.index("today's policy")
    assert f"(today: {age} y)" in text or "Keep today's" in text
    run = evo.load_run("run")
    assert run.baseline.number == 1 and bool(run.baseline.violation) == (age == 20)
    if algorithm != "exhaustive":
        assert run.policy(run.generations[0][0]).design["age"] == min(round(age), 12)
    assert cli("", *shlex.split(command(run))[1:], "--out", "run", "--no-report").status == 0


def test_a_baseline_may_break_a_rule_or_differ_from_a_fixed_word(cli):
    study = evo.Study(
        lambda x, random: {"gain": x.k + (x.grade == "b")},
        variables={"k": {"values": [1, 2, 3]}, "grade": {"values": ["a", "b"]}},
        objectives={"gain": {"maximize": True}},
        constraints=[{"rule": "k < 3"}],
        baseline={"k": 3, "grade": "b"},
        settings={"histories": 1},
    )
    evo.optimize(study.with_values({"grade": "a"}), out="run")
    result = cli("show run --json").json
    assert result["baseline"]["design"] == {"k": 3, "grade": "b"}
    assert result["baseline"]["saving"]["gain"]["mean"] == [-2, -2]
    assert "loses 2 in gain" in cli("show run").out and cli("report run").status == 0


def test_a_bad_baseline(part, edit, cli):
    cli("optimize part --baseline aeg=3").refused("baseline", "Did you mean 'age'")
    cli("optimize nozzle --baseline II=3").refused("no value for T_E")
    edit("study.toml", "constants.price", 'baseline.age = "old"\nconstants.price')
    cli("check part").refused("study.toml", "baseline: age: found 'old'")


def test_designs_with_one_outcome_are_one_row(cli):
    study = evo.Study(
        lambda x, random: {"f": x.a + min(x.b, 3), "g": -x.a - min(x.b, 3) ** 2},
        variables={name: {"low": 1, "high": 6, "integer": True} for name in "abc"},
        objectives={"f": {}, "g": {}},
        settings={"histories": 1, "algorithm": "exhaustive"},
    )
    run = evo.optimize(study, out="run")
    text = cli("show run").out
    assert f"8 Pareto outcomes ({len(run.pareto)} designs)" in text
    assert text.count("any from 3 up  any") == 6
    assert len(cli("show run --json").json["pareto"]) == len(run.pareto) == 6 * (2 + 6 * 4)
