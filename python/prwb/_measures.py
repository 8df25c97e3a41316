"""Lists of measures, and what is done to their points."""

from collections.abc import Iterable
from ctypes import byref
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _abi
from ._abi import Array, Precision, address
from ._inputs import convert, items, numbers, precision_of, weights_for, whole
from ._running import interruptibly

Clouds = Iterable[ArrayLike] | ArrayLike
Weights = Iterable[ArrayLike | None] | ArrayLike | None
# Points, and their weights unless those are equal.
Weighted = tuple[Array, Array | None]


class Measures:
    """Arrays that C can read, with its views of them."""

    def __init__(self, points: list[Array], weights: list[Array | None], precision: Precision):
        self.points, self.weights, self.precision = points, weights, precision
        self.count, self.dimension = len(points), points[0].shape[1]
        self.views = (_abi.Measure * self.count)(
            *[(address(x), address(p), *x.shape) for x, p in zip(points, weights, strict=True)]
        )

    @classmethod
    def read(
        cls,
        measures: Clouds,
        weights: Weights,
        precision: Precision | None = None,
        copy: bool = False,
    ) -> "Measures":
        given = items(measures, "measures")
        if not given:
            raise ValueError("measures: must not be empty")
        arrays = [numbers(x, f"points, measure {at}", 2) for at, x in enumerate(given)]
        precision = precision or precision_of(*arrays)
        lists = [None] * len(arrays) if weights is None else items(weights, "weights")
        if len(lists) != len(arrays):
            raise ValueError(f"weights: expected {len(arrays)} lists, one for each measure")
        # Measures that have one array of points share a kernel.
        if all(x.shape == arrays[0].shape and np.array_equal(x, arrays[0]) for x in arrays[1:]):
            points = [convert(arrays[0], precision, copy)] * len(arrays)
        else:
            points = [convert(x, precision, copy) for x in arrays]
        masses = [
            weights_for(p, len(x), f"weights, measure {at}", precision)
            for at, (x, p) in enumerate(zip(arrays, lists, strict=True))
        ]
        return cls(points, masses, precision)

    def size(self) -> int:
        """The number of coordinates."""
        return sum(x.size for x in self.points)

    def place_support(
        self, size: int, measure_weights: Array | None, support_weights: Array | None, seed: int
    ) -> Array:
        listed = self.views, self.count
        workspace = self.precision.workspace("place_support_workspace_size", *listed, size)
        support = np.empty((size, self.dimension), self.precision.dtype)

        def work() -> None:
            given = address(measure_weights), address(support_weights), seed
            outputs = address(support), size, address(workspace), workspace.size
            self.precision.call("place_support", self.views, self.count, *given, *outputs)

        interruptibly(work, 100 * self.size() * size)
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

    def work() -> None:
        outputs: tuple[Any, ...] = address(merged), address(masses), size, None
        buffer = address(workspace), workspace.size
        precision.call("merge_points", byref(measures.views), *outputs, *buffer)

    interruptibly(work, 3 * count * measures.size())
    return merged, masses
