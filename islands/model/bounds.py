"""Lower bounds on the objective, from the problem alone."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from islands.model.capacity import Steps, time_to_supply
from islands.model.refutation import raised_bound

if TYPE_CHECKING:
    from islands.model.network import Network
    from islands.model.problem import Problem

HIGHEST = 2**53  # so that a bound is exact as a float, and fits its column


def lower_bound(problem: Problem) -> int:
    """Rounded down. An objective that goes by projects has each as if it were alone."""
    if problem.objective.kind == "makespan":
        return raised_bound(problem, makespan_bound(problem))
    best = []
    for scope, end in zip(problem.scopes, _earliest_ends(problem), strict=True):
        if problem.objective.kind == "due-date":
            end = max(end, scope.project.due or 0)
        best.append(scope.outcome(end - scope.critical_path, end))
    return min(int(problem.objective.total(problem.scopes, best)), HIGHEST)


def _earliest_ends(problem: Problem) -> list[int]:
    """Of each project, by the links and by the work that it has for each resource."""
    network, scopes = problem.network, problem.scopes
    ends = [max(network.heads[j] + network.durations[j] for j in scope.lasting) for scope in scopes]
    owners = {number: owner for owner, scope in enumerate(scopes) for number in scope.lasting}
    for resource, demands in zip(problem.resources, network.demands, strict=True):
        steps, users = resource.steps, defaultdict(list)
        for user in demands.keys() & owners.keys():
            users[owners[user]].append(user)
        for owner, own in users.items():
            work = sum(demands[user] * network.durations[user] for user in own)
            end = time_to_supply(steps, min(network.heads[user] for user in own), work)
            ends[owner] = max(ends[owner], end or 0)
    return ends


def makespan_bound(problem: Problem) -> int:
    """No schedule is shorter than the critical path, or than any resource needs for its work.

    Activities that each take over half of a resource are as the work of one person.
    """
    network, bound = problem.network, problem.network.critical_path
    for resource, demands in zip(problem.resources, network.demands, strict=True):
        most = max(capacity for _, capacity in resource.steps)
        greedy = {user: 1 for user, demand in demands.items() if 2 * demand > most}
        works = work_bound(network, resource.steps, demands), work_bound(network, [(0, 1)], greedy)
        bound = max(bound, *(end or 0 for end in works))
    return bound


def work_bound(network: Network, steps: Steps, demands: dict[int, int]) -> int | None:
    """The first user's head, the time for all the work, and the last user's tail. None if it never ends."""
    if not demands:
        return 0
    work = sum(demand * network.durations[user] for user, demand in demands.items())
    end = time_to_supply(steps, min(network.heads[user] for user in demands), work)
    if end is None:
        return None
    return end + min(network.tails[user] - network.durations[user] for user in demands)
