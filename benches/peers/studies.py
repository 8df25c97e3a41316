"""Each study times prwb, through its Python package, and a peer on the same inputs.

Peers get every benefit: their compile time, cost matrix, starting subspace and best settings are
found before the clock starts. prwb's time includes all of its set-up.
"""

import warnings
from collections.abc import Iterator
from typing import Any

import baseline
import jax
import numpy as np
import ot
import ot.dr
from ott.geometry.geometry import Geometry
from ott.problems.linear.barycenter_problem import FixedBarycenterProblem
from ott.solvers.linear.discrete_barycenter import FixedBarycenter
from timing import Row, agree, timed

import prwb

TOLERANCE = 1e-4
warnings.simplefilter("ignore")


def gaussians(m: int, n: int, rank: int = 2) -> Any:
    random = np.random.default_rng(0)
    return random.normal(size=(m, n, rank)) @ random.normal(size=(m, rank, 100))


def paper_case(n: int) -> tuple[Any, Any, Any, float]:
    """The measures, a k-means support, the principal plane and the median cost."""
    x = gaussians(3, n)
    y, pooled = prwb.choose_support(x, n), x.reshape(-1, 100)
    plane = np.linalg.eigh(np.cov(np.vstack([pooled, y]).T))[1][:, -2:]
    return x, y, plane, float(np.median(ot.dist(pooled, y)))


def one_pass() -> Iterator[Row]:
    for n in 250, 1000:
        *case, median = paper_case(n)
        for dtype in np.float64, np.float32:
            x, y, u = (array.astype(dtype) for array in case)
            eta, device = 0.05 * median, list(map(jax.device_put, (x, y, u)))
            baseline.solve(*device, eta, 0.0, 0.0, 1)
            theirs = timed(baseline.solve, *device, eta, 0.0, 0.0, 20)[0] / 20
            first = prwb.barycenter(x, y, k=2, eta=eta, start=u, method="rga-ibp", max_iter=0)
            agree(first.objective, baseline.solve(*device, eta, 0.0, 0.0, first.passes)[4], 1e-3)
            (short, a), (long, b) = (
                timed(prwb.barycenter, x, y, k=2, eta=eta, start=u, tol=1e-12, max_iter=limit)
                for limit in (2, 40)
            )
            ours = (long - short) / (b.passes - a.passes)
            yield Row(f"one pass, n = {n}, {dtype.__name__}", "JAX", ours, theirs)


def solve() -> Iterator[Row]:
    for n in 20, 100, 1000:
        x, y, u, median = paper_case(n)
        device = list(map(jax.device_put, (x, y, u)))
        for multiple in 0.5, 0.05:
            eta, limit, best = multiple * median, 1000, None
            for step in np.array([1, 2, 4, 0.5] if multiple > 0.1 else [2, 1, 4, 0.5]) / median:
                passes, _, _, residual, _ = baseline.solve(*device, eta, step, TOLERANCE, limit)
                if residual <= TOLERANCE:
                    limit, best = int(passes), step
            if best is None:
                raise AssertionError("the baseline converged with none of its steps")
            theirs, state = timed(baseline.solve, *device, eta, best, TOLERANCE, limit)
            ours, result = timed(prwb.barycenter, x, y, k=2, eta=eta)
            # The maxima may differ. Theirs must be one of ours, and not much higher.
            agree(prwb.barycenter(x, y, k=2, eta=eta, start=state[1]).objective, state[4], 1e-2)
            agree(result.objective, max(result.objective, state[4]), 0.05)
            peer = f"JAX, {limit} passes to our {result.passes}"
            yield Row(f"solve, n = {n}, η = {multiple}", peer, ours, theirs)


def robust_distance() -> Iterator[Row]:
    for n in 100, 1000:
        (x, y), weights = gaussians(2, n, rank=5), np.full(n, 1 / n)
        # POT stops on the gradient's norm. At the scale where ‖2 V U‖ = 1, that is our test.
        eta = 0.05 * np.linalg.eigvalsh(np.cov(np.vstack([x, y]).T))[-2:].sum() * 2
        scale = (prwb.distance(x, y, k=2, eta=eta).objective * 2**0.5) ** -0.5
        x, y, eta = x * scale, y * scale, eta * scale**2
        plane = np.linalg.eigh(np.cov(np.vstack([x, y]).T))[1][:, -2:]
        ours, result = timed(prwb.distance, x, y, k=2, eta=eta)
        # The longest step that converges is the best.
        for step in 0.25 * 0.5 ** np.arange(0, 4, 0.5) * eta / result.objective:
            arguments = x, y, weights, weights, step, plane, eta, 2, TOLERANCE, 400
            theirs, (plan, u) = timed(ot.dr.projection_robust_wasserstein, *arguments)
            if np.abs(plan.sum(0) - weights).sum() <= TOLERANCE:
                break
        agree(result.objective, (plan * ot.dist(x @ u, y @ u)).sum(), 1e-3)
        yield Row(f"projection robust distance, n = {n}", "POT", ours, theirs)


def histograms() -> Iterator[Row]:
    grid, eta = np.linspace(0, 1, 1000)[:, None], 2e-3
    costs = ot.dist(grid)
    for m in 3, 30:
        random, work = np.random.default_rng(0), f"histograms, m = {m}"
        means, widths = random.uniform(0.2, 0.8, m), random.uniform(0.03, 0.1, m)
        masses = np.exp(-0.5 * ((grid - means) / widths) ** 2) + 1e-4
        masses /= masses.sum(0)
        ours, result = timed(prwb.barycenter, [grid] * m, grid, weights=masses.T, eta=eta)
        for method in "sinkhorn", "sinkhorn_log":
            options = {"method": method, "stopThr": TOLERANCE}
            theirs, weights = timed(ot.bregman.barycenter, masses, costs, eta, **options)
            agree(result.weights, weights, 1e-2)
            yield Row(work, f"POT {method}", ours, theirs)

        def with_ott(costs: Any, masses: Any) -> Any:
            problem = FixedBarycenterProblem(Geometry(cost_matrix=costs, epsilon=eta), masses)
            return FixedBarycenter(threshold=TOLERANCE, lse_mode=False)(problem).histogram

        compiled, device = jax.jit(with_ott), list(map(jax.device_put, (costs, masses.T)))
        agree(result.weights, compiled(*device), 1e-2)
        theirs, _ = timed(lambda f, *arrays: f(*arrays).block_until_ready(), compiled, *device)
        yield Row(work, "OTT-JAX", ours, theirs)


def free_support() -> Iterator[Row]:
    x, weights = gaussians(3, 300, rank=10), np.full(300, 1 / 300)
    start = prwb.choose_support(x, 100)
    eta, pinned = 0.02 * float(np.median(ot.dist(x[0], x[1]))), np.full(100, 0.01)
    options: dict[str, Any] = {"eta": eta, "support_weights": pinned}
    ours, result = timed(prwb.barycenter, x, start, free_support=True, **options)
    # POT gets the fewest rounds, and inner iterations, that come within 0.1% of our objective.
    times = []
    for inner in 10, 30, 100:
        for rounds in 5, 7, 10, 14, 20, 28, 40, 56, 80, 112, 160:
            arguments = list(x), [weights] * 3, start, eta, pinned, None, rounds, inner
            support = ot.bregman.free_support_sinkhorn_barycenter(*arguments)
            if prwb.barycenter(x, support, **options).objective <= 1.001 * result.objective:
                times.append(timed(ot.bregman.free_support_sinkhorn_barycenter, *arguments)[0])
                break
    yield Row("free support, 3 × 300 onto 100", "POT", ours, min(times))


def exact() -> Iterator[Row]:
    for n in 16, 500:
        (x, y), weights = np.random.default_rng(0).normal(size=(2, n, 10)), np.full(n, 1 / n)
        ours, result = timed(prwb.distance, x, y, x_weights=weights, y_weights=weights)
        theirs, value = timed(ot.emd2, weights, weights, ot.dist(x, y))
        agree(result.objective, value, 1e-9)
        yield Row(f"exact distance, {n} × {n}", "POT emd2", ours, theirs)


def pairwise() -> Iterator[Row]:
    clouds, weights = np.random.default_rng(0).normal(size=(200, 50, 10)), np.full(50, 0.02)
    ours, matrix = timed(prwb.pairwise_distances, clouds)
    pairs = np.transpose(np.triu_indices(200, 1))
    theirs, values = timed(
        lambda: [ot.emd2(weights, weights, ot.dist(*clouds[at])) for at in pairs]
    )
    agree(matrix[tuple(pairs.T)], values, 1e-9)
    yield Row("exact distances among 200 clouds of 50", "POT emd2", ours, theirs)


def images() -> Iterator[Row]:
    for side, eta, method in (128, 4e-3, "sinkhorn"), (64, 4e-4, "sinkhorn_log"):
        x, y = np.meshgrid(*[np.linspace(0, 1, side)] * 2)
        disc, ring = (
            np.hypot(x - 0.3, y - 0.3) < 0.15,
            abs(np.hypot(x - 0.4, y - 0.7) - 0.17) < 0.04,
        )
        shapes = np.array([disc, ring, (abs(x - 0.7) < 0.12) & (abs(y - 0.6) < 0.2)], float)
        shapes /= shapes.sum((1, 2), keepdims=True)
        ours, result = timed(prwb.grid_barycenter, shapes, spacing=1 / (side - 1), eta=eta)
        theirs, weights = timed(ot.bregman.convolutional_barycenter2d, shapes, eta, method=method)
        agree(result.weights, weights, 1e-2)
        yield Row(f"three images of {side} × {side}, η = {eta}", f"POT {method}", ours, theirs)


def threads() -> Iterator[Row]:
    x, y, _, _ = paper_case(1000)
    random = np.random.default_rng(0)
    topics = random.normal(size=(5, 1, 100))[np.arange(2000) % 5]
    documents = random.normal(size=(2000, 16, 100)) + 0.1 * topics
    calls: list[tuple[str, Any, tuple[Any, ...], int | None]] = [
        ("solve, n = 1000, two threads", prwb.barycenter, (x, y), 2),
        ("clustering 2000 measures, two threads", prwb.cluster, (documents, 5), 2),
        (
            "distances among 200 clouds, two threads",
            prwb.pairwise_distances,
            (random.normal(size=(200, 50, 10)),),
            None,
        ),
    ]
    for work, function, arguments, k in calls:
        pairs = [[timed(function, *arguments, k=k, threads=t) for t in (2, 1)] for _ in range(5)]
        ours, theirs = (getattr(result, "objective", result) for _, result in pairs[0])
        agree(ours, theirs, 0)
        two, one = np.median([[seconds for seconds, _ in pair] for pair in pairs], axis=0)
        yield Row(work, "our one thread", two, one)
