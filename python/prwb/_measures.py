"""Lists of measures."""

from collections.abc import Callable, Iterable, Sequence
from ctypes import byref
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _abi
from ._abi import Array, Precision, address
from ._axes import Axes, Points
from ._inputs import convert, items, precision_of, weights_for
from ._memory import keep
from ._running import compute
from ._tables import is_frame

Clouds = Iterable[ArrayLike] | ArrayLike
Weights = Iterable[ArrayLike | None] | ArrayLike | None
# Points, and their weights unless those are equal.
Weighted = tuple[Array, Array | None]


def strides_of(points: Array) -> list[int]:
    return [stride // points.itemsize for stride in points.strides]


def are_equal(x: NDArray[Any], y: NDArray[Any]) -> bool:
    return x.shape == y.shape and np.array_equal(x[:1], y[:1]) and np.array_equal(x, y)


def read_clouds(measures: Clouds, name: str, beside: Sequence[Points] = ()) -> list[Points]:
    label = "points" if name == "measures" else name
    if is_frame(measures) or getattr(measures, "ndim", None) == 2:
        raise ValueError(
            f"{label}, measure 0: expected an array of shape (points, dimensions). One table"
            " could be one measure or several on a line: give [table] or list(table)"
        )
    given = items(measures, name)
    if not given:
        raise ValueError(f"{name}: must not be empty")
    clouds, model = [], [x for x in beside if x.axis_names]
    for at, x in enumerate(given):
        clouds.append(Points.read(x, f"{label}, measure {at}", model))
        if not model and clouds[-1].axis_names:
            model = clouds[-1:]
    return clouds


def read_pair(
    x: ArrayLike,
    y: ArrayLike,
    x_weights: ArrayLike | None = None,
    y_weights: ArrayLike | None = None,
) -> "Measures":
    """Copies of the two, unless they are large."""
    first = Points.read(x, "x")
    clouds = first, Points.read(y, "y", [first])
    axes = Axes.of(clouds)
    arrays = [axes.align(cloud, clouds[0].array.shape[1]) for cloud in clouds]
    precision = precision_of(*arrays)
    a, b = (keep(array, precision, 2**24) for array in arrays)
    p = weights_for(x_weights, len(a), "x_weights", precision)
    return Measures([a, b], [p, weights_for(y_weights, len(b), "y_weights", precision)], axes)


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
        axes: Axes | None = None,
    ) -> "Measures":
        clouds = read_clouds(measures, "measures")
        return cls.of(clouds, weights, axes or Axes.of(clouds), precision)

    @classmethod
    def of(
        cls,
        clouds: list[Points],
        weights: Weights,
        axes: Axes,
        precision: Precision | None = None,
        copy: bool = False,
        name: str = "weights",
    ) -> "Measures":
        arrays = [axes.align(x) for x in clouds]
        precision = precision or precision_of(*arrays)
        lists = [None] * len(arrays) if weights is None else items(weights, name)
        if len(lists) != len(arrays):
            raise ValueError(f"{name}: expected {len(arrays)} lists, one for each measure")
        take: Callable[[NDArray[Any], Precision], Array] = keep if copy else convert
        # Measures that have one array of points share a kernel.
        if all(are_equal(x, arrays[0]) for x in arrays[1:]):
            points = [take(arrays[0], precision)] * len(arrays)
        else:
            points = [take(x, precision) for x in arrays]
        masses = [
            weights_for(p, len(x), f"{name}, measure {at}", precision)
            for at, (x, p) in enumerate(zip(arrays, lists, strict=True))
        ]
        return cls(points, masses, axes)

    @classmethod
    def of_pairs(cls, pairs: Sequence[Weighted]) -> "Measures":
        return cls([x for x, _ in pairs], [p for _, p in pairs])

    def pairs(self) -> list[Weighted]:
        return list(zip(self.points, self.weights, strict=True))

    def size(self) -> int:
        """The number of coordinates."""
        return sum(x.size for x in self.points)

    def find_support(self, name: str, size: int, seed: int, *weights: Array | None) -> Array:
        """By `place_support` or `choose_support`, which differ in the weights that they take."""
        listed = self.views, self.count
        workspace = self.precision.workspace(f"{name}_workspace_size", *listed, size)
        support = np.empty((size, self.dimension), self.precision.dtype)
        given = *listed, *map(address, weights), seed
        outputs = address(support), size, address(workspace), workspace.size
        compute(self.precision, name, *given, *outputs, size=100 * self.size() * size)
        return support
