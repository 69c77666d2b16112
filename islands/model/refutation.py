"""Raises a bound on the makespan by showing that no schedule ends by then.

An activity's head must pass before it starts, and its tail after it finishes. Under a deadline each squeezes
the other, until some activity has no place left or some work does not fit.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from islands.model.network import Network
    from islands.model.problem import Problem

Array: TypeAlias = NDArray[Any]

EFFORT = 1_500_000  # the cells of a table, times the deadlines to try. That takes some milliseconds.
MOST_PAIRED = 500  # activities. Of more, only the work is looked at.
MOST_RESOURCES = 8  # the scarcest
CAPACITY_BITS = 30  # larger amounts are scaled down, so that sums of work fit a word
ROUNDS = 8  # of squeezing, for each deadline
CUTS = np.arange(12) ** 2  # which heads and tails bound the intervals, by rank: mostly short ones
UNLINKED = -(2**50)


class Relaxed(NamedTuple):
    """The problem with each capacity always at its highest."""

    durations: Array
    demands: Array  # [resource, activity]
    capacities: Array  # [resource, 1]
    heads: Array
    tails: Array


class Pairs(NamedTuple):
    """Each is [activity, activity]."""

    distances: Array  # the least from the start of the one to that of the other, by any chain of links
    mirrored: Array  # the same, back from their finishes
    clashes: Array  # whether the two together need more than there is


def raised_bound(problem: Problem, bound: int) -> int:
    """Tries ever later deadlines while they fail, and then halves the step."""
    count = len(problem.activities)
    attempts = EFFORT // (count * (count if count <= MOST_PAIRED else len(CUTS) ** 2))
    if not attempts or not any(problem.network.demands):
        return bound
    relaxed = _relax(problem)
    pairs = _pair(problem.network, relaxed) if count <= MOST_PAIRED else None
    bound, step, growing = max(bound, _one_by_one(relaxed, pairs) if pairs else 0), 1, True
    while step and attempts:
        refuted, attempts = _refuted(relaxed, pairs, bound + step - 1), attempts - 1
        bound, growing = bound + step * refuted, growing and refuted
        step = max(2 * step, bound // 64) if growing else step // 2
    return bound


def _relax(problem: Problem) -> Relaxed:
    network, durations, rows = problem.network, np.array(problem.network.durations), []
    for resource, demands in zip(problem.resources, network.demands, strict=True):
        capacity = max(amount for _, amount in resource.steps)
        if work := sum(demand * network.durations[user] for user, demand in demands.items()):
            rows.append((work / capacity, capacity, demands))
    rows = sorted(rows, key=lambda row: -row[0])[:MOST_RESOURCES]
    table = np.zeros((len(rows), len(durations) + 1), np.int64)
    for amounts, (_, capacity, demands) in zip(table, rows, strict=True):
        amounts[[*demands, -1]] = [*demands.values(), capacity]
        amounts >>= max(int(capacity).bit_length() - CAPACITY_BITS, 0)
    return Relaxed(
        durations, table[:, :-1], table[:, -1:], np.array(network.heads), network.tails - durations
    )


def _pair(network: Network, relaxed: Relaxed) -> Pairs:
    durations, demands = relaxed.durations, relaxed.demands
    back = np.full((len(durations), len(durations)), UNLINKED)
    for number in network.order:
        if links := network.predecessors[number]:
            back[number] = (back[list(links)].T + list(links.values())).max(axis=1)
        back[number, number] = 0
    clashes: Array = np.logical_or.reduce(demands[:, :, None] > (relaxed.capacities - demands)[:, None])
    np.fill_diagonal(clashes, False)
    return Pairs(back.T.copy(), back + durations[:, None] - durations, clashes)


def _one_by_one(relaxed: Relaxed, pairs: Pairs) -> int:
    """The time for a greedy choice of activities of which no two can overlap."""
    durations, chosen = relaxed.durations, []
    before = pairs.distances >= durations[:, None]
    apart, left = before | before.T | pairs.clashes, durations > 0
    company = apart @ durations  # the time of those left that could join it
    while left.any():
        chosen.append(np.where(left, 2 * durations + company, -1).argmax())
        dropped = left & ~apart[chosen[-1]]
        company, left = company - durations[dropped] @ apart[dropped], left & ~dropped
    heads, tails = relaxed.heads[chosen], relaxed.tails[chosen]
    # For each head and tail, the time of those that have no less of either.
    times = ((heads >= heads[:, None]) * durations[chosen]) @ (tails[:, None] >= tails)
    return int(np.where(times > 0, heads[:, None] + times + tails, 0).max())


def _refuted(relaxed: Relaxed, pairs: Pairs | None, deadline: int) -> bool:
    heads, tails, before = relaxed.heads, relaxed.tails, -1
    for _ in range(ROUNDS):
        if not pairs or before == (before := heads.sum() + tails.sum()):
            break
        heads = _squeezed(relaxed, pairs.distances, pairs.clashes, heads, deadline - tails)
        tails = _squeezed(relaxed, pairs.mirrored, pairs.clashes, tails, deadline - heads)
        if (heads + relaxed.durations + tails > deadline).any():
            return True
    return _overworked(relaxed, heads, tails, deadline)


def _squeezed(relaxed: Relaxed, distances: Array, clashes: Array, heads: Array, last_ends: Array) -> Array:
    """Later heads. An activity waits for one that it clashes with and cannot precede, and for room."""
    first_ends, last_starts = heads + relaxed.durations, last_ends - relaxed.durations
    heads = np.maximum(
        heads, ((clashes & (first_ends > last_starts[:, None])) * first_ends[:, None]).max(axis=0)
    )
    # From its last start to its first end an activity runs, wherever it is placed.
    times = last_starts[last_starts < first_ends, None]
    running = (last_starts <= times) & (times < first_ends)  # [time, activity]
    free = relaxed.capacities - relaxed.demands @ running.T
    shut_out = (relaxed.demands[:, None] * ~running > free[:, :, None]).any(axis=0) & (times < first_ends)
    until = np.where(running, first_ends, first_ends.max()).min(axis=1, keepdims=True)
    heads = np.maximum(heads, (shut_out * until).max(axis=0, initial=0))
    linked: Array = (heads[:, None] + distances).max(axis=0)
    return linked


def _overworked(relaxed: Relaxed, heads: Array, tails: Array, deadline: int) -> bool:
    """Whether some interval must hold more work than a resource can do in it."""
    durations = relaxed.durations
    begins, ends = (np.sort(each)[CUTS * (len(each) - 1) // CUTS[-1], None] for each in (heads, tails))
    after, before = (np.clip(times + durations, 0, durations) for times in (heads - begins, tails - ends))
    lengths = np.maximum(deadline - begins - ends.T, 0)[:, :, None]
    inside = np.minimum(np.minimum(after[:, None], before), lengths)  # [begin, end, activity]
    return bool((inside @ relaxed.demands.T > lengths * relaxed.capacities.T).any())
