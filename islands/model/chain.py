"""The chain of activities that sets a schedule's end, and what each waited for."""

from bisect import bisect_right
from collections import defaultdict
from functools import cache
from typing import Literal, NamedTuple

from islands.model.capacity import Steps, left_after
from islands.model.schedule import Schedule

Cause = Literal["start", "fixed", "release", "link", "resource", "capacity", "nothing"]


class Wait(NamedTuple):
    """Activities and resources go by their numbers."""

    activity: int
    cause: Cause
    behind: int | None = None  # the predecessor, or the activity that held the resource
    resource: int | None = None


def critical_chain(schedule: Schedule) -> list[Wait]:
    """In order of time. No activity of it could start a period earlier, unless it waited for "nothing"."""
    network = schedule.problem.network
    starts = [schedule.starts[name] for name in network.ids]
    finishing = defaultdict(list)
    for number in network.order:
        finishing[starts[number] + network.durations[number]].append(number)

    @cache
    def free(resource: int) -> Steps:
        users = network.demands[resource].items()
        bookings = ((starts[user], starts[user] + network.durations[user], demand) for user, demand in users)
        return left_after(schedule.problem.resources[resource].steps, bookings)

    def waits(number: int) -> list[Wait]:
        """All that holds the activity back, the plainest first."""
        start = starts[number]
        if number in network.fixed or start == network.releases[number]:
            return [Wait(number, "fixed" if number in network.fixed else "release" if start else "start")]
        links = network.predecessors[number].items()
        found = [
            Wait(number, "link", before) for before, distance in links if starts[before] + distance == start
        ]
        for resource, users in enumerate(network.demands):
            if number in users and users[number] > _at(free(resource), start - 1):
                held = [
                    Wait(number, "resource", user, resource) for user in finishing[start] if user in users
                ]
                found += held or [Wait(number, "capacity", None, resource)]
        return found

    chain: dict[int, Wait] = {}
    last: int | None = finishing[max(finishing)][-1]
    while last is not None:
        # Through negative lags, activities can wait for each other.
        chain[last] = next((wait for wait in waits(last) if wait.behind not in chain), Wait(last, "nothing"))
        last = chain[last].behind
    return list(chain.values())[::-1]


def _at(steps: Steps, period: int) -> int:
    return steps[bisect_right(steps, period, key=lambda step: step[0]) - 1][1]
