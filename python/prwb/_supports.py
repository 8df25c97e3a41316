"""Choosing and merging points, and the barycenter of Gaussians, which needs none."""

from ctypes import byref

import numpy as np
from numpy.typing import ArrayLike

from ._abi import STATES, Array, address, sized
from ._axes import Axes, Points, names_of, order
from ._inputs import convert, items, numbers, precision_of, seed_of, weights_for, whole
from ._measures import Clouds, Measures, Weights
from ._running import compute, warn_unless_converged


def choose_support(
    measures: Clouds,
    size: int,
    *,
    weights: Weights = None,
    measure_weights: ArrayLike | None = None,
    seed: int = 0,
) -> Array:
    """The paper's support: the `size` centres of weighted k-means on all the points together.

    It puts no point between measures that lie apart, as a count for `barycenter`'s support does.
    """
    data = Measures.read(measures, weights)
    shares = weights_for(measure_weights, data.count, "measure_weights", data.precision)
    points = data.find_support("choose_support", whole(size, "size", 1), seed_of(seed), shares)
    return data.axes.restore(points)


def merge_points(
    points: ArrayLike, size: int, *, weights: ArrayLike | None = None
) -> tuple[Array, Array]:
    """Reduces a measure to at most `size` points, merging those that add the least variance.

    Returns the points and their weights, which sum to 1.
    """
    measures = Measures.read([points], [weights])
    precision, count = measures.precision, len(measures.points[0])
    size = min(whole(size, "size", 1), count)
    workspace = precision.workspace("merge_points_workspace_size", measures.views)
    merged = np.empty((size, measures.dimension), precision.dtype)
    masses = np.empty(size, precision.dtype)
    outputs = address(merged), address(masses), size, None, address(workspace), workspace.size
    work = 3 * count * (measures.size() + 10 * count)
    compute(precision, "merge_points", measures.views, *outputs, size=work)
    return measures.axes.restore(merged), masses


def gaussian_barycenter(
    means: ArrayLike, covariances: Clouds, measure_weights: ArrayLike | None = None
) -> tuple[Array, Array]:
    """The mean and the covariance of the Wasserstein barycenter of Gaussians.

    `means` has the shape (m, d), and `covariances` (m, d, d). On a line, both may be flat.

    >>> mean, covariance = gaussian_barycenter([0, 4], [1, 9])
    >>> mean, covariance.round(9)
    (array([2.]), array([[4.]]))
    """
    if isinstance(means, (list, tuple)) and means and all(hasattr(x, "iloc") for x in means):
        labels = [tuple(x.index) for x in means]
        rows = [
            numbers(x, "means", 1)[order(own, labels[0], "means")]
            for x, own in zip(means, labels, strict=True)
        ]
        centres = Points.read(rows, "means")._replace(names=labels[0])
    else:
        centres = Points.read(means, "means")
    given, (m, d) = items(covariances, "covariances"), centres.array.shape
    if len(given) != m or not m:
        raise ValueError(f"covariances: expected one for each of the {m} means, not {len(given)}")
    tables = [
        Points.read([x] if np.isscalar(x) else x, f"covariances, measure {at}")
        for at, x in enumerate(given)
    ]
    axes = Axes(Axes.of([centres, *tables]).names)
    matrices = [
        axes.align(table, d)[order(names_of(x, "index"), axes.names, table.label)]
        for x, table in zip(given, tables, strict=True)
    ]
    if any(len(matrix) != d for matrix in matrices):
        raise ValueError(f"covariances: expected matrices of the shape {(d, d)}")
    precision = precision_of(centres.array, *matrices)
    stack, points = convert(np.stack(matrices), precision), convert(axes.align(centres), precision)
    shares = weights_for(measure_weights, m, "measure_weights", precision)

    workspace = precision.workspace("gaussian_barycenter_workspace_size", m, d)
    covariance, report = np.empty((d, d), precision.dtype), sized(precision.Report)
    outputs = address(covariance), address(workspace), workspace.size, byref(report)
    inputs = address(stack), m, d, address(shares)
    compute(precision, "gaussian_barycenter", *inputs, *outputs, size=1000 * m * d**3)
    warn_unless_converged(STATES[report.state], "Use float64.")
    if not np.isfinite(points).all():
        raise ValueError("means: NaN or infinity")
    return merge_points(points, 1, weights=shares)[0][0], covariance
