"""Reads a problem file of any format."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path

from islands.errors import InputError, ProblemError
from islands.formats.json_problem import read_json, to_json
from islands.formats.options import Options
from islands.formats.patterson import read_mplib, read_patterson
from islands.formats.psplib import MULTI_MODE, read_psplib
from islands.formats.tables import Grid, text_grids
from islands.formats.text import ZIP, line_of, read_bytes, text_of
from islands.formats.workbook import sheets_of
from islands.model.problem import Problem

Reader = Callable[[str, Path], Problem]

READERS: dict[str, Reader] = {
    ".json": read_json,
    ".sm": read_psplib,
    ".rcp": read_patterson,
    ".rcmp": read_mplib,
}
TASK_LISTS = (".csv", ".tsv", ".xlsx")
PSPLIB_WORDS = re.compile(r"PRECEDENCE\s+RELATIONS|REQUESTS/DURATIONS|^\*{10}", re.IGNORECASE | re.MULTILINE)
OTHER_FORMATS = re.compile(r'\A\{\s*"|^PRECEDENCE RELATIONS:', re.MULTILINE)
TIME_LAG = re.compile(r"\d[ \t]+\[-?\d+( +-?\d+)*\]")


def read(
    path: str | PathLike[str],
    *,
    encoding: str | None = None,
    resources: str | PathLike[str] | None = None,
    capacity: Mapping[str, float | str] | None = None,
    start: date | str | None = None,
    workdays: str | None = None,
    holidays: Sequence[date | str] | str | None = None,
    hours_per_day: float | None = None,
) -> Problem:
    """Reads a task list, or a .sm, .rcp, .rcmp or JSON file. Raises `InputError` with file, place and cause.

    The keywords are the options of the command line: see docs/task-lists.md.
    """
    file = None if resources is None else Path(resources)
    options = Options(encoding, file, capacity or {}, start, workdays, holidays, hours_per_day)
    return parse(read_bytes(Path(path)), Path(path), options)


def self_contained(path: Path, options: Options) -> bytes:
    """What `parse` reads as the same problem with no options and no other file."""
    data = read_bytes(path)
    if path.suffix.lower() in READERS:  # a campaign's capacities are for its task lists
        options = replace(options, resources=None, capacity={})
        if options == Options():
            return data
    return to_json(parse(data, path, options)).encode()


def instance_name(path: Path) -> str:
    return path.stem.encode(errors="replace").decode()


def parse(data: bytes, path: Path, options: Options | None = None) -> Problem:
    """The path gives the name and the suffix, and is not opened."""
    try:
        problem = _parse(data, path, options or Options())
    except ProblemError as error:
        raise InputError(error.cause, path) from None
    object.__setattr__(problem, "name", instance_name(path))
    return problem


def _parse(data: bytes, path: Path, options: Options) -> Problem:
    grids: Iterable[Grid]
    if data.startswith(ZIP):
        grids = sheets_of(data, path)
    elif reader := _reader(text := text_of(data, path, options.encoding), path):
        if options.resources or options.capacity:
            raise InputError(
                "this file has its own capacities. Others can only be given to a task list.", path
            )
        return options.on_calendar(reader(text, path))
    else:
        grids = text_grids(text, path)
    from islands.formats.tasks.reader import read_task_list  # only loaded where it is needed

    return read_task_list(grids, path, options)


def _reader(text: str, path: Path) -> Reader | None:
    """By the content where that is unmistakable, and else by the suffix. None for a task list."""
    head, suffix = text.lstrip()[:100_000], path.suffix.lower()
    if suffix in TASK_LISTS and re.search("[a-zA-Z]", head) and not OTHER_FORMATS.search(head):
        return None
    if head.startswith("{"):
        return read_json
    if PSPLIB_WORDS.search(head):
        return read_psplib
    if head[0].isdigit() and (lag := TIME_LAG.search(text, 0, 100_000)):
        cause = "this is an RCPSP/max file. Maximum time lags are not supported."
        raise InputError(cause, path, f"line {line_of(text, lag.start())}")
    if suffix == ".mm":
        raise InputError(MULTI_MODE, path)
    if head[0].isdigit() and re.search(r"\s\d+:\d", head):
        return read_mplib
    if suffix in READERS:
        return READERS[suffix]
    if re.match(r"\d+\s+\d+\s", head):
        # MPLIB gives each of its first two numbers a line.
        return read_patterson if len(head.split("\n", 1)[0].split()) > 1 else _read_either
    if re.search(r"(?i)duration|days|hours|weeks", head) and re.search(r"[,;\t]", head):
        return None
    raise InputError(f"the format is none of {', '.join([*READERS, *TASK_LISTS])}.", path, "line 1")


def _read_either(text: str, path: Path) -> Problem:
    """An MPLIB file without links is told from a Patterson file only by reading it."""
    try:
        return read_patterson(text, path)
    except InputError as fault:
        try:
            return read_mplib(text, path)
        except InputError:
            raise fault from None
