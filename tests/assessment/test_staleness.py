"""Edits that no digest sees must never bring back an old result."""

import os
import shutil
import sqlite3
import subprocess
import sys
import types
from pathlib import Path
from typing import NamedTuple

import h5py
import numba
import pytest

import evoimprecise as evo

EVALUATE = "evaluate part --design age=5 --cache cache --json"


def priced(part, edit, head, price):
    edit("model.py", "import numpy as np", f"import numpy as np\nfrom pathlib import Path\n{head}")
    edit("model.py", "x.price + 9 * failed", f"{price} + 0 * failed")


def text(template):
    return lambda path, price: path.write_text(template.format(price))


def program(path, price):
    path.write_text(f"#!/bin/sh\necho {price}\n")
    path.chmod(0o755)


def hdf5(path, price):
    with h5py.File(path, "w") as file:
        file["price"] = price


def database(path, price):
    with sqlite3.connect(path) as connection:
        connection.execute(f"pragma user_version = {price}")


BESIDE = "Path(__file__).parent"
LIB = f"import sys; sys.path.insert(0, str({BESIDE}.parent / 'lib'))"
EDITS = {
    "a package without __init__": ("part/tools/p.py", text("P = {}"), "from tools.p import P", "P"),
    "an import by name": (
        "part/helper.py",
        text("P = {}"),
        "import importlib",
        "importlib.import_module('hel' + 'per').P",
    ),
    "a helper elsewhere": ("lib/prices.py", text("P = {}"), f"{LIB}; import prices", "prices.P"),
    "an import in the function": ("lib/late.py", text("P = {}"), LIB, "__import__('late').P"),
    "a file read at import": (
        "other.txt",
        text("{}"),
        "P = int(Path('other.txt').read_text())",
        "P",
    ),
    "pandas in a subfolder": (
        "part/data/p.csv",
        text("p\n{}"),
        "import pandas",
        f"pandas.read_csv({BESIDE} / 'data/p.csv').p[0]",
    ),
    "h5py": ("part/p.h5", hdf5, "import h5py", f"h5py.File({BESIDE} / 'p.h5')['price'][()]"),
    "a database": (
        "p.db",
        database,
        "import sqlite3",
        "sqlite3.connect('p.db').execute('pragma user_version').fetchone()[0]",
    ),
    "a solver": (
        "part/solver",
        program,
        "import subprocess",
        f"int(subprocess.check_output({BESIDE} / 'solver'))",
    ),
    "the environment": (
        "unused",
        lambda _, price: os.environ.update(PRICE=str(price)),
        "import os",
        "int(os.environ['PRICE'])",
    ),
}


@pytest.mark.parametrize("kind", EDITS)
def test_a_file_models_result_follows(kind, part, edit, cli, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setenv("PRICE", "0")
    file, write, head, reading = EDITS[kind]
    priced(part, edit, head, reading)
    Path(file).parent.mkdir(exist_ok=True)
    for price in (10, 20):
        write(Path(file), price)
        for simulated in (1, 0):
            result = cli(EVALUATE).json
            assert (result["objectives"]["cost"]["mean"][0], result["simulated"]) == (
                price / 5,
                simulated,
            )


def test_machine_code_follows_a_helper_elsewhere_and_a_frozen_global(part, edit):
    head = f"{LIB}\nfrom evoimprecise import kernels\nfrom prices import price\n"
    head += "EXTRA = int(Path('extra.txt').read_text())\n"
    priced(
        part, edit, head + "@kernels.kernel\ndef total():\n    return price() + EXTRA", "total()"
    )
    Path("lib").mkdir()
    script = "import evoimprecise as evo; study = evo.load_study('part')\n"
    script += "print(evo.evaluate(study, {'age': 5}).objectives['cost'].mean[0])"
    for price, extra in ((10, 0), (20, 0), (20, 5)):
        Path("lib/prices.py").write_text(
            f"import numba\n@numba.njit\ndef price():\n    return {price}"
        )
        Path("extra.txt").write_text(str(extra))
        assert float(subprocess.check_output([sys.executable, "-c", script])) == (price + extra) / 5


class Terms(NamedTuple):
    price: float

    def total(self):
        return self.price * FACTOR


FACTOR = 1.0


@numba.njit
def frozen():
    return FACTOR


def test_a_python_models_result_follows(monkeypatch):
    prices, space = types.ModuleType("prices"), types.SimpleNamespace(inner=types.SimpleNamespace())
    prices.part = space.inner.price = 1.0

    def model(x, random):
        named = getattr(prices, "pa" + "rt")
        return {
            "y": named * space.inner.price * model.scale * Terms(1).total() * frozen()
            + 0 * (x.k and later)
        }

    model.scale = 1.0
    study = evo.Study(model, constants={"k": 0}, objectives={"y": {}}, settings={"histories": 1})

    def value():
        return evo.evaluate(study, cache="cache").objectives["y"].midpoint

    assert value() == 1
    prices.part = 2.0
    assert value() == 2
    space.inner.price = 3.0
    assert value() == 6
    model.scale = 5.0
    assert value() == 30
    monkeypatch.setitem(globals(), "FACTOR", 2.0)
    assert value() == 120
    later = 0  # until here, an empty cell in the model's closure


def test_an_edit_of_a_rare_branch_or_of_one_design_is_noticed(caplog):
    outside = types.SimpleNamespace(rare=100, seventh=0)

    def model(x, random):
        return {"y": outside.rare * (random.uniform() < 0.005) + outside.seventh * (x.k == 7) + x.k}

    variables = {"k": {"low": 1, "high": 9, "integer": True}}
    study = evo.Study(model, variables=variables, objectives={"y": {}})
    study = study.with_settings(population=3, confirmation=0)
    evo.optimize(study, cache="cache", out="run")
    for change in ({"rare": 200}, {"seventh": -50}):
        vars(outside).update(change)
        again, fresh = (
            evo.optimize(study, cache="cache", out="run"),
            evo.optimize(study, cache=False),
        )
        assert again.policies == fresh.policies
    assert evo.choose(again).design == {"k": 7} and "set aside" in caplog.text
    assert len(list(Path("run").glob("run-*.h5"))) == 2 and list(Path("cache").glob("*/*.stale"))


def test_a_journal_is_checked_even_without_a_cache(part, edit, cli):
    priced(part, edit, "", "int(Path('price.txt').read_text())")
    line = "optimize part --no-cache --no-report --json --objective cost --out run --budget"
    for price, budget in ((12, 6), (24, 12)):
        Path("price.txt").write_text(str(price))
        result = cli(f"{line} {budget}").json
    assert (result["simulated"], result["pareto"][0]["objectives"]["cost"]["mean"]) == (12, [2, 2])


def test_a_model_whose_histories_depend_on_their_number_stays_cached():
    def model(x, random):
        draws = random.uniform()
        return {"y": draws - draws.mean()}

    study = evo.Study(model, objectives={"y": {"quantile": 0.9}})
    assert [evo.evaluate(study, cache="cache").simulated for _ in range(2)] == [True, False]


def test_a_format_1_cache_is_checked_by_a_box(monkeypatch):
    shutil.copytree(Path(__file__).parents[1] / "fixtures" / "v1", "v1")
    weibull = evo.Random.weibull
    monkeypatch.setattr(evo.Random, "weibull", lambda *arguments: 2 * weibull(*arguments))
    study, design = evo.load_study("v1/study"), evo.load_run("v1/run.h5").policies[0].design
    assert evo.evaluate(study, design, cache="v1/cache") == evo.evaluate(study, design, cache=False)


def test_a_model_may_unpickle_its_helpers_class_and_log_beside_itself(part, edit, cli):
    (part / "helper.py").write_text("class Prices:\n    part = 10\n")
    (part / "prices.pkl").write_bytes(b"chelper\nPrices\n)R.")
    head = f"import pickle\nP = pickle.loads(({BESIDE} / 'prices.pkl').read_bytes())"
    priced(part, edit, head, "P.part")
    edit(
        "model.py",
        "    failed =",
        f"    print(x.age, file=({BESIDE} / 'calls.log').open('a'))\n    failed =",
    )
    line = "optimize part --cache cache --json --no-report --out run --budget"
    assert [cli(f"{line} {budget}").json["simulated"] for budget in (5, 5, 12)] == [5, 0, 7]
