"""Small studies that several test files share."""

import evoimprecise as evo

# The example of docs/decisions.md, before scaling: downtime is 10 + 10 x, and cost 1000 x.
# The greatest excesses over the best are 0, 5, 7, 9 in downtime and 900, 500, 150, 0 in cost.
TABLE = {
    "A": {"down": (10, 11), "cost": (900, 1000)},
    "B": {"down": (15, 16), "cost": (500, 600)},
    "C": {"down": (17, 18), "cost": (150, 200)},
    "D": {"down": (18.2, 20), "cost": (0, 100)},
    "dominated": {"down": (30, 40), "cost": (2000, 3000)},
}


def formula(function, parameters, **settings):
    return evo.Study(
        lambda x, random: {"y": function(x)},
        parameters=parameters,
        objectives={"y": {}},
        settings={"histories": 1, **settings},
    )
