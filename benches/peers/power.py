"""How often the two-sample test rejects at 5%, beside two others; and how long it takes."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from families import hidden
from scipy.signal import lfilter
from scipy.spatial.distance import cdist
from timing import Row, timed

import prwb

PERMUTATIONS = 199
Draw = Callable[[Any], Any]


def peers(x: Any, y: Any, random: Any) -> list[float]:
    """The p-values of the energy distance, and of the MMD at its best of eight bandwidths.

    The bandwidths span those of MMDAgg, and the choice among them is part of each permutation.
    """
    distances = cdist(*2 * [np.vstack([x, y])])
    sides = np.repeat([1 / len(x), -1 / len(y)], [len(x), len(y)])
    splits = np.array([sides, *(random.permutation(sides) for _ in range(PERMUTATIONS))])
    low, high = np.quantile(distances[distances > 0], [0.05, 0.95])
    kernels = [np.exp(-((distances / h) ** 2)) for h in np.geomspace(low / 2, 2 * high, 8)]
    energy, *mmds = (((splits @ kernel) * splits).sum(1) for kernel in [-distances, *kernels])
    best = np.max([(mmd - mmd.mean()) / mmd.std() for mmd in mmds], axis=0)
    return [float(np.mean(values >= values[0])) for values in (energy, best)]


def variances(d: int, is_rotated: bool) -> Draw:
    def draw(random: Any) -> Any:
        pair = random.normal(size=(2, 100, d))
        pair[1, :, :3] *= 2
        return pair @ np.linalg.qr(random.normal(size=(d, d)))[0] if is_rotated else pair

    return draw


def clusters(random: Any) -> Any:
    centres, noise = random.choice([-20, 20], (2, 500, 2)), random.normal(size=(2, 500, 2))
    noise[1, (centres[1] > 0).all(1)] *= 2
    return centres + noise


def correlation(random: Any) -> Any:
    pair = random.normal(size=(2, 200, 10))
    pair[..., 1] = [[0.4], [-0.4]] * pair[..., 0] + 0.84**0.5 * pair[..., 1]
    return pair


def power() -> Iterator[Row]:
    cases: dict[str, Draw] = {
        "units": lambda r: r.normal(size=(2, 100, 2)) * [10, 1] + [[[0, 0]], [[0, 3]]],
        **{f"variances, {d}, {x}": variances(d, x) for d in (64, 128) for x in (False, True)},
        "clusters": clusters,
        "hidden, 50": lambda r: hidden(50, seed=r.integers(2**32)),
        "hidden, 100": lambda r: hidden(100, seed=r.integers(2**32)),
        "correlation": correlation,
        "small shifts": lambda r: r.normal(size=(2, 100, 64)) + [[[0]], [[0.1]]],
    }
    for name, draw in cases.items():
        rejected = np.zeros(3, int)
        for seed in range(200):
            random = np.random.default_rng(seed)
            x, y = draw(random)
            ours = prwb.two_sample_test(x, y, permutations=PERMUTATIONS, seed=seed).pvalue
            rejected += np.array([ours, *peers(x, y, random)]) <= 0.05
        print(f"| {name} | {' | '.join(f'{x / 200:.2f}' for x in rejected)} |", flush=True)
    yield from ()


def series(count: int, d: int) -> Draw:
    return lambda r: lfilter([1], [1, -0.8], r.normal(size=(2, 50 + count, d)), axis=1)[:, 50:]


def level() -> Iterator[Row]:
    cases: dict[str, tuple[Draw, int]] = {
        "normal": (lambda r: r.normal(size=(2, 50, 5)), 1),
        "ties": (lambda r: r.integers(1, 4, (2, 50, 3)), 1),
        "a constant column": (lambda r: r.normal(size=(2, 50, 3)) * [1, 0, 1], 1),
        "unequal sizes": (lambda r: np.split(r.exponential(size=(310, 4)), [10]), 1),
        **{f"series, {n}, {d}": (series(n, d), 50) for n, d in ((500, 1), (500, 8), (1000, 3))},
    }
    for name, (draw, block) in cases.items():
        options: dict[str, Any] = {"permutations": PERMUTATIONS, "block": block}
        pairs = (draw(np.random.default_rng(seed)) for seed in range(1000))
        found = [prwb.two_sample_test(x, y, **options).pvalue <= 0.05 for x, y in pairs]
        print(f"| {name} | {np.mean(found):.3f} |", flush=True)
    yield from ()


def test_time() -> Iterator[Row]:
    random = np.random.default_rng(0)
    for counts, d in ((1400, 1400), 2), ((20_000, 20_000), 10), ((20_000, 50), 10):
        x, y = (random.normal(size=(count, d)) for count in counts)
        alike, apart = (timed(prwb.two_sample_test, x, y + shift)[0] for shift in (0, 1))
        print(f"| {counts}, d = {d} | {alike:.2g} s | {apart:.2g} s |")
    yield from ()
