import itertools
import random
from pathlib import Path

import numpy as np
import pytest

import evoimprecise as evo
from evoimprecise.uncertainty.combining import Frame, combine
from evoimprecise.uncertainty.opinions import Opinion

QUANTILES = "parameter,expert,5%,50%,95% / x,A,6000,8000,9000 / x,B,4000,7000,12000"
TWO = "parameter,expert,low,high,mass / x,A,1,4,0.5 / x,A,3,6,0.5 / x,B,2,5,0.6 / x,B,5.5,7,0.4"


def study(table, model=lambda x, random: {"y": x.x}, **keys):
    Path("experts.csv").write_text(table.replace(" / ", "\n"))
    return evo.Study(
        model,
        parameters={"x": keys},
        objectives={"y": {}},
        evidence="experts.csv",
        settings={"histories": 1, "samples": 0},
    )


def evaluated(table, **keys):
    return evo.evaluate(study(table, **keys), cache=False)


def focal(result):
    fitness = result.objectives["y"]
    return dict(zip(zip(fitness.low, fitness.high, strict=True), fitness.mass, strict=True))


def test_quantiles_with_the_overshoot_rule():
    result = evaluated(QUANTILES, min=0)
    assert result.objectives["y"].support == pytest.approx((3583.8, 13393.5), abs=0.05)
    assert result.objectives["y"].mean == pytest.approx((6329.2, 9019.7), abs=0.05)
    assert any(
        "assumed to add 10%" in note and "[3583.83, 13393.5]" in note for note in result.notes
    )
    assert any(
        "decide the extremes of y" in note and "[4000, 12000]" in note for note in result.notes
    )


@pytest.mark.parametrize(
    ("keys", "support"),
    [
        ({}, (3200, 12800)),
        ({"min": 3500, "max": 12100}, (3500, 12100)),
        ({"range": (0, 1e5)}, (0, 1e5)),
    ],
)
def test_where_the_tails_end(keys, support):
    result = evaluated(QUANTILES, **keys)
    assert result.objectives["y"].support == support
    assert any("assumed" in note for note in result.notes) == ("range" not in keys)


def test_tails_that_decide_nothing_are_not_blamed():
    result = evaluated(QUANTILES, model=lambda x, random: {"y": np.clip(x.x, 5000, 8500)})
    assert not any("decide" in note for note in result.notes)


def test_triangles_pool_with_intervals():
    table = "parameter,expert,low,most likely,high / x,A,0,1,4 / x,B,2,,3"
    assert evaluated(table).objectives["y"].mean == pytest.approx(((0.5 + 2) / 2, (2.5 + 3) / 2))


def test_one_experts_triangle_is_the_studys_own_kind():
    from_table = study("parameter,low,most likely,high / x,0,1,4").resolved.definition
    own = from_table.changed(opinions=(), parameters={"x": {"triangular": (0, 1, 4)}})
    assert from_table.evidence.plain() == own.evidence.plain()
    assert from_table.nominal() == {"x": 1}


def test_a_best_estimate_gives_only_the_nominal_value(caplog):
    table = "parameter,low,high,best estimate / x,7500,8500,7600"
    assert focal(evaluated(table)) == {(7500, 8500): 1}
    assert study(table).resolved.definition.nominal() == {"x": 7600} and not caplog.text
    assert study(table, nominal=8000).resolved.definition.nominal() == {"x": 8000}
    assert "not used: the best estimate of x" in caplog.text


def test_dempsters_rule():
    result = evaluated(TWO, combine="dempster")
    assert focal(result) == pytest.approx({(2, 4): 0.375, (3, 5): 0.375, (5.5, 6): 0.25})
    assert result.notes == [
        'On x, A and B conflict in 20% of their evidence (K = 0.2), which combine = "dempster" '
        "sets aside. The answer rests on what they agree on."
    ]


def test_reliability():
    table = "parameter,expert,low,high,reliability / x,A,1,2,0.8 / x,B,3,4,0.5"
    pooled = evaluated(table, range=(0, 9))
    assert focal(pooled) == pytest.approx({(1, 2): 0.4, (3, 4): 0.25, (0, 9): 0.35})
    crossed = evaluated(table, range=(0, 9), combine="dempster")
    assert focal(crossed) == pytest.approx({(1, 2): 4 / 6, (3, 4): 1 / 6, (0, 9): 1 / 6})
    for result in (pooled, crossed):
        assert "contradict each other on x: A [1, 2] against B [3, 4]." in " ".join(result.notes)


def test_experts_who_overlap_do_not_contradict():
    assert not any("contradict" in note for note in evaluated(QUANTILES).notes)


def test_total_conflict_is_refused():
    with pytest.raises(evo.InputError, match=r"A \[1, 2\] against B \[3, 4\].*reliability below 1"):
        study("parameter,expert,low,high / x,A,1,2 / x,B,3,4", combine="dempster")


def test_dempsters_rule_against_every_intersection_in_any_order():
    chance, frames = random.Random(0), {"x": Frame((0, 9), rule="dempster")}
    for _ in range(30):
        bodies = [
            [
                Opinion("x", expert, *ends, weight=chance.random())
                for ends in [(0, 9), *(sorted(chance.choices(range(10), k=2)) for _ in range(2))]
            ]
            for expert in "ABCD"
        ]
        expected = {}
        for rows in itertools.product(*bodies):
            low, high = max(row.low for row in rows), min(row.high for row in rows)
            if low <= high:
                expected[low, high] = expected.get((low, high), 0) + np.prod(
                    [r.weight for r in rows]
                )
        rows = [row for body in bodies for row in body]
        plain = combine(rows, {}, [], frames, 21).evidence.plain()
        masses = np.array([expected[ends] for ends in sorted(expected)])
        assert plain[0][3] == pytest.approx(masses / masses.sum())
        assert combine(rows[::-1], {}, [], frames, 21).evidence.plain() == plain
