"""The distance as a loss for PyTorch. It computes on the CPU, wherever the tensors are."""

from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.autograd.function import once_differentiable

from ._abi import Array
from ._distance import solve_pair
from ._measures import read_pair
from ._running import warn_unless_converged
from ._scales import standardized
from ._solver import ADVICE

__all__ = ["distance"]


def distance(
    x: Tensor,
    y: Tensor,
    *,
    x_weights: Tensor | None = None,
    y_weights: Tensor | None = None,
    k: int | None = None,
    accuracy: float | None = None,
    eta: float | None = None,
    **options: Any,
) -> Tensor:
    """The squared distance of `prwb.distance`, with gradients in the points and the weights.

    Points are (points, d) and weights (points,). Any of them may have a leading batch axis, and the
    result then has that axis too. It is on the points' device and in their dtype, but is computed
    on the CPU, in float32 at least. There are no second derivatives.

    With no `k`, `accuracy` or `eta` it is exact, and so are the gradients. With `eta` it is the
    regularised value, which has the entropy's term too: the plan's cost alone has other gradients.
    The other options are those of `prwb.distance`.

    >>> x = torch.tensor([[0.0], [1.0]], requires_grad=True)
    >>> distance(x, x.detach() + 3).backward()
    >>> x.grad.flatten()
    tensor([-3., -3.])
    """
    given = {"x": x, "y": y, "x_weights": x_weights, "y_weights": y_weights}
    tensors = {name: torch.as_tensor(z) for name, z in given.items() if z is not None}
    batched = {name: z for name, z in tensors.items() if z.ndim == (2 if "weights" in name else 3)}
    sizes = {name: len(z) for name, z in batched.items()}
    if len(set(sizes.values())) > 1 or 0 in sizes.values():
        raise ValueError(f"expected batches of one size, which is not 0: {sizes}")
    problems = zip(*(z.unbind() for z in batched.values()), strict=True) if batched else [()]
    options, states = {"k": k, "accuracy": accuracy, "eta": eta, **options}, list[str]()
    values = [
        Loss.apply(
            options, states, *map({**tensors, **dict(zip(batched, own, strict=True))}.get, given)
        )
        for own in problems
    ]
    warn_unless_converged(next((s for s in states if s != "converged"), "converged"), ADVICE)
    return torch.stack(values) if batched else values[0]


class Loss(torch.autograd.Function):  # type: ignore[misc]
    """Of one pair. The plan and the subspace are optimal, so one solve gives every gradient."""

    @staticmethod
    def forward(context: Any, options: dict[str, Any], states: list[str], *given: Any) -> Tensor:
        options, (x, y, *_) = dict(options), given
        detached: list[Any] = [None if z is None else z.detach() for z in given]
        data = read_pair(*detached)
        data = standardized(data)[0] if options.pop("standardize", False) else data
        outputs: dict[str, Array] = {}
        sides = list(zip("xy", data.points, data.weights, strict=True))
        wanted = context.needs_input_grad[2:]
        for side, points, _ in sides:
            if any(wanted[:2]):
                outputs[f"{side}_gradient"] = np.empty(points.shape, points.dtype)
            if any(wanted[2:]) or options["eta"] is not None:
                outputs[f"{side}_potentials"] = np.empty(len(points), points.dtype)
        found = solve_pair(data, outputs, **options)
        states.append(found.state)

        slopes: list[Any] = [None] * 4
        dual = 0.0
        for at, (side, _, weights) in enumerate(sides):
            if wanted[at]:
                slopes[at] = data.axes.divide(outputs[f"{side}_gradient"])
            if f"{side}_potentials" in outputs:
                potentials = outputs[f"{side}_potentials"].astype(np.float64)
                mean = np.average(potentials, weights=weights)
                dual += mean
                if wanted[2 + at]:
                    # Weights count as shares of their total.
                    slopes[2 + at] = (potentials - mean) / given[2 + at].cpu().double().sum().item()
        context.slopes = [
            None if slope is None else torch.as_tensor(slope).reshape(z.shape).to(z)
            for slope, z in zip(slopes, given, strict=True)
        ]
        dtype = torch.promote_types(x.dtype, y.dtype)
        return torch.tensor(
            found.objective if options["eta"] is None else dual,
            dtype=dtype if dtype.is_floating_point else torch.get_default_dtype(),
            device=x.device,
        )

    @staticmethod
    @once_differentiable  # type: ignore[untyped-decorator]
    def backward(context: Any, factor: Tensor) -> tuple[Tensor | None, ...]:
        return None, None, *(None if z is None else factor.to(z) * z for z in context.slopes)
