"""Tables as people save them: any usual separator, titles above the header, empty rows, stray spaces."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from islands.errors import InputError, quoted

SEPARATORS = ",;\t|"
# Spreadsheets write 3 as 3.0 or 3,00. With three zeros it might be 3000.
WHOLE = re.compile(r"([+-]?[0-9]{1,15})(?:[.,](?:0{1,2}|0{4,}))?")

SPACE = " \t\n\r\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"
END = "\0"  # a row that no text file has

Lines = list[tuple[int, list[str]]]


@dataclass
class Grid:
    """The rows that are not empty, with their numbers: of a workbook's sheet, or of text by one separator."""

    path: Path
    lines: Lines
    separator: str = ""
    sheet: str | None = None
    open_ended: bool = False  # the last row has no line break
    open_quote: bool = False  # the last row has a quotation mark that is never closed

    def place(self, line: int, word: str = "row") -> str:
        return f"{word} {line}" if self.sheet is None else f"sheet {quoted(self.sheet)}, row {line}"

    def check_quotes(self) -> None:
        if self.open_quote:
            cause = "a quotation mark opens here, and is never closed. Is the file cut off?"
            raise InputError(cause, self.path, self.place(self.lines[-1][0]))


@dataclass
class Row:
    grid: Grid
    line: int
    header: list[str]
    cells: list[str]

    def text(self, column: str) -> str:
        if self.header.count(column) > 1:
            raise self.error(f"two columns are named {quoted(column)}.")
        return dict(zip(self.header, self.cells, strict=False)).get(column, "")

    def whole(self, column: str) -> int:
        if match := WHOLE.fullmatch(self.text(column)):
            return int(match[1])
        raise self.error(f"the {column} must be a whole number, not {quoted(self.text(column))}.")

    def optional(self, column: str) -> int | None:
        return self.whole(column) if self.text(column) else None

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.grid.path, self.grid.place(self.line, "line"))


@dataclass
class Table:
    grid: Grid
    header: list[str]  # in lower case
    lines: Lines

    def rows(self, *, while_numbered: bool = False) -> Iterator[Row]:
        """`while_numbered` ends the table at a row whose first cell is no number."""
        for line, cells in self.lines:
            row = Row(self.grid, line, self.header, cells)
            if while_numbered and not WHOLE.fullmatch(cells[0]):
                return
            if any(cells[len(self.header) :]):
                raise row.error("the row has more cells than the header.")
            yield row
        self.grid.check_quotes()


def find_table(grids: Iterable[Grid], *wanted: list[str]) -> Table | None:
    """What follows the first row that has a name from each of the wanted lists."""
    for grid in grids:
        for index, (_, cells) in enumerate(grid.lines):
            header = [cell.casefold() for cell in cells]
            if all(set(names) & set(header) for names in wanted):
                return Table(grid, header, grid.lines[index + 1 :])
    return None


def text_grids(text: str, path: Path) -> Iterator[Grid]:
    """The text by each separator that it holds."""
    for separator in [each for each in SEPARATORS if each in text]:
        source = io.StringIO(f"{text.removesuffix(chr(10))}\n{END}")
        reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
        try:
            rows = [[cell.strip(SPACE) for cell in cells] for cells in reader]
        except csv.Error as error:
            cause = f"this is not valid CSV: {error}. Is a quotation mark never closed?"
            raise InputError(cause, path, f"line {reader.line_num}") from None
        lines = [(line, cells) for line, cells in enumerate(rows, 1) if any(cells) and cells != [END]]
        yield Grid(path, lines, separator, open_ended=not text.endswith("\n"), open_quote=rows[-1] != [END])


def defused(text: str) -> str:
    """For CSV. An apostrophe keeps a spreadsheet from taking text for a formula."""
    return re.sub(r"^(?=\s*[-=+@])", "'", text)
