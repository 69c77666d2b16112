"""A row of a task list, with exact times in working days."""

from dataclasses import dataclass, field
from fractions import Fraction

from islands.errors import quoted
from islands.formats.tasks.sheet import Line


@dataclass(eq=False)
class Task:
    line: Line
    id: str
    name: str
    project: str
    section: str = ""
    duration: Fraction = Fraction(0)
    release: Fraction | None = None
    due: Fraction | None = None
    fixed: Fraction | None = None
    demands: dict[str, tuple[Fraction, str | int]] = field(default_factory=dict)  # with the column
    links: list[tuple["Task", str, Fraction]] = field(default_factory=list)  # predecessor, type and lag
    parent: "Task | None" = None
    members: list["Task"] = field(default_factory=list)  # of a summary: the tasks under it, at any depth

    @property
    def label(self) -> str:
        return quoted(self.name or self.id)

    def ancestors(self) -> list["Task"]:
        """The nearest first."""
        found, task = [], self.parent
        while task:
            found.append(task)
            task = task.parent
        return found
