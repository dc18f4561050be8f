"""Seeded random plants, with failures so common that a simulation can check the solver."""

import numpy as np

HORIZON = 1000


def exponential(mean):
    return {"law": "exponential", "mean": mean}


REPAIRS = (0, 3, exponential(30))


class Maker:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def pick(self, *options):
        return options[self.random.integers(len(options))]

    def number(self, low, high):
        return float(f"{self.random.uniform(low, high):.3g}")

    def maybe(self, chance=0.5, **keys):
        return keys if self.random.random() < chance else {}

    def ageing(self):
        size = self.number(150, 900)
        return self.pick(
            {"law": "weibull", "scale": size, "shape": self.number(0.7, 4)},
            {"law": "lognormal", "median": size, "sigma": self.number(0.3, 1.2)},
            {"law": "gamma", "mean": size, "shape": self.number(0.8, 4)},
        )

    def constant(self):
        return exponential(self.number(200, 1500))

    def job(self, *durations, **more):
        return {"duration": self.pick(*durations), "cost": self.number(10, 100), **more}

    def test(self, *durations):
        return {
            "interval": self.pick(100, 125, 200, self.number(90, 300)),
            "duration": self.pick(*durations),
            "cost": self.number(1, 10),
            **self.maybe(0.3, offset=self.pick(30, 50)),
            **self.maybe(0.3, staggered=True),
            **self.maybe(0.3, coverage=self.number(0.5, 0.9)),
            **self.maybe(0.3, detection=self.number(0.5, 0.9)),
        }

    def extras(self):
        return {"count": self.pick(1, 1, 2), "price": 5, **self.maybe(0.3, downtime_cost=0.5)}

    def renewed(self):
        lognormal = {"law": "lognormal", "median": 8, "sigma": 0.7}
        repair = self.job(0, 3, 25, exponential(20), lognormal, renews="unit")
        modes = {"x": {"life": self.ageing()}, "y": {"life": self.constant(), "repair": repair}}
        plan = self.pick({}, {"age": self.pick(100, 250, 333)}, {"interval": self.pick(200, 350)})
        return {
            **self.pick({"life": self.ageing()}, {"life": self.ageing()}, {"modes": modes}),
            "repair": self.job(0, 2, renews="unit") if "interval" in plan else repair | {"cost": 7},
            "preventive": self.job(0, 6, **plan),
            **self.maybe(0.2, test={"interval": 125, "cost": 3}),
            **self.extras(),
        }

    def hidden(self):
        plan = self.pick({}, {"age": self.pick(200, 333)}, {"interval": self.pick(250, 400)})
        return {
            "life": self.ageing(),
            "hidden": True,
            "repair": self.job(0, 12),
            "preventive": self.job(0, 6, **plan),
            **self.maybe(0.8, test=self.test(0, 4)),
            **self.extras(),
        }

    def markovian(self, revealed=REPAIRS):
        repair = self.job(0, 12, exponential(20), renews=self.pick("mode", "unit"))
        hidden = {"life": self.constant(), "hidden": True, "repair": repair}
        states = [
            {"name": "good", "stay": self.constant(), "failure_rate": 2e-4},
            {"name": "worn", "stay": exponential(200), "running_cost": 0.1},
        ]
        seen = {"life": self.constant(), "repair": self.job(*revealed)}
        kind = self.pick(
            hidden | {"test": self.test(0, 4, exponential(5))},
            {"modes": {"x": hidden, "y": seen}, "test": self.test(0, 4)},
            {
                "modes": {"x": hidden, "y": hidden | {"found_by": ["full"]}},
                "tests": {"part": self.test(0, 2), "full": self.test(0, 4)},
            },
            {
                "states": states,
                "hidden": self.pick(True, False),
                "test": self.test(0, 4) | {"threshold": "worn"},
                "repair": self.job(0, exponential(20), age_kept=self.pick(0, 1)),
            },
            seen,
            {"probability": self.number(0.05, 0.3)},
        )
        plan = self.maybe(0.3, interval=self.pick(250, 400))
        return kind | {"preventive": self.job(0, 6, **plan), **self.extras()}

    def wearing(self):
        return {
            "wear": {"shape_rate": 0.02, "scale": 1, "fails_at": 6},
            "hidden": True,
            "test": {"interval": 125, "cost": 2, "threshold": 4, "duration": self.pick(0, 4)},
            "repair": self.job(0, 12),
            "preventive": self.job(0, 6),
        }

    def plant(self, kind):
        """`a` and `b` are of that kind, and may be joined."""
        system = {"horizon": HORIZON, "downtime_cost": 2, **self.maybe(0.4, discount_rate=1e-3)}
        if kind == "standby":
            a, b = (self.markovian((0, exponential(30))) for _ in "ab")
            b |= {"standby_for": "a", "idle_ageing": self.pick(0, 0.4, 1)}
            if "probability" not in b:
                b |= self.maybe(fails_to_start=0.2)
                b.setdefault("repair", {"duration": exponential(10)})
                b["repair"]["duration"] = self.pick(0, exponential(15))
        elif kind == "common cause":
            a, b = ({**self.markovian(), "count": count} for count in (2, 1))
            members = [name + ".x" * ("modes" in each) for name, each in (("a", a), ("b", b))]
            if "modes" in a and self.pick(True, False):
                members = ["a.y"]
            both = ("probability" in a) == ("probability" in b)
            system["common_causes"] = [{"members": members[: 1 + both], "beta": 0.3}]
        else:
            a, b = getattr(self, kind)(), getattr(self, kind)()
        c = self.pick(self.renewed, self.hidden, self.markovian)()
        system["works"] = self.pick(
            "(a or b) and 1 of (c)", "2 of (a, b, c)", "(a and c) or (b and c) or 1 of (a)"
        )
        levels = [{"share": 0.4, "works": "1 of (a, b)"}, {"share": 0.9, "works": "a and c"}]
        return system | self.maybe(0.3, levels=levels) | {"components": {"a": a, "b": b, "c": c}}
