import pytest

import evoimprecise as evo


def test_reranking_equals_a_run_at_that_threshold(part, cli):
    cli("optimize part --out run --no-report")
    other = cli("optimize part --threshold 0 --json --no-report").json["pareto"]
    (part / "model.py").unlink()
    reranked = cli("show run --threshold 0 --json").json["pareto"]
    assert {p["policy"]: p["ranks"] for p in reranked} == {p["policy"]: p["ranks"] for p in other}
    kept = cli("show run --stability --json").json["stability"]
    assert {int(k) for k, own in kept.items() if 0 in own} == {p["policy"] for p in other}
    assert "in the Pareto set at the thresholds" in cli("show run --stability").out


@pytest.mark.parametrize("flag", ["--search-seed", "--seed"])
def test_runs_with_other_seeds_merge_in_any_order(flag, part, cli):
    for seed in (1, 2):
        cli(f"optimize part --budget 5 {flag} {seed} --out r{seed} --no-report")
    ages = {p.design["age"] for run in ("r1", "r2") for p in evo.load_run(run).policies}
    merged = cli("show r1 r2 --json").json
    assert merged["evaluated"] == len(ages) > 5
    assert (merged["pareto"][0]["regret"] is None) == (flag == "--seed")
    assert merged["pareto"] == cli("show r2 r1 --json").json["pareto"]
    cli("optimize part --budget 5 --set price=1 --out r3 --no-report")
    cli("show r1 r3").refused("differ in constants")
    cli("report r1 r2").refused("name a file")
