import evoimprecise as evo


def test_the_published_grid():
    variables = evo.load_study("nozzle").variables
    assert [variables["T_E"].level(k) for k in (2, 9, 15)] == [0.10625, 0.303125, 0.471875]
    assert variables["II"].bounds == (0.5, 8.25)


def test_belief_constraints_count_mass():
    fitness = evo.Fitness([1, 1], [2, 5], [0.9, 0.1])
    assert evo.Constraint(objective="f", at_most=2, belief=0.9).violation(fitness) == 0
    assert evo.Constraint(objective="f", at_most=2, belief=0.95).violation(fitness) == 1.5
    assert evo.Constraint(objective="f", at_least=1).violation(fitness) == 0
    assert evo.Constraint(objective="f", at_least=2).violation(fitness) == 0.5
