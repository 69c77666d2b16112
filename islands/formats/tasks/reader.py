"""Reads a task list, step by step, and tells all its faults at once."""

import difflib
from collections.abc import Iterable
from pathlib import Path

from islands.errors import InputError, ProblemError, quoted
from islands.formats.options import Options
from islands.formats.tables import Grid
from islands.formats.tasks.building import Builder
from islands.formats.tasks.capacities import Capacities
from islands.formats.tasks.columns import TASKS, candidates, names_of, word_of
from islands.formats.tasks.findings import Findings
from islands.formats.tasks.links import Links
from islands.formats.tasks.outline import find_summaries, hand_down
from islands.formats.tasks.rows import make_ids_unique, tasks_of
from islands.formats.tasks.sheet import Sheet, headers
from islands.formats.tasks.times import Times
from islands.formats.text import read_bytes
from islands.formats.workbook import grids_of
from islands.model import limits
from islands.model.problem import Problem
from islands.model.timescale import Timescale

MISSED_IF_MISSPELT = ("predecessors", "resources", "level", "release", "due", "fixed")


def read_task_list(grids: Iterable[Grid], path: Path, options: Options) -> Problem:
    findings, grids = Findings(path), list(grids)
    sheet = _task_sheet(grids, findings)
    capacities = _capacities(sheet, grids, options)
    _check_spelling(sheet, capacities)
    if not (tasks := tasks_of(sheet)):
        raise InputError("there are no tasks below the header.", path, sheet.grid.place(sheet.header.number))
    try:
        limits.check_count("activities", len(tasks))
        find_summaries(sheet, tasks)
        make_ids_unique(sheet, tasks)
        times = Times(sheet, tasks, options.applied_to(Timescale()))
        for task in tasks:
            times.read_dates(task)
            task.demands = capacities.demands(task.line)
        Links(sheet, tasks, times).read()
        hand_down(sheet, tasks)
    except ProblemError as error:
        raise InputError(error.cause, path) from None
    stated = capacities.conclude({key for task in tasks for key in task.demands})
    builder = Builder(sheet, [task for task in tasks if not task.members], times.scale)
    problem = builder.problem(capacities.names, stated)
    findings.conclude()
    assert problem
    return problem


def _task_sheet(grids: list[Grid], findings: Findings) -> Sheet:
    found = list(headers(grids, TASKS, lambda roles: "duration" in roles and bool(roles & {"id", "name"})))
    if not found:
        cause = 'no row names the columns of a task list: "Duration", and "ID" or "Task Name".'
        raise InputError(cause, findings.path, "row 1" if not grids or grids[0].sheet is None else None)
    if found[0][0].sheet is None:  # the same text by several separators
        found = [max(found, key=lambda each: len(candidates(each[0].lines[each[1]][1], TASKS)))]
    if others := [quoted(str(grid.sheet)) for grid, _ in found[1:]]:
        findings.notice(
            f"the tasks of sheet {quoted(str(found[0][0].sheet))} are read, and not {', '.join(others)}."
        )
    sheet = Sheet(*found[0], TASKS, findings)
    if "id" not in sheet.columns and word_of(sheet.title("name")) in ("task", "activity", "job"):
        # Beside a description, these hold the ids.
        titles = [word_of(title) for title in sheet.header.cells]
        if "description" in titles:
            sheet.columns |= {"id": sheet.columns["name"], "name": titles.index("description")}
    return sheet


def _capacities(sheet: Sheet, grids: list[Grid], options: Options) -> Capacities:
    capacities = Capacities(sheet)
    capacities.take_row()
    capacities.take_list(grid for grid in grids if grid.sheet != sheet.grid.sheet)
    if (file := options.resources) and not capacities.take_list(
        grids_of(read_bytes(file), file, options.encoding)
    ):
        raise InputError('no row names the columns "Resource Name" and "Max Units" (or "Capacity").', file)
    capacities.take_options(options.capacity)
    return capacities


def _check_spelling(sheet: Sheet, capacities: Capacities) -> None:
    """A column that is passed over by mistake would give a plan that is too good."""
    missing = {
        name: role for role in MISSED_IF_MISSPELT if role not in sheet.columns for name in names_of(role)
    }
    for column, title in enumerate(sheet.header.cells):
        if column not in {*sheet.columns.values(), *capacities.columns}:
            for name in difflib.get_close_matches(word_of(title), missing, 1, cutoff=0.86):
                sheet.fault(
                    sheet.header,
                    column,
                    f"is this meant as {quoted(name)}? Correct it, or give it another name.",
                )
