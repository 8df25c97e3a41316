"""Testing whether two samples differ."""

import warnings
from ctypes import byref
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ._abi import STATES, Array, address, sized
from ._inputs import whole
from ._measures import read_pair
from ._result import Incomplete, Projected, stored
from ._running import BRIEF, ProgressLine, compute, pool
from ._scales import standardized
from ._solver import make_settings, read_k

# At this autocorrelation a mean has 1.5 times the variance, and a test at 5% rejects over 10%.
MUCH_ALIKE, LEVEL = 0.2, 0.05


class DependenceWarning(RuntimeWarning):
    """A test has rejected, but neighbouring rows are so alike that its p-value is too small."""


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
    _contributions: Array | None = field(repr=False, default=None)

    def _any_point(self) -> Array:
        return np.asarray(self.subspace[:, 0])

    def _find_contributions(self) -> Array:
        if self._contributions is None:
            raise Incomplete("this test was stored without its contributions: run it again")
        return self._contributions


def two_sample_test(
    x: ArrayLike,
    y: ArrayLike,
    *,
    k: int | None = None,
    permutations: int = 999,
    seed: int = 0,
    accuracy: float | None = None,
    block: int | None = None,
    standardize: bool = False,
    threads: int | None = None,
    progress: bool = False,
) -> TwoSampleTest:
    """Tests whether the (points, d) samples `x` and `y` have the same distribution.

    It is an exact permutation test, **if the rows are independent**. It compares ranks along the
    columns and the principal axes, and each point's neighbours. It does the same on half of each
    sample, in the subspace in which the other halves differ most.

    Args:
        k: The dimension of the subspace. None is 2, or 1 on a line.
        permutations: The least p-value is 1 / (permutations + 1).
        accuracy: That of the solve for the subspace.
        block: For rows in time order: so many consecutive ones stay together. Take ten times the
            lag over which they are alike. Rows after a sample's last whole block are left out.

    The other arguments are as in `barycenter`.

    Warns:
        DependenceWarning: If it rejects at 5% without `block`, and neighbouring rows are much more
            alike than shuffled ones.

    >>> import numpy as np
    >>> x = np.random.default_rng(0).normal(size=(2, 20))
    >>> two_sample_test(x[0], x[1] + 5, permutations=99).pvalue
    0.01
    """
    data = read_pair(x, y)
    data = standardized(data)[0] if standardize else data
    precision, d = data.precision, data.dimension
    k, count = read_k(min(d, 2) if k is None else k, d), whole(permutations, "permutations", 1)
    longest = max(1, min(map(len, data.points)) // 2)
    rows = 1 if block is None else whole(block, "block", 1, longest)
    settings = make_settings(
        precision, accuracy=accuracy, eta=None, max_iter=None, seed=seed, threads=threads
    )
    request = byref(data.views[0]), byref(data.views[1]), k, rows
    workspace = precision.workspace(
        "two_sample_block_test_workspace_size", *request, byref(settings)
    )
    subspace, contributions = np.empty((d, k), precision.dtype), np.empty(d, precision.dtype)
    report, line = sized(precision.TwoSampleReport), ProgressLine() if progress else None
    outputs = address(subspace), address(contributions), address(workspace), workspace.size
    with pool(settings.threads) as parallel:
        control = count, byref(settings), parallel, line and line.counter("shuffles"), None
        arguments = *request, *control, *outputs, byref(report)
        compute(precision, "two_sample_block_test", *arguments, size=BRIEF, line=line)
    # In float32, a level such as 0.05 would round up past itself.
    pvalue = round(report.pvalue * (count + 1)) / (count + 1)
    if block is None and pvalue <= LEVEL and report.autocorrelation > MUCH_ALIKE:
        message = (
            f"neighbouring rows have a correlation of {report.autocorrelation:.2f}, so this p-value"
            " may be far too small. For rows in time order give block=; if they are only sorted,"
            " give block=1."
        )
        warnings.warn(message, DependenceWarning, stacklevel=2)
    return TwoSampleTest(
        pvalue=pvalue,
        statistic=report.statistic,
        state=STATES[report.state],
        _subspace=subspace,
        _contributions=contributions,
        **stored(data.axes),
    )
