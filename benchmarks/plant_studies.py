"""The plants that are timed. Their numbers are made up."""

from typing import Any

from benchmarks.plant_loop import HORIZON, LIVES, REPAIRS

_HEAD = 'format = 1\nmodel.bundled = "plant"\n'

PUMPS = f"""{_HEAD}
objectives = {{ unavailability = {{}}, cost = {{}} }}
settings = {{ histories = 300, samples = 4 }}
variables.crews = {{ low = 1, high = 3, integer = true }}
variables.rotors = {{ low = 0, high = 4, integer = true }}
parameters.life_a.intervals = [[800, 1200], [900, 1400]]
parameters.life_b.intervals = [[1200, 1800], [1000, 1600]]
parameters.life_c.intervals = [[1500, 2500]]
parameters.lead.intervals = [[200, 400], [300, 700]]
[system]
horizon = {HORIZON}
works = "2 of (a, b, c)"
crews = "crews"
crew_cost = 5
spares.rotor = {{ stock = "rotors", lead_time = "lead", holding_cost = 0.3 }}
""" + "".join(
    f"""[system.components.{name}]
life = {{ law = "exponential", mean = "life_{name}" }}
repair = {{ duration = {{ law = "exponential", mean = {mean} }}, cost = 2000, spare = "rotor" }}
"""
    for name, mean in zip("abc", REPAIRS, strict=True)
)

SAFETY = f"""{_HEAD}
objectives = {{ unavailability = {{}}, cost = {{}} }}
constraints = [{{ objective = "unavailability", at_most = 1e-3 }}]
settings = {{ histories = 20_000, samples = 4 }}
variables.interval = {{ low = 730, high = 17_520, step = 730 }}
variables.valves = {{ low = 1, high = 3, integer = true }}
parameters.rate.intervals = [[5e-7, 1e-6], [1e-6, 2.5e-6], [8e-7, 3e-6]]
parameters.beta.intervals = [[0.02, 0.05], [0.05, 0.10]]
[system]
horizon = 87_600
works = "1 of (valve)"
common_causes = [{{ members = ["valve"], beta = "beta" }}]
[system.components.valve]
count = "valves"
price = 10_000
life = {{ law = "exponential", rate = "rate" }}
hidden = true
test = {{ interval = "interval", cost = 800 }}
"""

WEAR = f"""{_HEAD}
objectives.cost_rate = {{}}
settings = {{ histories = 200, samples = 2 }}
variables.interval = {{ low = 2, high = 10, step = 0.5 }}
variables.limit = {{ low = 5, high = 13, step = 0.5 }}
parameters.shape_rate.intervals = [[0.3, 0.36], [0.32, 0.4]]
parameters.scale.intervals = [[2.8, 3.2]]
[system]
horizon = 480
downtime_cost = 25
[system.components.liner]
wear = {{ law = "gamma", shape_rate = "shape_rate", scale = "scale", fails_at = 15 }}
hidden = true
test = {{ interval = "interval", cost = 5, threshold = "limit" }}
preventive.cost = 50
repair.cost = 100
"""


def three_pumps() -> dict[str, Any]:
    """The [system] that `plant_loop` simulates."""
    components = {
        name: {
            "life": {"law": "exponential", "mean": life},
            "repair": {"duration": {"law": "exponential", "mean": repair}, "cost": 2000},
        }
        for name, life, repair in zip("abc", LIVES, REPAIRS, strict=True)
    }
    return {"horizon": HORIZON, "works": "2 of (a, b, c)", "crews": 1, "components": components}


def line(stages: int) -> str:
    """Stages of five unlike components in series, with 10 variables, and 10 parameters on which
    two experts make 1,024 boxes."""
    works = " and ".join(f"(a{n} or b{n}) and 2 of (c{n}, d{n}, e{n})" for n in range(stages))
    text = f"{_HEAD}objectives = {{ unavailability = {{}}, cost = {{}} }}\n"
    text += "variables.crews = { low = 1, high = 4, integer = true }\n"
    text += "variables.kits = { low = 0, high = 12, integer = true }\n"
    for k in range(8):
        text += f"variables.age{k} = {{ low = 3000, high = 20_000, step = 1000 }}\n"
    for k in range(10):
        life = 12_000 + 1000 * k
        intervals = [[life, life + 4000], [life + 2000, life + 7000]]
        text += f"parameters.life{k}.intervals = {intervals}\n"
    text += f'[system]\nhorizon = {HORIZON}\nworks = "{works}"\ncrews = "crews"\ncrew_cost = 1\n'
    text += 'spares.kit = { stock = "kits", lead_time = 500, holding_cost = 0.05 }\n'
    for number in range(5 * stages):
        text += f"""[system.components.{"abcde"[number % 5]}{number // 5}]
life = {{ law = "weibull", scale = "life{number % 10}", shape = 2.5 }}
preventive = {{ age = "age{number % 8}", duration = 6, cost = 500 }}
repair = {{ duration = {{ law = "exponential", mean = 60 }}, cost = 3000, spare = "kit" }}
"""
    return text
