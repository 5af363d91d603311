"""From what a caller gives to read-only arrays of the right shape."""

import math

import numpy as np
from numpy.typing import ArrayLike

from phga_ray.errors import InputError
from phga_ray.model.fleet import LARGEST_VALUE
from phga_ray.model.matrix import blank_matrix, is_frozen
from phga_ray.model.travel import Floats


def as_floats(key: str, values: ArrayLike) -> Floats:
    try:
        return np.array(values, np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{key} must hold numbers only: {error}") from None


def frozen(key: str, array: Floats, shape: tuple[int, ...]) -> Floats:
    if array.shape != shape:
        raise InputError(f"{key} must have shape {shape}, the depot first, not {array.shape}")
    array.flags.writeable = False
    return array


def as_column(key: str, values: ArrayLike, size: int, zeros: int = 0) -> Floats:
    """One number stands for every node but the first `zeros`."""
    column = as_floats(key, values)
    if column.ndim == 0:
        column = np.full(size, column)
        column[:zeros] = 0
    return frozen(key, column, (size,))


def as_matrix(key: str, values: ArrayLike, size: int) -> Floats:
    """One that cannot change is shared, not copied."""
    given = values if isinstance(values, np.ndarray) and values.dtype.kind == "f" else None
    matrix = as_floats(key, values) if given is None else given
    if matrix.shape == (size, size):
        if not is_frozen(matrix) or matrix.diagonal().any():
            source, matrix = matrix, blank_matrix(size)
            matrix[:] = source
            np.fill_diagonal(matrix, 0)  # Never travelled, and often a placeholder.
        if fault := first_fault(matrix):
            raise InputError(
                f"{key}[{fault[0]}, {fault[1]}] must be between 0 and {LARGEST_VALUE:g}, "
                f"not {matrix[fault]:g}"
            )
    return frozen(key, matrix, (size, size))


def first_fault(matrix: Floats) -> tuple[int, int] | None:
    """The row and the column of a value that no way can have."""
    if matrix.min() >= 0 and matrix.max() <= LARGEST_VALUE:
        return None
    for row, values in enumerate(matrix):
        is_valid = ((values >= 0) & (values <= LARGEST_VALUE)) | (values == math.inf)
        is_valid[row] = True
        if not is_valid.all():
            return row, int(is_valid.argmin())
    return None


def node_count(coordinates: ArrayLike | None, distances: ArrayLike | None) -> int:
    key, values = ("distances", distances) if coordinates is None else ("coordinates", coordinates)
    if values is None:
        raise InputError("an instance needs coordinates or distances")
    shape = (values if isinstance(values, np.ndarray) else as_floats(key, values)).shape
    if len(shape) != 2 or shape[0] == 0:
        raise InputError(f"{key} must have a row for each node, the depot first")
    return int(shape[0])
