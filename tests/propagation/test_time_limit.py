import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import evoimprecise as evo
from evoimprecise.propagation import time_limit


def test_files_named_like_pythons_own_do_not_stand_in_for_them(part, monkeypatch):
    for name in ("random", "queue"):
        Path(f"{name}.py").write_text("raise SystemExit('not this one')")
    monkeypatch.setattr(sys, "path", ["", *sys.path])  # as in a notebook
    study = evo.load_study(part)
    limited = evo.evaluate(study, {"age": 2}, time_limit=60, cache=False)
    assert limited.objectives == evo.evaluate(study, {"age": 2}, cache=False).objectives


@pytest.mark.parametrize("failure", [None, FileNotFoundError(), subprocess.TimeoutExpired("", 1)])
def test_a_process_is_stopped_even_if_taskkill_fails(failure, monkeypatch):
    def taskkill(command, **options):
        if failure:
            raise failure
        return subprocess.CompletedProcess(command, 1)

    process = time_limit._Process("job")  # noqa: SLF001
    monkeypatch.setattr(time_limit, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(subprocess, "run", taskkill)
    process.stop()
    assert process.child.returncode and not process.folder.exists()
