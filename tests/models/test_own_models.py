"""Users' own models: their forms, their faults, and what invalidates their cache."""

import subprocess
import sys
import types

import numpy as np
import pytest

import evoimprecise as evo

EVALUATE = "evaluate part --design age=5 --cache cache --json"


def cost(cli):
    return cli(EVALUATE).json["objectives"]["cost"]["mean"][0]


def small(model, **keys):
    return evo.Study(
        model,
        variables={"age": {"low": 1, "high": 4, "integer": True}},
        parameters={"scale": {"intervals": [(2, 3)]}},
        objectives={"y": {}},
        settings={"histories": 300, "samples": 3},
        **keys,
    )


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("return {'cost': np.where(x.age == 7, np.nan, failed), 'risk': failed}", "cost is NaN"),
        ("return {'cost': failed[: 3 if x.age == 7 else None], 'risk': failed}", "shape (3,)"),
        ("return {'cost': failed.mean() if x.age == 7 else failed, 'risk': failed}", "shape ()"),
        (
            "return {'cost': failed + 1 // int(x.age - 7), 'risk': failed}",
            "ZeroDivisionError in model.py, line 6",
        ),
        (
            "return {'cost': failed + (x.pryce if x.age == 7 else 0), 'risk': failed}",
            "Did you mean 'price'",
        ),
        ("return {'cost' + 's' * (x.age == 7): failed, 'risk': failed}", "Did you mean 'costs'"),
        ("return {'cost': failed + 1 / np.float64(x.age - 7), 'risk': failed}", "cost is inf"),
    ],
)
def test_a_fault_names_the_design_and_is_never_cached(line, words, part, edit, cli):
    edit("model.py", "    return {", f"    {line}\n    return {{")
    command = "optimize part --algorithm exhaustive --cache cache --out run"
    cli(command).refused(words, "age=7", "scale=9")
    assert {p.design["age"] for p in evo.load_run("run").policies} <= set(range(1, 7))
    cli("evaluate part --design age=7 --cache cache").refused(words)


def test_a_batch_fault_is_traced_to_its_design_and_point():
    def model(x, random):
        return {"y": np.where((x.age == 3) & (x.scale == 3), np.nan, random.uniform())}

    with pytest.raises(evo.ModelError, match="age=3\n  parameters: scale=3\n"):
        evo.optimize(small(evo.Model(function=model, form="batch")), algorithm="exhaustive")


def test_a_model_with_its_own_randomness_is_refused():
    with pytest.raises(evo.ModelError, match="changes between identical calls"):
        evo.optimize(
            small(lambda x, random: {"y": np.random.default_rng().random(random.histories)})
        )


def test_a_broken_file_and_a_talkative_model(edit, cli):
    edit("model.py", "    failed =", "    print('hello')\n    failed =")
    assert "hello" in cli(EVALUATE).err and cli(EVALUATE).json["design"] == {"age": 5}
    edit("model.py", "import numpy", "import nompy")
    cli(EVALUATE).refused("model.py, line 2", "nompy")
    edit("model.py", "def simulate(x, random):", "def simulate(x, random)")
    cli(EVALUATE).refused("model.py, line 4")


@pytest.mark.parametrize(
    ("file", "text", "reading"),
    [
        ("helper.py", "PRICE = {}", "__import__('helper').PRICE"),
        ("tools/prices.py", "PRICE = {}", "PRICE"),
        ("price.txt", "{}", "float((Path(__file__).parent / 'price.txt').read_text())"),
        ("data/p_5.csv", "{}", "np.loadtxt(Path(__file__).parent / 'data' / f'p_{x.age:.0f}.csv')"),
    ],
)
def test_editing_a_file_beside_the_model_misses_the_cache(file, text, reading, part, edit, cli):
    head = "from tools.prices import PRICE" if "tools" in file else "from pathlib import Path"
    edit("model.py", "import numpy as np", f"import numpy as np\n{head}")
    edit("model.py", "x.price + 9 * failed", f"{reading} + 0 * failed")
    (part / file).parent.mkdir(exist_ok=True)
    for price in (10, 20):
        (part / file).write_text(text.format(price))
        assert cost(cli) == price / 5


def test_numba_does_not_keep_an_edited_helper(part, edit, cli):
    kernel = "import numba\nfrom helper import price\n"
    kernel += "@numba.njit(cache=True)\ndef own():\n    return price()\n"
    edit("model.py", "import numpy as np", kernel)
    edit("model.py", "x.price + 9 * failed", "own() + 0 * failed")
    for price in (10, 20):
        (part / "helper.py").write_text(
            f"import numba\n@numba.njit\ndef price():\n    return {price}\n"
        )
        assert cost(cli) == price / 5


def test_a_python_models_key_follows_what_it_refers_to(monkeypatch):
    helper = types.ModuleType("own_helper")
    helper.__file__, helper.RATE = "own_helper.py", 1.0
    monkeypatch.setitem(sys.modules, "own_helper", helper)
    table = np.array([1.0])

    class Terms:
        factor = 1.0

    def model(x, random):
        return {"y": helper.RATE * table[0] * Terms.factor}

    def result():
        found = evo.evaluate(small(model), {"age": 1}, cache="cache")
        return found.objectives["y"].midpoint, found.simulated

    assert [result(), result()] == [(1, True), (1, False)]
    helper.RATE = 2.0
    assert result() == (2, True)
    table[0] = 3
    assert result() == (6, True)
    Terms.factor = 5.0
    assert result() == (30, True)


def test_a_study_may_be_built_from_numpy_values():
    study = evo.Study(
        lambda x, random: {"y": x.v * x.p * x.k[1]},
        variables={"v": {"values": np.arange(1, 4)}},
        parameters={"p": {"intervals": np.array([[1, 1.5]])}},
        constants={"k": np.array([1, 2])},
        objectives={"y": {}},
    )
    evo.optimize(study, out="run", histories=np.int64(1))
    assert [p.objectives["y"].mean for p in evo.load_run("run").pareto] == [(2, 3)]


def test_a_scripts_model_has_the_same_key_in_every_process(tmp_path):
    (tmp_path / "script.py").write_text(
        "import evoimprecise as evo, scipy.stats\n"
        "import functools, pydantic\n"
        "class Terms(pydantic.BaseModel):\n"
        "    tags: set[str] = {'a', 'b', 'c'}\n"
        "    @functools.cached_property\n"
        "    def law(self): return scipy.stats.norm(1, 2)\n"
        "TERMS = Terms()\n"
        "model = lambda x, r: {'y': TERMS.law.ppf(r.uniform())}\n"
        "study = evo.Study(model, objectives={'y': {}})\n"
        "print(evo.evaluate(study, cache='cache').simulated)"
    )
    runs = [subprocess.check_output([sys.executable, "script.py"], text=True) for _ in range(2)]
    assert runs == ["True\n", "False\n"]
