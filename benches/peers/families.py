"""Seeded clouds that differ in two directions."""

from typing import Any

import numpy as np


def hidden(n: int, d: int = 30, m: int = 2, seed: int = 0) -> list[Any]:
    """Five wide axes that all measures share hide a stretched one and a shifted one."""
    random, clouds = np.random.default_rng(seed), []
    rotation = np.linalg.qr(random.normal(size=(d, d)))[0]
    for index in range(m):
        x = random.normal(size=(n, d))
        x[:, :6] *= [4, 4, 4, 4, 4, 3 if index % 2 else 1]
        x[:, 6] += 1.5 * index
        clouds.append(x @ rotation)
    return clouds


def cube(n: int, d: int = 30, m: int = 2, seed: int = 0) -> list[Any]:
    """Uniform on a cube, which every other measure splits along two axes."""
    x = np.random.default_rng(seed).uniform(-1, 1, (m, n, d))
    x[1::2, :, :2] += 2 * np.sign(x[1::2, :, :2])
    return list(x)


def stretched(n: int, d: int = 2, seed: int = 0) -> list[Any]:
    """N(0, I) against N((0, 1.5), diag(9, 1))."""
    x, y = np.random.default_rng(seed).normal(size=(2, n, d))
    y[:, :2] = y[:, :2] * [3, 1] + [0, 1.5]
    return [x, y]
