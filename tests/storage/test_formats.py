"""Files of every released format. The fixtures are never regenerated."""

import shutil
from pathlib import Path

import pytest

import evoimprecise as evo

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_files_of_format_1_still_open(cli):
    shutil.copytree(FIXTURES / "v1", "v1")
    run = evo.load_run("v1/run.h5")
    assert (run.evaluated, len(run.pareto), len(run.generations)) == (10, 2, 3)
    assert evo.choose(run).design == {"age": 10, "grade": "premium"}
    assert run.policies[0].objectives["cost"].mean == pytest.approx((0.79675, 0.947781))
    assert (
        list(run.timeline.outputs) == ["failures"]
        and run.sensitivity.pinching["scale"]["cost"] > 0.5
    )
    assert cli("report v1/run.h5 --out page.html").status == 0
    study = evo.load_study("v1/study")
    for policy in run.policies:
        result = evo.evaluate(study, policy.design, cache="v1/cache")
        assert (result.simulated, result.objectives) == (False, policy.objectives)


def test_format_1_has_no_paired_ranking(cli):
    shutil.copytree(FIXTURES / "v1", "v1")
    cli("show v1/run.h5 --comparison paired").refused("format 1", "new --out")
    assert "layers ties" in cli("show v1/run.h5 --threshold 0.1 --stability").out


@pytest.mark.parametrize("release", ["v1", "v2"])
def test_an_earlier_releases_run_is_kept_beside_a_fresh_one(release, cli):
    shutil.copytree(FIXTURES / release, "old")
    Path("old/report.html").write_text("as it was")
    before = cli("show old --json").json
    line = "optimize old/study --cache old/cache --json --out old"
    first, again = cli(line), cli(line)
    (kept,) = Path("old").glob("run-*.h5")
    assert kept.name in first.err and kept.name not in again.err
    assert kept.read_bytes() == (FIXTURES / release / "run.h5").read_bytes()
    assert kept.with_suffix(".html").read_text() == "as it was"
    assert cli(f"show {kept} --json").json == before
    assert cli("show old --json").json["pareto"] == first.json["pareto"] == again.json["pareto"]


def test_a_format_1_cache_gains_the_values_that_a_new_run_needs(cli):
    shutil.copytree(FIXTURES / "v1", "v1")
    line = "optimize v1/study --cache v1/cache --no-report --json --out"
    first = cli(f"{line} a").json
    cli("cache --cache v1/cache --compact")
    second = cli(f"{line} b").json
    assert (first["simulated"], second["simulated"], second["pareto"]) == (10, 0, first["pareto"])
    independent = evo.load_run("a").rerank(comparison="independent")
    stored = evo.load_run("v1/run.h5")
    assert {str(p.design): (p.ranks, p.pareto) for p in independent.policies} == {
        str(p.design): (p.ranks, p.pareto) for p in stored.policies
    }


def test_files_of_format_2_still_open(cli):
    shutil.copytree(FIXTURES / "v2", "v2")
    run = evo.load_run("v2/run.h5")
    assert (run.evaluated, len(run.pareto), len(run.failed)) == (7, 5, 1)
    assert run.baseline.design == {"planned": True, "age": 5}
    choice = evo.choose(run)
    assert choice.design == {"planned": True, "age": 4}
    assert choice.policy.reported["cost"].mean == pytest.approx((0.6738, 0.8599), abs=1e-4)
    assert choice.policy.regret == pytest.approx(0.0974, abs=1e-4)
    assert run.worth["scale"] == pytest.approx(0.08, abs=0.01)
    assert cli("report v2/run.h5 --out page.html").status == 0
    assert "Age at replacement" in Path("page.html").read_text(encoding="utf-8")
    again = evo.optimize(evo.load_study("v2/study"), cache="v2/cache")
    assert again.simulated == 0
    assert [p.objectives for p in again.policies] == [p.objectives for p in run.policies]


def test_an_archive_of_format_3_still_opens(cli):
    run = evo.load_run(FIXTURES / "v3" / "run.h5")
    chosen = evo.choose(run).policy
    assert (run.evaluated, chosen.design, run.criteria.shared.added) == (4, {"age": 6}, 1)
    assert chosen.regret == pytest.approx(0.1886, abs=1e-4) and chosen.latest.worst_cases.regret
    assert "It keeps failures at or below 0.5" in cli("show", FIXTURES / "v3" / "run.h5").out
    assert list(evo.load_study(FIXTURES / "v3" / "study").objectives) == ["cost"]
