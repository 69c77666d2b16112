"""The links of a task list."""

import re
from collections import defaultdict
from fractions import Fraction

from islands.errors import quoted, suggestion
from islands.formats.tasks import notation
from islands.formats.tasks.dates import looks_like_date
from islands.formats.tasks.findings import some
from islands.formats.tasks.notation import CellError, key_of, plain_id
from islands.formats.tasks.sheet import Sheet
from islands.formats.tasks.task import Task
from islands.formats.tasks.times import Times

SUGGESTIONS = 20  # each is slow in a long list


class Links:
    """A task is named by its id or else its name, and is looked for in the same project first."""

    def __init__(self, sheet: Sheet, tasks: list[Task], times: Times) -> None:
        self._sheet, self._tasks, self._times, self._misses = sheet, tasks, times, 0
        ids, names = defaultdict(list), defaultdict(list)
        for task in tasks:
            for key in {task.id, plain_id(sheet.text(task.line, "id")) or task.id}:
                ids[key_of(key)].append(task)
            names[key_of(task.name)].append(task)
        names.pop("", None)
        self._known = {**names, **ids}

    def read(self) -> None:
        """The successors count only where there is no column of predecessors."""
        sheet = self._sheet
        column = "predecessors" if "predecessors" in sheet.columns else "successors"
        if column not in sheet.columns:
            sheet.findings.notice("there is no column Predecessors, so the tasks have no links.")
        for task in self._tasks:
            for entry in notation.entries(sheet.text(task.line, column), self._known):
                try:
                    other, kind, lag = self._link(entry, task)
                except CellError as error:
                    sheet.fault(task.line, column, str(error))
                    continue
                before, after = (other, task) if column == "predecessors" else (task, other)
                after.links.append((before, kind, lag))

    def _link(self, entry: str, task: Task) -> tuple[Task, str, Fraction]:
        name, kind, lag = notation.lead(entry, self._known, self._sheet.mark)
        found = self._known.get(key_of(name), [])
        found = [each for each in found if each.project == task.project] or found
        if not found:
            raise CellError(self._why_unknown(name))
        if len(found) > 1:
            raise CellError(
                f"{quoted(name)} may be any of the rows {some([each.line.number for each in found])}."
            )
        if found[0] is task:
            raise CellError(f"{task.label} cannot be linked to itself.")
        if "id" not in self._sheet.columns and name == found[0].id:
            self._sheet.findings.notice(
                "there is no column ID, so the tasks are numbered from 1, without empty rows."
            )
        return found[0], kind, self._times.days(lag)

    def _why_unknown(self, name: str) -> str:
        way_out = "Format the column as text, and type it again."
        if name.startswith("="):
            return f"{quoted(name)} is a formula without a saved value. Open the file and save it again."
        if re.fullmatch(r"[0-9]+\.[0-9]+", name):
            guess = f"A spreadsheet may have turned the list {name.replace('.', ',')} into a number."
            return f"there is no task {name}. {guess} {way_out}"
        if looks_like_date(name):
            return f"{quoted(name)} is no task. A spreadsheet may have turned a list into a date. {way_out}"
        self._misses += 1
        names = (task.name for task in self._tasks if self._misses <= SUGGESTIONS and not name.isdecimal())
        return f"there is no task {quoted(name)}.{suggestion(name, names)}"
