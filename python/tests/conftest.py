import numpy as np
import pytest


@pytest.fixture
def clouds():
    """Three ragged measures of whole numbers, which every type holds exactly."""
    random = np.random.default_rng(0)
    return [random.integers(0, 9, (count, 4)) * [3.0, 2, 1, 1] for count in (7, 12, 9)]
