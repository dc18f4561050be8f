import gc
import json
import os
from dataclasses import dataclass

# Idle threads of BLAS would spin on the other worker's core. Workers inherit this.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import matplotlib
import pytest

import evoimprecise as evo
from evoimprecise.cli import main
from evoimprecise.errors import log

matplotlib.use("agg")
gc.set_threshold(100_000)  # as the program does; it makes compiling far quicker

MODEL = """
import numpy as np

def simulate(x, random):
    failed = random.weibull(x.scale, 2) < x.age
    return {"cost": (x.price + 9 * failed) / x.age, "risk": failed * 1.0}
"""
STUDY = """
format = 1
evidence = "experts.csv"
model.file = "model.py"
variables.age = { low = 1, high = 12, step = 1, unit = "y" }
parameters.scale = { min = 0, unit = "y" }
constants.price = 2
objectives = { cost = { unit = "EUR" }, risk = {} }
settings = { histories = 400, samples = 4 }
"""
EXPERTS = "parameter,expert,low,high\nscale,A,9,10\nscale,B,9.5,11\n"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file runs on one worker, and so do all the plant's, whose engine is slow to compile."""
    for item in items:
        folder = item.path.parent.name
        group = folder if folder == "plant" else f"{folder}/{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(scope="session", autouse=True)
def home(tmp_path_factory):
    """The tests never touch the user's cache, but share compiled kernels, across workers too."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    os.environ["EVOIMPRECISE_HOME"] = str(shared / "home")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every child compiles the package anew


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    log.handlers, log.propagate = [], True
    log.setLevel(0)


@pytest.fixture
def part(tmp_path):
    """The folder of a small study with a NumPy model."""
    folder = tmp_path / "part"
    folder.mkdir()
    for name, text in {"model.py": MODEL, "study.toml": STUDY, "experts.csv": EXPERTS}.items():
        (folder / name).write_text(text)
    return folder


@pytest.fixture
def edit(part):
    def change(name, old, new):
        text = (part / name).read_text()
        assert old in text
        (part / name).write_text(text.replace(old, new))

    return change


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} in JSON"))

    def refused(self, *words):
        assert (self.status, self.out) == (2, ""), self.err
        assert self.err.count("error:") == 1
        for word in words:
            assert word in self.err


@pytest.fixture
def cli(capsys):
    def run(line, *more):
        capsys.readouterr()
        try:
            main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            return Outcome(stop.code, *capsys.readouterr())
        return Outcome(0, *capsys.readouterr())

    return run


@pytest.fixture
def exact_run():
    """Makes a run whose designs have the given intervals: {design: {objective: (low, high)}}."""

    def make(table, out=None, comparison="independent", **options):
        def model(x, random):
            return {k: low + x.u * (high - low) for k, (low, high) in table[x.design].items()}

        objectives = {name: {} for name in next(iter(table.values()))}
        study = evo.Study(
            model,
            variables={"design": {"values": list(table)}},
            parameters={"u": {"intervals": [(0, 1)]}},
            settings={"histories": 1, "samples": 0, "algorithm": "exhaustive"},
            **{"objectives": objectives} | options,
        )
        return evo.optimize(study, cache=False, out=out, comparison=comparison)

    return make
