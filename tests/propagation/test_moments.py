import numpy as np
import pytest

from evoimprecise.propagation.moments import sums_for
from evoimprecise.study.statistics import plain_sums


@pytest.mark.parametrize("histories", [1, 7, 8, 9, 127, 128, 129, 200, 2_000, 10_007])
def test_the_compiled_sums_have_numpys_bits(histories):
    rows = np.random.default_rng(histories).lognormal(3, 2, (5, histories))
    origins = rows[:, 0].copy()
    compiled = sums_for(histories)
    assert compiled is not plain_sums
    assert np.array_equal(compiled(rows, origins), plain_sums(rows, origins))
