"""The resources of a task list, and what each task needs of them."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import partial

from islands.errors import quoted, suggestion
from islands.formats.tables import Grid
from islands.formats.tasks import notation
from islands.formats.tasks.columns import CAPACITY_ROW, RESOURCES, word_of
from islands.formats.tasks.findings import some
from islands.formats.tasks.notation import NOTHING, CellError, key_of
from islands.formats.tasks.sheet import Line, Sheet, headers

CONSUMED = ("material", "cost")  # Microsoft Project's types of resource that have no capacity
LIKE_AMOUNT = re.compile(r"\W*\d|[xX]$")


class Capacities:
    """Resources go by the keys of their names. What is stated later replaces what was stated before."""

    def __init__(self, tasks: Sheet) -> None:
        self._tasks = tasks
        self.names: dict[str, str] = {}
        self.stated: dict[str, Fraction | None] = {}  # None where it could not be read
        self._consumed: set[str] = set()
        self._options: dict[str, str] = {}
        titles, taken = enumerate(tasks.header.cells), set(tasks.columns.values())
        self._spare = {column: title for column, title in titles if title and column not in taken}

    @property
    def columns(self) -> dict[int, str]:
        """Those that are resources."""
        return {column: key_of(title) for column, title in self._spare.items() if key_of(title) in self.names}

    def take_row(self) -> None:
        """Removes the row named Capacity from the tasks, and reads it."""
        tasks = self._tasks
        for line in filter(self._is_capacity_row, [*tasks.above, *tasks.lines]):
            for column, title in self._spare.items():
                text = tasks.text(line, column)
                is_label = word_of(text) in CAPACITY_ROW
                if text.casefold() not in NOTHING and not is_label and not self._holds_remarks(column):
                    if key_of(title) in self.stated:
                        tasks.fault(line, column, f"{quoted(title)} has a capacity already. Remove one.")
                    self._state(title, tasks.read(line, column, partial(notation.amount, mark=tasks.mark)))
        tasks.lines = [line for line in tasks.lines if not self._is_capacity_row(line)]

    def take_list(self, grids: Iterable[Grid]) -> bool:
        """Reads the first that is a list of resources, and says whether there was one."""
        lists = headers(grids, RESOURCES, lambda roles: roles >= {"name", "capacity"} and "task" not in roles)
        if not (found := next(lists, None)):
            return False
        sheet, seen = Sheet(*found, RESOURCES, self._tasks.findings), set()
        for line in sheet.lines:
            name = sheet.text(line, "name")
            if name and key_of(name) in seen:
                sheet.fault(line, "name", f"{quoted(name)} is listed twice. Remove one.")
            seen.add(key_of(name))
            if sheet.text(line, "type").casefold() in CONSUMED:
                self._consumed.add(key_of(name))
            elif name and sheet.text(line, "capacity"):
                self._state(name, sheet.read(line, "capacity", partial(notation.amount, mark=sheet.mark)))
            elif name:
                self.names.setdefault(key_of(name), name)
            elif sheet.text(line, "capacity"):
                sheet.fault(line, "name", "this capacity has no name.")
        return True

    def take_options(self, capacity: Mapping[str, float | str]) -> None:
        for name, value in capacity.items():
            if key_of(name) not in self.names and key_of(name) not in map(key_of, self._spare.values()):
                self._options[key_of(name)] = name
            try:
                self._state(name.strip(), notation.amount(str(value), "."))
            except CellError as error:
                self._tasks.findings.fault(f"the capacity of {quoted(name)}: {error}")
                self._state(name, None)

    def demands(self, line: Line) -> dict[str, tuple[Fraction, str | int]]:
        """Each with the column that has it."""
        tasks, found = self._tasks, {}
        for column, key in self.columns.items():
            if amount := tasks.read(line, column, self._amount):
                found[key] = amount, column
        listed: dict[str, tuple[Fraction, str | int]] = {}
        for name, amount in tasks.read(line, "resources", self._assignments) or []:
            if key_of(name) in found | listed:
                tasks.fault(line, "resources", f"{quoted(name)} is assigned twice. Give its amount once.")
            if self._options.pop(key_of(name), None) or key_of(name) not in self.names:
                self.names[key_of(name)] = name
            listed[key_of(name)] = amount, "resources"
        return {**found, **listed}

    def conclude(self, used: set[str]) -> dict[str, Fraction | None]:
        """The capacity of each resource, once all demands are read."""
        findings = self._tasks.findings
        for key, name in self._options.items():
            hint = suggestion(
                name, (each for other, each in self.names.items() if other != key), list_all=True
            )
            findings.fault(f"a capacity is given for {quoted(name)}, but no task has that resource.{hint}")
        if unstated := [key for key in self.names if key in used and key not in self.stated]:
            idle = [self.names[key] for key in self.stated if key not in used]
            names = some([quoted(self.names[key]) for key in unstated])
            hint = suggestion(self.names[unstated[0]], idle) or " --resources or --capacity states another."
            findings.notice(f"no capacity is stated for {names}, so it is taken as 1.{hint}")
        if spare := [quoted(title) for column, title in self._spare.items() if column not in self.columns]:
            findings.notice(
                f"columns that are not read: {some(spare)}. One with a capacity would be a resource."
            )
        return {
            key: self.stated.get(key, Fraction(1)) for key in self.names if key in used or key in self.stated
        }

    def _state(self, name: str, capacity: Fraction | None) -> None:
        self.names.setdefault(key_of(name), name)
        self.stated[key_of(name)] = capacity

    def _is_capacity_row(self, line: Line) -> bool:
        first, duration = next(filter(None, line.cells)), self._tasks.text(line, "duration")
        labels = (first, self._tasks.text(line, "name"))
        return any(word_of(label) in CAPACITY_ROW for label in labels) and (
            duration.casefold() in NOTHING or duration == first
        )

    def _holds_remarks(self, column: int) -> bool:
        """None of its cells begins as an amount does."""
        tasks = self._tasks
        return not any(LIKE_AMOUNT.match(tasks.text(line, column)) for line in [*tasks.above, *tasks.lines])

    def _amount(self, text: str) -> Fraction:
        if text.casefold() in NOTHING | {"x"}:
            return Fraction(text.casefold() == "x")
        return notation.amount(text, self._tasks.mark)

    def _assignments(self, text: str) -> list[tuple[str, Fraction]]:
        listed = notation.assignments(text, self.names)
        return [
            (name, notation.amount(amount, self._tasks.mark))
            for name, amount in listed
            if key_of(name) not in self._consumed
        ]
