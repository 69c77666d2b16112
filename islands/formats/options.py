"""What a user adds to a file: its encoding, capacities and calendar."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from islands.errors import ProblemError
from islands.model.problem import Problem
from islands.model.timescale import Timescale


@dataclass(frozen=True)
class Options:
    encoding: str | None = None
    resources: Path | None = None
    capacity: Mapping[str, float | str] = field(default_factory=dict)
    start: date | str | None = None
    workdays: str | None = None
    holidays: Sequence[date | str] | str | None = None
    hours_per_day: float | None = None

    def __post_init__(self) -> None:
        Timescale(**self._timing)

    @property
    def _timing(self) -> dict[str, Any]:
        names = ("start", "workdays", "holidays", "hours_per_day")
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    def applied_to(self, scale: Timescale) -> Timescale:
        scale = replace(scale, **self._timing)
        if not scale.start and (self.workdays or self.holidays):
            raise ProblemError("workdays and holidays need the plan's first day. Give it with --start.")
        return scale

    def on_calendar(self, problem: Problem) -> Problem:
        """For one that is in periods already. Without a timescale, a period becomes a working day."""
        if not self._timing:
            return problem
        old = problem.timescale or Timescale()
        new = self.applied_to(old)
        if problem.timescale and new.hours_per_day != old.hours_per_day:
            raise ProblemError("the hours of a day cannot be changed once the task list is read.")
        network, dues = problem.network, (project.due is not None for project in problem.projects)
        if old.start and new != old and (any(network.releases) or network.fixed or any(dues)):
            raise ProblemError(
                "another calendar would move this plan's own dates. Solve its task list with that one."
            )
        return replace(problem, timescale=new)
