"""Tables of the best known makespans: our CSV, and those that PSPLIB and Ghent University publish."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from islands.errors import InputError, InputWarning, quoted
from islands.formats.tables import Table, find_table, text_grids
from islands.formats.text import read_text

PSPLIB_HEADER = re.compile(r"^\s*Par\w*\s+Inst\w*\s+(.*)$", re.IGNORECASE | re.MULTILINE)
PSPLIB_SET = re.compile(r"\b(j\d+)(hrs|opt|lb)\b", re.IGNORECASE)
PROBLEM_SUFFIX = re.compile(r"\.(sm|rcp|rcmp|json)$", re.IGNORECASE)


class Bound(NamedTuple):
    lower: int | None
    upper: int | None  # the best known makespan

    def tightened(self, other: "Bound") -> "Bound":
        lowers, uppers = (
            [each for each in pair if each is not None] for pair in zip(self, other, strict=True)
        )
        return Bound(max(lowers, default=None), min(uppers, default=None))


def read_bounds(path: Path) -> dict[str, Bound]:
    """By instance. The content tells the format."""
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as guesses:
        text = read_text(path)
    if header := PSPLIB_HEADER.search(text):
        rows = _psplib(text, header, path)
    elif table := find_table(text_grids(text, path), ["instance"], ["upper"]):
        rows = _ours(table)
    elif table := find_table(text_grids(text, path), ["ref1"], ["ub value"]):
        rows = _ghent(table)
    else:
        cause = (
            'this is no table of bounds. Ours has the columns "instance", "upper" and, if wanted, "lower".'
        )
        raise InputError(cause, path, "line 1")
    bounds: dict[str, Bound] = {}
    for line, name, bound in rows:
        if name in bounds:
            raise InputError(f"{quoted(name)} is listed twice.", path, f"line {line}")
        if bound.lower is not None and bound.upper is not None and bound.lower > bound.upper:
            raise InputError(
                f"the lower bound of {quoted(name)} is above its upper bound.", path, f"line {line}"
            )
        bounds[name] = bound
    # A guess at the code page matters for the names of instances, not for those of authors.
    if guesses and not all(name.isascii() for name in bounds):
        warnings.warn(guesses[0].message, stacklevel=2)
    return bounds


def _ours(table: Table) -> Iterator[tuple[int, str, Bound]]:
    for row in table.rows():
        yield (
            row.line,
            PROBLEM_SUFFIX.sub("", row.text("instance")),
            Bound(row.optional("lower"), row.optional("upper")),
        )


def _ghent(table: Table) -> Iterator[tuple[int, str, Bound]]:
    """A list of references follows the instances. A value of 0 means none."""
    for row in table.rows(while_numbered=True):
        uppers = [value for value in (row.optional("ub value"), row.optional("opt value")) if value]
        bound = Bound(row.optional("lb value") or None, min(uppers, default=None))
        yield row.line, PROBLEM_SUFFIX.sub("", row.text("ref1")), bound


def _psplib(text: str, header: re.Match[str], path: Path) -> Iterator[tuple[int, str, Bound]]:
    """Rows give a class and a number. The set's name is in the title, or else in the file's name."""
    found = PSPLIB_SET.search(text, 0, header.start()) or PSPLIB_SET.search(path.name)
    if not found:
        raise InputError(
            "this does not say which set it is for. Give it PSPLIB's name, such as j60hrs.sm.", path, "line 1"
        )
    columns, first = header[1].lower().split(), text.count("\n", 0, header.end()) + 1
    last_line = text.count("\n") + 1
    width = 4 if columns[:2] == ["ub", "lb"] else 3
    if width == 3 and columns[:1] != ["makespan"]:
        raise InputError('"Makespan", or "UB" and "LB", should follow the instance.', path, f"line {first}")
    for line, words in enumerate(map(str.split, text[header.end() :].split("\n")), first):
        if words and words[0][0].isdigit():
            numbers = [int(word) for word in words[:width] if re.fullmatch("[0-9]{1,15}", word)]
            # A file that ends in a bound may have lost a digit of it.
            if len(numbers) < width or (len(words) == width and line == last_line):
                raise InputError(
                    f"the row should begin with {width} whole numbers. Is it cut off?", path, f"line {line}"
                )
            group, number, upper, *lower = numbers
            optimal = upper if found[2].lower() == "opt" else None
            yield line, f"{found[1].lower()}{group}_{number}", Bound(lower[0] if lower else optimal, upper)
