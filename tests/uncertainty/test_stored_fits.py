"""An archive keeps the evidence that it was run on, whatever a new fit would give."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import evoimprecise as evo

FIXTURE = Path(__file__).parents[1] / "fixtures" / "v2-records"


def test_a_run_of_0_2_0_keeps_its_boxes_and_a_new_one_follows_the_ridge(cli):
    shutil.copytree(FIXTURE, "old")
    stored = evo.load_run("old/run.h5")
    before = stored.criteria.definition
    chosen = evo.choose(stored).policy.objectives["cost"]
    assert not before.evidence.ridges
    assert chosen.mean == pytest.approx((0.002593346, 0.005160928))
    assert cli("report old/run.h5 --out page.html").status == 0

    study = evo.load_study("old/study")
    assert study.resolved.definition.fits[0].bounds == {
        name: pytest.approx(np.array(own), rel=1e-6) for name, own in before.fits[0].bounds.items()
    }
    evo.optimize(study, out="new", cache=False)
    fresh = evo.load_run("new")
    assert fresh.criteria.definition.fits == study.resolved.definition.fits
    assert fresh.criteria.definition.evidence.plain() == study.resolved.definition.evidence.plain()
    assert evo.choose(fresh).policy.objectives["cost"].width < chosen.width / 2
