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


def as_degrees(lat: ArrayLike | None, lon: ArrayLike | None, coordinates: object) -> Floats:
    """As coordinates, which have the longitude first."""
    if lat is None or lon is None or coordinates is not None:
        raise InputError("give both lat and lon, or else coordinates")
    east, north = as_floats("lon", lon), as_floats("lat", lat)
    if east.ndim != 1 or east.shape != north.shape:
        raise InputError("lat and lon must each have a number for each node, the depot first")
    for key, degrees, most in (("lat", north, 90), ("lon", east, 180)):
        for node in np.flatnonzero(~(abs(degrees) <= most))[:1]:
            raise InputError(f"{key}[{node}] must be from -{most} to {most}, not {degrees[node]:g}")
    return np.column_stack([east, north])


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
