# The example of docs/decisions.md, before scaling: downtime is 10 + 10 x, and cost 1000 x.
TABLE = {
    "A": {"down": (10, 11), "cost": (900, 1000)},
    "B": {"down": (15, 16), "cost": (500, 600)},
    "C": {"down": (17, 18), "cost": (150, 200)},
    "D": {"down": (18.2, 20), "cost": (0, 100)},
    "dominated": {"down": (30, 40), "cost": (2000, 3000)},
}


def test_show_filters_sorts_and_compares(exact_run, cli):
    exact_run(TABLE, out="run")

    def shown(flags, *more):
        result = cli(f"show run --json {flags}", *more).json
        return [policy["design"]["design"] for policy in result.get("policies", result["pareto"])]

    assert shown("--sort cost --top 3") == ["D", "C", "B"]
    assert shown("--where", "cost <= 600 and design != 'C'") == ["B", "D"]
    assert shown("--all --sort down --descending")[0] == "dominated"
    verdict = cli("show run --compare 1 2 --json").json["comparison"]
    assert verdict == {
        "down": {"probability": [1, 1], "winner": 1},
        "cost": {"probability": [0, 0], "winner": 2},
    }
    assert "#2 wins" in cli("show run --compare 1 2").out
    cli("show run --where", "__import__('os')").refused("cannot use the rule")
