"""How often the two-sample test rejects at 5%, beside the energy distance's test."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from families import hidden
from scipy.spatial.distance import cdist
from timing import Row

import prwb

PERMUTATIONS, CASES = 199, 100


def energy_pvalue(x: Any, y: Any) -> float:
    """For samples of one size."""
    pooled, random = np.vstack([x, y]), np.random.default_rng(0)
    sides = np.repeat([1.0, -1.0], len(x))
    splits = np.array([sides, *(random.permutation(sides) for _ in range(PERMUTATIONS))])
    energies = -((splits @ cdist(pooled, pooled)) * splits).sum(1)
    return float(np.mean(energies >= energies[0]))


def power() -> Iterator[Row]:
    for work, n, is_null in (
        ("hidden", 400, False),
        ("hidden", 100, False),
        ("hidden", 50, False),
        ("null", 100, True),
    ):
        rejected = np.zeros(2, int)
        for seed in range(CASES):
            x, y = np.split(hidden(2 * n, seed=seed)[0], 2) if is_null else hidden(n, seed=seed)
            ours = prwb.two_sample_test(x, y, permutations=PERMUTATIONS, seed=seed).pvalue
            rejected += [ours <= 0.05, energy_pvalue(x, y) <= 0.05]
        print(
            f"| Rejections of {CASES}, {work}, n = {n} | energy | {rejected[0]} | {rejected[1]} |"
        )
    yield from ()
