"""Chooses the projects of a generated portfolio: from the user's files, or made up."""

import random
from pathlib import Path

from islands.errors import InputError, printable, quoted
from islands.formats.bounds_table import read_bounds
from islands.formats.reading import READERS, instance_name, read
from islands.model.portfolios import Source, check_source, made_up_schedules


def drawn_sources(folder: Path, bounds_file: Path, count: int, seed: int) -> list[Source]:
    """At random, and none again before all have had a turn. The best known makespan is the ideal one."""
    bounds = read_bounds(bounds_file)
    try:
        files = sorted(
            path for path in folder.iterdir() if path.suffix.lower() in READERS and path.name[0] != "."
        )
    except OSError as error:
        raise InputError(f"cannot be read as a folder: {error.strerror}.", folder) from None
    if not files:
        raise InputError(f"there are no problem files here ({', '.join(READERS)}).", folder)
    known = {
        path: bound.upper for path in files if (bound := bounds.get(instance_name(path))) and bound.upper
    }
    if not known:
        example = quoted(instance_name(files[0]))
        raise InputError(
            f"it has the makespan of no file in {printable(str(folder))}, such as {example}.", bounds_file
        )
    rng, drawn = random.Random(seed), list[Path]()
    while len(drawn) < count:
        drawn += rng.sample(list(known), min(count - len(drawn), len(known)))
    sources = {path: _checked(Source(read(path), known[path]), path) for path in dict.fromkeys(drawn)}
    return [sources[path] for path in drawn]


def made_up_sources(count: int, activities: int, seed: int) -> list[Source]:
    return [Source(each.problem, each.makespan) for each in made_up_schedules(count, activities, seed)]


def _checked(source: Source, path: Path) -> Source:
    try:
        check_source(source)
    except InputError as error:
        raise InputError(error.cause, path) from None
    return source
