from tests.examples import TABLE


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
