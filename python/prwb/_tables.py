"""The labels and the columns of data frames and of xarray's arrays.

They are known by their attributes, so that NumPy stays the only dependency. Those of pandas,
Polars and Arrow are tested.
"""

from typing import Any

import numpy as np

Names = tuple[Any, ...] | None


def has(value: Any, attribute: str) -> bool:
    """Unlike `hasattr`, it is not misled by a column of that name."""
    return hasattr(type(value), attribute) or attribute in getattr(value, "__dict__", ())


def is_frame(value: Any) -> bool:
    return type(value) is not np.ndarray and has(value, "columns")


def axis_names(value: Any) -> Names:
    is_xarray = type(value) is not np.ndarray and has(value, "indexes") and has(value, "ndim")
    return tuple(value.dims) if is_xarray else None


def labels(value: Any, axis: int) -> Names:
    """Those along an axis, if it has any."""
    if type(value) is np.ndarray:
        return None
    axes = axis_names(value)
    if axes is not None:
        found = value.indexes.get(axes[axis]) if axis < len(axes) else None
    elif axis == 1 and is_frame(value):
        found = value.column_names if has(value, "column_names") else value.columns
    else:
        found = value.index if axis == 0 and has(value, "iloc") else None
    return None if found is None else tuple(found)


def transposed(value: Any, wanted: Names) -> Any:
    """With each axis that has one of the wanted names in that name's place."""
    own = wanted and axis_names(value)
    if not own or not wanted or own == wanted or len(own) != len(wanted):
        return value
    others = (axis for axis in own if axis not in wanted)
    return value.transpose(*[axis if axis in own else next(others) for axis in wanted])


def parts(frame: Any, name: str) -> list[tuple[Any, str]]:
    """Parts of one type each, with what to call them. A frame's own way to mix types loses much."""
    if has(frame, "collect"):
        raise ValueError(f"{name}: a lazy frame must be collected first")
    names = labels(frame, 1)
    if not names or (has(frame, "dtypes") and len(set(frame.dtypes)) == 1):
        return [(frame, name)]

    def column(at: int, label: Any) -> Any:
        if has(frame, "iloc"):
            return frame.iloc[:, at]
        return frame.column(at) if has(frame, "column") else frame[label]

    return [(column(at, label), f"{name}, column {label!r}") for at, label in enumerate(names)]
