"""The page in Chromium. One browser serves all of these."""

import json
import os
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from pytest import approx

import evoimprecise as evo
from evoimprecise.decision.pairs import duel
from evoimprecise.results.outcomes import outcomes

pytestmark = pytest.mark.skipif(
    not shutil.which("chromium") and not os.environ.get("CI"), reason="no chromium"
)

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "v1" / "run.h5"
MARKUP = "</td></svg></script><!--<script>window.ran=1</script><img src=x onerror='window.ran=1'>"
TABLE = {
    MARKUP: {"cost $": (1, 2), "@b": (900, 1000)},
    "=1+1": {"cost $": (3, 4), "@b": (100, 110)},
    "plain": {"cost $": (10, 12), "@b": (20, 30)},
    "worse": {"cost $": (11, 14), "@b": (200, 300)},
}
# Types each objective's weight and limit, and reads the page's choice.
TYPE = """cases => cases.map(fields => {
  document.querySelectorAll("#control fieldset").forEach((own, q) => {
    for (const [key, value] of Object.entries(fields[q])) own.querySelector(key).value = value;
  });
  document.querySelector(".limit").dispatchEvent(new Event("input", {bubbles: true}));
  return document.getElementById("chosen").dataset.design;
})"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)


@pytest.fixture(scope="module")
def desktop(browser):
    return browser.new_page(offline=True)


@pytest.fixture
def visit(browser, desktop):
    """Opens a run's page. It must raise no error, and ask for nothing else."""
    errors, requests = [], []

    def open_page(run, **options):
        page = browser.new_page(offline=True, **options) if options else desktop
        page.on("pageerror", lambda error: errors.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(evo.write_report(run, "page.html").resolve().as_uri())
        return page

    yield open_page
    assert not errors and len(requests) == 1


def wear(x, random):
    """`idle` changes nothing, so that designs have twins."""
    failed = random.weibull(x.scale, 2) < x.age
    return {
        "cost": (x.price + x.crew + 9 * failed) / x.age,
        "uptime": 1 - failed * x.price / (10 + 5 * x.crew),
        "waste": x.crew * x.scale / x.age + 0 * failed,
    }


def formula(x, random):
    cost = (np.where(x.crew == 3, 2, x.price) + x.crew) / x.age
    return {"cost": cost, "uptime": x.crew - x.age / x.scale, "waste": x.scale * (x.age % 3)}


def optimized(model=wear, histories=50, prices=((1, 3),), **options):
    study = evo.Study(
        model,
        variables={
            "age": {"low": 1, "high": 9, "step": 2, "unit": "y", "label": "Age at renewal"},
            "crew": {"values": [1, 2, 3]},
            "idle": {"values": [0, 1]},
        },
        parameters={"scale": {"intervals": [(6, 9), (8, 12)]}, "price": {"intervals": prices}},
        objectives={"cost": {"unit": "EUR"}, "uptime": {"maximize": True}, "waste": {}},
        baseline={"age": 9, "crew": 1, "idle": 1},
        settings={"histories": histories, "samples": 4, "algorithm": "exhaustive"},
    )
    return evo.optimize(study, cache=False, **options)


def parted_twins():
    """A run in which a limit can rule out a design, and leave its twin."""
    run = optimized(objectives=["cost", "uptime"])
    policies = list(run.policies)
    for first, twin in outcomes(run.pareto):
        cost = twin.confirmed["cost"]
        lower = evo.Fitness(cost.low - 1e-4, cost.high - 1e-4, cost.mass, std_error=cost.std_error)
        assert first.confirmed["cost"] == cost
        policies[twin.number - 1] = replace(twin, confirmed=twin.confirmed | {"cost": lower})
    return replace(run, policies=policies)


def unpaired():
    """As a format 1 archive has it, with a longer front than the fixture's."""
    run = optimized(formula, 1, comparison="independent", objectives=["cost", "uptime"])
    policies = [replace(policy, replications=(), regret=None) for policy in run.policies]
    return replace(run, policies=policies, criteria=replace(run.criteria, shared=None))


RUNS = {
    "paired": optimized,
    "independent and unconfirmed": lambda: optimized(comparison="independent", confirmation=0),
    "one objective": lambda: optimized(formula, 1, objectives=["waste"]),
    "ties and infinities": lambda: optimized(formula, 1, [(1, 3), (2, np.inf)]),
    "no shared points": unpaired,
    "parted twins": parted_twins,
    "format 1": lambda: evo.load_run(FORMAT_1),
}


def priorities(run, random):
    """Weights, and limits that lie on some Pareto design's bound, or one bit inside it."""
    weights, limits = {}, {}
    for name, objective in run.criteria.definition.objectives.items():
        if name in run.objectives and len(run.objectives) > 1:
            weights[name] = float(random.choice([0, 1, 1, round(random.uniform(0, 10), 2)]))
        policy = run.pareto[random.integers(len(run.pareto))]
        bound = policy.reported[name].mean[0 if objective.maximize else 1]
        if random.random() < 0.4 and np.isfinite(bound):
            tighter = np.nextafter(bound, np.inf if objective.maximize else -np.inf)
            limits[name] = float(random.choice([bound, bound, tighter]))
    return weights, limits


@pytest.mark.parametrize("kind", RUNS)
def test_the_control_agrees_with_choose(kind, visit):
    run, random = RUNS[kind](), np.random.default_rng(1)
    cases, expected = [], []
    for weights, limits in (priorities(run, random) for _ in range(30)):
        cases.append(
            [
                {".limit": repr(limits[name]) if name in limits else ""}
                | ({".weight": repr(weights[name])} if name in weights else {})
                for name in run.criteria.definition.objectives
            ]
        )
        try:
            expected.append(str(evo.choose(run, weights=weights, limits=limits).policy.number))
        except evo.InputError:
            expected.append("")
    page = visit(run)
    assert page.get_attribute("#chosen", "data-design") == str(evo.choose(run).policy.number)
    assert page.evaluate(TYPE, cases) == expected
    assert len(set(expected)) > 1


def test_the_keyboard_moves_the_choice_and_its_command_repeats_it(visit, cli):
    run = optimized(out="my run").rerank(threshold=0.1)
    page = visit(run)
    before = page.get_attribute("#chosen", "data-design")
    page.focus(".weight")
    for key in ["Tab", *["ArrowRight"] * 3, "PageUp", "Tab", "2", ".", "5", "Enter"]:
        page.keyboard.press(key)
    words, number = (
        shlex.split(page.inner_text("#command")),
        page.get_attribute("#chosen", "data-design"),
    )
    assert words[-4:] == ["--weight", "cost=2.3", "--limit", "cost=2.5"] and "0.1" in words
    assert str(cli("choose --json", *words[2:]).json["policy"]) == number != before
    assert page.get_attribute("tr.chosen", "data-design") == number
    assert page.locator(f".ring.chosen[data-design='{number}']").count() == 5
    page.keyboard.press("Home")
    page.keyboard.type("-")
    assert "No Pareto design keeps" in page.inner_text("#chosen")
    assert not page.locator(".chosen").count()


def test_pointing_marks_a_design_everywhere_and_two_are_compared(visit):
    run = optimized(objectives=["cost", "uptime"])
    unconfirmed = outcomes(run.pareto)[1]
    policies = [
        replace(p, confirmed={}, replications=p.replications[:1]) if p in unconfirmed else p
        for p in run.policies
    ]
    run = replace(run, policies=policies)
    page, front = visit(run), [group[0] for group in outcomes(run.pareto)]
    assert page.locator(".traced").first.locator(".front circle").count() == len(front)
    assert page.locator("tr[data-design]").count() == len(front) == len(run.pareto) / 2
    first, second = front[-1], front[0]
    page.locator(f"[data-mark^='{first.number} ']").first.hover(force=True)
    assert page.get_attribute("tr.pointed", "data-design") == str(first.number)
    assert page.locator(".ring.pointed").count() == page.locator(".traced").count() == 4
    assert f"Age at renewal (y)\t{first.design['age']:g}" in page.inner_text("#inspector")
    page.mouse.down()
    page.mouse.up()
    page.locator("svg[tabindex]").first.focus()
    page.keyboard.press("Home")
    page.keyboard.press("Enter")
    assert page.locator("tr.held").count() == 2
    assert f"#{first.number} less #{second.number} is" in page.inner_text("#inspector")
    for other in (second, run.baseline, run.policy(unconfirmed[0].number)):
        gaps = page.evaluate("pair => differences(...pair)", [first.number, other.number])
        for gap, verdict in zip(gaps, duel(run, first, other).values(), strict=False):
            assert (gap["low"], gap["high"]) == approx(verdict["difference"].mean)
            assert gap["error"] == approx(verdict["difference"].std_error)
            assert gap["chance"] == approx(verdict["probability"])
    page.keyboard.press("Escape")
    assert page.is_hidden("#inspector")


def test_a_page_without_room_for_the_values_says_so(visit, cli, monkeypatch):
    run = optimized(formula, 1, out="run")
    whole = evo.write_report(run).read_text()
    budget = len(whole) - len(whole[whole.index('"trials":') :].partition("</script>")[0]) + 1000
    monkeypatch.setattr("evoimprecise.report.page._MOST_BYTES", budget)
    page = visit(run)
    assert Path("page.html").stat().st_size <= budget
    page.locator(".weight").first.fill("9")
    assert "too large" in page.inner_text("#chosen")
    assert page.inner_text("#command").endswith("run --weight cost=9")
    for row in (page.locator("tr[data-design]").first, page.locator("tr[data-design]").last):
        row.locator("button").press("Enter")
    assert " less #" in cli("", *shlex.split(page.inner_text("#inspector pre"))[1:]).out


def test_users_text_stays_text_and_a_phone_can_tap_and_sort(visit, exact_run, cli):
    objectives = {"cost $": {"label": MARKUP, "unit": MARKUP}, "@b": {}}
    run = exact_run(TABLE, "run", name=MARKUP, description=MARKUP, objectives=objectives)
    page = visit(run, has_touch=True, viewport={"width": 360, "height": 800})
    page.locator(".weight").first.fill("50")
    assert page.inner_text("h1") == MARKUP and MARKUP in page.inner_text("#chosen")
    assert cli("choose --json", *shlex.split(page.inner_text("#command"))[2:]).json["policy"] == 1
    for expected in (["3", "2", "1"], ["1", "2", "3"]):
        page.tap(".sortable th:has-text('@b')")
        assert page.locator(".sortable td:first-child").all_inner_texts() == expected
    page.locator("[data-mark^='1 ']").first.tap(force=True)
    assert f"design\t{MARKUP}" in page.inner_text("#inspector")
    assert json.loads(page.text_content("#data"))["designs"]["1"][3] == MARKUP
    assert page.evaluate("[window.ran, document.images.length]") == [None, 0]
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_without_scripts_the_answer_reads_and_no_dead_control_shows(visit):
    page = visit(optimized(formula, 1), java_script_enabled=False)
    opening = page.inner_text("#answer")
    for words in ("Age at renewal: ", "What it saves", "How sure that is", "What to find out next"):
        assert words in opening
    assert "scale from 0" not in opening and "scale from 0" in page.inner_text("body")
    assert page.is_hidden("#control") and not page.locator("table button").count()
    assert page.locator(".ring.chosen").count() == 5 and page.locator("tr.chosen").count() == 1
    inputs = page.inner_text("#inputs")
    assert "threshold" in inputs and "selection" not in inputs and "confirmation" not in inputs


def test_many_variables_are_rows_in_the_inspector_and_the_control(visit):
    names = [f"x{i}" for i in range(10)]

    def model(x, random):
        return {"up": sum(x[k] for k in names), "down": sum((3 - x[k]) ** 2 for k in names)}

    study = evo.Study(
        model,
        variables={name: {"low": 0, "high": 3, "step": 0.25} for name in names},
        objectives={"up": {}, "down": {}},
        baseline=dict.fromkeys(names, 0.5),
    )
    run = evo.optimize(study, histories=1, budget=40, cache=False)
    page, chosen = visit(run), evo.choose(run, weights={"down": 0}).policy

    def table(place):
        return [row.split("\t") for row in page.locator(place).inner_text().splitlines()[1:]]

    expected = [[k, f"{x:g}", "0.5"] for k, x in chosen.design.items() if x != 0.5]
    expected = expected or [[name, "0.5"] for name in names]
    page.locator("#control .weight").nth(1).fill("0")
    page.click("#plan summary")
    assert table("#plan table") == expected
    other = next(p for p in run.pareto if p.number != run.baseline.number)
    page.click(f'tr[data-design="{other.number}"]')
    expected = [[k, f"{x:g}", "0.5"] for k, x in other.design.items() if x != 0.5]
    assert table("#inspector table >> nth=1") == expected
