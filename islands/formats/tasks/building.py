"""From tasks in exact fractions to a problem in whole periods and whole parts."""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from islands.errors import ProblemError, quoted
from islands.formats.tasks.findings import some
from islands.formats.tasks.sheet import Sheet
from islands.formats.tasks.task import Task
from islands.model import limits
from islands.model.objectives import Objective
from islands.model.problem import Activity, Link, Problem, Project, Resource
from islands.model.timescale import Timescale, plain

SOLE_PROJECT = "Project"  # of a list that has a due date, but names none
COLUMNS = {"duration": "duration", "release": "release", "fixed_start": "fixed", "demands": "resources"}


class Builder:
    """A period is the longest share of the unit that divides every time. No summary is among the tasks."""

    def __init__(self, sheet: Sheet, tasks: list[Task], scale: Timescale) -> None:
        self._sheet, self._tasks, self._scale = sheet, tasks, scale

    def problem(self, names: dict[str, str], capacities: dict[str, Fraction | None]) -> Problem | None:
        """None after a fault, which is noted."""
        try:
            self._choose_period()
            resources = {key: self._resource(key, names[key], each) for key, each in capacities.items()}
            projects, periods = self._projects(), self._scale.periods
            # With these weights, the due-date objective is in the list's unit.
            weights = (plain(Fraction(1, periods**power)) for power in (3, 2, 1))
            activities = [self._activity(task, resources) for task in self._tasks]
            return Problem(
                activities,
                list(resources.values()),
                projects,
                Objective("makespan", *weights),
                timescale=self._scale,
            )
        except ProblemError as error:
            self._place(error)
            return None

    def _choose_period(self) -> None:
        unit, periods = self._scale.days_in(self._scale.unit), 1
        for number, task in enumerate(self._tasks):
            times = (task.duration, task.release, task.due, task.fixed, *(lag for *_, lag in task.links))
            periods = math.lcm(periods, *((time / unit).denominator for time in times if time))
            if periods > limits.PERIODS // 100:
                cause = (
                    f"to keep all times exact, one of the {self._scale.unit} would need {periods:,} periods."
                )
                raise ProblemError(
                    f"{cause} Round this row's times, or write a fraction as 1/3.",
                    "activities",
                    number,
                    "duration",
                )
        self._scale = replace(self._scale, periods=periods)

    def _periods(self, days: Fraction | None) -> int:
        return int(days / self._scale.days_per_period) if days else 0

    def _resource(self, key: str, name: str, capacity: Fraction | None) -> Resource:
        """After a fault the capacity is ample, so that the search for other faults goes on."""
        users = {task: task.demands[key] for task in self._tasks if key in task.demands and task.duration}
        for task, (demand, column) in users.items():
            if capacity is not None and demand > capacity:
                cause = (
                    f"{task.label} needs {plain(demand)} of {quoted(name)}, but only {plain(capacity)} exist."
                )
                self._sheet.fault(task.line, column, f"{cause} Raise the capacity or lower the demand.")
        demands = [task.demands[key][0] for task in self._tasks if key in task.demands]
        if capacity is None or any(demand > capacity for demand, _ in users.values()):
            capacity = sum(demands, Fraction(0))
        parts = math.lcm(capacity.denominator, *(demand.denominator for demand in demands))
        return Resource(name, int(capacity * parts), parts)

    def _projects(self) -> list[Project]:
        members, findings = defaultdict(list), self._sheet.findings
        if not any(task.project for task in self._tasks) and any(
            task.due is not None for task in self._tasks
        ):
            for task in self._tasks:
                task.project = SOLE_PROJECT
        for task in self._tasks:
            members[task.project].append(task)
        if (loose := members.pop("", [])) and members:
            findings.notice(f"rows that are in no project: {some([task.line.number for task in loose])}.")
        projects = []
        for name, tasks in members.items():
            dues = {task.due for task in tasks if task.due is not None}
            if len(dues) > 1:
                findings.notice(
                    f"only a project has a due date. That of {quoted(name)} is the latest of its rows."
                )
            release = min(self._periods(task.release) for task in tasks)
            projects.append(Project(name, release, self._periods(max(dues)) if dues else None))
        return projects

    def _activity(self, task: Task, resources: dict[str, Resource]) -> Activity:
        links = dict.fromkeys(Link(before.id, kind, self._periods(lag)) for before, kind, lag in task.links)
        demands = {key: int(demand * resources[key].parts) for key, (demand, _) in task.demands.items()}
        return Activity(
            id=task.id,
            duration=self._periods(task.duration),
            demands={resources[key].name: demand for key, demand in demands.items() if demand},
            predecessors=[link.id if link == Link(link.id) else link for link in links],
            name=task.name or None,
            project=task.project or None,
            release=self._periods(task.release),
            fixed_start=None if task.fixed is None else self._periods(task.fixed),
            section=task.section or None,
        )

    def _place(self, error: ProblemError) -> None:
        things, number, key = (*error.subject, None, None, None)[:3]
        if self._sheet.findings and key == "fixed_start":
            return  # it may only follow from another fault
        if things == "activities" and isinstance(number, int):
            self._sheet.fault(self._tasks[number].line, COLUMNS.get(str(key), "predecessors"), error.cause)
        else:
            self._sheet.findings.fault(error.cause)
