"""Turning what users pass into arrays and numbers that C can take. C checks their values."""

import datetime
import operator
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._abi import DOUBLE, SINGLE, Array, Precision
from ._tables import axis_names, has, is_frame, parts

TIMES = datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64


def dense(value: Any, name: str) -> Any:
    """The value itself, unless it is sparse or a tensor. It must hide nothing behind a mask."""
    if type(value) is np.ndarray and value.dtype.kind != "O":
        return value
    if has(value, "requires_grad"):
        return from_tensor(value, name)
    if has_mask(value):
        raise ValueError(f"{name}: masked values are not supported")
    return value.toarray() if has(value, "toarray") else value


def from_tensor(tensor: Any, name: str) -> Any:
    """Of PyTorch, on any device. NumPy lacks some of its short floats."""
    if tensor.requires_grad:
        raise ValueError(
            f"{name}: this call would lose the tensor's gradients: give tensor.detach(), or use"
            " prwb.torch.distance to backpropagate"
        )
    is_short = tensor.is_floating_point() and tensor.element_size() < 4
    return (tensor.float() if is_short else tensor).to_dense().cpu().resolve_neg().numpy()


def has_mask(value: Any, depth: int = 3) -> bool:
    if isinstance(value, np.ma.MaskedArray):
        return bool(np.ma.is_masked(value))
    if isinstance(value, np.ndarray):
        value = value.ravel().tolist() if value.dtype.kind == "O" else ()
    if not depth or not isinstance(value, Sequence) or isinstance(value, (str, bytes)):
        return False
    is_plain = set(map(type, value)) <= {int, float, str}
    return not is_plain and any(has_mask(item, depth - 1) for item in value)


def reals(value: Any, name: str, in_frame: bool = False) -> NDArray[Any]:
    """In a frame, text is read as numbers and a missing value as NaN, as among mixed objects."""
    value = dense(value, name)
    try:
        array = np.asarray(value)
        are_objects = array.dtype.kind == "O" or (in_frame and array.dtype.kind == "U")
        types = set(map(type, array.flat)) if are_objects else ()
        has_times = array.dtype.kind in "mM" or any(issubclass(kind, TIMES) for kind in types)
        if are_objects and not has_times:
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError, RuntimeError) as error:
        raise ValueError(f"{name}: not an array of numbers ({error})") from None
    if has_times:
        raise ValueError(f"{name}: expected real numbers, not dates or times: give them in a unit")
    if array.dtype.kind not in "fiub":
        raise ValueError(f"{name}: expected real numbers, not {array.dtype}")
    return array


def joined(frame: Any, name: str) -> NDArray[Any]:
    columns = [reals(*part, in_frame=True) for part in parts(frame, name)]
    if len(columns) == 1 and columns[0].ndim == 2:
        return columns[0]
    # Truth values say nothing of the precision that is wanted.
    return np.column_stack([x.astype(np.float64) if x.dtype == bool else x for x in columns])


def numbers(value: ArrayLike, name: str, axes: int | None) -> NDArray[Any]:
    """An array of real numbers of any type. With two axes, a flat one is a single column."""
    array = joined(value, name) if is_frame(value) else reals(value, name)
    if (axes, array.ndim) == (2, 1):
        return array[:, None]
    if axes == 1 and 1 in array.shape and has(value, "toarray"):
        return array.ravel()
    if axes not in (None, array.ndim):
        wanted = "(points, dimensions)" if axes == 2 else "(points,)"
        raise ValueError(f"{name}: expected an array of shape {wanted}, not {array.shape}")
    return array


def items(value: Any, name: str) -> list[Any]:
    """The elements of a sequence, or the rows of an array or a data frame."""
    if is_frame(value):
        value = joined(value, name)
    elif has(value, "to_numpy") and axis_names(value) is None:
        value = value.to_numpy()
    elif has(value, "toarray"):
        value = value.toarray()
    if isinstance(value, (str, bytes, Mapping)) or not isinstance(value, Iterable):
        raise ValueError(f"{name}: expected a sequence with an entry for each measure")
    try:
        return list(value)
    except TypeError as error:
        raise ValueError(f"{name}: {error}") from None


def precision_of(*arrays: NDArray[Any]) -> Precision:
    return SINGLE if all(array.dtype.char == "f" for array in arrays) else DOUBLE


def convert(array: NDArray[Any], precision: Precision, copy: bool = False) -> Array:
    """Contiguous and aligned, in the precision."""
    if array.dtype == precision.dtype:
        return (
            array if not copy and array.flags.c_contiguous and array.flags.aligned else array.copy()
        )
    # What overflows becomes infinite, and is then refused by name.
    with np.errstate(over="ignore"):
        return array.astype(precision.dtype, order="C")


def weights_for(
    value: ArrayLike | None, count: int, name: str, precision: Precision
) -> Array | None:
    if value is None:
        return None
    weights = numbers(value, name, 1)
    if len(weights) != count:
        raise ValueError(f"{name}: expected {count} weights, not {len(weights)}")
    if precision is SINGLE and weights.dtype != np.float32 and count:
        # Only their ratios count, and those may fit in float32 where the weights do not.
        _, exponent = np.frexp(float(weights.max()))
        weights = np.ldexp(weights.astype(np.float64), -exponent)
    return convert(weights, precision, copy=True)


def whole(value: Any, name: str, least: int = 0, most: int = np.iinfo(np.intp).max) -> int:
    """An integer that ctypes will not wrap around."""
    try:
        number = operator.index(value)
    except TypeError:
        number = None
    if number is None or isinstance(value, bool):
        raise ValueError(f"{name}: expected an integer, not {value!r}")
    if not least <= number <= most:
        raise ValueError(f"{name}: must be from {least} to {most}, not {number}")
    return number


def seed_of(value: Any) -> int:
    return whole(value, "seed", 0, 2**64 - 1)


def positive(value: Any, name: str, precision: Precision) -> float:
    try:
        number = float("nan" if isinstance(value, (str, bytes)) else value)
    except (TypeError, ValueError, OverflowError):
        number = float("nan")
    limits = np.finfo(precision.dtype)
    if not float(limits.smallest_subnormal) <= number <= float(limits.max):
        raise ValueError(f"{name}: must be positive and finite in {precision.dtype}, not {value!r}")
    return number


def choice(value: Any, name: str, options: dict[str, int]) -> int:
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name}: expected one of {', '.join(map(repr, options))}, not {value!r}")
    return options[value]
