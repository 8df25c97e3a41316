"""Our strongest baseline for our own problem: one fused pass an iteration, in JAX."""

from typing import Any

import jax
import jax.numpy as jnp

jax.config.update("jax_enable_x64", True)


def iterate(x: Any, y: Any, eta: Any, step: Any, state: Any) -> Any:
    """A sweep of IBP and a gradient step, for equally weighted measures of one size."""
    count, u, v = state[:3]
    m, n, _ = x.shape
    a, b = x @ u, y @ u
    scores = v[:, None, :] - (b * b).sum(1) / eta
    # A sum over the few columns fuses with the exp, and is faster here than a matrix product.
    for column in range(u.shape[1]):
        scores = scores + (2 / eta * a[:, :, column, None]) * b[:, column]
    powers = jnp.exp(scores - scores.max(2, keepdims=True))
    pushed = powers @ jnp.concatenate([b, jnp.ones_like(b[:, :1])], 1)
    scales = 1 / (n * pushed[..., -1:])
    pulled = jnp.concatenate([a * scales, scales], 2).transpose(0, 2, 1) @ powers
    q = pulled[:, -1]
    rows = (a / n - scales * pushed[..., :-1]).reshape(m * n, -1) / m
    product = x.reshape(m * n, -1).T @ rows + y.T @ (
        q.mean(0)[:, None] * b - pulled[:, :-1].mean(0).T
    )

    tangent = product - u @ (u.T @ product)
    marginal = jnp.abs(q - q.mean(0)).sum(1).mean()
    residual = jnp.maximum(marginal, jnp.linalg.norm(tangent) / jnp.linalg.norm(product))
    logs = jnp.log(q + jnp.finfo(q.dtype).tiny)
    basis, triangle = jnp.linalg.qr(u + 2 * step * tangent)
    moved = basis * jnp.sign(jnp.diag(triangle))
    return count + 1, moved, v + logs.mean(0) - logs, residual, (u * product).sum()


def run(x: Any, y: Any, u: Any, eta: Any, step: Any, tolerance: Any, limit: Any) -> Any:
    one = jnp.ones((), x.dtype)
    start = 0, u, jnp.zeros((len(x), len(y)), x.dtype), one, one
    return jax.lax.while_loop(
        lambda state: (state[0] < limit) & (state[3] > tolerance),
        lambda state: iterate(x, y, eta, step, state),
        start,
    )


compiled = jax.jit(run)


def solve(*arguments: Any) -> Any:
    """Returns the passes, U, the potentials, the residual and the objective."""
    return jax.block_until_ready(compiled(*arguments))
