"""Designs on which the model fails or hangs, and models that call other programs."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import evoimprecise as evo

COMMAND = [sys.executable, "-m", "evoimprecise"]
OPTIMIZE = "optimize part --json --no-report --cache cache --out run"


def before_the_draw(edit, line):
    edit("model.py", "    failed =", f"    {line}\n    failed =")


@pytest.mark.parametrize("algorithm", ["nsga2", "paper", "exhaustive"])
def test_a_failure_is_listed_and_never_cached(algorithm, part, edit, cli):
    before_the_draw(edit, "assert x.age != 7 or __import__('os').path.exists('mended'), 'no way'")
    line = f"{OPTIMIZE} --algorithm {algorithm} --setting generations=9"
    cli(line).refused("no way", "age=7")
    result = cli(f"{line} --on-error skip").json
    (failure,) = result["failed"]
    assert failure["design"] == {"age": 7} and "no way" in failure["error"]
    assert result["evaluated"] == 11 and cli("show run --json").json["failed"] == [failure]
    Path("mended").touch()
    mended = cli(f"{line} --on-error skip").json
    assert (mended["failed"], mended["simulated"]) == ([], 1)


def test_a_run_in_which_most_fail_stops(edit, cli):
    before_the_draw(edit, "assert x.age < 6, 'no way'")
    cli(f"{OPTIMIZE} --on-error skip").refused("7 of the 12 designs", "no way")


def test_a_failure_in_confirmation_takes_the_design_out(edit, cli):
    before_the_draw(edit, "assert x.age != 1 or random.histories <= 400, 'too long'")
    result = cli(f"{OPTIMIZE} --on-error skip").json
    assert [failure["design"] for failure in result["failed"]] == [{"age": 1}]
    shown = cli("show run --json --threshold 0.2").json
    assert all(policy["design"] != {"age": 1} for policy in result["pareto"] + shown["pareto"])


def test_a_design_that_hangs_or_crashes_is_stopped_with_its_children(edit, cli):
    hang = "subprocess.run(['sh', '-c', 'echo $$ > pid; exec sleep 300'])"
    before_the_draw(edit, f"x.age == 7 and {hang}; x.age == 9 and os._exit(3)")
    edit("model.py", "import numpy as np", "import os, subprocess")
    result = cli(f"{OPTIMIZE} --on-error skip --time-limit 1 --algorithm exhaustive").json
    hung, crashed = result["failed"]
    assert "time limit of 1 s" in hung["error"] and "age=7" in hung["error"]
    assert "crashed" in crashed["error"] and result["evaluated"] == 10
    status = Path(f"/proc/{Path('pid').read_text().strip()}/status")
    assert not status.exists() or "zombie" in status.read_text()
    alone = evo.evaluate(evo.load_study("part"), {"age": 2}, cache=False).objectives
    assert evo.load_run("run").policy(2).objectives == alone


def test_a_timed_job_sees_the_environment_as_it_is_now(part, edit, monkeypatch):
    edit("model.py", "x.price", "float(__import__('os').environ['PRICE'])")
    costs = []
    for price in ("2", "12"):
        monkeypatch.setenv("PRICE", price)
        result = evo.evaluate(evo.load_study(part), {"age": 2}, time_limit=60, cache="cache")
        costs.append(result.objectives["cost"].midpoint)
    assert costs[1] - costs[0] == pytest.approx(5)


def test_ctrl_c_names_the_design(edit):
    before_the_draw(edit, "while x.age == 7: open('hanging', 'w').close()")
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would ignore it
    process = subprocess.Popen([*COMMAND, *OPTIMIZE.split()], stderr=subprocess.PIPE, text=True)
    while not Path("hanging").exists() and process.poll() is None:
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    assert "the design age=7" in process.communicate()[1] and process.returncode == 130


def test_an_outside_program_with_a_scratch_folder_on_a_worker(part, edit, cli):
    (part / "solver").write_text("#!/bin/sh\necho banner; ls > listing; echo 7 > result\n")
    (part / "solver").chmod(0o755)
    head = "import subprocess\nfrom pathlib import Path\nSOLVER = Path(__file__).parent / 'solver'"
    edit("model.py", "import numpy as np", head)
    before_the_draw(edit, "print('hello'); subprocess.run(SOLVER, cwd=x.scratch, check=True)")
    before_the_draw(edit, "assert (x.scratch / 'listing').read_text() == 'listing\\n'")
    edit("model.py", "x.price + 9 * failed", "int((x.scratch / 'result').read_text()) + 0 * failed")
    line = "evaluate part --design age=2 --no-cache --json --workers 1"
    done = subprocess.run([*COMMAND, *line.split()], capture_output=True, text=True)
    assert json.loads(done.stdout)["objectives"]["cost"]["mean"] == [3.5, 3.5]
    assert "banner" in done.stderr


def test_a_scratch_folder_lasts_one_call():
    folders = []

    def model(x, random):
        folders.append(x.scratch)
        return {"y": x.scratch.is_dir()}

    assert evo.evaluate(evo.Study(model, objectives={"y": {}}), cache=False).objectives[
        "y"
    ].mean == (1, 1)
    assert len(set(folders)) == len(folders) and not any(folder.exists() for folder in folders)
