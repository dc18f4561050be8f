"""Real processes: a Dask cluster on loopback, kills, and runs side by side."""

import json
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from distributed import Client

import evoimprecise as evo
from benchmarks.kills import torment

COMMAND = [sys.executable, "-m", "evoimprecise"]


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler and two workers that start in an empty folder."""
    folder = tmp_path_factory.mktemp("cluster")
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    shared += ["--scheduler-file", "scheduler.json"]

    def start(*words):
        line = [sys.executable, "-m", "dask", *words, *shared]
        return subprocess.Popen(line, cwd=folder, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0")]
    try:
        processes += [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        wait_until((folder / "scheduler.json").exists)
        with Client(scheduler_file=str(folder / "scheduler.json"), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture
def slow(part, edit):
    edit("model.py", "    failed =", "    __import__('time').sleep(0.006)\n    failed =")
    return part


def test_workers_give_the_same_bits_from_their_own_copy_of_the_model(cluster, part, edit, cli):
    (part / "helper.py").write_text(
        "from pathlib import Path\nP = float(Path(__file__).with_name('p.txt').read_text())"
    )
    (part / "p.txt").write_text("3")
    edit("model.py", "import numpy as np", "import helper")
    edit("model.py", "x.price", "helper.P")
    address = cluster[0].scheduler.address
    for line in ("optimize part --no-report", "evaluate part --design age=3 --method fuzzy"):
        line += " --no-cache --json"
        assert cli(f"{line} --scheduler {address}").json == cli(line).json
    edit("model.py", "    failed =", "    raise ValueError(__file__)\n    failed =")
    failure = cli(f"evaluate part --design age=3 --scheduler {address}")
    failure.refused("age=3", "model.py")
    assert f"ValueError in model.py, line 5: {part}" not in failure.err


def test_a_python_function_and_a_kernel_on_workers(cluster):
    def model(x, random):
        return {"y": random.exponential(x.a)}

    own = evo.Study(model, parameters={"a": {"intervals": [(1, 2)]}}, objectives={"y": {}})
    for study in (own, evo.load_study("crack_growth").with_settings(histories=300, samples=9)):
        assert evo.evaluate(study, cache=False, client=cluster[0]) == evo.evaluate(
            study, cache=False
        )


def test_a_model_that_is_not_safe_on_threads_runs_alone_on_a_worker(part, edit):
    edit("model.py", "import numpy as np", "import time\nSTATE = {}")
    edit("model.py", "    failed =", "    STATE['s'] = x.scale; time.sleep(0.003)\n    failed =")
    edit("model.py", "weibull(x.scale", "weibull(STATE['s']")
    study, local = (
        evo.load_study(part),
        {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"},
    )
    with Client(
        processes=False, n_workers=1, threads_per_worker=4, set_as_default=False, **local
    ) as client:
        threaded = evo.evaluate(study, {"age": 9}, cache=False, client=client)
    assert threaded == evo.evaluate(study, {"age": 9}, cache=False)


@pytest.mark.parametrize("installed", ["0.0.1", None])
def test_a_worker_with_another_version_or_none_is_named(installed, cluster, part):
    def pretend():
        from importlib import metadata

        def version(name):
            if installed is None:
                raise metadata.PackageNotFoundError(name)
            return installed

        metadata.real, metadata.version = metadata.version, version

    def restore():
        from importlib import metadata

        metadata.version = metadata.real

    cluster[0].run(pretend)
    try:
        with pytest.raises(evo.InputError, match=f"a Dask worker has {installed or 'none'}"):
            evo.evaluate(evo.load_study(part), {"age": 3}, cache=False, client=cluster[0])
    finally:
        cluster[0].run(restore)


def test_the_scheduler_never_imports_the_package(cluster, part):
    evo.evaluate(evo.load_study(part), {"age": 3}, cache=False, client=cluster[0])
    assert not cluster[0].run_on_scheduler(lambda: "evoimprecise" in __import__("sys").modules)


def test_a_worker_killed_mid_run_loses_nothing(cluster, slow):
    client, workers = cluster
    under_way = []

    def kill():
        wait_until(
            lambda: list(Path("run").glob("journal/*/*.h5")) and any(client.processing().values())
        )
        workers[0].kill()
        under_way.append(not evo.load_run("run").complete)

    killer = threading.Thread(target=kill)
    killer.start()
    run = evo.optimize(evo.load_study(slow), client=client, cache=False, out="run")
    killer.join()
    assert under_way == [True] and len(client.nthreads()) == 1
    assert run.policies == evo.optimize(evo.load_study(slow), cache=False).policies


def test_local_workers(part, cli):
    line = "evaluate part --design age=3 --no-cache --json"
    done = subprocess.run(
        [*COMMAND, *line.split(), "--workers", "2"], capture_output=True, text=True
    )
    assert (json.loads(done.stdout), done.stderr) == (cli(line).json, "")


def test_kills_at_random_times(slow, tmp_path):
    arguments = [str(slow), "--setting", "population=3", "--json", "--no-report"]
    torment(arguments, 3, tmp_path)  # it asserts after each kill, too
    assert evo.load_run("1/run").policies == evo.load_run("whole/run").policies


def test_two_runs_share_a_cache_and_show_works_meanwhile(slow, cli):
    line = "optimize part --cache cache --json --no-report --setting population=2 --out"
    runs = [
        subprocess.Popen([*COMMAND, *line.split(), out], stdout=subprocess.PIPE) for out in "ab"
    ]
    wait_until(lambda: list(Path("a").glob("journal/*/*.h5")))
    meanwhile = cli("show a --json").json
    first, second = (json.loads(run.communicate()[0]) for run in runs)
    assert meanwhile["pareto"] and not meanwhile["complete"]
    assert first["pareto"] == second["pareto"]
    assert cli(f"{line} c").json["simulated"] == 0
