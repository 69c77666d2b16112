"""The projects of a portfolio, and how each fares in a schedule."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from islands.model.network import Network
    from islands.model.problem import Problem, Project


class Outcome(NamedTuple):
    """A figure is None where the project lacks the date or the duration that it is measured by."""

    project: str
    begin: int
    end: int
    due: int | None
    tardiness: int | None
    earliness: int | None
    flow_deviation: int | None


class Scope(NamedTuple):
    """A project with its activities, by number. It begins and ends with those of positive duration."""

    project: Project
    activities: list[int]
    lasting: list[int]
    critical_path: int  # by the links among its own activities

    def outcome(self, begin: int, end: int) -> Outcome:
        name, due, ideal = self.project.name, self.project.due, self.project.ideal_duration
        late, early = (None, None) if due is None else (max(end - due, 0), max(due - end, 0))
        return Outcome(
            name, begin, end, due, late, early, None if ideal is None else max(end - begin - ideal, 0)
        )

    def outcome_in(self, starts: Sequence[int], durations: Sequence[int]) -> Outcome:
        begin = min(starts[number] for number in self.lasting)
        return self.outcome(
            int(begin), int(max(starts[number] + durations[number] for number in self.lasting))
        )


def scopes_of(problem: Problem) -> list[Scope]:
    """Without projects that take no time. A problem that names none is one project, whose name is empty."""
    from islands.model.problem import Project

    network, projects = problem.network, problem.projects or [Project("")]
    members: dict[str, list[int]] = {project.name: [] for project in projects}
    for number, activity in enumerate(problem.activities):
        members.get(activity.project or "", []).append(number)
    heads, _ = own_paths(network, [activity.project for activity in problem.activities])
    scopes = []
    for project in projects:
        if lasting := [number for number in members[project.name] if network.durations[number]]:
            length = max(heads[number] + network.durations[number] for number in lasting)
            scopes.append(Scope(project, members[project.name], lasting, length))
    return scopes


def own_paths(network: Network, owners: Sequence[object]) -> tuple[list[int], list[int]]:
    """The least time from its project's begin to each activity's start, and from that to its end."""
    durations = network.durations
    heads = [0 if duration else -math.inf for duration in durations]
    tails = [duration or -math.inf for duration in durations]
    for number in network.order:
        for before, distance in network.predecessors[number].items():
            if heads[before] + distance > heads[number] and owners[before] == owners[number]:
                heads[number] = heads[before] + distance
    for number in reversed(network.order):
        for before, distance in network.predecessors[number].items():
            if distance + tails[number] > tails[before] and owners[before] == owners[number]:
                tails[before] = distance + tails[number]
    return [int(max(head, 0)) for head in heads], [int(max(tail, 0)) for tail in tails]
