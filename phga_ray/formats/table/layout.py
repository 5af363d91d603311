"""Which row is the header, and which column holds what."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import asdict

from phga_ray.errors import InputError, suggestion
from phga_ray.formats.grid import Grid, Row, as_text
from phga_ray.formats.table.columns import Columnar
from phga_ray.formats.table.headings import (
    LETTERS,
    NAMES,
    is_unit,
    likely_role,
    meaning,
    window_role,
)
from phga_ray.settings.inputs import Columns

MOST_TITLE_ROWS = 50
NO_COLUMN = "none"

POSITIONS = (("x", "y"), ("lat", "lon"), ("lat_lon",))
SPARSE = ("skills", "vehicle", "priority", "prize", "pickup", "pair", "release", "setup")
WINDOWS = (("ready", "due"), ("window",))

TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt):?", re.IGNORECASE)


def header_index(grid: Grid, columns: Columns, has_matrix: bool) -> int | None:
    """The first row that names a position; with a matrix, any column will do."""
    for index, row in enumerate(grid.rows[:MOST_TITLE_ROWS]):
        roles = _roles(row, columns)
        if any(roles.issuperset(group) for group in POSITIONS) or (has_matrix and len(roles) > 1):
            return index
    is_list_of_ids = has_matrix and grid.rows and _roles(grid.rows[0], columns)
    return 0 if is_list_of_ids else None


def no_header(grids: list[Grid], columns: Columns) -> InputError:
    """About the row that comes closest to being one."""
    rows = [row for grid in grids for row in grid.rows[:MOST_TITLE_ROWS]]
    row = max(rows, key=lambda row: (len(_roles(row, columns)), len(row.cells)))
    headings = [as_text(cell)[:40] for cell in row.cells[:20] if cell != ""]
    slips = [(heading, likely_role(heading)) for heading in headings if not meaning(heading).role]
    hints = [f" Is {heading!r} meant as {role}?" for heading, role in slips if role in POSITIONS[1]]
    return row.error(
        f"no position is named among the headings {', '.join(map(repr, headings))}. A table needs "
        "a header with x and y, or lat and lon; name other headings with columns.x= and columns.y=,"
        f" or columns.lat= and columns.lon=; or give distances=.{''.join(hints)}"
    )


def _roles(row: Row, columns: Columns) -> set[str]:
    headings = [cell for cell in row.cells if isinstance(cell, str) and 0 < len(cell) < 100]
    named = {role for role, name in asdict(columns).items() if name and _matches(name, headings)}
    has_name = any(NAMES.fullmatch(meaning(heading).key) for heading in headings)
    return ({meaning(heading).role for heading in headings} | named | {"id" * has_name}) - {
        "",
        *SPARSE,
    }


def _matches(name: str, headings: list[str]) -> list[int]:
    exact = [index for index, heading in enumerate(headings) if heading == name]
    key = meaning(name).key
    return exact or [i for i, heading in enumerate(headings) if key and meaning(heading).key == key]


class Table(Columnar):
    """A header, the rows below it, and the column of each role."""

    def __init__(
        self,
        grid: Grid,
        index: int,
        columns: Columns,
        pair_units: Callable[["Table"], None] = lambda _: None,
    ) -> None:
        super().__init__(grid.rows[index])
        self.notes, self.warnings = list[str](), [*grid.warnings]
        self.named = {role: name for role, name in asdict(columns).items() if name}
        self.columns = self._named_columns()
        pair_units(self)
        self._recognise()
        if index:
            self.notes.append(f"The header is in {_place(self.header)}; what is above is not read.")
        body = grid.rows[index + 1 :]
        if body and self._holds_units(body[0]):
            self.notes.append(f"The units are in {_place(body[0])}.")
            self.units = dict(enumerate(map(as_text, body.pop(0).cells)))
        self.rows = list(self._stops(body, grid.separator))
        if not self.rows:
            raise self.header.error("there is no row below the header")

    @property
    def possible_loads(self) -> list[int]:
        taken = {*self.load_columns, *(i for r, i in self.columns.items() if r != "demand")}
        roles = enumerate(map(self._role, self.headings))
        return [index for index, role in roles if role in ("", "demand") and index not in taken]

    @property
    def unpaired_loads(self) -> list[int]:
        if "demand" in self.named:
            return [i for i in self.possible_loads if i == self.columns.get("demand")]
        return [i for i in self.possible_loads if self._role(self.headings[i]) == "demand"]

    def _role(self, heading: str) -> str:
        """Not that of pickups, of which there may be a column for each load unit."""
        key, role, _ = meaning(heading)
        if key in ("delivery", "deliveries", "deliver") and self._has_pickups:
            return "demand"
        return "" if role == "pickup" else role or window_role(heading)

    @property
    def _has_pickups(self) -> bool:
        return any(meaning(heading).role == "pickup" for heading in self.headings)

    def _named_columns(self) -> dict[str, int]:
        columns = {}
        for role, name in self.named.items():
            if name.lower() == NO_COLUMN:
                continue
            if len(found := _matches(name, self.headings)) != 1:
                count = "several columns have" if found else "no column has"
                hint = "" if found else suggestion(name, self.headings)
                raise self.header.error(
                    f"columns.{role} is {name!r}, but {count} that heading.{hint}"
                )
            columns[role] = found[0]
        return columns

    def _recognise(self) -> None:
        if self.columns.get("demand") in self.load_columns:
            del self.columns["demand"]
        meanings = [meaning(heading) for heading in self.headings]
        taken = {*self.columns.values(), *self.load_columns}
        keys = {each.key for each in meanings}
        letters = next((group for group in LETTERS if keys.issuperset(list(group)[:2])), {})
        candidates: dict[str, list[int]] = {}
        for index, (key, _, _) in enumerate(meanings):
            role = self._role(self.headings[index]) or letters.get(key, "")
            if role and role not in self.named and index not in taken:
                candidates.setdefault(role, []).append(index)
        for groups in (POSITIONS, WINDOWS):
            self._keep_one_of(groups, candidates)
        for role, found in candidates.items():
            found = [index for index in found if meanings[index].key == role] or found
            if len(found) > 1 and role not in ("id", "vehicle"):
                raise self._rivals(f"hold the {role}", [(role, index) for index in found])
            self.columns[role] = found[0]

    def _keep_one_of(
        self, groups: tuple[tuple[str, ...], ...], candidates: dict[str, list[int]]
    ) -> None:
        """A position needs all of its columns, a window any. One that the user named goes first."""
        known, needs = {*self.columns, *candidates}, all if groups is POSITIONS else any
        present = [group for group in groups if needs(role in known for role in group)]
        present = [group for group in present if set(group) & set(self.columns)] or present
        if len(present) > 1:
            roles = [next(role for role in group if role in known) for group in present]
            places = candidates | {role: [index] for role, index in self.columns.items()}
            raise self._rivals("be meant", [(role, places[role][0]) for role in roles])
        for role in (role for group in groups if group not in present for role in group):
            if role in self.columns:
                raise self.header.error(f"columns.{role} needs the other half of the position too")
            candidates.pop(role, None)

    def _rivals(self, claim: str, rivals: list[tuple[str, int]]) -> InputError:
        names = [self.headings[index] for _, index in rivals]
        remedies = dict.fromkeys(f'columns.{role}="{self.headings[i]}"' for role, i in rivals)
        remedy = f"give {' or '.join(remedies)}" if len(remedies) > 1 else "rename one"
        return self.header.error(f"{' and '.join(map(repr, names))} could each {claim}; {remedy}")

    @property
    def position_columns(self) -> list[int]:
        return [self.columns[role] for group in POSITIONS for role in group if role in self.columns]

    @property
    def _essential_columns(self) -> list[int]:
        """A row may end before the others, which are empty for most stops."""
        roles = (role for role in self.columns if role not in SPARSE and " " not in role)
        return [*self.load_columns, *(self.columns[role] for role in roles)]

    def _holds_units(self, row: Row) -> bool:
        """A stop may be called T, so a row of units has no id."""
        texts = dict(enumerate(map(as_text, row.cells)))
        has_id = any(letter.isalnum() for letter in texts.get(self.columns.get("id", -1), ""))
        return len(self.columns) > 1 and not has_id and all(map(is_unit, texts.values()))

    def _stops(self, rows: list[Row], separator: str) -> Iterator[Row]:
        width = len(self.headings)
        for number, row in enumerate(rows):
            first, *others = (as_text(cell) for cell in row.cells if cell != "")
            cells = [*row.cells, *[""] * (width - len(row.cells))]
            # Total is also a chain of petrol stations, which have real positions.
            is_total = TOTAL.fullmatch(first) and all(
                cells[i] in ("", first) or _is_sum(rows[: number + 1], i)
                for i in self.position_columns
            )
            is_comment = first.startswith("#") and not others and width > 1
            if is_total or is_comment or row.cells == self.header.cells:
                self.notes.append(
                    f"There is no stop in {_place(row)}, which begins {first[:40]!r}."
                )
                continue
            # The depot's row often ends early, having nothing more to say.
            is_short = (
                len(row.cells) <= max(self._essential_columns, default=0)
                and first.lower() != "depot"
            )
            if is_short or any(cell != "" for cell in cells[width:]):
                hint = "is one missing" if is_short else f"does one hold a {separator!r} unquoted"
                count = len(row.cells)
                raise row.error(f"this has {count} cells, but the header has {width}; {hint}?")
            yield row._replace(cells=cells[:width])


def _is_sum(rows: list[Row], column: int) -> bool:
    """Whether the last row adds up the others, as it does when a formula is dragged across."""
    texts = (as_text(row.cells[column]) for row in rows if column < len(row.cells))
    try:
        *terms, total = (float(text.replace(",", ".")) for text in texts if text)
    except ValueError:
        return False
    return len(terms) > 2 and math.isclose(sum(terms), total, rel_tol=1e-4)


def _place(row: Row) -> str:
    return row.where.rpartition(", ")[2]
