"""Matrices whose rows follow the file's stops, and how they enter an instance."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from phga_ray.formats.grid import Row
from phga_ray.model.arrays import first_fault
from phga_ray.model.fleet import LARGEST_VALUE
from phga_ray.model.instance import Instance
from phga_ray.model.matrix import blank_matrix
from phga_ray.model.travel import Floats

# Programs write 9999, a power of ten or their largest integer where there is no road.
MARKS, LEAST_MARK = re.compile("9+|10+"), 9999
USUAL_GAP, UNUSUAL_GAP = 50, 10_000


def file_order(instance: Instance) -> tuple[str, ...]:
    return instance.metadata.file_order or instance.ids


def from_lists(lists: Any, source: Row) -> Floats:
    """A null means that there is no road."""
    try:
        matrix = np.asarray(lists, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise source.error("a matrix must be lists of numbers, all of one length") from None
    matrix[np.isnan(matrix)] = math.inf
    return matrix


def with_matrices(instance: Instance, matrices: Mapping[str, Floats], source: Row) -> Instance:
    """`matrices` has distances, durations or both, in the file's order."""
    ids, changes, notes = file_order(instance), dict[str, Any](), list[str]()
    places = {each: place for place, each in enumerate(ids)}
    order = [places[each] for each in instance.ids]
    for kind, matrix in matrices.items():
        if matrix.shape != (len(ids), len(ids)):
            raise source.error(
                f"the {kind} have the shape {matrix.shape}, but need a row and a column for each "
                f"of the {len(ids)} places, the depot included"
            )
        matrix = reordered(matrix, order)
        if (mark := _mark_of_no_road(matrix)) is not None:
            matrix = reordered(np.where(matrix >= mark, math.inf, matrix), list(range(len(ids))))
            notes.append(f"In the {kind}, {mark:.15g} is taken to mean that there is no road.")
        if fault := first_fault(matrix):
            raise source.error(
                f"from {instance.ids[fault[0]]!r} to {instance.ids[fault[1]]!r} it has "
                f"{matrix[fault]:g}, but "
                f"{kind} must be between 0 and {LARGEST_VALUE:g}, or empty where there is no road"
            )
        changes[kind] = matrix
    metadata = instance.metadata.remarking(notes)
    if "distances" not in changes and _awaits_distances(instance):
        changes["distances"] = changes["durations"]
        metadata = replace(metadata, distance_unit="").remarking(["Distance is travel time."])
    return instance.replace(**changes, metadata=metadata)


def _mark_of_no_road(matrix: Floats) -> float | None:
    """The largest value, if it is one of the usual marks and dwarfs all others."""
    top = max(float(row.max(where=row < math.inf, initial=0)) for row in matrix)
    if top < LEAST_MARK:
        return None
    second = max(float(row.max(where=row < top, initial=0)) for row in matrix)
    is_usual = MARKS.fullmatch(f"{top:.0f}") or math.log2(top + 1).is_integer()
    is_mark = second > 0 and top >= second * (USUAL_GAP if is_usual else UNUSUAL_GAP)
    return top if is_mark or top > LARGEST_VALUE else None


def reordered(matrix: Floats, order: list[int]) -> Floats:
    """In the form that an instance takes without a further copy."""
    result, columns = blank_matrix(len(order)), np.array(order)
    for row, place in enumerate(order):
        result[row] = matrix[place, columns]
    np.fill_diagonal(result, 0)
    result.flags.writeable = False
    return result


def _awaits_distances(instance: Instance) -> bool:
    """Those of a table without positions are all 0 at first."""
    return instance.coordinates is None and not instance.distance_matrix().any()
