import openpyxl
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


@pytest.mark.parametrize(
    "table",
    [
        "design;objective;low;high\na;x;1,500E-06;2,000E-06\nb;x;0,001;0,002",
        "design,objective,low,high\na,x,900,990\nb,x,10³,10⁴",
        "design,objective,low,high,unit\na,x,900,990,EUR\nb,x,1,2,kEUR",
        "design,objective,low,high\na,x,30 h,40 h\nb,x,2 d,3 d",
        "design,objective,interval,run\na,x,5 ± 1,7\nb,x,7-9,8",
        "design,a,b\nobjective,x,x\nlow,1,3\nhigh,2,4",
        "design,objective,low,high\na,x,90%,95%\nb,x,0.96,0.97",
    ],
)
def test_results_are_read_like_any_table(table, tmp_path, cli):
    (tmp_path / "r.csv").write_text(table, encoding="utf-8")
    assert cli("rank r.csv --json").json["ranks"] == {"a": {"x": 1}, "b": {"x": 2}}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("a,x,1,2,h\nb,x,1,2,EUR", "different kinds"),
        ("a,x,1,2,h\nb,x,1,2,y\nc,x,1,2,", "some values have none"),
        ('a,x,1,2,"h\nb,x,1,2,h', "hides row 3"),
    ],
)
def test_results_are_never_misread(rows, words, tmp_path, cli):
    (tmp_path / "r.csv").write_text(f"design,objective,low,high,unit\n{rows}")
    cli("rank r.csv").refused("r.csv", words)


def test_the_sheet_to_rank(tmp_path, cli):
    book = openpyxl.Workbook()
    for sheet, design in ((book.active, "a"), (book.create_sheet("second"), "b")):
        sheet.append(["design", "objective", "low", "high"])
        sheet.append([design, "x", 1, 2])
    book.save(tmp_path / "r.xlsx")
    cli("rank r.xlsx").refused("--sheet")
    assert cli("rank r.xlsx --sheet second --json").json["pareto"] == ["b"]
