"""Plans that are too large to be dense."""

import os
from collections.abc import Callable
from ctypes import addressof, c_size_t
from typing import Any

import numpy as np

from ._abi import Array, Precision, address

# Fills room for entries: it takes their address, how many fit, and the address of their count.
Read = Callable[[int | None, int, int], object]
# Each row of a plan over a mesh takes a sweep of the mesh, and has about 1% of all columns.
MOST_MESH_ROWS, MOST_MESH_PAIRS = 2**14, 2**28


def empty(shape: tuple[int, ...], dtype: np.dtype[Any], advice: str) -> Any:
    """Linux grants more than it has, and ends the process when it is used."""
    size = float(np.prod(shape, dtype=np.float64)) * dtype.itemsize
    try:
        if hasattr(os, "sysconf") and size > os.sysconf("SC_PAGE_SIZE") * os.sysconf(
            "SC_PHYS_PAGES"
        ):
            raise MemoryError
        return np.empty(shape, dtype)
    except MemoryError:
        raise MemoryError(f"the plan would take {size / 1e9:.3g} GB: {advice}") from None


def dense(shape: tuple[int, int], precision: Precision) -> Array:
    return np.asarray(empty(shape, precision.dtype, "use plan(sparse=True)"))


def sparse(shape: tuple[int, int], precision: Precision, read: Read) -> Any:
    try:
        from scipy.sparse import csr_array
    except ImportError as error:
        raise ImportError("a sparse plan needs SciPy: pip install 'prwb[sparse]'") from error
    # Pages that are not written cost nothing, and a second reading costs as much as the first.
    count = c_size_t(max(sum(shape), min(shape[0] * shape[1], 2**24)))
    while True:
        entries = empty((count.value,), precision.entry, "use a smaller eta, or map()")
        read(address(entries), len(entries), addressof(count))
        if count.value <= len(entries):
            entries = entries[: count.value]
            return csr_array((entries["mass"], (entries["row"], entries["column"])), shape)


def is_too_wide_for_a_mesh(shape: tuple[int, int]) -> bool:
    return shape[0] > MOST_MESH_ROWS or shape[0] * shape[1] > MOST_MESH_PAIRS
