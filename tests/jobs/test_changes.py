"""Answers with many variables: a row for each, and each change's own saving."""

import json
import re
from pathlib import Path

import pytest
from pytest import approx

import evoimprecise as evo
from evoimprecise.assessment.context import RunContext
from evoimprecise.jobs.changes import measure_changes

PARTS = range(12)
MODEL = """
def simulate(x, random):
    assert x.T0 != x.fatal
    costs = ((i + 1) / x[f"T{i}"] + x.rate * x[f"T{i}"] for i in range(12))
    return {"cost": sum(costs)}
"""


def cost(part, interval):
    """At the nominal rate."""
    return (part + 1) / interval + 0.5 * interval


@pytest.fixture
def plan(tmp_path):
    """Twelve intervals, all too short today."""
    lines = ['model.file = "model.py"', 'objectives.cost.unit = "EUR"', "constants.fatal = -1"]
    lines += ["parameters.rate.intervals = [[0.4, 0.6]]"]
    lines += ["settings = { histories = 1, samples = 0, population = 8, generations = 2 }"]
    lines += [f'variables.T{i} = {{ low = 0.25, high = 6, unit = "y" }}' for i in PARTS]
    lines += [f"baseline.T{i} = 0.25" for i in PARTS]
    (tmp_path / "plan").mkdir()
    (tmp_path / "plan/model.py").write_text(MODEL)
    (tmp_path / "plan/study.toml").write_text("\n".join(lines))
    return tmp_path / "plan/study.toml"


def rows(text):
    return [line.split() for line in text.splitlines() if re.match(r"  T\d+ \(y\)", line)]


def changes(model, design, today, budget_left=0, more=(), **keys):
    """With ten further variables, which stay as they are."""
    idle = dict.fromkeys("klmnopqrst", 1)
    variables = {name: {"low": 0, "high": 9} for name in (*design, *idle)} | dict(more)
    keys = {"objectives": {"y": {}}, "settings": {"histories": 1}} | keys
    study = evo.Study(model, variables=variables, baseline=today | idle, **keys)
    return measure_changes(RunContext.of(study.resolved, cache=False), design | idle, budget_left)


def test_the_changes_that_save_most_come_first(plan, cli):
    answer = cli("optimize plan --out run --no-report").out
    stored = cli("choose run --json").json
    saved = {f"T{i}": cost(i, 0.25) - cost(i, stored["design"][f"T{i}"]) for i in PARTS}
    order = sorted(saved, key=saved.get, reverse=True)
    found = stored["baseline"]["by_variable"]
    assert [each["variable"] for each in found] == order != list(saved)
    assert [each["saving"]["cost"] for each in found] == approx([saved[k] for k in order])
    for text in (answer, cli("show run").out, cli("choose run").out):
        table = [[name, *map(float, cells)] for name, _, *cells in rows(text)]
        assert table == [
            [k, 0.25, approx(stored["design"][k], rel=5e-4), approx(saved[k], rel=5e-3)]
            for k in order
        ]
        assert "nominal" in text and "T11 =" not in text
        assert max(map(len, text.splitlines())) <= 110
    assert [row[0] for row in rows(cli("show run --compare 1 2").out)] == list(saved)
    cli("report run")
    page = Path("run/report.html").read_text()
    assert re.findall(r"<td>(T\d+) \(y\)</td>", page) == order
    assert "--baseline" not in page


def test_rows_without_savings_keep_the_studys_order(plan, cli):
    spent = cli("optimize plan --budget 16 --baseline T3=0.3 --out spent").out
    assert "12 changes have no figure" in spent
    flags = re.findall(r"--baseline \S+=", Path("spent/report.html").read_text())
    assert set(flags) == {"--baseline T3="}
    plan.write_text(plan.read_text().replace("baseline.", "# "))
    for text, width in ((spent, 4), (cli("optimize plan --no-report").out, 3)):
        assert [(row[0], len(row)) for row in rows(text)] == [(f"T{i}", width) for i in PARTS]


def test_a_budget_goes_to_the_variables_that_move_furthest():
    seen = set()

    def model(x, random):
        seen.add((x.a, x.b, x.c))
        return {"y": x.a + x.b + x.c}

    design, today = {"a": 4, "b": 1, "c": 2}, {"a": 5, "b": 5, "c": 5}
    found = changes(model, design, today, 2, settings={"histories": 1, "budget": 50})
    assert {k: each.saving["y"] for k, each in found.by_variable.items()} == {"b": 4, "c": 3}
    assert (found.untried, found.limit) == (1, "budget")
    assert len(seen - {(4, 1, 2), (5, 5, 5)}) == 2


def test_no_design_that_breaks_a_rule_is_run():
    def model(x, random):
        assert x.a + x.b <= 6
        return {"y": x.a * 10 + x.b * x.a}

    keys = {"constraints": [{"rule": "a + b <= 6"}], "objectives": {"y": {"maximize": True}}}
    found = changes(model, {"a": 4, "b": 2}, {"a": 3, "b": 3}, **keys).by_variable
    assert (found["a"].saving["y"], found["a"].alone) == (48 - 36, False)
    assert (found["b"].saving["y"], found["b"].alone) == (36 - 39, True)


def test_a_variable_goes_back_with_those_that_it_brings_into_use():
    more = {
        "kind": {"values": ["age", "none"]},
        "age": {"low": 1, "high": 9, "when": "kind == 'age'"},
    }
    found = changes(
        lambda x, random: {"y": x.age if x.kind == "age" else 2},
        {"kind": "none", "age": None},
        {"kind": "age", "age": 7},
        more=more,
    )
    assert {k: each.saving["y"] for k, each in found.by_variable.items()} == {"kind": 5}


def test_a_simulated_saving_has_a_paired_error_and_a_failure_has_none():
    def model(x, random):
        assert (x.a, x.b) != (1, 5)
        return {"y": x.a * random.normal(1, 1) + random.normal(0, 100)}

    found = changes(model, {"a": 1, "b": 1}, {"a": 3, "b": 5}, settings={"histories": 400})
    assert list(found.by_variable) == ["a"]
    assert found.by_variable["a"].std_error["y"] == approx(2 / 20, rel=0.4)
    assert found.by_variable["a"].saving["y"] == approx(2, abs=0.4)


def test_an_error_names_a_few_inputs_and_saves_them_all(plan, cli, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with plan.open("a") as file:
        file.writelines(f"\nvariables.U{i}.values = [{i}]" for i in range(88))
    error = cli("optimize plan --set fatal=0.25").err
    assert "T5=0.25 and 94 more" in error and len(error) < 700
    inputs = json.loads(Path(error.split("all its inputs: ")[1].strip()).read_text())
    assert (len(inputs), inputs["U87"]) == (101, 87)
