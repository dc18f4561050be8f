import numpy as np
import pytest

import evoimprecise as evo
from evoimprecise.models.code import snapshot
from evoimprecise.models.random import history_keys


@pytest.fixture(scope="session")
def code(home):
    return snapshot(evo.Model(bundled="plant"))


@pytest.fixture(scope="session")
def simulate(code):
    """The plant's function, as a study loads it."""
    with code.running() as function:
        return function


@pytest.fixture
def play(simulate):
    """Each output of a [system], for each history."""

    def run(system, histories=1, **inputs):
        random = evo.Random(history_keys(1, 0, range(histories)))
        outputs = simulate(evo.Batch({"system": system, **inputs}, 1, 1), random)
        return {name: values[0, 0] for name, values in outputs.items()}

    return run


@pytest.fixture
def agrees():
    """Asserts a mean within four standard errors, which must be fine enough to tell."""

    def check(values, expected, precision=0.01):
        error = values.std(ddof=1) / np.sqrt(len(values))
        assert error < precision * abs(expected)
        assert abs(values.mean() - expected) < 4 * error, (values.mean(), expected, error)

    return check
