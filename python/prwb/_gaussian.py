"""The barycenter of Gaussians."""

from ctypes import byref
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._abi import STATES, Array, address, sized
from ._axes import Axes, Points, are_positions, order
from ._inputs import convert, items, precision_of, weights_for
from ._measures import Clouds
from ._running import compute, warn_unless_converged
from ._supports import merge_points
from ._tables import is_frame, labels


def gaussian_barycenter(
    means: ArrayLike, covariances: Clouds, measure_weights: ArrayLike | None = None
) -> tuple[Array, Array]:
    """The mean and the covariance of the Wasserstein barycenter of Gaussians.

    `means` has the shape (m, d), and `covariances` (m, d, d). On a line, both may be flat.

    >>> mean, covariance = gaussian_barycenter([0, 4], [1, 9])
    >>> mean, covariance.round(9)
    (array([2.]), array([[4.]]))
    """
    centres = read_means(means)
    given, (m, d) = items(covariances, "covariances"), centres.array.shape
    if len(given) != m or not m:
        raise ValueError(f"covariances: expected one for each of the {m} means, not {len(given)}")
    tables = [
        Points.read(
            x if is_frame(x) or np.ndim(x) else np.reshape(x, 1), f"covariances, measure {at}"
        )
        for at, x in enumerate(given)
    ]
    axes = Axes(Axes.of([centres, *tables]).names)
    matrices = [align_covariance(*each, axes, d) for each in zip(given, tables, strict=True)]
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


def read_means(means: Any) -> Points:
    """A table with a row for each, or a list whose entries may each have their own order."""
    if not isinstance(means, (list, tuple)) or not means:
        return Points.read(means, "means")
    each = [Points.read_one(x, "means") for x in means]
    axes, d = Axes(Axes.of(each).names), each[0].array.shape[1]
    if any(len(x.array) != 1 for x in each):
        raise ValueError("means: expected one point for each Gaussian")
    return Points(np.concatenate([axes.align(x, d) for x in each]), axes.names, None, "means")


def align_covariance(given: Any, table: Points, axes: Axes, d: int) -> NDArray[Any]:
    if table.array.shape != (d, d):
        raise ValueError(f"covariances: expected matrices of the shape {(d, d)}")
    # Rows that have no names are in the order of the columns.
    rows = labels(given, 0)
    rows = (
        table.names if are_positions(rows) and set(rows or ()) != set(table.names or ()) else rows
    )
    return axes.align(table)[order(rows, axes.names, table.label)]
