import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize

import evoimprecise as evo
from experiments.search_quality import hypervolume

ALGORITHMS = ("nsga2", "paper", "exhaustive")


def bowl(x, random):
    """With u in [0, 1], designs within 2 of the best k tie with it."""
    return {"f": abs(x.k - 10) + 2 * x.u, "g": abs(x.k - 20) + 2 * x.u}


def bowl_study(objectives=("f",), **keys):
    return evo.Study(
        bowl,
        variables={"k": {"low": 0, "high": 31, "integer": True}},
        parameters={"u": {"intervals": [(0, 1)]}},
        objectives={name: {} for name in objectives},
        settings={"histories": 1, "samples": 0, "ties": "layers"},
        **keys,
    )


def answer(run, name="k"):
    return sorted(policy.design[name] for policy in run.pareto)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_one_objective_gives_rank_one(algorithm):
    assert answer(evo.optimize(bowl_study(), algorithm=algorithm, mutation=0.2)) == [
        8,
        9,
        10,
        11,
        12,
    ]


@pytest.mark.parametrize("algorithm", ["nsga2", "exhaustive"])
def test_two_objectives(algorithm):
    # Layers hold three distances each: 0-2, 3-5, 6-8 and so on. Their sum is least for these.
    layer = {k: (abs(k - 10) // 3, abs(k - 20) // 3) for k in range(32)}
    best = [
        k
        for k, a in layer.items()
        if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in layer.values())
    ]
    assert answer(evo.optimize(bowl_study("fg"), algorithm=algorithm)) == best


@pytest.mark.parametrize("kind", [NSGA2, GA])
def test_in_a_users_own_minimize(kind):
    problem = evo.Problem(bowl_study())
    algorithm = kind(pop_size=30, survival=evo.Survival())
    result = minimize(problem, algorithm, ("n_gen", 12), seed=1, save_history=True)
    assert sorted(result.X[:, 0]) == [8, 9, 10, 11, 12]
    assert result.opt[0].get("policy").design == problem.design(result.X[0])


def test_a_plain_ga_with_two_objectives():
    algorithm = GA(pop_size=30, survival=evo.Survival(comparison="paired"))
    result = minimize(evo.Problem(bowl_study("fg")), algorithm, ("n_gen", 12), seed=1)
    assert sorted(result.X[:, 0]) == list(range(10, 21))


def test_the_paired_survival_in_a_users_own_minimize():
    algorithm = NSGA2(pop_size=30, survival=evo.Survival(comparison="paired"))
    result = minimize(evo.Problem(bowl_study("fg")), algorithm, ("n_gen", 12), seed=1)
    assert sorted(result.X[:, 0]) == list(range(10, 21))


def test_constraints_in_a_users_own_minimize():
    problem = evo.Problem(bowl_study("fg", constraints=[{"rule": "k >= 25"}]))
    result = minimize(problem, NSGA2(pop_size=20, survival=evo.Survival()), ("n_gen", 10), seed=1)
    assert sorted(result.X[:, 0]) == [25, 26, 27]


def mixed():
    def model(x, random):
        penalty = (x.r - 0.3) ** 2 + abs(x.n - 4) + abs(x.g - 2.5) + (x.c != "b")
        return {"gain": -penalty}

    variables = {
        "r": {"low": 0, "high": 1},
        "n": {"low": 1, "high": 8, "integer": True},
        "g": {"values": [10, 1, 2.5]},
        "c": {"values": ["a", "b", "c"]},
    }
    return evo.Study(
        model,
        variables=variables,
        objectives={"gain": {"maximize": True}},
        settings={"histories": 1},
    )


@pytest.mark.parametrize(
    "options",
    [
        {"budget": 500},
        {"algorithm": "paper", "mutation": 0.03, "replacement": "fittest", "generations": 25},
    ],
)
def test_all_kinds_of_variable_and_a_maximised_objective(options):
    run = evo.optimize(mixed(), out="run", **options)
    assert run.pareto[0].design == {"r": pytest.approx(0.3, abs=0.03), "n": 4, "g": 2.5, "c": "b"}
    assert evo.load_run("run").policies == run.policies


@pytest.mark.parametrize("algorithm", ["nsga2", "paper"])
def test_the_budget_is_kept_and_a_larger_one_continues_it(algorithm):
    short, long = (
        evo.optimize(mixed(), algorithm=algorithm, budget=n, cache=False) for n in (47, 90)
    )
    assert (short.evaluated, short.simulated, long.evaluated) == (47, 47, 90)
    assert [p.design for p in long.policies[:47]] == [p.design for p in short.policies]
    other = evo.optimize(mixed(), algorithm=algorithm, budget=47, search_seed=1)
    assert other.policies[0].design != short.policies[0].design


def test_the_default_search_nears_the_whole_grid():
    nozzle = evo.load_study("nozzle").with_settings(confirmation=0, samples=0)
    grid = evo.optimize(nozzle, algorithm="exhaustive")
    run = evo.optimize(nozzle, budget=600)  # experiments/search_quality.py has ten seeds
    assert run.simulated == 0
    assert hypervolume(run.pareto) >= 0.995 * hypervolume(grid.policies)
    first = [p.design for p in grid.policies if p.ranks["unavailability"] == 1]
    assert min(design["II"] for design in first) >= 6.75
    assert {design["N_mo"] for design in first} <= {7, 8}
    chain = grid.rerank(ties="chain")
    assert sum(p.ranks["unavailability"] == 1 for p in chain.policies) > 4000
    assert any("chain rule" in note for note in evo.notes(chain))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_limited_archive(algorithm):
    run = evo.optimize(bowl_study("fg"), algorithm=algorithm, archive_size=3)
    assert len(run.pareto) == 3
    assert min(answer(run)) <= 12 and max(answer(run)) >= 18


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_constraints(algorithm):
    constraints = [
        {"rule": "k % 2 == 0 or k > 30"},
        {"objective": "g", "at_most": 8, "belief": 0.9},
    ]
    run = evo.optimize(
        bowl_study("fg", constraints=constraints),
        objectives=["f"],
        algorithm=algorithm,
        mutation=0.2,
    )
    assert answer(run) == [14, 16]
    assert all(p.design["k"] % 2 == 0 or p.design["k"] == 31 for p in run.policies)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("constraint", ['rule = "age < 0.5"', 'objective = "risk", at_most = -1'])
def test_nothing_feasible_shows_the_nearest(constraint, algorithm, edit, cli):
    edit("study.toml", "constants.price", f"constraints = [{{ {constraint} }}]\nconstants.price")
    result = cli(f"optimize part --algorithm {algorithm} --out run --json").json
    assert (result["pareto"], result["nearest"][0]["design"]) == ([], {"age": 1})
    assert "No feasible design" in cli("show run").out
    cli("choose run").refused("no feasible design")


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_study_of_one_design(algorithm, part, cli):
    result = cli(f"optimize part --set age=3 --algorithm {algorithm} --json --no-report").json
    assert [policy["design"] for policy in result["pareto"]] == [{"age": 3}]
