"""Supports, clusters and images at the sizes of a study. Each prints its own rows."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from families import hidden
from scipy.cluster.hierarchy import ward
from timing import Row, timed
from traits import with_traits

import prwb
from prwb._measures import Measures


def cohort(samples: int, cells: int, patients: int = 3) -> list[Any]:
    """Like cytometry: skewed populations in 7 channels, of which each patient has other shares."""
    random = np.random.default_rng(0)
    centres, widths = 3 * random.random((8, 7)), 0.1 + 0.3 * random.random((8, 7))
    shares = random.dirichlet(np.ones(8), patients)
    kinds = [random.choice(8, cells, p=shares[at % patients]) for at in range(samples)]
    return [np.sinh(random.normal(centres[at], widths[at])).astype(np.float32) for at in kinds]


def merging() -> Iterator[Row]:
    cells = cohort(1, 30_000)[0]
    print(f"| merge 30,000 cells to 100 | {timed(prwb.merge_points, cells, 100)[0]:.2g} s |")
    # SciPy keeps all the distances.
    ours, theirs = timed(prwb.merge_points, cells[:10_000], 100)[0], timed(ward, cells[:10_000])[0]
    yield Row("merge 10,000 cells", "SciPy's ward", ours, theirs)


def patients() -> Iterator[Row]:
    samples = cohort(9, 22_000)
    seconds, found = timed(prwb.cluster, samples, 3, k=2)
    score = prwb.adjusted_mutual_information(found.labels, np.arange(9) % 3)
    print(f"| cluster 9 samples of 22,000 cells | {seconds:.2g} s | AMI {score:.2f} |")
    print(f"| assign them | {timed(found.predict, samples)[0]:.2g} s |")
    yield from ()


def placing() -> Iterator[Row]:
    """The seconds of placing alone, and the objective on that support for 3000 rows of each."""
    cases = {name: (list(pair), 200) for name, pair in with_traits(20_000, 10).items()}
    cases["15 samples of 22,000 cells"] = cohort(15, 22_000), 500
    cases["three of a million, d = 30"] = hidden(10**6, m=3), 500
    for name, (clouds, size) in cases.items():
        data = Measures.read(clouds, None)
        seconds, support = timed(data.find_support, "place_support", size, 0, None, None)
        some = [x[:: -max(1, len(x) // 3000)] for x in clouds]
        objective = prwb.barycenter(some, data.axes.restore(support), k=2).objective
        print(f"| place {size}, {name} | {seconds:.2g} s | {objective:.4g} |", flush=True)
    yield from ()


def pixels() -> Iterator[Row]:
    """What sharpness costs, beside an accuracy that is just loose enough to go without."""
    random = np.random.default_rng(0)
    shapes = (256,), (256, 256), (32, 32, 32), (512, 512)
    for shape, spacing in *((x, 1) for x in shapes), ((96, 96), (1, 2)), ((96, 96), (1, 5)):
        nodes = np.stack(np.meshgrid(*(np.linspace(0, 1, n) for n in shape), indexing="ij"))
        blobs = [np.exp(-((nodes - at) ** 2).sum(0) / s) for at, s in ((0.3, 0.01), (0.6, 0.05))]
        noise = random.random((2, *shape))
        sparse = noise >= np.sort(noise.reshape(2, -1))[:, -20].min()
        for name, images in ("smooth", blobs), ("sparse", 1.0 * sparse), ("noise", noise):
            ours = timed(prwb.grid_barycenter, images, spacing=spacing)[0]
            blurred = timed(prwb.grid_barycenter, images, spacing=spacing, accuracy=0.0101)[0]
            yield Row(f"{name}, {shape}, spacing {spacing}", "our blurred", ours, blurred)
