"""Pictures of values that are large beside their range."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import prwb

STEPS = np.arange(20)


def drawn(result):
    ax = result.plot(Figure().subplots())
    ax.figure.draw_without_rendering()
    return ax


@pytest.mark.parametrize("k", [None, 1])
def test_close_timestamps_are_told_apart(k):
    first = 1_700_000_000_000_000_001
    x, y = (pd.DataFrame({"time": first + STEPS + by, "level": STEPS % 2}) for by in (0, 30))
    ax = drawn(prwb.distance(x, y, k=k))
    assert 48 < np.ptp(ax.dataLim.intervalx) < 50
    assert k or (ax.get_xlabel(), ax.get_ylabel()) == ("time − 1700000000000000000", "level")


@pytest.mark.parametrize(
    "x, label",
    [
        (np.float32(1000 + STEPS * 1e-5), "dimension 0"),
        (1.7e18 + 256.0 * (STEPS % 2), "dimension 0 − 1700000000000000000"),
        (np.full(3, -1e18), "dimension 0 + 1000000000000000000"),
        (1 + 2.0**-52 * STEPS, "dimension 0 − 1"),
        (np.full(3, 5.0), "dimension 0"),
        (1_700_000_000_000_000_001 + 10**15 * STEPS, "dimension 0"),
    ],
)
def test_a_narrow_range_has_a_histogram(x, label):
    ax = drawn(prwb.distance(x, x))
    assert ax.get_xlabel() == label and len(ax.patches) == 2
