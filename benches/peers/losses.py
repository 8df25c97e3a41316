"""A step of training: the loss between two batches, and its gradient."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from timing import Row, timed

import prwb


def step(loss: Callable[..., Any], x: Any, y: Any) -> tuple[float, Any]:
    x = x.clone().requires_grad_()
    value = loss(x, y)
    value.backward()
    return value.item(), x.grad


def close_enough(x: Any, y: Any, exact: float) -> Iterator[tuple[float, Any, str]]:
    """For each scaling, GeomLoss at the largest blur that is within 1%. Its cost is half ours."""
    from geomloss import SamplesLoss

    for scaling in 0.5, 0.7, 0.9, 0.95, 0.98, 0.99:
        for blur in exact**0.5 / 1.5 ** np.arange(14):
            peer = SamplesLoss(blur=blur, scaling=scaling, backend="tensorized")
            if abs(2 * float(peer(x, y)) / exact - 1) <= 0.01:
                seconds, (_, slope) = timed(step, peer, x, y)
                yield seconds, slope, f"blur {blur:.2g}, scaling {scaling}"
                break


def loss() -> Iterator[Row]:
    if not find_spec("geomloss"):
        print("| GeomLoss is not installed, so its rows are left out |")
        return
    import torch

    random = np.random.default_rng(0)
    digits = random.permutation(np.loadtxt("examples/data/digits.csv", delimiter=",")[:, :-1] / 16)
    batches: dict[str, Any] = {
        "digits": (digits[:256], digits[256:512]),
        "noise and digits": (random.uniform(size=(256, 64)), digits[:256]),
        "normal": random.normal(size=(2, 256, 64)),
    }
    for name, pair in batches.items():
        x, y = (torch.tensor(z).float() for z in pair)
        exact, slope = step(prwb.torch.distance, x, y)
        theirs, own, chosen = min(close_enough(x, y, exact), key=lambda found: found[0])
        error = float((2 * own - slope).norm() / slope.norm())
        peer = f"GeomLoss, {chosen}, whose gradient is off by {error:.0%}"
        for accuracy in None, 0.01:
            ours = timed(step, partial(prwb.torch.distance, accuracy=accuracy), x, y)[0]
            yield Row(f"a step, {name}, {'to 1%' if accuracy else 'exact'}", peer, ours, theirs)
