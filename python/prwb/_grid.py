"""Barycenters of images and volumes."""

from ctypes import byref, c_size_t
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._abi import STATES, Array, address, sized
from ._axes import permutation
from ._inputs import convert, items, numbers, precision_of, weights_for
from ._measures import Clouds
from ._result import Result
from ._running import compute, warn_unless_converged
from ._solver import ADVICE, make_settings
from ._tables import axis_names, labels, transposed


@dataclass(frozen=True, eq=False, kw_only=True)
class GridBarycenter(Result):
    """It can be pickled. `weights` has an image's shape, and the rest is as in `Barycenter`."""

    weights: Array = field(repr=False)
    objective: float
    lower_bound: float
    eta: float
    iterations: int
    passes: int


def grid_barycenter(
    images: Clouds,
    measure_weights: ArrayLike | None = None,
    spacing: ArrayLike | None = None,
    eta: float | None = None,
    accuracy: float | None = None,
    *,
    tol: float | None = None,
    max_iter: int | None = None,
) -> GridBarycenter:
    """The Wasserstein barycenter of histograms on one regular grid.

    Args:
        images: A sequence of arrays of one shape, with 1 to 3 axes. Their values are masses: not
            negative, and of any positive total. Named axes, and labels that differ only in their
            order, are aligned with those of the first image that has them.
        spacing: The distance between neighbours, for all axes or for each. None is 1.

    The other arguments are as in `barycenter`. Single pixels stay sharp, unless you give `eta`
    or an `accuracy` above the default, which are faster.

    >>> grid_barycenter([[1, 0, 0], [0, 0, 7]]).weights.round(1)
    array([0., 1., 0.])
    """
    given = items(images, "images")
    if not given:
        raise ValueError("images: must not be empty")
    arrays = read_images(given)
    precision, shape = precision_of(*arrays), arrays[0].shape
    for at, array in enumerate(arrays):
        if array.shape != shape:
            raise ValueError(f"images, measure {at}: expected the shape {shape}, not {array.shape}")
    if not 1 <= len(shape) <= 3:
        raise ValueError(
            f"images: expected a sequence of arrays with 1 to 3 axes, not {len(shape)}"
        )
    stack = convert(np.stack(arrays), precision)
    shares = weights_for(measure_weights, len(stack), "measure_weights", precision)
    steps = numbers(1 if spacing is None else spacing, "spacing", None)
    if steps.shape not in [(), (len(shape),)]:
        raise ValueError(f"spacing: expected a number, or {len(shape)} of them")
    lengths = convert(np.broadcast_to(steps, len(shape)), precision)
    settings = make_settings(precision, accuracy=accuracy, eta=eta, tol=tol, max_iter=max_iter)

    grid, report = ((c_size_t * len(shape))(*shape), len(shape)), sized(precision.Report)
    workspace = precision.workspace("grid_barycenter_workspace_size", *grid, len(stack))
    weights = np.empty(shape, precision.dtype)
    inputs = address(lengths), address(stack), len(stack), address(shares), byref(settings)
    outputs = address(weights), address(workspace), workspace.size, byref(report)
    compute(precision, "grid_barycenter", *grid, *inputs, *outputs, size=1e5 * stack.size)
    warn_unless_converged(STATES[report.state], ADVICE)
    return GridBarycenter(
        weights=weights,
        objective=report.objective,
        lower_bound=report.lower_bound,
        eta=report.eta,
        state=STATES[report.state],
        iterations=report.iterations,
        passes=report.passes,
    )


def read_images(given: list[Any]) -> list[NDArray[Any]]:
    wanted = next(filter(None, map(axis_names, given)), None)
    images = [transposed(image, wanted) for image in given]
    arrays = [numbers(image, f"images, measure {at}", None) for at, image in enumerate(images)]
    for axis in range(arrays[0].ndim):
        names = [labels(image, axis) for image in images]
        first = next(filter(None, names), None)
        orders = [permutation(own, first) for own in names]
        arrays = [x.take(by, axis) if by else x for x, by in zip(arrays, orders, strict=True)]
    return arrays
