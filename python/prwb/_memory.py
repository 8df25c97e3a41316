"""Which of a caller's arrays a result may refer to, and what it must check of them."""

import mmap
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._abi import Array, Precision
from ._inputs import convert


def owner(array: NDArray[Any]) -> NDArray[Any]:
    while isinstance(array.base, np.ndarray):
        array = array.base
    return array


def keep(array: NDArray[Any], precision: Precision, largest: float = np.inf) -> Array:
    """Points for a result to hold: a copy, unless they are a memmap or of over `largest` bytes.

    Memory that is not NumPy's, such as shared memory, may be freed under it, and is always copied.
    """
    root = owner(array)
    is_left = array.nbytes > largest if root.flags.owndata else is_file(root)
    if is_left and array.dtype == precision.dtype and is_readable(array):
        return array
    return convert(array, precision, copy=True)


def is_file(root: NDArray[Any]) -> bool:
    return isinstance(root, np.memmap) and isinstance(root.base, mmap.mmap)


def is_readable(array: NDArray[Any]) -> bool:
    """For a support, C takes strides that are both zero to mean that there are none."""
    return array.flags.aligned and min(array.strides) >= 0 and max(array.strides) >= array.itemsize


def checked(array: NDArray[Any]) -> NDArray[Any]:
    """Raises where reading it would crash."""
    root: Any = owner(array)
    if is_file(root) and (root.base.closed or root.base.size() < root.offset + root.nbytes):
        raise ValueError("the memmap that has this result's points has been closed or cut short")
    return array


def aligned(array: NDArray[Any]) -> NDArray[Any]:
    return array if array.flags.aligned else array.copy()


def for_arrays(change: Callable[[NDArray[Any]], NDArray[Any]], value: Any) -> Any:
    """Changes the arrays in nested dictionaries, lists and tuples. Shared ones stay shared."""
    changed: dict[int, NDArray[Any]] = {}

    def visit(item: Any) -> Any:
        if isinstance(item, np.ndarray):
            if id(item) not in changed:
                changed[id(item)] = change(item)
            return changed[id(item)]
        if isinstance(item, dict):
            return {key: visit(entry) for key, entry in item.items()}
        return type(item)(map(visit, item)) if type(item) in (list, tuple) else item

    return visit(value)
