"""A problem's activities, times and amounts in its owner's terms."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from fractions import Fraction
from typing import TYPE_CHECKING

from islands.errors import quoted
from islands.model.timescale import Timescale, plain

if TYPE_CHECKING:
    from islands.model.problem import Activity, Problem


class Terms:
    """Without a timescale, those are ids and periods."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._timed = problem, problem.timescale is not None
        self.scale = problem.timescale or Timescale()
        self.unit = self.scale.unit if self._timed else "periods"
        self.per_objective = self.scale.per_objective(problem.objective.kind)
        self._parts = {resource.name: resource.parts for resource in problem.resources}

    def activity(self, name: str) -> str:
        number = self._problem.network.index.get(name)
        label = self._problem.activities[number].name if self._timed and number is not None else None
        return f"{quoted(label)} (id {quoted(name)[1:-1]})" if label and label != name else quoted(name)

    def number(self, periods: float | Fraction) -> str:
        return f"{self.scale.in_units(periods):.10g}"

    def span(self, periods: float | Fraction) -> str:
        singular = self._timed and periods == self.scale.periods
        return f"{self.scale.in_units(periods):,.10g} {self.unit[:-1] if singular else self.unit}"

    def length(self, periods: float) -> str:
        """With a unit only if the problem has one."""
        return self.span(periods) if self._timed else self.number(periods)

    def time(self, period: float | Fraction) -> str:
        if not (calendar := self.scale.calendar):
            return self.number(period)
        return f"{self.number(period)} ({calendar.dates([self.scale.first_day(int(period))])[0]})"

    def moment(self, period: int) -> str:
        return f"{self.unit[:-1]} {self.time(period)}"

    def link(self, kind: str, lag: int) -> str:
        return f"{kind}{self.scale.in_units(lag):+.10g}"

    def amount(self, resource: str, parts: int) -> float:
        return plain(Fraction(int(parts), self._parts[resource]))

    def demands(self, activity: Activity) -> str:
        """As a task list has them: `Crew[2], Crane`."""
        amounts = ((name, self.amount(name, parts)) for name, parts in activity.demands.items() if parts)
        return ", ".join(name if amount == 1 else f"{name}[{amount}]" for name, amount in amounts)

    def first_and_last_day(self, starts: Mapping[str, int]) -> tuple[date, date]:
        activities = list(self._problem.activities)
        firsts, lasts = self.dates(activities, [starts[activity.id] for activity in activities])
        return min(firsts), max(lasts)

    def dates(self, activities: list[Activity], starts: list[int]) -> tuple[list[date], list[date]]:
        """The first and the last working day of each."""
        assert self.scale.calendar
        releases: dict[str | None, int] = {each.name: each.release for each in self._problem.projects}
        firsts, lasts = [], []
        for activity, start in zip(activities, starts, strict=True):
            first, last = self.scale.first_day(start), self.scale.last_day(start + activity.duration)
            if not activity.duration:  # it closes the day before, unless it is held back until this one
                held = start in (activity.fixed_start, activity.release, releases.get(activity.project))
                first = last = first if held else last
            firsts.append(first)
            lasts.append(last)
        return self.scale.calendar.dates(firsts), self.scale.calendar.dates(lasts)
