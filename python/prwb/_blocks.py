"""Blocks of a matrix of distances, and spreading them over an executor."""

import math
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from contextlib import suppress
from ctypes import byref, c_int32
from itertools import pairwise
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np

from ._abi import EXACT, STATES, Array, CountWatcher, address
from ._measures import Measures, Weighted
from ._memory import aligned, for_arrays
from ._running import BRIEF, ProgressLine, compute, pool
from ._solver import asks_for_exact, make_settings, read_k

# A side of a block has about this many bytes at most, since Dask warns of a task over 10 MB; but
# enough measures that each is used several times for being sent once.
SIDE_BYTES, LEAST_SIDE = 4 << 20, 4
# Some executors copy a task when it is submitted, so only this much is pending at a time; but
# always enough tasks for a large machine, and no more than a large cluster has use for.
PENDING_BYTES, LEAST_PENDING, MOST_PENDING = 2 << 30, 64, 8192


class Block:
    """Rows against columns, or among themselves. It is a plain class, which Dask leaves whole."""

    def __init__(
        self,
        rows: list[Weighted],
        columns: list[Weighted] | None,
        k: int | None,
        options: dict[str, Any],
    ) -> None:
        self.rows, self.columns, self.k, self.options = rows, columns, k, options

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(for_arrays(aligned, state))

    def count(self) -> int:
        """Of the pairs to solve."""
        rows = len(self.rows)
        return rows * (rows - 1) // 2 if self.columns is None else rows * len(self.columns)

    def size(self) -> int:
        """Of its points, in bytes."""
        return sum(x.nbytes for x, _ in self.rows + (self.columns or []))

    def prepare(self) -> tuple[Measures, Any, tuple[Any, ...], int]:
        """Checks all but the values. Returns the rows, the settings, C's request and its bytes."""
        rows = Measures.of_pairs(self.rows)
        columns = Measures.of_pairs(self.columns) if self.columns else None
        settings = make_settings(rows.precision, **self.options)
        is_exact = asks_for_exact(self.k, self.options.get("eta"), self.options.get("accuracy"))
        others = (columns.views, columns.count) if columns else (None, 0)
        k = EXACT if is_exact else read_k(self.k, rows.dimension)
        request = rows.views, rows.count, *others, k, byref(settings)
        size = rows.precision.size("pairwise_distances_workspace_size", *request)
        return rows, settings, request, size

    def solve(self, watcher: Any = None) -> tuple[Array, str]:
        rows, settings, request, size = self.prepare()
        workspace, state = np.empty(size, np.uint8), c_int32()
        distances = np.empty((rows.count, len(self.columns or self.rows)), rows.precision.dtype)
        outputs = address(workspace), size, address(distances), byref(state)
        with pool(settings.threads) as parallel:
            arguments = *request, parallel, watcher, None, *outputs
            compute(rows.precision, "pairwise_distances", *arguments, size=BRIEF)
        return distances, STATES[state.value]

    def check(self) -> None:
        """Refuses what `solve` would, in the same words. A part would miscount the measures."""
        self.prepare()
        point: list[Weighted] = [(np.zeros_like(self.rows[0][0][:1]), None)]
        stop = CountWatcher(lambda *_: True)
        Block(self.rows, point, None, {}).solve(stop)
        if self.columns:
            Block(point, self.columns, None, {}).solve(stop)

    def parts(self) -> Iterator[tuple[slice, slice, "Block"]]:
        """Of a list among itself, those on and above the diagonal."""
        is_square, others = self.columns is None, self.columns or self.rows
        across = cuts(others)
        for at, rows in enumerate(cuts(self.rows)):
            for columns in across[at if is_square else 0 :]:
                own = None if is_square and columns == rows else others[columns]
                yield rows, columns, Block(self.rows[rows], own, self.k, self.options)


def cuts(measures: list[Weighted]) -> list[slice]:
    """Sides of the root of their number make as many blocks as there are pairs in each."""
    most, starts, size = math.isqrt(len(measures) - 1) + 1, [0], 0
    for at, (x, _) in enumerate(measures):
        count = at - starts[-1]
        if count == most or (count >= LEAST_SIDE and size + x.nbytes > SIDE_BYTES):
            starts.append(at)
            size = 0
        size += x.nbytes
    return [slice(*ends) for ends in pairwise([*starts, len(measures)])]


def spread(whole: Block, executor: Executor, line: ProgressLine | None) -> tuple[Array, str]:
    """Does what `whole.solve` does."""
    if not callable(getattr(executor, "submit", None)) or hasattr(executor, "get_executor"):
        raise ValueError(
            "executor: expected a concurrent.futures.Executor, such as a ProcessPoolExecutor or"
            f" Dask's client.get_executor(), not {type(executor).__name__}"
        )
    whole.check()
    lists = whole.rows, whole.columns or whole.rows
    distances = np.zeros([len(measures) for measures in lists], whole.rows[0][0].dtype)
    parts = (part for part in whole.parts() if part[2].count())
    pending: dict[Future[tuple[Array, str]], tuple[slice, slice, Block]] = {}
    ended: SimpleQueue[Future[tuple[Array, str]]] = SimpleQueue()
    done, held, states = 0, 0, {"converged"}
    try:
        while True:
            while len(pending) < (MOST_PENDING if held < PENDING_BYTES else LEAST_PENDING) and (
                part := next(parts, None)
            ):
                future = executor.submit(Block.solve, part[2])
                pending[future], held = part, held + part[2].size()
                future.add_done_callback(ended.put)
            if line:
                line.count(done, whole.count(), "pairs")
            if not pending:
                return distances, max(states, key=STATES.index)
            # On Windows, a wait without a limit is deaf to Ctrl-C.
            with suppress(Empty):
                future = ended.get(timeout=0.2)
                (entries, state), (rows, columns, block) = future.result(), pending.pop(future)
                distances[rows, columns] = entries
                if whole.columns is None:
                    distances[columns, rows] = entries.T
                done, held = done + block.count(), held - block.size()
                states.add(state)
    finally:
        for future in pending:
            future.cancel()
