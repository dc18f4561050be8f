"""Small random exponential plants against their exact Markov chains, built from the rules."""

import re

import numpy as np
import pytest

NAMES = "abcd"


def random_works(generator, names, depth=0):
    """An expression, and the same as a function of the set of working components."""
    if depth == 2 or (depth and generator.random() < 0.6):
        name = str(generator.choice(names))
        return name, lambda up: name in up
    parts = dict(random_works(generator, names, depth + 1) for _ in range(3))
    k = generator.integers(1, len(parts) + 1)
    text = f"{k} of ({', '.join(parts)})"
    if k in (1, len(parts)):
        text = "(" + (" or " if k == 1 else " and ").join(parts) + ")"
    return text, lambda up: sum(part(up) for part in parts.values()) >= k


class Chain:
    """A state is the units that wait for a spare, those with a crew or waiting for one, and the
    number of orders under way."""

    def __init__(self, generator):
        self.names = names = list(NAMES[: generator.integers(2, 5)])
        self.text, self.works = random_works(generator, names)
        self.rate = dict(zip(names, generator.uniform(0.2, 1, len(names)), strict=True))
        self.mend = dict(zip(names, generator.uniform(1, 3, len(names)), strict=True))
        self.crews, self.stock = (int(n) for n in generator.integers([1, 0], [4, 3]))
        self.spared = {name for name in names if generator.random() < 0.4}
        self.ages_while_down = bool(generator.random() < 0.7)
        self.members = names[:3] if generator.random() < 0.4 else []
        self.beta = generator.uniform(0.1, 0.9)
        can_wait = names[-1] in re.findall(r"\w+", self.text) and self.works(names[:-1])
        self.standby = names[-1] if can_wait and generator.random() < 0.6 else None

    def system(self):
        components = {
            name: {
                "life": {"law": "exponential", "rate": self.rate[name]},
                "repair": {"duration": {"law": "exponential", "rate": self.mend[name]}, "cost": 2}
                | ({"spare": "s"} if name in self.spared else {}),
                "standby_for": ["a"] if name == self.standby else [],
            }
            for name in self.names
        }
        lead_time = {"law": "exponential", "mean": 1}
        return {
            "horizon": 3000,
            "works": self.text,
            "crews": self.crews,
            "crew_cost": 0.5,
            "downtime_cost": 4,
            "ages_while_down": self.ages_while_down,
            "spares": {"s": {"stock": self.stock, "lead_time": lead_time, "holding_cost": 1.5}},
            "common_causes": [{"members": self.members, "beta": self.beta}] if self.members else [],
            "components": components,
        }

    def running(self, state):
        up = set(self.names) - {*state[0], *state[1]}
        return up - {self.standby} if "a" in up else up

    def failed(self, state, names):
        short, queue, orders = state
        for name in names:
            if name in self.spared and orders >= self.stock:
                short += (name,)
            else:
                queue += (name,)
            orders += name in self.spared
        return short, queue, orders

    def moves(self, state):
        """Each next state, its rate, and the failures that it brings."""
        short, queue, orders = state
        for name in queue[: self.crews]:
            yield (short, tuple(n for n in queue if n != name), orders), self.mend[name], 0
        if orders:
            yield (short[1:], queue + short[:1], orders - 1), orders, 0
        running = sorted(self.running(state))
        if not (self.ages_while_down or self.works(running)):
            return
        for name in running:
            share = 1 - self.beta if name in self.members else 1
            yield self.failed(state, [name]), share * self.rate[name], 1
        below, exposed = 0, [name for name in running if name in self.members]
        for rate in sorted(self.rate[name] for name in exposed):
            struck = [name for name in exposed if self.rate[name] >= rate]
            yield self.failed(state, struck), self.beta * (rate - below), len(struck)
            below = rate

    def long_run(self):
        states, moves = [((), (), 0)], []
        for state in states:
            moves.append(list(self.moves(state)))
            states += list(dict.fromkeys(m[0] for m in moves[-1] if m[0] not in states))
        generator = np.zeros((len(states), len(states)))
        for i, own in enumerate(moves):
            for target, rate, _ in own:
                generator[i, states.index(target)] += rate
                generator[i, i] -= rate
        generator[:, 0] = 1
        chance = np.linalg.solve(generator.T, np.eye(len(states))[0])
        down = chance @ [not self.works(self.running(state)) for state in states]
        failures = chance @ [sum(rate * n for _, rate, n in own) for own in moves]
        shelf = chance @ [max(self.stock - state[2], 0) for state in states]
        return down, failures, 2 * failures + 4 * down + 1.5 * shelf + 0.5 * self.crews


@pytest.mark.parametrize("seed", range(30))
def test_random_plant(play, agrees, seed):
    chain = Chain(np.random.default_rng(seed))
    down, failures, cost_rate = chain.long_run()
    outputs = play(chain.system(), 30)
    agrees(outputs["unavailability"], down, 0.03)
    agrees(outputs["failures"] / 3000, failures)
    agrees(outputs["cost_rate"], cost_rate)


class ChainWithModes:
    """A duty `a` with two modes, its standby `s`, and `b` and `c`, which share a named gate.

    A state is the set of what is under repair. No job waits for a crew.
    """

    def __init__(self, generator):
        self.rate = dict(zip(["a.x", "a.y", *"bcs"], generator.uniform(0.2, 1, 5), strict=True))
        self.mend = dict(zip(self.rate, generator.uniform(1, 3, 5), strict=True))
        self.idle, self.no_start = (float(generator.choice([0, 0.3, 1])) for _ in range(2))
        self.beta = float(generator.choice([0, 0.6]))
        self.shares = sorted(generator.uniform(0.2, 1, 2))
        self.text, self.gate = random_works(generator, ["b", "c"], depth=1)

    def system(self):
        def failing(name):
            repair = {"duration": {"law": "exponential", "rate": self.mend[name]}}
            return {"life": {"law": "exponential", "rate": self.rate[name]}, "repair": repair}

        standby = {"standby_for": "a", "idle_ageing": self.idle, "fails_to_start": self.no_start}
        return {
            "horizon": 3000,
            "downtime_cost": 4,
            "gates": {"feed": self.text, "drive": "a or s", "both": "feed and drive"},
            "levels": [
                {"share": self.shares[1], "works": "both and b"},
                {"share": self.shares[0], "works": "both or (feed and c)"},
            ],
            "common_causes": [{"members": ["a.y", "s"], "beta": self.beta}],
            "components": {
                "a": {"modes": {"x": failing("a.x"), "y": failing("a.y")}},
                "b": failing("b") | {"downtime_cost": 3},
                "c": failing("c"),
                "s": failing("s") | standby,
            },
        }

    def produced(self, out):
        up = {"b", "c"} - out
        both = self.gate(up) and not ("s" in out and out & {"a.x", "a.y"})
        low = both or (self.gate(up) and "c" in up)
        return self.shares[1] if both and "b" in up else self.shares[0] if low else 0

    def moves(self, out):
        yield from ((out - {name}, self.mend[name]) for name in out)
        yield from ((out | {name}, self.rate[name]) for name in {"b", "c"} - out)
        duty = not out & {"a.x", "a.y"}
        y = self.rate["a.y"] * duty
        s = self.rate["s"] * (self.idle if duty else 1) * ("s" not in out)
        together = self.beta * min(y, s)
        yield out | {"a.y", "s"}, together
        yield out | {"s"}, s - together
        for name, rate in (("a.x", self.rate["a.x"] * duty), ("a.y", y - together)):
            yield out | {name}, rate * (1 - self.no_start)
            yield out | {name, "s"}, rate * self.no_start

    def long_run(self):
        states = [frozenset()]
        for state in states:
            states += {to for to, rate in self.moves(state) if rate > 0} - {*states}
        rates = np.zeros((len(states), len(states)))
        for i, state in enumerate(states):
            for to, rate in self.moves(state):
                rates[i, states.index(to) if rate > 0 else i] += rate
        generator = rates - np.diag(rates.sum(axis=1))
        generator[:, 0] = 1
        chance = np.linalg.solve(generator.T, np.eye(len(states))[0])
        produced = np.array([self.produced(state) for state in states])
        down, lost = produced == 0, 1 - chance @ produced
        return {
            "unavailability": chance @ down,
            "lost_production": lost,
            "stop_rate": (chance * ~down) @ rates @ down,
            "cost_rate": 4 * lost + 3 * (chance @ ["b" in state for state in states]),
        }


@pytest.mark.parametrize("seed", range(20))
def test_random_plant_with_modes_standby_gates_and_levels(play, agrees, seed):
    chain = ChainWithModes(np.random.default_rng(seed))
    outputs = play(chain.system(), 30)
    for name, expected in chain.long_run().items():
        agrees(outputs[name], expected, 0.03)
