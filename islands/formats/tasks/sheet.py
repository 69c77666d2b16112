"""A table whose columns are known by their roles, and whose faults are told by cell."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple, TypeVar
from unicodedata import normalize

from islands.errors import quoted
from islands.formats.tables import Grid
from islands.formats.tasks.columns import Roles, candidates
from islands.formats.tasks.findings import Findings
from islands.formats.tasks.notation import CellError

Value = TypeVar("Value")
Column = str | int  # a role, or a position

HEADER_WITHIN = 100  # rows
DECIMAL = re.compile(r"[0-9]+([.,])[0-9]{1,2}\s*[a-z%?]*")


class Line(NamedTuple):
    number: int
    cells: list[str]


class Sheet:
    def __init__(self, grid: Grid, index: int, roles: Roles, findings: Findings) -> None:
        grid.check_quotes()
        self.grid, self.findings = grid, findings
        lines = [Line(number, [normalize("NFC", cell) for cell in cells]) for number, cells in grid.lines]
        self.above, self.header = lines[:index], lines[index]
        self.columns: dict[str, int] = {}
        for role, (first, *others) in candidates(self.header.cells, roles).items():
            self.columns[role] = first
            for other in others:
                self.fault(
                    self.header, other, f"{quoted(self.title(first))} gives the {role} too. Rename one."
                )
        self.lines = list(self._whole_rows(lines[index + 1 :]))
        self.mark = self._decimal_mark()

    def title(self, column: Column) -> str:
        return self.text(self.header, column)

    def text(self, line: Line, column: Column) -> str:
        position = self.columns.get(column) if isinstance(column, str) else column
        return line.cells[position] if position is not None and position < len(line.cells) else ""

    def read(self, line: Line, column: Column, reader: Callable[[str], Value]) -> Value | None:
        """None if the cell is empty or at fault."""
        try:
            return reader(text) if (text := self.text(line, column)) else None
        except CellError as error:
            self.fault(line, column, str(error))
            return None

    def fault(self, line: Line, column: Column | None, cause: str) -> None:
        place = self.grid.place(line.number)
        position = self.columns.get(column) if isinstance(column, str) else column
        if position is not None:
            place += f", column {quoted(self.title(position))} ({_letters(position)}{line.number})"
        self.findings.fault(cause, self.grid.path, place, line.number)

    def _whole_rows(self, lines: list[Line]) -> Iterator[Line]:
        """Notes the rows whose cells have slipped or are lost, and passes over a repeated header."""
        width, separator = len(self.header.cells), self.grid.separator
        lengths = Counter(len(line.cells) for line in lines)
        usual = max([width, *(length for length, count in lengths.items() if 2 * count > len(lines) > 1)])
        swallowed = re.compile(rf"\n[0-9]+{re.escape(separator)}")
        for line in lines:
            if any(line.cells[width:]) or len(line.cells) > usual:
                way_out = f"Put a cell that holds {quoted(separator)} in quotation marks."
                self.fault(line, None, f"the row has more cells than the header. {way_out}")
            elif separator and any(swallowed.search(cell) for cell in line.cells):
                self.fault(
                    line, None, "a quotation mark here takes in the next row. Double it, or remove it."
                )
            if line.cells != self.header.cells:
                yield line
        all_but_one_whole = lengths[usual] == len(lines) - 1 > 0
        if self.grid.open_ended and all_but_one_whole and 1 < len(lines[-1].cells) < usual:
            self.fault(
                lines[-1], None, "the last row is short of cells, and has no line break. Is it cut off?"
            )

    def _decimal_mark(self) -> str | None:
        """Cells that list tasks say nothing about it."""
        lists = {self.columns.get(role) for role in ("id", "code", "name", "predecessors", "successors")}
        cells = (cell for line in self.lines for at, cell in enumerate(line.cells) if at not in lists)
        marks = {match[1] for cell in cells if (match := DECIMAL.fullmatch(cell))}
        if not marks and self.grid.separator in ("", ","):
            return "."
        return marks.pop() if len(marks) == 1 else None


def headers(
    grids: Iterable[Grid], roles: Roles, fits: Callable[[set[str]], bool]
) -> Iterator[tuple[Grid, int]]:
    """Each grid with a row whose roles fit, and the index of the row that has the most."""
    for grid in grids:
        found = (set(candidates(cells, roles)) for _, cells in grid.lines[:HEADER_WITHIN])
        if sizes := {index: len(each) for index, each in enumerate(found) if fits(each)}:
            yield grid, max(sizes, key=sizes.__getitem__)


def _letters(position: int) -> str:
    return (_letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)
