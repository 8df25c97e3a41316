"""What the arrays of one call must share: the order of their columns, and their origin."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._abi import Array
from ._inputs import dense, numbers

Names = tuple[Any, ...] | None
# Beyond this, float64 lacks some integers.
WHOLE = 2.0**53


def names_of(value: Any, axis: str = "columns") -> Names:
    return tuple(getattr(value, axis)) if hasattr(value, "columns") else None


def order(names: Names, wanted: Names, name: str) -> list[int] | slice:
    """The index that brings columns with these names into the wanted order."""
    if names is None or wanted is None or names == wanted:
        return slice(None)
    if len(set(names)) == len(names) == len(wanted) and set(names) == set(wanted):
        places = {label: place for place, label in enumerate(names)}
        return [places[label] for label in wanted]
    # Mere positions are no names.
    if any(labels == tuple(range(len(labels))) for labels in (names, wanted)):
        return slice(None)
    extra, missing = ([x for x in a if x not in b] for a, b in ((names, wanted), (wanted, names)))
    faults = [f"{what} {x}" for what, x in (("unexpected", extra), ("missing", missing)) if x]
    raise ValueError(f"{name}: the columns differ: {', '.join(faults) or f'repeated in {names}'}")


class Points(NamedTuple):
    """A caller's points. `lost` is what float64 rounds away from very large integers."""

    array: NDArray[Any]
    names: Names
    lost: Array | None
    label: str

    @classmethod
    def read(cls, value: Any, label: str) -> "Points":
        array = numbers(value, label, 2)
        return cls(array, names_of(value), rounding(value, array, label), label)


def rounding(value: Any, array: NDArray[Any], label: str) -> Array | None:
    is_float = getattr(getattr(value, "dtype", None), "kind", None) == "f"
    if is_float or array.itemsize < 8 or not array.size:
        return None
    if not (array.max() > WHOLE - 1 or array.min() < 1 - WHOLE):
        return None
    if array.dtype.kind in "iu":
        low = array & array.dtype.type(0xFFFFFFFF)
        return np.asarray((array - low).astype(np.float64) - array.astype(np.float64) + low)
    given = value.to_numpy(object) if hasattr(value, "iloc") else dense(value, label)
    exact, lost = np.asarray(given, object).reshape(array.shape), np.zeros(array.shape)
    large = np.isfinite(array) & (np.abs(array) >= WHOLE)
    lost[large] = [int(x) - int(y) for x, y in zip(exact[large], array[large], strict=True)]
    return lost if lost.any() else None


class Axes(NamedTuple):
    """The columns' names, and what is taken off each column before it is rounded."""

    names: Names = None
    origin: Array | None = None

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
            return array[:, columns]
        centred: Array = array[:, columns].astype(np.float64) - self.origin
        return centred if points.lost is None else centred + points.lost[:, columns]

    def restore(self, points: Array) -> Array:
        """Aligned points, from the caller's own origin."""
        return points if self.origin is None else points + self.origin
