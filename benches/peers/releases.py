"""Studies against the first release, which `run` installs as the package `first_prwb`."""

from collections.abc import Iterator
from typing import Any

import first_prwb
import numpy as np
from families import cube, hidden
from timing import Row, agree, timed

import prwb

PEER = "the first release"


def given_eta() -> Iterator[Row]:
    random = np.random.default_rng(0)
    x = random.normal(size=(3, 300, 10)) @ random.normal(size=(3, 10, 100))
    free = {"eta": 37.0, "free_support": True, "support_weights": np.ones(100)}
    works: list[tuple[str, str, Any, dict[str, Any]]] = [
        ("4000 points, hidden, η = 0.04", "distance", hidden(4000), {"k": 2, "eta": 0.04}),
        ("exact distance on a line, 2000 points", "distance", random.normal(size=(2, 2000, 1)), {}),
        (
            "free support at a given η, d = 100",
            "barycenter",
            (x, prwb.choose_support(x, 100)),
            free,
        ),
    ]
    for work, name, arguments, options in works:
        (ours, new), (theirs, old) = (
            timed(getattr(p, name), *arguments, **options) for p in (prwb, first_prwb)
        )
        agree(new.objective, old.objective, 1e-3)
        yield Row(work, PEER, ours, theirs)


def defaults() -> Iterator[Row]:
    """The first release's defaults solve a blurred problem, from the principal subspace."""
    random, times = np.random.default_rng(0), []
    digits = np.loadtxt("examples/data/digits.csv", delimiter=",")
    for k in 1, 2, 3:
        for m, n in (2, 400), (3, 150):
            low_rank = list(random.normal(size=(m, n, 3)) @ random.normal(size=(m, 3, 30)))
            classes = [digits[digits[:, -1] == c, :-1] for c in random.permutation(10)[:m]]
            for clouds in hidden(n, m=m, seed=k), cube(n, m=m, seed=k), low_rank, classes:
                name, given = (
                    ("distance", clouds)
                    if m == 2
                    else ("barycenter", [clouds, prwb.choose_support(clouds, 100)])
                )
                times.append([timed(getattr(p, name), *given, k=k)[0] for p in (prwb, first_prwb)])
    ours, theirs = sorted(times, key=lambda pair: pair[0] / pair[1])[len(times) // 2]
    yield Row("the median of 24 default solves", PEER, ours, theirs)
