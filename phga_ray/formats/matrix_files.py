"""The files of `distances=` and `durations=`: a table, JSON, NumPy, or an OSRM reply."""

import io
import re
import zipfile
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.lib import format as npy

from phga_ray.formats import delimited
from phga_ray.formats.grid import Grid, Row
from phga_ray.formats.json_stops import as_cell, records_grid
from phga_ray.formats.json_text import is_json, load_json
from phga_ray.formats.matrices import file_order, from_lists
from phga_ray.formats.matrix_tables import is_list_of_ways, matrix_in, require_shape
from phga_ray.formats.sizes import MB, read_bytes
from phga_ray.formats.text import TextFile, as_text_file
from phga_ray.formats.workbook import ZIP, is_workbook, read_sheets
from phga_ray.model.instance import Instance
from phga_ray.model.sizes import MOST_WITH_MATRIX, require_size
from phga_ray.model.travel import Floats, great_circle
from phga_ray.settings.inputs import ReadingSettings

NUMPY = b"\x93NUMPY"
MOST_WAYS = 1001**2  # In a list of them.

# The shape of a file of more bytes is checked before it is parsed.
LARGE = 4 * MB
FIRST_ROW = re.compile(r'(?:\A|"(?:distances|durations)"\s*:)\s*\[\s*\[([^]]*)')

OSRM_UNITS = {"distances": 1000, "durations": 60}  # Metres in a kilometre, seconds in a minute.

# OSRM moves a place onto a road, and says how far. Any further, in km, and it is another place.
SNAPPING = 0.25


class Matrices(NamedTuple):
    by_kind: dict[str, Floats]  # In the order of the instance's file.
    description: str
    is_metric: bool = False  # In kilometres and minutes.


def read_matrices(path: Path, kind: str, instance: Instance, reading: ReadingSettings) -> Matrices:
    """The wanted kind, and the other too if the file has both."""
    source = Row(str(path), ())
    require_size(instance.customers, has_matrix=True, error=source.error)
    if path.is_file():  # An array's header may refuse it unread.
        with suppress(OSError), path.open("rb") as stream:
            if stream.peek().startswith(NUMPY):
                return _numpy(stream, kind, instance.size, source)
    data = read_bytes(path, is_matrix=True)
    if data.startswith(NUMPY) or (data.startswith(ZIP) and b".npy" in data[:200]):
        return _numpy(io.BytesIO(data), kind, instance.size, source)
    if is_workbook(data):
        grids = [grid for grid in read_sheets(path, data).values() if not grid.is_hidden]
        if len(grids) != 1:
            raise source.error("a workbook with a matrix must have just one sheet")
    elif is_json(file := as_text_file(path, data, reading.encoding)):
        row = FIRST_ROW.search(file.text) if len(data) > LARGE else None
        if row and (width := row[1].count(",") + 1) != instance.size:
            raise source.error(
                f"its rows have {width} values, but there are {instance.size} places, the depot "
                "included"
            )
        document = load_json(file)
        if isinstance(document, dict) and _is_by_id(document):
            grids = [_by_id(document, source)]
        elif isinstance(document, dict):
            return _osrm(document, kind, instance, source)
        elif document and all(isinstance(each, dict) for each in document):
            grids = [records_grid(document, source, (f"entry {n}" for n in count(1)), "JSON")]
        else:
            return Matrices({kind: from_lists(document, source)}, "JSON, in the order of the stops")
    else:
        grids = [_table(file, instance, source)]
    matrix, description = matrix_in(grids[0], kind, file_order(instance), reading.decimal, source)
    return Matrices({kind: matrix}, description)


def _table(file: TextFile, instance: Instance, source: Row) -> Grid:
    trials = [grid for grid in delimited.trials(file, 5) if grid.rows]
    fitting = (
        g for least in (instance.size, 3, 0) for g in trials if len(g.rows[-1].cells) >= least
    )
    if (top := next(fitting, None)) is None:
        return delimited.split(file, ",")
    if is_list_of_ways(top):
        return delimited.split(file, top.separator, limit=MOST_WAYS)
    if len(file.text) > LARGE:
        require_shape(top, delimited.first_cells(file, top.separator), file_order(instance), source)
    return delimited.split(file, top.separator)


def _numpy(file: IO[bytes], kind: str, size: int, source: Row) -> Matrices:
    """The header comes first, since it may claim any size, for itself too."""
    shape = None
    try:
        stream = _array_stream(file, kind)
        is_first_version = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
        shape, _, dtype = read_header(stream)
        if dtype.kind in "iuf" and shape == (size, size):
            stream.seek(0)
            matrix = from_lists(npy.read_array(stream), source)
            return Matrices({kind: matrix}, "NumPy, in the order of the stops")
    except Exception as error:  # A damaged archive or header can fail in any way.
        if isinstance(error, MemoryError) and shape:
            raise
        raise source.error(f"this is damaged, or holds no NumPy array of {kind}") from None
    if dtype.kind not in "iuf":
        raise source.error(f"a matrix must hold numbers, not {dtype}")
    raise source.error(
        f"its shape is {shape}, but it needs a row and a column for each of the {size} places, the "
        f"depot included; the limit is {MOST_WITH_MATRIX:,} customers"
    )


def _array_stream(file: IO[bytes], kind: str) -> IO[bytes]:
    is_bare = file.read(len(NUMPY)) == NUMPY
    file.seek(0)
    if is_bare:
        return file
    archive = zipfile.ZipFile(file)
    first, *others = archive.namelist()
    return archive.open(f"{kind}.npy" if others else first)


def _osrm(reply: dict[str, Any], kind: str, instance: Instance, source: Row) -> Matrices:
    if reply.get("code", "Ok") != "Ok":
        raise source.error(f"OSRM answered {reply['code']}: {reply.get('message', 'no table')}")
    if kind not in reply:
        raise source.error(f"there are no {kind}; ask OSRM with annotations=duration,distance")
    for side in ("sources", "destinations"):
        if instance.travel.is_geographic and reply.get(side):
            _require_same_places(reply[side], instance, source)
    found = {key: from_lists(reply[key], source) for key in OSRM_UNITS if key in reply}
    # OSRM's rounding can make the way between two places on one road slightly negative.
    scaled = {key: np.where(m > -25, m.clip(0), m) / OSRM_UNITS[key] for key, m in found.items()}
    description = "an OSRM reply, turned into kilometres and minutes"
    if isinstance(guesses := reply.get("fallback_speed_cells"), list) and guesses:
        description += f"; {len(guesses)} of its ways have no road, and are straight lines"
    return Matrices(scaled, description, is_metric=True)


def _require_same_places(waypoints: Any, instance: Instance, source: Row) -> None:
    ids = file_order(instance)
    try:
        places = np.array([each["location"] for each in waypoints], float).reshape(-1, 2)
        moved = np.array([each.get("distance", 1000) for each in waypoints], float) / 1000
    except (TypeError, ValueError, KeyError):
        return  # The order cannot be checked, and the matrix may be sound all the same.
    if len(places) != len(ids) or len(moved) != len(ids):
        return  # The matrix's shape is reported.
    assert instance.coordinates is not None
    nodes = instance.numbers
    apart = great_circle(places, instance.coordinates[[nodes[each] for each in ids]])
    for index in np.flatnonzero(apart > moved + SNAPPING)[:1]:
        raise source.error(
            f"its place {index + 1} is {apart[index]:.1f} km from {ids[index]!r}; ask OSRM for the "
            "places in the order of the file's rows, each as longitude,latitude"
        )


def _by_id(document: dict[str, Any], source: Row) -> Grid:
    """An object for each origin, or pandas' columns, index and data."""
    if document.keys() == {"columns", "index", "data"}:
        pairs = zip(document["index"], document["data"], strict=False)
        document = {
            str(n): dict(zip(map(str, document["columns"]), row, strict=False)) for n, row in pairs
        }
    labels = list(dict.fromkeys([*document, *(key for row in document.values() for key in row)]))
    require_size(len(labels) - 1, has_matrix=True, error=source.error)
    rows = [
        Row(
            f"{source.where}, from {name!r}",
            [name, *(as_cell(document.get(name, {}).get(each)) for each in labels)],
        )
        for name in labels
    ]
    return Grid([source._replace(cells=["", *labels]), *rows], "JSON")


def _is_by_id(document: dict[str, Any]) -> bool:
    if document.keys() == {"columns", "index", "data"}:
        parts = list(document.values())
        return all(isinstance(each, list) for each in (*parts, *(document["data"] or ())))
    return bool(document) and all(isinstance(each, dict) for each in document.values())
