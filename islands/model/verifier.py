"""Checks a schedule against the problem as it was stated.

It uses neither the kernels nor the network that they are packed from, so a fault in those cannot hide.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from islands.errors import quoted
from islands.model.problem import Problem
from islands.model.schedule import Schedule


def verify(schedule: Schedule) -> list[str]:
    """A sentence for everything that the schedule breaks: none if it is feasible."""
    problem, starts = schedule.problem, schedule.starts
    mismatches = list(_mismatches(problem, starts))
    return mismatches or [*_mistimed(problem, starts), *_broken_links(schedule), *_overloads(problem, starts)]


def _mismatches(problem: Problem, starts: Mapping[str, int]) -> Iterator[str]:
    ids = dict.fromkeys(activity.id for activity in problem.activities)
    called = problem.terms.activity
    yield from (f"{called(name)} has no start" for name in ids if name not in starts)
    yield from (f"{quoted(name)} is not an activity of the problem" for name in starts if name not in ids)
    period = f"a period of {problem.terms.span(1)}" if problem.timescale else "a period"
    yield from (f"{called(name)} starts within {period}" for name, start in starts.items() if start % 1)


def _mistimed(problem: Problem, starts: Mapping[str, int]) -> Iterator[str]:
    releases: dict[str | None, int] = {project.name: project.release for project in problem.projects}
    called, time = problem.terms.activity, problem.terms.time
    for activity in problem.activities:
        start, release = starts[activity.id], max(activity.release, releases.get(activity.project, 0))
        if start < release:
            yield f"{called(activity.id)} starts at {time(start)}, before its release at {time(release)}"
        if (fixed := activity.fixed_start) is not None and fixed != start:
            yield f"{called(activity.id)} starts at {time(start)}, not at its fixed start {time(fixed)}"


def _broken_links(schedule: Schedule) -> Iterator[str]:
    ends, terms = {"S": schedule.starts, "F": schedule.finishes}, schedule.problem.terms
    for activity in schedule.problem.activities:
        for before, kind, lag in activity.links:
            early = ends[kind[0]][before] + lag - ends[kind[1]][activity.id]
            if early > 0:
                link = f"{terms.activity(before)} -> {terms.activity(activity.id)} ({terms.link(kind, lag)})"
                yield f"the link {link} is broken by {terms.length(early)}"


def _overloads(problem: Problem, starts: Mapping[str, int]) -> Iterator[str]:
    changes: dict[str, dict[int, int]] = defaultdict(lambda: defaultdict(int))  # in use, by resource and time
    for activity in problem.activities:
        for name, demand in activity.demands.items():
            changes[name][starts[activity.id]] += int(demand)
            changes[name][starts[activity.id] + activity.duration] -= int(demand)
    for resource in problem.resources:
        capacities, use, capacity, was_over = dict(resource.steps), 0, 0, False
        for period in sorted({*changes[resource.name], *capacities}):
            use += changes[resource.name].get(period, 0)
            capacity = capacities.get(period, capacity)
            if use > capacity and not was_over:
                used, most = (problem.terms.amount(resource.name, each) for each in (use, capacity))
                since = problem.terms.moment(period)
                yield f"{quoted(resource.name)} is overloaded from {since}: {used} used of {most}"
            was_over = use > capacity
