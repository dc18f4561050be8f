import os
from itertools import count
from types import SimpleNamespace

import pytest

EVALUATE = "evaluate part --design age=5 --cache cache --json"


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("model.py", "9 * failed", "8 * failed"),
        ("experts.csv", "9.5,11", "9.5,12"),
        ("study.toml", "price = 2", "price = 3"),
        ("study.toml", 'unit = "EUR"', "quantile = 0.9"),
        ("study.toml", "histories = 400", "histories = 401"),
        ("study.toml", "samples = 4", "samples = 5"),
        ("study.toml", "samples = 4", 'samples = 4, bounds = "sample"'),
        ("study.toml", "samples = 4", "samples = 4, seed = 1"),
    ],
)
def test_every_edit_that_matters_misses_the_cache(file, old, new, part, edit, cli):
    assert [cli(EVALUATE).json["simulated"] for _ in range(2)] == [1, 0]
    before = (part / file).stat()
    edit(file, old, new)
    os.utime(part / file, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert cli(EVALUATE).json == cli(EVALUATE.replace("--cache cache", "--no-cache")).json


def test_unrelated_files_and_labels_keep_the_cache(part, edit, cli):
    cli(EVALUATE)
    (part / "notes.py").write_text("x = 1")
    (part / "out.json").write_text("{}")
    edit("study.toml", "EUR", "GBP")
    assert cli(EVALUATE).json["simulated"] == 0


@pytest.mark.parametrize(("threads", "times"), [(3, 1), (1, 0)])
def test_a_long_job_on_one_core_says_once_how_to_use_the_others(
    threads, times, part, cli, monkeypatch
):
    monkeypatch.setenv("NUMBA_NUM_THREADS", str(threads))
    clock = SimpleNamespace(perf_counter=count(step=60).__next__)  # all takes a minute
    for module in ("assessment.estimator", "jobs.duration"):
        monkeypatch.setattr(f"evoimprecise.{module}.time", clock)
    for line in ("check part", "optimize part --no-cache --no-report"):
        assert cli(line).err.count(f"--workers {threads} uses them all") == times
