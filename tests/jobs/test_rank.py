import pytest

RESULTS = "design,objective,low,high,mass\na,x,0,2,1\nb,x,1,4,1\nc,x,3,5,0.5\nc,x,2.5,5,0.5\n"


def test_ranking_results_from_elsewhere(tmp_path, cli):
    (tmp_path / "r.csv").write_text(RESULTS)
    layers, chain = (cli(f"rank r.csv --json --ties {ties}") for ties in ("layers", "chain"))
    assert layers.json["ranks"] == {"a": {"x": 1}, "b": {"x": 1}, "c": {"x": 3}}
    assert (layers.json["pareto"], layers.err) == (["a", "b"], "")
    assert chain.json["pareto"] == ["a", "b", "c"]
    assert "directly beats 1" in chain.err
    assert cli("rank r.csv --json --maximize x").json["pareto"] == ["b", "c"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2.5,5,0.5", "2.5,5,0.4", "row 4: the masses sum to 0.9"),
        ("b,x", "b,y", "'b' has no row"),
        ("1,4", "4,1", "row 3"),
    ],
)
def test_bad_results(old, new, words, tmp_path, cli):
    (tmp_path / "r.csv").write_text(RESULTS.replace(old, new))
    cli("rank r.csv").refused("r.csv", words)
