"""The released surface. Lines may be added to surface.txt, and never changed or removed."""

import inspect
from pathlib import Path

import evoimprecise as evo
from evoimprecise.cli import program

RELEASED = set((Path(__file__).parent / "surface.txt").read_text().splitlines())
# What the package itself reads from the objects that users hold.
INTERNAL = {
    "Study.resolved",
    "Run.criteria",
    "Run.record",
    "Run.with_policies",
    "Run.without_added_points",
    "Run.reranked",
    "Run.changes",
    "Evaluation.declared",
    "Problem.evaluated",
    "Problem.results",
    "Policy.replications",
    "Policy.searched",
    "Policy.latest",
    "Policy.failure",
    "Policy(10: failure='')",
    "Variable.switch",
    "Policy(9: replications=...)",
    "Objective.is_probability",
    "Variable.position",
    "Settings.comparison_name",
    "Settings.search",
}
# Users are given these, and never build them.
RETURNED = {"Run", "Possibility"}
COMMANDS = {
    "optimize": "optimize part --out run --baseline age=4",
    "optimize, infeasible": "optimize part/strict.toml --no-report",
    "show": "show run --stability",
    "show --compare": "show run --compare 1 2",
    "choose": "choose run",
    "report": "report run",
    "plot": "plot run --out figures --format svg",
    "export": "export run --out all.json",
    "evaluate": "evaluate part --design age=4",
    "evaluate, fuzzy": "evaluate part --design age=4 --method fuzzy --alpha 1",
    "evaluate, double-loop": "evaluate part --design age=4 --method double-loop",
    "evaluate --over-time": "evaluate check_valve --design II=2000 --over-time --method nominal",
    "sensitivity": "sensitivity part --design age=4",
    "prognose": "prognose crack_growth --histories 20 --samples 2",
    "check": "check part",
    "rank": "rank results.csv",
    "cache": "cache",
    "list": "list",
    "new": "new copy --from nozzle",
}


def released(kind):
    return {line.removeprefix(f"{kind} ") for line in RELEASED if line.startswith(f"{kind} ")}


def arguments(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        position = "" if each.kind in (each.KEYWORD_ONLY, each.VAR_KEYWORD) else f"{place}: "
        default = "" if each.default is each.empty else f"={each.default!r}"
        if default.endswith(("<factory>", "()")):
            default = "=..."
        yield f"{name}({position}{each.name}{default})"


def members(name, kind):
    yield from (f"{name}.{field}" for field in getattr(kind, "model_fields", ()))
    yield from (f"{name}.{field}" for field in getattr(kind, "__dataclass_fields__", ()))
    for base in kind.__mro__:
        for member in vars(base) if base.__module__.startswith("evoimprecise") else ():
            if not member.startswith(("_", "model_")):
                yield f"{name}.{member}"
                if callable(value := getattr(kind, member)):
                    yield from arguments(f"{name}.{member}", value)


def python_names():
    for prefix, module in (("", evo), ("plots.", evo.plots), ("kernels.", evo.kernels)):
        for name in module.__all__:
            thing = getattr(module, name)
            yield prefix + name
            if inspect.isclass(thing):
                yield from members(name, thing)
                if issubclass(thing, Exception) or name in RETURNED:
                    continue
            if not hasattr(thing, "model_fields"):
                yield from arguments(prefix + name, thing)
    yield from members("Settings", type(evo.load_study("nozzle").settings))


def flags():
    for name, command in program.commands.items():
        yield name
        for parameter in command.params:
            for flag in parameter.opts if parameter.param_type_name == "option" else ():
                yield f"{name} {flag}"
                yield from (f"{name} {flag} {c}" for c in getattr(parameter.type, "choices", ()))


def keys(document, path=""):
    if isinstance(document, list):
        for item in document:
            yield from keys(item, path)
    elif isinstance(document, dict):
        for key, value in document.items():
            own = f"{path}/{'N' if key.isdecimal() else key}"
            yield own
            yield from keys(value, own)


def json_keys(part, cli):
    limit = 'constraints = [{ objective = "risk", at_most = -1 }]'
    (part / "strict.toml").write_text(f"{(part / 'study.toml').read_text()}\n{limit}")
    Path("results.csv").write_text("design,objective,low,high\na,cost,1,2\n")
    for name, line in COMMANDS.items():
        yield from (f"{name}: {key}" for key in keys(cli(f"{line} --json").json))


def test_python_names_and_arguments():
    found = {name for name in python_names() if "._" not in name}
    assert {
        name for name in found if INTERNAL.isdisjoint({name, name.partition("(")[0]})
    } == released("python")


def test_commands_and_flags():
    assert set(flags()) == released("flag")


def test_json_keys(part, cli):
    assert released("json") - set(json_keys(part, cli)) == set()
