"""Spreads a matrix of distances over a Dask cluster: pairwise_on_dask.py [scheduler's address]

Without an address, it starts two workers here. Every worker needs prwb.
"""

import sys

import numpy as np
from distributed import Client

import prwb


def main() -> None:
    measures = list(np.random.default_rng(0).normal(size=(50, 30, 5)))
    here = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with Client(sys.argv[1]) if sys.argv[1:] else Client(**here) as client:
        matrix = prwb.pairwise_distances(measures, executor=client.get_executor(), progress=True)
    print("equal to one machine's:", np.array_equal(matrix, prwb.pairwise_distances(measures)))


if __name__ == "__main__":
    main()
