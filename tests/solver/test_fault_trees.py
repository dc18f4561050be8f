"""`new --from TREE.xml`, against the formulas of the Open-PSA specification."""

import math
from pathlib import Path

import pytest
from pytest import approx
from scipy import integrate

import evoimprecise as evo
from evoimprecise.cli import main

TIME = "<system-mission-time/>"


def tag(name, *inside, **keys):
    """A number inside is a <float>."""
    body = "".join(each if isinstance(each, str) else f'<float value="{each}"/>' for each in inside)
    return (
        f"<{name}"
        + "".join(f' {k.strip("_")}="{v}"' for k, v in keys.items())
        + f">{body}</{name}>"
    )


def define(kind, name, *inside, **keys):
    return tag(f"define-{kind}", *inside, name_=name, **keys)


def refer(kind, name):
    return tag(kind, name_=name)


def model(formula, *definitions, outside=""):
    tree = define("fault-tree", "FT", define("gate", "top", formula), *definitions)
    return tag("opsa-mef", tree, outside)


def single(expression, *definitions):
    return model(refer("event", "e"), define("basic-event", "e", expression), *definitions)


def converted(text, *flags):
    Path("tree.xml").write_text(text)
    main(["new", "study", "--from", "tree.xml", *flags])
    return evo.load_study("study")


def nominal(study):
    return evo.evaluate(study, method="nominal", cache=False).objectives["unavailability"].mean[0]


def mean_of(function, points=None):
    return integrate.quad(function, 0, 8760, epsabs=0, points=points)[0] / 8760


def repairable(gamma, rate, mu):
    share = rate / (rate + mu)
    return lambda t: share - (share - gamma) * math.exp(-(rate + mu) * t)


@pytest.mark.parametrize(
    ("expression", "chance", "points"),
    [
        (tag("mul", 0.2, tag("sub", 1, 0.25), tag("sqrt", 4)), lambda t: 0.3, None),
        (tag("exponential", 1e-14, TIME), lambda t: -math.expm1(-1e-14 * t), None),
        (tag("exponential", 1e-3, 24), lambda t: -math.expm1(-0.024), None),
        (tag("Weibull", 9000, 2.5, 0, TIME), lambda t: -math.expm1(-((t / 9000) ** 2.5)), None),
        (
            tag("Weibull", 9000, 1.5, 3000, TIME),
            lambda t: -math.expm1(-((max(t - 3000, 0) / 9000) ** 1.5)),
            [3000],
        ),
        (tag("GLM", 0, 1e-5, 0.02, TIME), repairable(0, 1e-5, 0.02), [200]),
        (tag("GLM", 0.01, 1e-5, 0.002, TIME), repairable(0.01, 1e-5, 0.002), None),
        (tag("GLM", 0.01, 1e-5, 0, TIME), repairable(0.01, 1e-5, 0), None),
        (
            tag("periodic-test", 1e-4, 4000, 1000, TIME),
            lambda t: -math.expm1(-1e-4 * (t if t < 1000 else (t - 1000) % 4000)),
            [1000, 5000],
        ),
    ],
)
def test_each_kind_of_event(expression, chance, points):
    assert nominal(converted(single(expression))) == approx(
        mean_of(chance, points), rel=1e-5, abs=0
    )


def test_gates_house_events_containers_and_labels():
    events = [refer("basic-event", name) for name in ("a", "or", "inner.a")]
    formula = tag(
        "or",
        tag("atleast", *events, min=2),
        tag("and", refer("house-event", "on"), refer("gate", "FT.inner.g")),
        tag("and", tag("not", refer("event", "on")), refer("event", "a")),
    )
    inner = [define("gate", "g", refer("event", "a")), define("basic-event", "a", 0.3)]
    study = converted(
        model(
            formula,
            define("basic-event", "a", tag("label", 'Pump "A"\n[fails]'), 0.1),
            define("basic-event", "or", 0.2),
            define("component", "inner", *inner, role="private"),
            outside=tag("model-data", define("house-event", "on", tag("constant", value="true"))),
        )
    )
    assert nominal(study) == approx(0.3 + 0.7 * 0.1 * 0.2)
    assert nominal(study.with_values({"on": 0})) == approx(0.1 + 0.9 * 0.2 * 0.3)
    assert '# Pump "A" [fails]' in Path("study/study.toml").read_text()


def test_a_beta_factor_shares_the_probability_at_each_time():
    members = tag("members", refer("basic-event", "a"), refer("basic-event", "b"))
    law = tag("distribution", tag("exponential", 1e-4, TIME))
    group = define("CCF-group", "pumps", members, law, tag("factor", 0.2), model="beta-factor")
    study = converted(model(tag("and", refer("event", "a"), refer("event", "b")), outside=group))

    def both(time):
        whole = -math.expm1(-1e-4 * time)
        return 0.2 * whole + (1 - 0.2 * whole) * (0.8 * whole) ** 2

    assert nominal(study) == approx(mean_of(both), rel=1e-5)


def test_parameters_stay_named_and_a_deviate_becomes_evidence():
    chance = tag("mul", refer("parameter", "duty-factor"), refer("parameter", "lambda"))
    deviate = define("parameter", "lambda", tag("lognormal-deviate", 1e-3, 3, 0.95))
    study = converted(single(chance, deviate, define("parameter", "duty-factor", 0.5)))
    assert nominal(study) == approx(5e-4)
    assert nominal(study.with_values({"duty_factor": 2})) == approx(2e-3)
    median = 1e-3 * math.exp(-((math.log(3) / 1.644854) ** 2) / 2)
    fitness = evo.evaluate(study, cache=False).objectives["unavailability"]
    assert fitness.quantile(0.75) == approx((0.5 * median, 0.5 * 3 * median), rel=1e-5)
    with Path("study/experts.csv").open("a") as table:
        table.write("duty_factor,Ann,0.2,0.4,0.9,\n")
    assert "duty_factor" in evo.load_study("study").parameters


def test_one_of_several_top_gates_is_asked_for(cli):
    text = single(
        0.1, define("gate", "other", refer("event", "f")), define("basic-event", "f", 0.4)
    )
    Path("tree.xml").write_text(text)
    cli("new study --from tree.xml").refused(
        "2 top gates (top and other); choose one, as in --top top"
    )
    assert nominal(converted(text, "--top", "other")) == approx(0.4)


E = refer("event", "e")
EVENT = define("basic-event", "e", 0.1)
ENTITY = '<!DOCTYPE opsa-mef [<!ENTITY p "0.1">]>'
LOOP = define("parameter", "p", tag("add", 1, refer("parameter", "p")))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (model(tag("not", E), EVENT), "<not> is not supported"),
        (model(tag("xor", E, E), EVENT), "<xor> is not supported"),
        (
            model(E, EVENT, outside=define("event-tree", "ET")),
            '<define-event-tree name="ET"> is not',
        ),
        (model(E, EVENT, outside=tag("define-substitution")), "<define-substitution> is not"),
        (model(E, EVENT, outside='<xi:include href="more.xml"/>'), "<xi:include> is not"),
        (
            model(
                E,
                outside=define(
                    "CCF-group", "g", tag("members", refer("basic-event", "e")), model="MGL"
                ),
            ),
            "the model MGL",
        ),
        (single(tag("histogram", 0)), "<histogram> is not supported"),
        (single(tag("mul", 1e-5, TIME)), "<system-mission-time> may only be"),
        (
            single(tag("periodic-test", 1e-5, 0, 0.1, 720, 0, 0.01, 0, 0, 1, 0, TIME)),
            "test causes a failure",
        ),
        (
            single(refer("parameter", "p"), define("parameter", "p", 0.1, unit="fit")),
            "has the unit fit",
        ),
        (single(refer("parameter", "p"), LOOP), "depends on itself"),
        (single(1.5), "gives the probability 1.5"),
        (single(tag("div", 1, 0)), "divides by 0"),
        (single(tag("exponential", -1, TIME)), "components.e: life: rate: found -1"),
        (model(E, define("basic-event", "e")), "has no probability"),
        (model(E), 'name="e"> is not defined'),
        (single(0.1, EVENT), "defines e again"),
        (
            model(refer("gate", "g"), define("gate", "g", tag("or", E, refer("gate", "g"))), EVENT),
            "ring",
        ),
        (ENTITY + single('<float value="&p;"/>'), "never expanded"),
        (
            '<!DOCTYPE opsa-mef SYSTEM "absent.dtd">' + single('<float value="0&p;"/>'),
            "never expanded",
        ),
        (single(0.1)[:-5], "not well-formed"),
        ("<html/>", "does not start with <opsa-mef>"),
    ],
)
def test_what_could_change_the_result_is_refused_by_name(cli, text, said):
    Path("tree.xml").write_text(text)
    cli("new study --from tree.xml").refused(said, "tree.xml")
    assert not Path("study").exists()


def test_the_files_are_listed_as_json(cli):
    Path("tree.xml").write_text(single(0.1))
    assert cli("new study --from tree.xml --json").json["files"] == [str(Path("study/study.toml"))]
