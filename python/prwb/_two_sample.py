"""Testing whether two samples differ."""

from ctypes import byref
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._abi import STATES, Array, address, sized
from ._inputs import whole
from ._measures import read_pair
from ._result import Projected
from ._running import BRIEF, compute
from ._solver import make_settings, read_k


@dataclass(frozen=True, eq=False, kw_only=True)
class TwoSampleTest(Projected):
    """It can be pickled.

    Attributes:
        pvalue: If the samples have one distribution, it is at most any level with at most that
            probability.
        statistic: The squared distance between the held-out halves, in `subspace`.
        state: Of the solve for the subspace. The test is exact in any state.
    """

    pvalue: float
    statistic: float

    def _any_point(self) -> Array:
        return np.asarray(self.subspace[:, 0])


def two_sample_test(
    x: ArrayLike,
    y: ArrayLike,
    *,
    k: int | None = None,
    permutations: int = 999,
    seed: int = 0,
    accuracy: float | None = None,
) -> TwoSampleTest:
    """Tests whether the (points, d) samples `x` and `y` have the same distribution.

    The subspace in which they differ most is found on a random half of each. The other halves are
    compared there with `permutations` shufflings of themselves, so the test is exact. `k` is 2 by
    default, and 1 on a line. `accuracy` is that of the solve for the subspace.

    >>> two_sample_test(range(20), range(30, 50), permutations=99).pvalue
    0.01
    """
    data = read_pair(x, y)
    precision, d = data.precision, data.dimension
    k, count = read_k(min(d, 2) if k is None else k, d), whole(permutations, "permutations", 1)
    settings = make_settings(precision, accuracy=accuracy, eta=None, max_iter=None, seed=seed)
    pair = byref(data.views[0]), byref(data.views[1]), k
    workspace = precision.workspace("two_sample_test_workspace_size", *pair, byref(settings))
    subspace, report = np.empty((d, k), precision.dtype), sized(precision.TwoSampleReport)
    outputs = address(subspace), address(workspace), workspace.size, byref(report)
    compute(precision, "two_sample_test", *pair, count, byref(settings), *outputs, size=BRIEF)
    return TwoSampleTest(
        # In float32, a level such as 0.05 would round up past itself.
        pvalue=round(report.pvalue * (count + 1)) / (count + 1),
        statistic=report.statistic,
        state=STATES[report.state],
        _subspace=subspace,
        _columns=data.axes.names,
    )
