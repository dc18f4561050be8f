import subprocess
import sys
from pathlib import Path

import pytest

import evoimprecise as evo

FITNESS = {"mean", "support", "std_error", "quantiles"}


@pytest.mark.parametrize("method", ["dste", "nominal", "fuzzy", "double-loop"])
def test_evaluate(method, part, cli):
    line = f"evaluate part --design age=4.5 --method {method}"
    result = cli(f"{line} --json").json
    assert result["design"] == {"age": 4.5}
    assert set(result["objectives"]["cost"]) == FITNESS
    assert list(result["objectives"]["cost"]["quantiles"]) == ["0.05", "0.5", "0.95"]
    assert "cost (EUR)" in cli(line).out


def test_optimize_agrees_with_evaluate(part, cli):
    best = cli("optimize part --json --no-report --no-cache").json["pareto"][0]
    alone = cli(f"evaluate part --design age={best['design']['age']} --json --no-cache").json
    assert best["objectives"] == alone["objectives"] != best["confirmed"]
    assert set(best["ranks"]) == {"cost", "risk"}


def test_sensitivity_and_time(part, cli):
    assert cli("sensitivity part --design age=4 --json").json["pinching"] == {
        "scale": {"cost": 1, "risk": 1}
    }
    assert "scale is the parameter most worth" in cli("sensitivity part --design age=4").out
    line = "evaluate check_valve --design II=2000 --over-time --method nominal"
    assert len(cli(f"{line} --json").json["over_time"]["outputs"]["corrective"]) == 20
    assert "9500 to 10000" in cli(line).out


def test_every_bundled_problem_can_be_copied_and_checked(cli):
    for name in cli("list --json").json["problems"]:
        assert cli(f"new my_{name} --from {name}").status == 0
        if name in {"age_replacement", "multi_state"}:  # a copied kernel would compile anew
            assert "is valid" in cli(f"check my_{name}").out
        assert evo.load_study(f"my_{name}").variables == evo.load_study(name).variables
    assert not list(Path("my_multi_state").glob("*.py"))
    cli("new my_nozzle --from nozzle").refused("not empty")


def test_check_counts(part, cli):
    size = cli("check part --json").json
    assert [size[key] for key in ("designs", "boxes", "points", "total_histories")] == [
        12,
        2,
        8,
        38_400,
    ]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("optimize nozle", "Did you mean 'nozzle'"),
        ("optimize nozzle --threshold 0.5", "the threshold is 0.5"),
        ("optimize nozzle --threshold nan", "nan"),
        ("optimize nozzle --objective cots", "Did you mean 'cost'"),
        ("optimize nozzle --set incom=1", "Did you mean 'income'"),
        ("optimize nozzle --set income=lots", "income: found 'lots'"),
        ("optimize nozzle --set income", "NAME=VALUE"),
        ("optimize nozzle --set T1=-1", "T1: found -1"),
        ("optimize nozzle --set nozzles=2.5", "nozzles is 2.5"),
        ("optimize nozzle --setting populaton=5", "Did you mean 'population'"),
        ("optimize nozzle --histories 0", "histories: found 0"),
        ("optimize nozzle --histories 1000000000000", "past the limit"),
        ("optimize nozzle --histories 10000000 --samples 1000000", "past the limit"),
        ("optimize nozzle --budget 10000000", "past the limit"),
        ("optimize nozzle --algorithm exhaustive --budget 10", "needs 4,096"),
        ("optimize nozzle --algorithm best", "nsga2"),
        ("optimize nozzle --evidence nowhere.csv", "nowhere.csv"),
        ("optimize nozzle --cache c --no-cache", "not both"),
        ("optimize age_replacement --algorithm exhaustive", "real age"),
        ("evaluate check_valve --design II=0", "II is 0"),
        ("evaluate nozzle --design II=0 T_E=0.3 N_mo=7", "II is 0"),
        ("evaluate nozzle --design II=3 T_E=30 N_mo=7", "T_E is 30"),
        ("evaluate nozzle --design II=3 T_E=0.3 N_mo=1.5", "whole number"),
        ("evaluate nozzle --design II=3", "no value for T_E"),
        ("evaluate nozzle --design ii=3", "Did you mean 'II'"),
        ("evaluate nozzle --design II=1e-9 T_E=1 N_mo=1 --set inspection_days=0", "million stops"),
        ("evaluate check_valve --design II=inf", "finite"),
        ("prognose nozzle", "no [prognosis]"),
        ("prognose crack_growth --alpha 2", "alpha is 2"),
        ("prognose crack_growth --quantile 1", "quantile"),
    ],
)
def test_bad_input_gets_one_message(line, words, cli):
    cli(line).refused(words)


def test_without_dask_the_message_says_how_to_get_it(part, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    cli("optimize part --workers 2").refused("pip install")


def test_help_imports_nothing_heavy():
    code = "import sys, evoimprecise.cli; print({'numpy', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_a_model_runs_with_no_writable_home(part, cli, monkeypatch):
    monkeypatch.setenv("EVOIMPRECISE_HOME", str(part / "model.py" / "home"))
    result = cli("evaluate part --design age=4 --json")
    assert result.json["simulated"] == 1 and "cannot write" in result.err
