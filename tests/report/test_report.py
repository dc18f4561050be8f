import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas
import pytest
from matplotlib.figure import Figure
from pytest import approx

import evoimprecise as evo
from evoimprecise import plots

MARKUP = "</td><script>window.ran=1</script><img src=x onerror='window.ran=1'>"
FORMULA, MONEY = "=1+1", r"cost $\frac{ in $"
TABLE = {
    MARKUP: {MONEY: (1, 2), "@b": (900, 1000), "c": (1, 1.5)},
    FORMULA: {MONEY: (3, 4), "@b": (10_000, 11_000), "c": (0, 0.5)},
    "plain": {MONEY: (10, 12), "@b": (20, 30), "c": (2, 3)},
    "worse": {MONEY: (13, 14), "@b": (12_000, 13_000), "c": (4, 5)},
}


@pytest.fixture
def run(exact_run):
    return exact_run(TABLE, out="run", name=MARKUP, description=MARKUP)


def axes():
    return Figure().subplots()


def test_the_front_draws_each_designs_bounds(run):
    ax = axes()
    assert plots.front(run, ax=ax) is ax
    dominated, pareto, _ = (
        [path.get_extents().extents.tolist() for path in c.get_paths()] for c in ax.collections
    )
    assert dominated == [[13, 12_000, 14, 13_000]]
    assert pareto == [[1, 900, 2, 1000], [3, 10_000, 4, 11_000], [10, 20, 12, 30]]


def test_curves_are_pl_and_bel():
    pl, bel = plots.bel_pl({"a": evo.Fitness([0, 1], [2, 3], [0.25, 0.75])}, ax=axes()).lines
    assert pl.get_xydata().tolist() == [[0, 0], [0, 0.25], [1, 1], [2, 1], [3, 1]]
    assert bel.get_ydata().tolist() == [0, 0, 0, 0.25, 1]


def test_who_beats_whom(run):
    matrix = plots.beats(run, "c", ax=axes()).images[0].get_array().filled(-1)
    assert matrix.tolist() == [[-1, 1, 1], [0, -1, 1], [0, 0, -1]]


def test_progress_follows_the_best_so_far_and_axes_have_units(part):
    run = evo.optimize(evo.load_study(part))
    ax = plots.progress(run, ax=axes())
    midpoints = [policy.objectives["cost"].midpoint for policy in run.policies]
    numbers, best = ax.lines[1].get_data()
    held = best[np.searchsorted(numbers, [policy.number for policy in run.policies], "right") - 1]
    assert held == approx(np.minimum.accumulate(midpoints))
    assert ax.get_ylabel() == "cost (EUR)"
    assert plots.variables(run, ax=axes()).get_ylabel() == "age (y)"
    lines = [line.get_xydata().tolist() for line in plots.evidence(run, ax=axes()).lines]
    assert [[9, 0], [10, 0]] in lines and [[9.5, 1], [11, 1]] in lines


def test_a_second_plot_on_the_same_axes_keeps_the_first_in_view():
    ax = plots.bel_pl({"a": evo.Fitness(0, 1)}, ax=axes())
    low, high = plots.bel_pl({"b": evo.Fitness(10, 11)}, ax=ax).get_xlim()
    assert low < 0 and high > 11


def test_the_page_and_the_files_have_the_same_figures(part, cli):
    run = evo.optimize(evo.load_study(part), objectives=["cost"], confirmation=0, out="run")
    page = evo.write_report(run).read_text()
    names = [
        Path(file).stem for file in cli("plot run --out out --format svg --json").json["files"]
    ]
    assert page.count("<figure>") == len([name for name in names if "beats" not in name])
    assert {"front", "regret", "bel-pl-1", "evidence-1", "pinching"} <= set(names)


def test_a_damaged_compiled_template_costs_only_a_compilation(run, monkeypatch):
    monkeypatch.setenv("EVOIMPRECISE_HOME", "home")
    page = evo.write_report(run).read_text()
    largest = max(Path("home/templates").iterdir(), key=lambda file: file.stat().st_size)
    whole = largest.read_bytes()
    largest.write_bytes(whole.replace(b"Inputs", b"Damage"))
    assert largest.read_bytes() != whole and evo.write_report(run).read_text() == page


def test_every_figure_survives_users_names(run, cli):
    files = cli("plot run --out figures --json").json["files"]
    assert {"front.png", "parallel.png", "pinching.png"} <= {Path(file).name for file in files}
    assert all(Path(file).read_bytes().startswith(b"\x89PNG") for file in files)


def test_exports_keep_text_as_text(run, cli):
    for kind in ("csv", "xlsx", "json"):
        assert cli(f"export run --out out.{kind}").status == 0
    with Path("out.csv").open(newline="") as file:
        rows = list(csv.reader(file))
    assert rows[2][1] == "'=1+1" and "'@b_low" in rows[0]
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert (sheet["B3"].value, sheet["B3"].data_type, sheet["F3"].value) == (FORMULA, "s", 3)
    assert len(json.loads(Path("out.json").read_text())["policies"]) == 4
    frame = pandas.DataFrame(evo.table(run))
    assert frame.loc[frame.pareto, "c_high"].tolist() == [1.5, 0.5, 3]
    cli("export run --out run/run.h5").refused(".csv, .xlsx or .json")


def test_a_bundled_problem_has_a_report(cli):
    result = cli("optimize age_replacement --budget 8 --out run")
    page = Path("run/report.html").read_text()
    assert "run/report.html" in result.out
    assert page.index("Recommended policy") < page.index("the experts about") < page.index("<svg")
    assert "evoimprecise optimize age_replacement " in page


def test_the_page_has_bounds_over_time_and_no_empty_columns(run):
    bins = [evo.Fitness(0, 1), evo.Fitness(1, 2)]
    timeline = evo.Timeline({"design": "plain"}, [0, 1, 2], {"leaks": bins})
    page = evo.write_report(replace(run, timeline=timeline)).read_text()
    assert "Bounds over time for design = plain" in page and "leaks</span>" in page
    assert ">says</th>" in page and ">note</th>" not in page


def test_unbounded_results_still_give_a_decision_and_a_report(part, cli):
    (part / "doubt.csv").write_text("parameter,low,high,confidence\nscale,9,10,1\nprice,1,2,0.9\n")
    result = cli("optimize part --evidence part/doubt.csv --json --budget 4").json
    cost = result["pareto"][0]["objectives"]["cost"]
    assert cost["mean"] == [None, None] and cost["quantiles"]["0.5"][1] > 0
    assert "unbounded" in Path(result["report"]).read_text()
