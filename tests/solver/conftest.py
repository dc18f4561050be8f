import pytest

import evoimprecise as evo


@pytest.fixture
def study():
    def build(system, *outputs, **keys):
        objectives = {name: {} for name in outputs or ["unavailability"]}
        return evo.Study({"bundled": "plant"}, objectives=objectives, system=system, **keys)

    return build


@pytest.fixture
def solve(study):
    """One output of a [system] without inputs, which must be solved."""

    def value(system, output="unavailability"):
        result = evo.evaluate(study(system, output), cache=False)
        assert "is solved" in result.computed
        assert result.objectives[output].std_error == 0
        return result.objectives[output].mean[1]

    return value
