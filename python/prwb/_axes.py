"""What the arrays of one call must share: the order of their columns, and their origin."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._abi import Array
from ._inputs import dense, numbers, reals
from ._tables import Names, axis_names, is_frame, labels, parts, transposed

# Beyond this, float64 lacks some integers.
WHOLE = 2.0**53


def are_positions(names: Names) -> bool:
    """Mere positions are no names."""
    return names is None or names == tuple(range(len(names)))


def permutation(names: Names, wanted: Names) -> list[int] | None:
    """None unless they are the same names, in another order."""
    if names is None or wanted is None or names == wanted:
        return None
    places = {label: place for place, label in enumerate(names)}
    is_same = len(places) == len(names) == len(wanted) and places.keys() == set(wanted)
    return [places[label] for label in wanted] if is_same else None


def order(names: Names, wanted: Names, name: str) -> list[int] | slice:
    """The index that brings columns with these names into the wanted order."""
    if names is None or wanted is None or names == wanted:
        return slice(None)
    places = permutation(names, wanted)
    if places or are_positions(names) or are_positions(wanted):
        return places or slice(None)
    extra, missing = ([x for x in a if x not in b] for a, b in ((names, wanted), (wanted, names)))
    faults = [f"{what} {x}" for what, x in (("unexpected", extra), ("missing", missing)) if x]
    raise ValueError(f"{name}: the columns differ: {', '.join(faults) or f'repeated in {names}'}")


class Points(NamedTuple):
    """A caller's points. `lost` is what float64 rounds away from very large integers."""

    array: NDArray[Any]
    names: Names
    lost: Array | None
    label: str
    axis_names: Names = None

    @classmethod
    def read(cls, value: Any, label: str, beside: Sequence["Points"] = ()) -> "Points":
        """Named axes are put in the order that they have in the points `beside` these."""
        value = transposed(value, next((x.axis_names for x in beside if x.axis_names), None))
        array, names = numbers(value, label, 2), labels(value, 1)
        # A column may hold vectors.
        names = names if names and len(names) == array.shape[1] else None
        return cls(array, names, rounding(value, array, label), label, axis_names(value))

    @classmethod
    def read_one(cls, value: Any, label: str) -> "Points":
        """A single point: a flat array, or a table of one row."""
        if is_frame(value) or np.ndim(value) > 1:
            return cls.read(value, label)
        row = np.atleast_1d(numbers(value, label, None))
        return cls(row[None], labels(value, 0), None, label)


def rounding(value: Any, array: NDArray[Any], label: str) -> Array | None:
    is_float = not is_frame(value) and getattr(getattr(value, "dtype", None), "kind", "") == "f"
    if is_float or array.itemsize < 8 or not array.size:
        return None
    if not (array.max() > WHOLE - 1 or array.min() < 1 - WHOLE):
        return None
    given = parts(value, label) if is_frame(value) else [(dense(value, label), label)]
    lost = np.column_stack([rounding_of_part(*part) for part in given])
    return lost if lost.any() else None


def rounding_of_part(part: Any, label: str) -> Array:
    array = reals(part, label, in_frame=True)
    if array.dtype.kind in "iu" and array.itemsize == 8:
        low = array & array.dtype.type(0xFFFFFFFF)
        return np.asarray((array - low).astype(np.float64) - array.astype(np.float64) + low)
    # NumPy has rounded a list that mixes integers with floats.
    exact = np.asarray(part, object if isinstance(part, Sequence) else None)
    lost = np.zeros(array.shape)
    if exact.dtype.kind == "O":
        large = np.isfinite(array) & (np.abs(array.astype(np.float64)) >= WHOLE)
        lost[large] = [int(x) - int(y) for x, y in zip(exact[large], array[large], strict=True)]
    return lost


class Axes(NamedTuple):
    """The columns' names, what is taken off each before it is rounded, and what then divides it."""

    names: Names = None
    origin: Array | None = None
    scales: Array | None = None

    @classmethod
    def of(cls, clouds: Sequence[Points]) -> "Axes":
        named = [x.names for x in clouds if x.names is not None]
        names = min(named, key=lambda x: set(x) == set(range(len(x))), default=None)
        origin = None
        for x in clouds:
            if x.lost is not None and x.array.shape[1] == clouds[0].array.shape[1]:
                own = np.where(x.lost.any(0), x.array[0], 0.0)[order(x.names, names, x.label)]
                origin = own if origin is None else np.where(origin == 0, own, origin)
        return cls(names, origin)

    def align(self, points: Points, dimension: int | None = None) -> NDArray[Any]:
        columns, array = order(points.names, self.names, points.label), points.array
        if dimension is not None and array.shape[1] != dimension:
            raise ValueError(
                f"{points.label}: expected {dimension} dimensions, not {array.shape[1]}"
            )
        if self.origin is None or array.shape[1] != len(self.origin):
            return self.divide(array[:, columns])
        centred: Array = array[:, columns].astype(np.float64) - self.origin
        return self.divide(centred if points.lost is None else centred + points.lost[:, columns])

    def divide(self, points: NDArray[Any]) -> NDArray[Any]:
        if self.scales is None or points.shape[1] != len(self.scales):
            return points
        return np.asarray(
            points / self.scales,
            np.float32 if points.dtype == np.float32 else np.float64,
            order="C",
        )

    @property
    def are_plain(self) -> bool:
        """Whether aligned points are in the caller's own units."""
        return self.origin is None and self.scales is None

    def restore(self, points: Array) -> Array:
        """Aligned points, in the caller's own units and from their origin."""
        if self.scales is not None:
            points = (points * self.scales).astype(points.dtype)
        return points if self.origin is None else points + self.origin
