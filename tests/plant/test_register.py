"""An asset register: reading it, refusing it, and giving it back."""

import csv
from pathlib import Path

import openpyxl
import pytest

import evoimprecise as evo
from evoimprecise.plant.description.of_study import plant_of
from evoimprecise.plant.extras import PlantExtras

AGE = {"low": 1000, "high": 3000, "step": 1000}
DEFAULTS = {"life": {"law": "weibull", "shape": 3}}


def load(text, system=None, **keys):
    if text:
        Path("assets.csv").write_text(text, encoding="utf-8")
    table = {"horizon": "2 y", "time_unit": "h", "register": "assets.csv", "defaults": DEFAULTS}
    keys = {"objectives": {"cost": {}}, "settings": {"histories": 50, "samples": 0}} | keys
    return evo.Study({"bundled": "plant"}, system=table | (system or {}), **keys)


def test_rows_become_components_parameters_variables_and_a_baseline():
    study = load(
        "tag;Area;life.mean (years);life.mean low (years);life.mean high (years);repair.cost;"
        "preventive.age from (d);preventive.age to (d);preventive.age step (d);"
        "preventive.age today\n"
        "007;north;1,5;;;price;;;;\n"
        "FAN-102;south;2,5;2;4;2 * price;30;90;30;2 months\n"
        "P 1;south;1-2;;;;;;;\n",
        {"works": "007 and (FAN-102 or 'P 1' or own)", "components": {"own": {"probability": 0.1}}},
        constants={"price": 5},
    )
    definition = study.resolved.definition
    assert plant_of(definition).modes["007"][""].life.size == 1.5 * 8760
    life = study.parameters["FAN-102.life.mean"]
    assert (life.intervals, life.nominal, life.unit) == (((2, 4),), 2.5, "years")
    assert study.parameters["P 1.life.mean"].intervals == ((1, 2),)
    assert study.variables == {
        "FAN-102.preventive.age": evo.Variable(low=30, high=90, step=30, unit="d")
    }
    assert definition.baseline == {"FAN-102.preventive.age": pytest.approx(1460 / 24)}


def test_a_register_gives_what_the_same_components_do_when_written(code):
    text = "Asset,MTBF [months],Hidden?,test.interval (weeks)\na,3,yes,2\nb,5,no,\n"
    columns = {"tag": "Asset", "life": {"mean": "MTBF"}, "hidden": "Hidden?"}
    defaults = DEFAULTS | {"test": {"cost": 7}, "repair": {"cost": 100}}
    parts = {
        name: {"life": DEFAULTS["life"] | {"mean": mean}, "repair": {"cost": 100}}
        for name, mean in (("a", 2190), ("b", 3650))
    }
    parts["a"] |= {"hidden": True, "test": {"interval": 336, "cost": 7}}
    written = evo.Study(
        {"bundled": "plant"},
        system={"horizon": 17_520, "components": parts},
        objectives={"cost": {}},
        settings={"histories": 50, "samples": 0},
    )
    read = load(text, {"columns": columns, "defaults": defaults})
    assert evo.evaluate(read, {}).objectives == evo.evaluate(written, {}).objectives


def test_defaults_give_way_to_a_rows_own_law_or_way_of_failing():
    text = "tag,life.law,life.rate (FIT),probability,modes.Seal.probability\n"
    text += "a,exponential,5,,\nb,,,1%,\nc,,,,0.5"
    defaults = {"life": DEFAULTS["life"] | {"mean": 10}}
    modes = plant_of(load(text, {"defaults": defaults}).resolved.definition).modes
    assert modes["a"][""].life.size == 5e-9
    assert (modes["b"][""].probability, modes["c"]["Seal"].probability) == (0.01, 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("tag,life.mean\na,1\na,2", "row 3, column A ('tag'): the tag 'a' is also in row 2"),
        ("tag,life.mean,price\n,1,1", "row 2, column A ('tag'): the tag is empty"),
        (
            "tag,life.mean\na,1\nb,soon",
            "row 3, column B ('life.mean'): life.mean: unknown name 'soon'",
        ),
        ("tag,life.mean\na,-1", "row 2, column B ('life.mean'): life: mean: found -1"),
        ("tag,life.mean (EUR)\na,1", "column B ('life.mean (EUR)'): life.mean: 1 is in 'EUR'"),
        ("tag,life.mean (Jahre)\na,1", "the unit 'Jahre' is not known"),
        ("tag,life.mean,life.law\na,1,weibul", "row 2, column C ('life.law'): life: unknown law"),
        ("tag,life.mean,repair.costs\na,1,2", "column C ('repair.costs'): repair: unknown key"),
        ("tag,life.mean,repiar.cost\na,1,2", "Did you mean 'repair'?"),
        (
            "tag,life.mean,standby_for\na,1,b",
            "row 2, column C ('standby_for'): standby_for: unknown",
        ),
        (
            "tag,life.mean low,life.mean high\na,3,2",
            "row 2, column C ('life.mean high'): [3, 2] is",
        ),
        ("tag,life.mean low,life.mean high\na,3,", "life.mean high is missing"),
        (
            "tag,life.mean low,life.mean high\na,3,x",
            "row 2, column C ('life.mean high'): found 'x'",
        ),
        ("tag,life.mean low (EUR),life.mean high (EUR)\na,1,2", "row 2, column B"),
        ("tag,life.mean,life.mean today\na,1,2", "life.mean is fixed"),
        ("tag,life.mean,price\na,,1", "row 2: life: give this weibull law exactly one of"),
        ("name,life.mean,price\na,1,1", "there is no 'tag' column"),
    ],
)
def test_a_bad_cell_is_named(text, message):
    with pytest.raises(evo.InputError) as error:
        load(text)
    assert str(error.value).startswith("assets.csv: ") and message in str(error.value)


def test_a_workbooks_error_names_its_sheet():
    book = openpyxl.Workbook()
    book.active.title = "Pumps"
    for row in (["Plant 7"], ["tag", "life.mean"], [101, 5], [102, "#REF!"]):
        book.active.append(row)
    book.save("assets.xlsx")
    with pytest.raises(evo.InputError, match=r"assets.xlsx, sheet 'Pumps': row 4, column B"):
        load("", {"register": "assets.xlsx"})


def test_a_large_register_is_summed_up_by_kind():
    rows = [f"A{n},{n + 1},{2 * n + 2},{'yes' if n % 4 == 0 else 'no'}" for n in range(400)]
    defaults = DEFAULTS | {"preventive": {"age": AGE}}
    study = load(
        "\n".join(["tag,life.mean low,life.mean high,hidden", *rows]), {"defaults": defaults}
    )
    assert len(study.parameters) == len(study.variables) == 400
    _, seen, hidden = PlantExtras().describe(study.resolved.definition)
    assert seen.startswith("Each of 300 components") and "mean 2 to 800 h (imprecise)" in seen
    assert "1,000 to 3,000 h (to be chosen)" in hidden
    (warning,) = PlantExtras().check(study.resolved.definition)
    assert "A0, A4, A8 and 97 more is hidden" in warning


def test_export_gives_the_register_back_with_the_answer(code, cli):
    text = (
        "tag,Area,life.mean,repair.cost,preventive.age,preventive.age today\n"
        "=1+1,north,2000,900,,3000\n007,south,90000,1,,never\nx,west,2000,900,shared,2000\n"
    )
    defaults = DEFAULTS | {"preventive": {"age": AGE, "cost": 10}}
    study = load(text, {"defaults": defaults}, variables={"shared": AGE})
    assert list(study.resolved.definition.baseline.values()) == [2000, 3000, 17_520]
    evo.optimize(study, out="run", cache=False)
    assert "007.preventive.age = 3000 (today: never)" in cli("show run").out
    for name in ("plan.csv", "plan.xlsx", "designs.csv --designs"):
        assert cli(f"export run --out {name}").status == 0
    rows = list(csv.reader(Path("plan.csv").read_text().splitlines()))
    assert rows[0][-1] == "preventive.age recommended (h)"
    assert [(r[0], r[1], float(r[-1])) for r in rows[1:]] == [
        ("'=1+1", "north", 1000),
        ("007", "south", 3000),
        ("x", "west", 1000),
    ]
    book = openpyxl.load_workbook("plan.xlsx")
    assert book.sheetnames == ["register", "policies"]
    assert [(c.value, c.data_type) for c in book["register"]["A"][1:3]] == [
        ("=1+1", "s"),
        ("007", "s"),
    ]
    assert Path("designs.csv").read_text().startswith("policy,")
