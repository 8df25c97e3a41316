"""Lists of measures, and what is done to their points."""

from collections.abc import Callable, Iterable, Sequence
from ctypes import byref
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._abi import Array, Precision, address
from ._axes import Axes, Points
from ._inputs import convert, items, keep, precision_of, weights_for, whole
from ._running import compute

Clouds = Iterable[ArrayLike] | ArrayLike
Weights = Iterable[ArrayLike | None] | ArrayLike | None
# Points, and their weights unless those are equal.
Weighted = tuple[Array, Array | None]


def strides_of(points: Array) -> list[int]:
    return [stride // points.itemsize for stride in points.strides]


def are_equal(x: NDArray[Any], y: NDArray[Any]) -> bool:
    return x.shape == y.shape and np.array_equal(x[:1], y[:1]) and np.array_equal(x, y)


class Measures:
    """Arrays that C can read, with its views of them."""

    def __init__(self, points: list[Array], weights: list[Array | None], axes: Axes | None = None):
        self.points, self.weights, self.axes = points, weights, axes or Axes()
        self.precision = precision_of(points[0])
        self.count, self.dimension = len(points), points[0].shape[1]
        self.views = (_abi.Measure * self.count)(
            *[(address(x), address(p), *x.shape) for x, p in zip(points, weights, strict=True)]
        )
        for view, x in zip(self.views, points, strict=True):
            if not x.flags.c_contiguous:
                self.precision.call("set_strides", byref(view), *strides_of(x))

    @classmethod
    def read(
        cls,
        measures: Clouds,
        weights: Weights,
        precision: Precision | None = None,
        copy: bool = False,
        axes: Axes | None = None,
        beside: Sequence[Points] = (),
    ) -> "Measures":
        """Without `axes`, they are those that suit these measures and the points `beside` them."""
        if getattr(measures, "ndim", None) == 2:
            raise ValueError(
                "points, measure 0: expected an array of shape (points, dimensions). One table"
                " could be one measure or several on a line: give [table] or list(table)"
            )
        given = items(measures, "measures")
        if not given:
            raise ValueError("measures: must not be empty")
        clouds = [Points.read(x, f"points, measure {at}") for at, x in enumerate(given)]
        axes = axes or Axes.of([*clouds, *beside])
        arrays = [axes.align(x) for x in clouds]
        precision = precision or precision_of(*arrays)
        lists = [None] * len(arrays) if weights is None else items(weights, "weights")
        if len(lists) != len(arrays):
            raise ValueError(f"weights: expected {len(arrays)} lists, one for each measure")
        take: Callable[[NDArray[Any], Precision], Array] = keep if copy else convert
        # Measures that have one array of points share a kernel.
        if all(are_equal(x, arrays[0]) for x in arrays[1:]):
            points = [take(arrays[0], precision)] * len(arrays)
        else:
            points = [take(x, precision) for x in arrays]
        masses = [
            weights_for(p, len(x), f"weights, measure {at}", precision)
            for at, (x, p) in enumerate(zip(arrays, lists, strict=True))
        ]
        return cls(points, masses, axes)

    def size(self) -> int:
        """The number of coordinates."""
        return sum(x.size for x in self.points)

    def place_support(
        self, size: int, measure_weights: Array | None, support_weights: Array | None, seed: int
    ) -> Array:
        listed = self.views, self.count
        workspace = self.precision.workspace("place_support_workspace_size", *listed, size)
        support = np.empty((size, self.dimension), self.precision.dtype)
        given = address(measure_weights), address(support_weights), seed
        outputs = address(support), size, address(workspace), workspace.size
        work = 100 * self.size() * size
        compute(self.precision, "place_support", *listed, *given, *outputs, size=work)
        return support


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
