"""Placing, choosing and merging points."""

import numpy as np
from numpy.typing import ArrayLike

from ._abi import Array, address
from ._inputs import seed_of, weights_for, whole
from ._measures import Clouds, Measures, Weights
from ._running import compute
from ._scales import standardized


def place_support(
    measures: Clouds,
    size: int,
    *,
    weights: Weights = None,
    measure_weights: ArrayLike | None = None,
    support_weights: ArrayLike | None = None,
    seed: int = 0,
    standardize: bool = False,
) -> Array:
    """`size` points where the barycenter is: those that `barycenter` takes for that count.

    The other arguments are as in `barycenter`.

    >>> place_support([[0.0], [4.0]], 1)
    array([[2.]])
    """
    data = Measures.read(measures, weights)
    data = standardized(data)[0] if standardize else data
    size = whole(size, "size", 1)
    shares = weights_for(measure_weights, data.count, "measure_weights", data.precision)
    masses = weights_for(support_weights, size, "support_weights", data.precision)
    points = data.find_support("place_support", size, seed_of(seed), shares, masses)
    return data.axes.restore(points)


def choose_support(
    measures: Clouds,
    size: int,
    *,
    weights: Weights = None,
    measure_weights: ArrayLike | None = None,
    seed: int = 0,
    standardize: bool = False,
) -> Array:
    """The paper's support: the `size` centres of weighted k-means on all the points together.

    Unlike `place_support`, it puts no point between measures that lie apart.
    The other arguments are as in `barycenter`.
    """
    data = Measures.read(measures, weights)
    data = standardized(data)[0] if standardize else data
    shares = weights_for(measure_weights, data.count, "measure_weights", data.precision)
    points = data.find_support("choose_support", whole(size, "size", 1), seed_of(seed), shares)
    return data.axes.restore(points)


def merge_points(
    points: ArrayLike, size: int, *, weights: ArrayLike | None = None, standardize: bool = False
) -> tuple[Array, Array]:
    """Reduces a measure to at most `size` points, merging those that add the least variance.

    Returns the points and their weights, which sum to 1. `standardize` is as in `barycenter`.
    """
    measures = Measures.read([points], [weights])
    measures = standardized(measures)[0] if standardize else measures
    precision, count = measures.precision, len(measures.points[0])
    size = min(whole(size, "size", 1), count)
    workspace = precision.workspace("merge_points_workspace_size", measures.views)
    merged = np.empty((size, measures.dimension), precision.dtype)
    masses = np.empty(size, precision.dtype)
    outputs = address(merged), address(masses), size, None, address(workspace), workspace.size
    work = 3 * count * (measures.size() + 10 * count)
    compute(precision, "merge_points", measures.views, *outputs, size=work)
    return measures.axes.restore(merged), masses
