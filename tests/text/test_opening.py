from math import inf

import numpy as np
import pytest

import evoimprecise as evo
from evoimprecise.results.designs import cell
from evoimprecise.results.wording import spans
from evoimprecise.study.definition import StudyDefinition
from evoimprecise.text import opening
from evoimprecise.text.rounding import column, roughly
from evoimprecise.text.savings import against_today


@pytest.mark.parametrize(
    ("interval", "error", "text"),
    [
        ((256_118, 280_985), 0, "between 256,000 and 281,000"),
        ((256_118, 256_185), 1200, "between 256,000 and 257,000"),
        ((0.001947, 0.002031), 0, "between 0.00194 and 0.00204"),
        ((12.7, 5001), 0, "between 12 and 5,100"),
        ((-3.21, 47.2), 0, "between -3.3 and 48"),
        ((-1870, 50_500), 163, "between -1,900 and 51,000"),
        ((0.1 + 0.2, 0.1 * 7), 0, "between 0.3 and 0.7"),
        ((1234.56, 1234.56), 0, "1,235"),
        ((1234.56, 1234.56), 20, "about 1,230"),
        ((1234.56, inf), 0, "at least 1,230"),
        ((-inf, inf), 0, "unbounded"),
        ((0, 0), 0, "0"),
    ],
)
def test_bounds_keep_the_digits_that_they_support(interval, error, text):
    assert roughly(interval, error=error) == text


def test_rounded_bounds_are_still_bounds():
    random = np.random.default_rng(0)
    for ends in random.normal(size=(300, 2)) * 10.0 ** random.integers(-12, 15, (300, 1)):
        low, high = sorted(ends.tolist())
        _, least, _, most = roughly((low, high)).replace(",", "").split()
        assert float(least) <= low < high <= float(most)
        assert float(most) - float(least) <= 1.4 * (high - low)
        assert [float(least), float(most)] == pytest.approx([low, high], rel=0.1)


def test_a_column_has_the_digits_that_tell_its_rows_apart():
    assert spans([(1.00001, 2), (1.00002, 2), (1.00002, 2)])[:2] == ["[1.00001, 2]", "[1.00002, 2]"]
    assert spans([(1.23456, 2), (1.3, 2)]) == ["[1.235, 2]", "[1.3, 2]"]


def test_the_opening_tells_gains_from_losses_and_doubts(exact_run):
    table = {
        "old": {"cost": (100, 200), "wear": (1, 2), "noise": (5, 6)},
        "new": {"cost": (50, 60), "wear": (2, 4), "noise": (4, 8)},
    }
    objectives = {"cost": {"label": "running cost", "unit": "EUR"}, "wear": {}, "noise": {}}
    run = exact_run(table, comparison="paired", objectives=objectives, baseline={"design": "old"})
    cost, wear, noise = (each.amount for each in against_today(run, run.policy(2))[1])
    assert cost == "The new policy saves between 50 and 140 EUR in running cost."
    assert wear == "The new policy adds between 1 and 2 in wear."
    assert "either way" in noise and "between -2 and 1" in noise
    cost, wear, noise = opening.assurances(run, run.policy(2))
    assert "better than today's across all" in cost and "worse than today's across all" in wear
    assert "does not show it better" in noise
    assert against_today(run, run.policy(1))[0].startswith("Keep today's")


@pytest.mark.parametrize("listed_boxes", [1, 2])
def test_the_opening_says_when_it_rests_on_sampled_boxes(part, listed_boxes):
    study = evo.load_study(part).with_settings(listed_boxes=listed_boxes, sampled_boxes=4)
    run = evo.optimize(study, baseline={"age": 12}, cache=False)
    text = " ".join(opening.assurances(run, evo.choose(run).policy))
    assert ("rests on a sample" in text) == (listed_boxes == 1)


def test_a_parameter_is_introduced_by_its_label(part, edit, cli):
    edit("study.toml", 'min = 0, unit = "y"', 'min = 0, unit = "y", label = "typical life"')
    assert "typical life (scale) is the parameter" in cli("sensitivity part --design age=4").out
    assert cli("optimize part --out run").status == 0
    assert "typical life (y)" in evo.write_report(evo.load_run("run")).read_text()


def test_a_fixed_variable_keeps_its_label(part, edit, cli):
    edit("study.toml", 'step = 1, unit = "y"', 'step = 1, unit = "y", label = "Age at renewal"')
    assert cli("optimize part --set age=4 --out run --no-report").status == 0
    assert "Age at renewal: <strong>4 y" in evo.write_report(evo.load_run("run")).read_text()


@pytest.mark.parametrize(
    ("share", "unit", "text"),
    [
        ((0.001, 0.002), "", "(between 8.7 and 18 h a year)"),
        ((0.001, 0.002), "%", "(between 5.2 and 11 min a year)"),
        ((0.3, 0.4), "", "between 0.3 and 0.4"),
    ],
)
def test_a_small_unavailability_is_also_downtime(share, unit, text, exact_run):
    run = exact_run({"a": {"unavailability": share}}, objectives={"unavailability": {"unit": unit}})
    assert opening.expected(run, run.policy(1), "unavailability").endswith(text)


def test_a_table_has_only_the_digits_that_the_bounds_support():
    rows = [(256_118, 280_985), (1234.56, 1234.56)]
    assert column(rows, [0, 20]) == ["[256,000, 281,000]", "1,230"]


def test_a_column_has_even_digits():
    rows = [(0.0011504, 0.0011962), (0.001124, 0.001277), (0.001251, 0.001399), (0, inf)]
    expected = ["[0.00115, 0.00120]", "[0.00112, 0.00128]", "[0.00125, 0.00140]", "[0, inf]"]
    assert column(rows, [0] * 4) == expected


def test_hours_stand_beside_savings_prices_and_columns(exact_run, cli):
    table = {
        "old": {"unavailability": (0.004, 0.004), "cost": (100, 100)},
        "new": {"unavailability": (0.001, 0.002), "cost": (319, 319)},
    }
    objectives = {"unavailability": {"label": "outage", "weight": 9}, "cost": {"unit": "EUR"}}
    exact_run(table, "run", "paired", objectives=objectives, baseline={"design": "old"})
    text = " ".join(cli("show run").out.split())
    assert "design = new (today: old)" in text
    assert "0.003 in outage (between 17 and 27 h a year)" in text
    assert "(21.9 h a year), which is 10 EUR for every 1 h a year" in text
    assert "outage h a year" in text and "[8.7, 17.6]" in text and "unavailability" not in text


@pytest.mark.parametrize(
    ("variable", "constraints", "value", "text"),
    [
        ({"low": 0.05, "high": 0.5, "bits": 4}, [], 0.134375, "0.1344"),
        ({"low": 0.05, "high": 0.5}, [{"rule": "x < 0.13438"}], 0.134375, "0.134375"),
        ({"low": 1000, "high": 1000.2}, [], 1000.123456, "1000.123"),
        ({"low": 1, "high": 1e6}, [], 123_456.7, "123457"),
        ({"values": [0.134375, 1]}, [], 0.134375, "0.134375"),
    ],
)
def test_a_computed_value_is_rounded_where_that_is_safe(variable, constraints, value, text):
    keys = {"variables": {"x": variable}, "objectives": {"y": {}}, "constraints": constraints}
    assert cell(StudyDefinition(**keys), "x", value) == text


def test_a_study_without_variables_has_nothing_to_choose(cli):
    study = evo.Study(
        lambda x, random: {"y": x.u},
        parameters={"u": {"intervals": [(1, 2)]}},
        objectives={"y": {}},
    )
    page = evo.write_report(evo.optimize(study, histories=1, out="run")).read_text()
    for text in (cli("show run").out, page.partition("<script")[0]):
        assert "nothing to choose" in text and "between 1 and 2" in text and "#1 " not in text
        assert "Ask the experts about u" in text and "Pareto" not in text
