"""Portfolios whose due-date optimum is 0, after Gonçalves, Mendes and Resende."""

import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from islands.errors import InputError, quoted
from islands.model import limits
from islands.model.capacity import Steps, first_room, left_after
from islands.model.generator import generate_project
from islands.model.objectives import Objective
from islands.model.problem import Activity, Problem, Project, Resource
from islands.model.schedule import Schedule


class Source(NamedTuple):
    """A single project, and a makespan that it can reach with its own capacities."""

    problem: Problem
    ideal_duration: int


def generate_portfolio(sources: Sequence[Source], overlap: float, seed: int) -> Problem:
    """Each project brings its own capacities, from its release until its due date.

    So each can run by itself for its ideal duration, and end on the day.
    """
    limits.check_count("activities", sum(len(_essential(source.problem)) for source in sources))
    rng, latest_due = random.Random(seed), int(sum(source.ideal_duration for source in sources) / overlap)
    projects, activities, supplies = [], list[Activity](), defaultdict(list)
    for number, (problem, ideal) in enumerate(sources, 1):
        due = rng.randint(ideal, max(latest_due, ideal))
        project = Project(f"{number}-{problem.name}", rng.randint(0, due - ideal), due, ideal)
        projects.append(project)
        activities += _renamed(_essential(problem), number, project.name)
        for resource in problem.resources:
            supplies[resource.name].append((project.release, due, resource.steps[0][1]))
    end = max(project.due or 0 for project in projects)
    resources = [Resource(name, _capacity(supply, end)) for name, supply in supplies.items()]
    return Problem(activities, resources, projects, Objective("due-date"))


def check_source(source: Source) -> None:
    """Raises `InputError` for a project that cannot simply be moved in time."""
    problem, network = source.problem, source.problem.network
    if network.fixed or any(network.releases) or any(len(each.steps) > 1 for each in problem.resources):
        raise InputError("a portfolio's projects can have no releases, fixed starts or changing capacities.")
    if not any(network.durations):
        raise InputError("this project takes no time.")
    if source.ideal_duration < network.critical_path:
        path = f"its critical path is {network.critical_path}"
        raise InputError(
            f"the bounds give {quoted(problem.name)} a makespan of {source.ideal_duration}, but {path}."
        )


def made_up_schedules(count: int, activities: int, seed: int) -> Iterator[Schedule]:
    """Of projects like PSPLIB's. A plain rule schedules them, so that they do not change with our search."""
    rng = random.Random(seed)
    for _ in range(count):
        problem = generate_project(
            activities=activities,
            resources=4,
            links=rng.choice([1.5, 1.8, 2.1]),
            resource_factor=rng.choice([0.25, 0.5, 0.75, 1]),
            resource_strength=rng.choice([0.1, 0.2, 0.3, 0.4, 0.5]),
            max_duration=10,
            seed=rng.getrandbits(32),
        )
        yield _longest_tail_first(replace(problem, name="project"))


def _longest_tail_first(problem: Problem) -> Schedule:
    network, starts = problem.network, dict[int, int]()
    left = [resource.steps for resource in problem.resources]
    for number in sorted(network.order, key=lambda number: -network.tails[number]):
        needs = {k: users[number] for k, users in enumerate(network.demands) if number in users}
        start = max(
            (starts[other] + distance for other, distance in network.predecessors[number].items()), default=0
        )
        duration = network.durations[number]
        while (
            room := max(first_room(left[k], start, duration, need) or 0 for k, need in needs.items())
        ) > start:
            start = room
        starts[number] = start
        for k, need in needs.items():
            left[k] = left_after(left[k], [(start, start + duration, need)])
    return Schedule(problem, {network.ids[number]: start for number, start in starts.items()})


def _essential(problem: Problem) -> list[Activity]:
    """Without a dummy start and end."""
    network = problem.network
    followed = {before for links in network.predecessors for before in links}
    dummies = {
        name
        for number, name in enumerate(network.ids)
        if not network.durations[number] and not (network.predecessors[number] and number in followed)
    }
    return [
        replace(activity, predecessors=[link for link in activity.links if link.id not in dummies])
        for activity in problem.activities
        if activity.id not in dummies
    ]


def _renamed(activities: list[Activity], number: int, project: str) -> Iterator[Activity]:
    for activity in activities:
        links = [link._replace(id=f"{number}:{link.id}") for link in activity.links]
        plain = [link.id if link[1:] == ("FS", 0) else link for link in links]
        yield replace(activity, id=f"{number}:{activity.id}", predecessors=plain, project=project)


def _capacity(supply: list[tuple[int, int, int]], end: int) -> Steps:
    """After the last due date it is the most that any project brought, so that late work finds a place."""
    return left_after(
        [(0, 0), (end, max(amount for *_, amount in supply))],
        [(release, due, -amount) for release, due, amount in supply],
    )
