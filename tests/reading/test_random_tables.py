"""Seeded: every spelling of a table reads the same, and no input escapes as another error."""

import csv
import io
import random
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import pytest

import evoimprecise as evo
from evoimprecise import InputError
from evoimprecise.plant.description.plant import Plant
from evoimprecise.plant.description.values import Values
from evoimprecise.reading.cell_values import Measure
from evoimprecise.reading.numbers import Numbers
from evoimprecise.reading.records import read_records
from evoimprecise.reading.result_table import read_results
from evoimprecise.study import rules
from evoimprecise.study.record_keys import Records

UNITS = {
    "scale": {"h": "1", "hours": "1", "d": "24", "years": "8760"},
    "rate": {"1/h": "1", "FIT": "1e-9", "per 10^6 h": "1e-6"},
    "price": {"EUR": "1", "kEUR": "1000"},
}
HEADINGS = {
    "interval": [("low", "high"), ("Min", "Max"), ("lower bound", "upper bound"), ("interval",)],
    "triangle": [("low", "most likely", "high"), ("min", "mode", "max")],
    "quantiles": [("5%", "50%", "95%"), ("P5", "P50", "P95"), ("q05", "median", "q95")],
}
RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def spelt(number, mark, chance):
    power = number.adjusted()
    digits = f"{number.scaleb(-power):.3f}"
    forms = [f"{number:.4f}", f"{number:,.2f}".replace(",", " "), f"{digits}E{power:+03d}"]
    forms += [f"{digits}\u00d710^{power}", f"{digits}·10{str(power).translate(RAISED)}"]
    return chance.choice(forms).replace(".", mark)


def random_table(chance, native):
    """Rows of cells, and what they say: {(parameter, expert): values in the study's units}."""
    kind, mark = chance.choice(list(HEADINGS)), chance.choice(".,")
    headings, wide = chance.choice(HEADINGS[kind]), chance.random() < 0.4
    unit_in = chance.choice(["cell", "column", "heading"])
    names = chance.sample(list(UNITS), 1 if unit_in == "heading" else 3)
    units = {name: chance.choice(list(UNITS[name])) for name in names}
    experts, truth = ["Ann", "Team 2", "Åsa"], {}

    def cells(name, expert):
        if expert != "Ann" and chance.random() < 0.2:
            return [chance.choice(["n/a", "-", "", "?"])] * len(headings)
        count = 2 if kind == "interval" else 3
        numbers = [Decimal(k) / 10 for k in sorted(chance.sample(range(1, 9999), count))]
        truth[name, expert] = [float(x * Decimal(UNITS[name][units[name]])) for x in numbers]
        after = f" {units[name]}" if unit_in == "cell" else ""
        if len(headings) == 1:
            ends = (f"{x:.2f}".replace(".", mark) for x in numbers)
            return [chance.choice(["{}-{}", "{} to {}", "[{}; {}]"]).format(*ends) + after]
        if native and not after and chance.random() < 0.5:
            return [float(x) for x in numbers]
        return [spelt(x, mark, chance) + after for x in numbers]

    suffix = chance.choice([" ({})", " [{}]"]).format(units[names[0]]) * (unit_in == "heading")
    if wide:
        form = chance.choice(["{0} {1}", "{1} ({0})", "{0}_{1}"])
        rows = [["Parameter", *(form.format(e, h) + suffix for e in experts for h in headings)]]
        rows += [[name, *(c for e in experts for c in cells(name, e))] for name in names]
    else:
        rows = [["parameter", "Expert", *(heading + suffix for heading in headings)]]
        rows += [[name, expert, *cells(name, expert)] for name in names for expert in experts]
    if unit_in == "column":
        rows = [[*row, units.get(row[0], "unit")] for row in rows]
    if chance.random() < 0.3:
        rows = [[*row, "bearing" if i else "component"] for i, row in enumerate(rows)]
    if wide and chance.random() < 0.5:
        rows = [list(column) for column in zip(*rows, strict=True)]
    return [["Workshop of March"], []] * chance.randrange(2) + rows, kind, truth


def as_text(rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def test_every_spelling_reads_the_same(opinions, workbook):
    for seed in range(200):
        chance = random.Random(seed)
        form = chance.choice([*",;\t|" * 3, "xlsx", "xls", "ods"])
        rows, kind, truth = random_table(chance, native=len(form) > 1)
        path = workbook(form, {"S": rows}) if len(form) > 1 else Path("table.csv")
        if len(form) == 1:
            path.write_bytes(as_text(rows, form).encode(chance.choice(["utf-8-sig", "utf-16"])))
        found = {}
        for row in opinions(path):
            values = [row.low, row.high] if kind == "interval" else [row.low, row.mode, row.high]
            if kind == "quantiles":
                values = [dict(row.quantiles)[level] for level in (0.05, 0.5, 0.95)]
            found[row.parameter, row.expert] = values
        assert found == truth, (seed, rows)


SCRAPS = [
    *"0159.,;-+±%/^()[]\"'# \n\t|eE²x=<*\0",
    *("inf", "nan", "1e308", "1e-320", "9" * 400, "10^", " to ", "per ", " h", " y", "FIT", "€"),
    *("low", "high", "5%", "P50", "mode", "unit", "weight", "mass", "expert", "parameter", "scale"),
    *("confidence", "reliability", "group", "time", "event", "entry", "count", " and ", "**"),
]


def mangled(text, chance):
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(text) + 1)
        end = start + chance.choice([0, 0, 1, 3, 12])
        text = text[:start] + chance.choice(["", *SCRAPS]) + text[end:]
    return text


def outcomes(read, samples, count):
    """How many mangled samples were read. The others must have been refused."""
    chance, read_well = random.Random(0), 0
    for _ in range(count):
        with suppress(InputError):
            read(mangled(chance.choice(samples), chance))
            read_well += 1
    return read_well


def test_mangled_experts_tables():
    parameters = {
        "scale": {"min": 0, "unit": "h", "nominal": 1},
        "rate": {"unit": "1/h", "nominal": 1, "combine": "dempster"},
        "price": {"unit": "EUR", "nominal": 1},
    }
    study = evo.Study(lambda x, random: {}, parameters=parameters, objectives={"y": {}})

    def read(text):
        Path("table.csv").write_text(text, encoding="utf-8")
        definition = study.with_evidence("table.csv").resolved.definition
        definition.statements(), definition.evidence_notes()
        for group in definition.evidence.groups:
            assert (group.low <= group.high).all() and group.mass.sum() == pytest.approx(1), text

    samples = [as_text(random_table(random.Random(seed), False)[0], ",") for seed in range(30)]
    samples += [
        "parameter,expert,low,high,weight,confidence,reliability,group\nscale,A,1,2,1,0.5,1\n"
        "scale,A,0,3,1,0.9,1\nscale,B,1,5,2\nrate,A,1,2,,,0.5,g\nprice,A,1,2,,,0.5,g",
        ",A,,B\nparameter,low,high,low,high\nscale,1,2,3,4",
    ] * 5
    assert 0 < outcomes(read, samples, 300) < 300


def test_mangled_records_and_results():
    path = Path("table.csv")

    def records(text):
        path.write_text(text, encoding="utf-8")
        assert read_records(Records(file=path, law="exponential", rate="r"), "1/h").exposure > 0

    def results(text):
        path.write_text(text, encoding="utf-8")
        assert read_results(path, None)

    logs = ["time (d),event,entry,count\n5,1,0,2\n7,0,3,1", "failures,exposure,unit\n3,100,y"]
    logs += ["id,time,event\nA,5,1\nA,9,0", "tag,start,end,event\nA,2020-01-05,13/02/2021,1"]
    assert 0 < outcomes(records, logs, 200) < 200
    tables = ["design,objective,low,high,mass,unit\na,x,1,2,1,h", "design,objective,range\na,x,1-2"]
    assert 0 < outcomes(results, tables, 200) < 200


@pytest.mark.filterwarnings("ignore::SyntaxWarning")
def test_mangled_numbers_and_rules():
    def number(text):
        low, high = Measure("h").interval(text, Numbers([text], None))
        assert low == low and high == high, text

    def rule(text):
        rules.check_rule(text, ["x", "grade"], ["a"])
        assert rules.violation(text, {"x": 2.0, "grade": "a"}) is not None

    cells = ["1,234.5", "1.5e-3 y", "2\u00d710^3", "[1, 2] d", "5 ± 10%", "1-2"]
    assert 0 < outcomes(number, cells, 4000) < 4000
    assert 0 < outcomes(rule, ["x + 1 <= 3 * x and grade == 'a'", "x ** 2 > 1 / x"], 2000) < 2000


def test_mangled_arithmetic_in_a_plant():
    def rate(text):
        life = {"law": "exponential", "rate": text}
        table = {"horizon": 1, "components": {"a": {"life": life}}}
        plant = Plant(table | {"declared_units": {"inputs": {"x": "y"}}}, ["x", "low"])
        size = plant.modes["a"][""].life.size
        assert 0 <= Values(plant, {"x": 2.0, "low": 3.0}).single(size) < float("inf"), text

    texts = [
        "200 FIT",
        "0.65 * low + 5 %/y",
        "1 / (x + 3 days)",
        "max(low, 2e-6 /h) ^ 1",
        "exp(-2)",
    ]
    assert 0 < outcomes(rate, texts, 1500) < 1500


def test_mangled_registers():
    def register(text):
        Path("assets.csv").write_text(text, encoding="utf-8")
        system = {
            "horizon": "5 y",
            "register": "assets.csv",
            "defaults": {"life.law": "exponential"},
        }
        evo.Study({"bundled": "plant"}, system=system, objectives={"cost": {}})

    tables = [
        "tag,life.mean low (y),life.mean high (y),hidden,test.interval\na,1,2,yes,3 mo\nb,2,2,,",
        "tag;life.rate;preventive.age from;preventive.age to;preventive.age today\n1;5 FIT;1;9;4",
    ]
    assert 0 < outcomes(register, tables, 300) < 300
