import pytest


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("objectives =", "objective =", "Did you mean 'objectives'"),
        ("step = 1", "stepp = 1", "variables.age: unknown key 'stepp'. Did you mean 'step'"),
        ("histories = 400", "history = 400", "Did you mean 'histories'"),
        ("histories = 400", 'histories = "many"', "histories is 'many'"),
        ("low = 1,", "low = 20,", "low 20 is above high 12"),
        ("low = 1,", "low = true,", "found true"),
        ("price = 2", "price = 2,5", "line 7"),
        ("price = 2", "price = nan", "constants.price"),
        ("constants.price", "constants.age", "age is in two"),
        ("min = 0", "min = 0, intervals = [[1, 2]]", "evidence both"),
        ("constants.price = 2", "parameters.price = {}", "neither evidence nor a nominal"),
        (
            "constants.price = 2",
            "parameters.price = { intervals = [[2, 1]] }",
            "[2, 1] is reversed",
        ),
        (
            "constants.price = 2",
            "parameters.price = { intervals = [[1, 2]], masses = [0.9] }",
            "sum to 0.9",
        ),
        ("format = 1", 'constraints = [{ rule = "agee < 3" }]', "Did you mean 'age'"),
        (
            "format = 1",
            'constraints = [{ objective = "riks", at_most = 1 }]',
            "Did you mean 'risk'",
        ),
        ("format = 1", "format = 2", "upgrade"),
        ('"experts.csv"', r'"data\experts.csv"', "backslash"),
        ('"experts.csv"', r'"data\new.csv"', "backslash"),
        pytest.param("format = 1", "system" + ".a" * 2000 + " = 1", "nested", id="deep keys"),
        pytest.param(
            "format = 1", "system.a = " + "[" * 2000 + "]" * 2000, "nested", id="deep lists"
        ),
        ('"model.py"', '"modle.py"', "modle.py does not exist"),
        ("model.file", 'model.function = "simulat"\nmodel.file', "Did you mean 'simulate'"),
    ],
)
def test_a_bad_study_names_its_file_and_key(old, new, words, edit, cli):
    edit("study.toml", old, new)
    cli("check part").refused("study.toml", words)
