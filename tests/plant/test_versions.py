"""Results are keyed by the plant's version, and machine code by its source."""

import shutil
import subprocess
import sys
from pathlib import Path

import evoimprecise as evo
from evoimprecise.models.code import snapshot
from evoimprecise.models.frozen import Frozen
from evoimprecise.plant.extras import PlantExtras

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_results_that_release_0_2_cached_still_count(code):
    shutil.copytree(FIXTURES / "v2-plant", "old")
    study = evo.load_study("old/study.toml").with_settings(solver="simulate")
    stored = evo.evaluate(study, {"T": 2190}, cache="old/cache")
    assert not stored.simulated
    assert stored.objectives == evo.evaluate(study, {"T": 2190}, cache=False).objectives


def test_an_edit_to_the_engine_renews_the_machine_code_and_keeps_the_results(monkeypatch):
    folder = shutil.copytree(PlantExtras.file.parent, Path("simulator"))
    monkeypatch.setattr(PlantExtras, "file", folder / PlantExtras.file.name)
    codes = [snapshot(evo.Model(bundled="plant"))]
    for name in ("engine/wear.py", "memory.py"):
        (folder / name).write_text((folder / name).read_text() + "\n")
        codes.append(snapshot(evo.Model(bundled="plant")))
    assert len({code.machine_code_key for code in codes}) == 3
    assert len({code.digest for code in codes}) == 1


def test_the_machine_code_can_be_kept_on_disk(simulate, play):
    play({"horizon": 1, "components": {"a": {"probability": 1}}})
    kernel = simulate.__globals__["run_batch"]
    assert Frozen(kernel).complete
    assert not any(each.library.has_dynamic_globals for each in kernel.overloads.values())


def test_a_plant_is_described_without_numba():
    program = "import sys, evoimprecise.plant.extras; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
