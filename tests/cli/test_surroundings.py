"""Other libraries, file systems without locks, and Windows as far as it can be simulated."""

import errno
import fcntl
import json
import sys
from pathlib import Path

import h5py
import matplotlib
import numpy as np
import pytest

import evoimprecise as evo
from evoimprecise import progress
from evoimprecise.models.digest import is_users
from evoimprecise.text.repeating import quoted

OPTIMIZE = "optimize part --budget 4 --out run"


def test_an_archive_opens_while_the_user_has_it_open(part):
    run = evo.optimize(evo.load_study(part), out="run", budget=4)
    with h5py.File("run/run.h5"):
        assert evo.load_run("run").policies == run.policies


def test_an_archive_never_leads_to_other_files(part, cli):
    cli(f"{OPTIMIZE} --no-report")
    with h5py.File("run/run.h5", "r+") as file, h5py.File("other.h5", "w") as other:
        other["designs"] = file.pop("designs")[()]
        file["designs"] = h5py.ExternalLink(str(Path("other.h5").absolute()), "designs")
    cli("show run").refused("designs is a link")


@pytest.mark.parametrize(
    ("dataset", "old"),
    [("record", "cost"), ("record", "settings"), ("sensitivity", "risk"), ("study", "scale")],
)
def test_a_renamed_key_in_an_archive_is_a_clear_error(dataset, old, part, cli):
    cli(f"{OPTIMIZE} --no-report")
    with h5py.File("run/run.h5", "r+") as file:
        file[dataset] = np.array([file.pop(dataset)[0].replace(f'"{old}"'.encode(), b'"other"')])
    cli("report run").refused("run.h5", "damaged")


def test_policy_numbers_survive_an_interruption(part, edit, cli):
    last = evo.optimize(evo.load_study(part), cache=False).policies[-1].design["age"]
    stop = f"assert x.age != {last} or __import__('os').path.exists('go')"
    edit("model.py", "    failed =", f"    {stop}\n    failed =")
    cli("evaluate part --design age=11 --cache cache")
    line = "optimize part --cache cache --no-report --out run"
    cli(line).refused(f"age={last:g}")
    before = [policy.design for policy in evo.load_run("run").policies]
    Path("go").touch()
    cli(line)
    assert len(before) > 8 and before == [
        p.design for p in evo.load_run("run").policies[: len(before)]
    ]


def test_a_users_matplotlib_settings_and_names_in_other_scripts(part, edit, cli):
    edit("study.toml", "EUR", "\U00013000")  # a hieroglyph, which few fonts have
    with matplotlib.rc_context({"figure.constrained_layout.use": True, "text.usetex": True}):
        assert cli(f"{OPTIMIZE} --json").json["report"]
        assert cli("plot run --out figures").err.count("show as boxes") == 1


def test_a_report_that_fails_costs_no_answer(part, cli, monkeypatch):
    monkeypatch.setattr("evoimprecise.report.page.sections", lambda run, shown: 1 / 0)
    result = cli(OPTIMIZE)
    assert result.status == 0 and "Recommended" in result.out and "ZeroDivision" in result.err
    assert cli(f"{OPTIMIZE} --json").json["report"] is None


def test_a_file_system_without_locks(part, cli, monkeypatch):
    def refuse(*arguments):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    result = cli(f"{OPTIMIZE} --no-report --json")
    assert result.json["complete"] and "no file locks" in result.err


def test_a_file_that_is_open_elsewhere_is_named_and_unharmed(part, cli, monkeypatch):
    cli(f"{OPTIMIZE} --no-report")
    Path("all.csv").write_text("mine")

    def refuse(path, target):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    cli("export run --out all.csv").refused("all.csv", "close it")
    assert Path("all.csv").read_text() == "mine"


def test_paths_stay_short_and_standard_error_may_be_missing(part, cli, monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    evo.optimize(evo.load_study(part), out="run", progress=True)
    assert max(len(str(path)) for path in Path("run").rglob("*")) <= 64


def test_commands_are_quoted_for_cmd_too():
    words = ["plain", "my study", "costs=[1, 2]", "$HOME"]
    assert list(map(quoted, words)) == ["plain", '"my study"', '"costs=[1, 2]"', "'$HOME'"]


def test_code_beside_a_virtual_environment_is_the_users():
    assert is_users(Path(sys.prefix) / "model.py") and not is_users(json.__file__)
    assert not is_users(np.__file__) and not is_users(evo.__file__)


def test_every_long_phase_shows_progress_in_a_log(part, cli, monkeypatch):
    monkeypatch.setattr(progress, "_LOG_SECONDS", 1e-9)
    log = cli(f"{OPTIMIZE} --no-report --no-cache --bounds sample").err
    assert "\r" not in log and "\x1b" not in log
    assert all(phase in log for phase in ("searching", "confirming", "worth", "pinching"))


def test_check_does_not_list_a_huge_grid(part, edit, cli):
    edit("study.toml", "step = 1,", "step = 1.1e-8,")
    assert cli("check part --json").json["space"] == 1_000_000_001
