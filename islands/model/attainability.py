"""Finds the contradictions between fields that show without a search."""

from __future__ import annotations

from typing import TYPE_CHECKING

from islands.errors import ProblemError, quoted
from islands.model import limits
from islands.model.bounds import work_bound
from islands.model.capacity import Steps, first_room, left_after

if TYPE_CHECKING:
    from islands.model.network import Network
    from islands.model.problem import Problem, Resource


def check_attainable(problem: Problem) -> None:
    network = problem.network
    _check_fixed_starts_are_reached(problem)
    if network.critical_path > limits.PERIODS:
        last = max(network.order, key=lambda number: network.heads[number] + network.durations[number])
        cause = _too_long(f"reaching the end of {quoted(network.ids[last])}", network.critical_path)
        raise ProblemError(cause, "activities", last)
    for index, (resource, demands) in enumerate(zip(problem.resources, network.demands, strict=True)):
        name, steps = quoted(resource.name), resource.steps
        _check_demands_fit(problem, resource, demands)
        _check_fixed_starts_fit(problem, resource, demands)
        end = work_bound(network, steps, demands)
        if end is None:
            cause = f"{name} runs out in {problem.terms.moment(steps[-1][0])}, before its work can be done."
            raise ProblemError(f"{cause} Extend it.", "resources", index)
        if end > limits.PERIODS:
            raise ProblemError(_too_long(f"the work on {name}", end), "resources", index)


def left_by_fixed(network: Network, steps: Steps, demands: dict[int, int]) -> Steps:
    """The capacity that the activities with a fixed start leave to the others."""
    fixed = ((network.fixed[user], user) for user in demands if user in network.fixed)
    return left_after(steps, ((at, at + network.durations[user], demands[user]) for at, user in fixed))


def _too_long(what: str, periods: int) -> str:
    return f"{what} takes {periods:,} periods, past the limit of {limits.PERIODS:,}. Use longer periods."


def _check_fixed_starts_are_reached(problem: Problem) -> None:
    network, terms = problem.network, problem.terms
    for number in network.order:
        start, head = network.fixed.get(number), network.heads[number]
        if start is None or head == start:
            continue
        chain = [number]
        while (before := _tight_predecessor(network, chain[-1])) is not None:
            chain.append(before)
        reason = f"the links {network.chain(chain[::-1])}" if len(chain) > 1 else "its release"
        cause = f"{terms.activity(network.ids[number])} has the fixed start {terms.time(start)}"
        cause += f", but cannot start before {terms.time(head)}"
        raise ProblemError(f"{cause} because of {reason}.", "activities", number, "fixed_start")


def _tight_predecessor(network: Network, number: int) -> int | None:
    links = network.predecessors[number].items()
    return next((j for j, distance in links if network.heads[j] + distance == network.heads[number]), None)


def _check_demands_fit(problem: Problem, resource: Resource, demands: dict[int, int]) -> None:
    network, terms, name, steps = problem.network, problem.terms, resource.name, resource.steps
    most = max(capacity for _, capacity in steps)
    for user, demand in demands.items():
        head, duration = network.heads[user], network.durations[user]
        if demand > most:
            lack = f"but {'only' if len(steps) == 1 else 'at most'} {terms.amount(name, most)} exist"
        elif demand > steps[-1][1] and first_room(steps, head, duration, demand) is None:
            since = f"from its earliest start, {terms.time(head)}"
            lack = f"but {since}, that many never last its {terms.span(duration)}"
        else:
            continue
        need = f"{terms.activity(network.ids[user])} needs {terms.amount(name, demand)} of {quoted(name)}"
        way_out = "Raise the capacity or lower the demand."
        raise ProblemError(f"{need}, {lack}. {way_out}", "activities", user, "demands")


def _check_fixed_starts_fit(problem: Problem, resource: Resource, demands: dict[int, int]) -> None:
    network, terms, name = problem.network, problem.terms, resource.name
    for period, left in left_by_fixed(network, resource.steps, demands):
        if left < 0:
            users = [
                user
                for user, start in network.fixed.items()
                if user in demands and start <= period < start + network.durations[user]
            ]
            need = sum(demands[user] for user in users)
            names = ", ".join(terms.activity(network.ids[user]) for user in users[:10])
            cause = (
                f"fixed starts clash in {terms.moment(period)}: {terms.amount(name, need)} of {quoted(name)}"
            )
            cause += f" are needed for {names}, but only {terms.amount(name, need + left)} exist."
            way_out = "Move a fixed start or raise the capacity."
            raise ProblemError(f"{cause} {way_out}", "activities", users[-1], "fixed_start")
