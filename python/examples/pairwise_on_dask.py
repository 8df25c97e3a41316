"""Spreads a matrix of distances over a Dask cluster: pairwise_on_dask.py [scheduler's address]

Without an address, it starts two workers here. Every worker needs prwb.
"""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
from distributed import Client
from numpy.typing import NDArray

import prwb


def pairwise_distances(
    client: Any, measures: Sequence[Any], block: int = 100, **options: Any
) -> NDArray[np.float64]:
    """Each block of measures is sent once, and each pair of blocks is a task."""
    starts = range(0, len(measures), block)
    # As tuples, since Dask would take a list apart.
    blocks = client.scatter([tuple(measures[at : at + block]) for at in starts], hash=False)
    tasks = {
        (i, j): client.submit(prwb.pairwise_distances, rows, None if i == j else columns, **options)
        for i, rows in zip(starts, blocks, strict=True)
        for j, columns in zip(starts, blocks, strict=True)
        if i <= j
    }
    matrix = np.empty((len(measures), len(measures)))
    for (i, j), part in client.gather(tasks).items():
        matrix[i : i + block, j : j + block], matrix[j : j + block, i : i + block] = part, part.T
    return matrix


def main() -> None:
    measures = list(np.random.default_rng(0).normal(size=(50, 30, 5)))
    here = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with Client(sys.argv[1]) if sys.argv[1:] else Client(**here) as client:
        matrix = pairwise_distances(client, measures, block=20)
    print("equal to one machine's:", np.array_equal(matrix, prwb.pairwise_distances(measures)))


if __name__ == "__main__":
    main()
