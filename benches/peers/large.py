"""Studies of the time to a proved accuracy, on many points."""

import tracemalloc
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

import numpy as np
import ot
from families import cube, hidden, stretched
from matplotlib.figure import Figure
from timing import Row, agree, timed

import prwb


def projected_exactly(x: Any, y: Any) -> tuple[float, float]:
    """The seconds and the value of one `emd2`, with the costs formed off the clock."""
    return timed(ot.emd2, [], [], ot.dist(x, y), numItermax=10**9)


def million() -> Iterator[Row]:
    for family in hidden, cube:
        pair, work = family(10**6), f"a million points, {family.__name__}"
        ours, result = timed(prwb.distance, *pair, k=2)
        agree(result.objective, 6.25 if family is hidden else 8, 0.01)
        sweep, _ = timed(lambda clouds, u: [z.T @ (z @ u) for z in clouds], pair, result.subspace)
        yield Row(work, "NumPy's z.T @ (z @ U)", ours, sweep)
        yield Row(work, "our tenth", ours, timed(prwb.distance, *family(10**5), k=2)[0])
        tracemalloc.start()
        prwb.distance(*pair, k=2)
        print(
            f"| Its peak memory ÷ the inputs | {tracemalloc.get_traced_memory()[1] / 480e6:.2f} |"
        )
        tracemalloc.stop()
    ours, tenth = (timed(prwb.barycenter, hidden(n, m=3), 500, k=2)[0] for n in (10**6, 10**5))
    yield Row("a barycenter of three million points", "our tenth", ours, tenth)


def thousand() -> Iterator[Row]:
    for family in hidden, cube, stretched:
        times = []
        for seed in range(5):
            x, y = family(1000, 128, seed=seed)
            ours, result = timed(prwb.distance, x, y, k=2)
            theirs, value = projected_exactly(result.project(x), result.project(y))
            agree(result.objective, value, 0.01)
            times.append([ours, theirs])
        work = f"1000 points, d = 128, {family.__name__}"
        yield Row(work, "one POT emd2 in our subspace", *np.median(times, axis=0))


def with_geomloss(x: Any, y: Any) -> tuple[float, float]:
    import torch
    from geomloss import SamplesLoss

    loss = SamplesLoss("sinkhorn", blur=0.2, backend="multiscale")
    # The first call compiles.
    loss(*(torch.tensor(z[:2000]).float() for z in (x, y)))
    seconds, half = timed(loss, *(torch.tensor(z).float() for z in (x, y)))
    return seconds, 2 * float(half)


def plane() -> Iterator[Row]:
    if not find_spec("geomloss"):
        print("| GeomLoss is not installed, so its rows are left out |")
        return
    for work, pair in (
        ("a million of the cube", cube(10**6, 2)),
        ("30,000 Gaussian", stretched(30000)),
    ):
        (ours, result), (theirs, value) = timed(prwb.distance, *pair, k=2), with_geomloss(*pair)
        agree(result.objective, value, 0.05)
        yield Row(f"in the plane, {work}", "GeomLoss", ours, theirs)


def growth() -> Iterator[Row]:
    """Draws time against points. Each peer gets the points in our subspace for free."""
    curves: dict[str, list[tuple[int, float]]] = {}
    for n in 100, 300, 1000, 3000, 10**4, 3 * 10**4, 10**5, 3 * 10**5, 10**6:
        pair = hidden(n)
        ours, result = timed(prwb.distance, *pair, k=2)
        flat = [result.project(z) for z in pair]
        times = {"prwb, d = 30, k = 2": ours, "prwb, plane": timed(prwb.distance, *flat, k=2)[0]}
        if n <= 3000:
            times["POT emd2, plane"] = projected_exactly(*flat)[0]
        if 1000 <= n <= 10**4 and find_spec("geomloss"):
            times["GeomLoss, plane"] = with_geomloss(*flat)[0]
        for label, seconds in times.items():
            curves.setdefault(label, []).append((n, seconds))
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for label, points in curves.items():
        axes.loglog(*np.transpose(points), marker="o", label=label)
    axes.set(xlabel="points in each cloud", ylabel="seconds")
    axes.legend()
    figure.savefig("docs/images/growth.svg", metadata={"Date": None, "Creator": None})
    yield from ()
