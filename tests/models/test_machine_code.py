"""The compiled form runs the function that it was given, with today's values, whatever the disk."""

import errno
import functools
import importlib
import pickle
import sys
from pathlib import Path

import numba
import pytest
from numba.extending import overload

import evoimprecise as evo
from evoimprecise.models import code_store, compiled, folders, machine_code
from evoimprecise.models.code import snapshot
from evoimprecise.models.frozen import Frozen
from evoimprecise.models.tuple_returns import returning_tuples


def means(function, outputs=("cost",), cache=False):
    study = evo.Study(
        evo.Model(function=function, form="compiled"),
        objectives={name: {} for name in outputs},
        settings={"histories": 2},
    )
    return [each.midpoint for each in evo.evaluate(study, cache=cache).objectives.values()]


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports a module afresh from the given files, as if pip had installed them."""
    root = tmp_path / "site-packages"
    monkeypatch.syspath_prepend(root)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in [name for name in sys.modules if name.startswith("tariffs")]:
            del sys.modules[name]

    def fresh(files):
        forget()
        for name, text in files.items():
            (root / "tariffs" / name).parent.mkdir(parents=True, exist_ok=True)
            (root / "tariffs" / name).write_text(text)
        importlib.invalidate_caches()
        return importlib.import_module("tariffs")

    yield fresh
    forget()


def test_a_decorator_is_part_of_the_model():
    def in_thousands(function):
        @functools.wraps(function)
        def wrapper(x, random):
            return {"cost": function(x, random)["cost"] / 1000}

        return wrapper

    @in_thousands
    @numba.njit
    def model(x, random):
        return {"cost": 5000.0}

    assert means(model) == [5]


FIRST = "def first(x, random):\n    return {'cost': 1.0}\n"
SECOND = "def second(x, random):\n    return {'cost': 2.0}\n"


@pytest.mark.parametrize(
    "edited", [SECOND + FIRST, FIRST.replace("1.0", "3.0"), "\n" + FIRST, "def first(", ""]
)
def test_a_file_edited_after_import_is_not_read(edited, load):
    module = load({"__init__.py": FIRST + SECOND})
    quick, names = returning_tuples(module.first)
    assert (quick(0, 0), names) == ((1.0,), ("cost",))
    Path(module.__file__).write_text(edited)
    assert returning_tuples(module.first) == (module.first, ())


PACKAGE = {
    "__init__.py": """
import enum
import numba
from numba.extending import register_jitable
from tariffs import regional

PRICE, IN_JITTED, IN_VECTORIZED, IN_JITABLE = 1.0, 1.0, 1.0, 1.0

class Grade(enum.Enum):
    BEST = 1.0

@numba.njit("float64()")
def jitted():
    return IN_JITTED

@numba.vectorize(["float64(float64)"])
def vectorized(a):
    return a * IN_VECTORIZED

@register_jitable
def jitable():
    return IN_JITABLE
""",
    "regional.py": "PRICE = 1.0",
}
OUTPUTS = ("package", "submodule", "enum", "jitted", "vectorized", "jitable")


def priced_by(tariffs):
    def model(x, random):
        return {
            "package": tariffs.PRICE,
            "submodule": tariffs.regional.PRICE,
            "enum": tariffs.Grade.BEST.value,
            "jitted": tariffs.jitted(),
            "vectorized": tariffs.vectorized(1.0),
            "jitable": tariffs.jitable(),
        }

    return model


def test_each_kind_of_constant_names_the_machine_code(load, monkeypatch):
    tariffs = load(PACKAGE)
    model = priced_by(tariffs)
    digests = [Frozen(model).digest]
    assert Frozen(model).complete and digests == [Frozen(priced_by(load(PACKAGE))).digest]
    places = [(tariffs, name) for name in ("PRICE", "IN_JITTED", "IN_VECTORIZED", "IN_JITABLE")]
    for owner, name in [*places, (tariffs.regional, "PRICE"), (tariffs.Grade.BEST, "_value_")]:
        monkeypatch.setattr(owner, name, 2.0)
        digests.append(Frozen(model).digest)
    assert len(set(digests)) == 7


def test_results_follow_an_installed_package(load):
    tariffs = load(PACKAGE)
    assert means(priced_by(tariffs), OUTPUTS, "cache") == [1] * 6
    tariffs = load({name: text.replace("1.0", "2.0") for name, text in PACKAGE.items()})
    tariffs.IN_JITTED = tariffs.IN_VECTORIZED = 3.0  # after numba has compiled these helpers
    assert means(priced_by(tariffs), OUTPUTS, "cache") == [2, 2, 2, 3, 3, 2]


def test_code_that_cannot_be_seen_is_not_kept(tmp_path, monkeypatch):
    monkeypatch.setenv("EVOIMPRECISE_HOME", str(tmp_path))

    def price():
        raise NotImplementedError

    overload(price)(lambda: lambda: 7.0)
    function = numba.njit(lambda: price())
    machine_code.keep_on_disk([function], "")
    assert function() == 7 and not list(tmp_path.rglob("*.nbc"))


@pytest.mark.parametrize("name", ["pump_station", "nozzle", "check_valve", "multi_state"])
def test_the_bundled_kernels_can_all_be_kept(name):
    code = snapshot(evo.load_study(name).resolved.model)
    with code.running():
        kernels = code.package.jitted()
    assert kernels and all(Frozen(each).complete for each in kernels)


@pytest.fixture
def doubling(tmp_path, monkeypatch):
    """Makes the same numba function anew, as each process would."""
    monkeypatch.setenv("EVOIMPRECISE_HOME", str(tmp_path))

    def make():
        function = numba.njit(lambda price: 2 * price)
        machine_code.keep_on_disk([function], "")
        return function

    return make


def test_two_first_compiles_at_once_keep_their_own_code(doubling, monkeypatch):
    write = folders.write_whole

    def overtaken(path, content):
        monkeypatch.setattr(folders, "write_whole", write)
        doubling()(5.5)
        write(path, content)

    monkeypatch.setattr(folders, "write_whole", overtaken)
    doubling()(5)
    later = doubling()
    assert (later(5), later(5.5)) == (10, 11) and sum(later.stats.cache_hits.values()) == 2


def test_damaged_or_misplaced_machine_code_is_compiled_again(doubling, tmp_path):
    doubling()(5.5)
    (other,) = tmp_path.rglob("*.nbc")
    doubling()(5)
    (file,) = set(tmp_path.rglob("*.nbc")) - {other}
    for damage in (b"", file.read_bytes()[:-9], other.read_bytes()):
        file.write_bytes(damage)
        assert doubling()(5) == 10
    mended = doubling()
    assert mended(5) == 10 and mended.stats.cache_hits


def test_a_full_disk_costs_only_the_compiling(doubling, tmp_path, monkeypatch, caplog):
    def full(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert doubling()(5) == 10 and "No space left" in caplog.text
    assert not list((tmp_path / "compiled").iterdir())


def every_draw(x, random):
    own = random.stream(3)
    return {"cost": own.gamma(3, 2) + own.weibull(3, 2) + random.normal() * random.uniform(2, 5)}


def test_without_the_jit_a_model_runs_in_python_with_the_same_draws(monkeypatch, caplog):
    expected = means(every_draw, cache="cache")
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    monkeypatch.setattr(compiled, "Compiled", None)
    assert means(every_draw) == pytest.approx(expected, rel=1e-13)
    assert means(every_draw, cache="cache") == expected and "set aside" not in caplog.text


def test_without_the_jit_a_plant_is_refused(cli, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    cli("check pump_station").refused("unset NUMBA_DISABLE_JIT")


def test_a_kernel_that_needs_the_jit_does_not_discredit_its_results(monkeypatch):
    def model(x, random):
        assert not machine_code.jit_is_off()
        return {"cost": 1.0}

    study = evo.Study(evo.Model(function=model, form="batch"), objectives={"cost": {}})
    assert evo.evaluate(study, cache="cache").simulated
    with monkeypatch.context() as patch, pytest.raises(evo.InputError, match="unset NUMBA"):
        patch.setattr(numba.config, "DISABLE_JIT", 1)
        evo.evaluate(study, cache="cache")
    assert not evo.evaluate(study, cache="cache").simulated


def test_a_workers_copy_of_a_model_is_whole_or_absent(part, tmp_path, monkeypatch):
    monkeypatch.setenv("EVOIMPRECISE_HOME", str(tmp_path / "home"))
    write = Path.write_bytes

    def half(path, content):
        if not path.is_relative_to(tmp_path / "home"):
            return write(path, content)
        write(path, content[: len(content) // 2])
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", half)
    parcel = pickle.dumps(snapshot(evo.load_study(part).resolved.model).packed())
    with pickle.loads(parcel).running() as function:
        assert function.__name__ == "simulate"
    assert not list((tmp_path / "home").rglob("*.py"))


def test_kept_code_loads_the_compiler_only_for_a_symbol_that_is_missing(doubling, monkeypatch):
    doubling()(5)
    refreshed, context = [], numba.core.registry.cpu_target.target_context
    monkeypatch.setattr(context, "refresh", lambda: refreshed.append(True))
    assert doubling()(5) == 10 and not refreshed
    monkeypatch.setattr(code_store, "address_of_symbol", lambda name: None)
    assert doubling()(5) == 10 and refreshed
