"""Giffler and Thompson's scheme, as Oliveira, Dias and Pereira adapt it to resources with capacities.

Of the activities that may be next, one can finish first. Those that share a resource with it, and could start
before then, are in conflict. The one with the highest key is placed.
"""

import numpy as np

from islands.kernels.brood import Brood, Tally
from islands.kernels.chance import below
from islands.kernels.jit import Array, Record, helper, inlined
from islands.kernels.packed import BACKWARD, FORWARD, Packed
from islands.kernels.placing import clear_lane, earliest, first_fit, place
from islands.kernels.scoring import score


@helper
def conflict_pass(problem: Packed, brood: Brood, keys: Array, rng: Record, tally: Tally) -> None:
    """Into the first lane, where an activity that may be next has its earliest start. The caller counts."""
    activities, starts = problem.activities[FORWARD], brood.starts[0]
    waiting, eligible, count = brood.keys, brood.lists[0], 0
    clear_lane(problem, brood, 0, FORWARD)
    for number in range(len(starts)):
        waiting[number] = activities[number].links_to - activities[number].links_from
        if waiting[number] == 0:
            count = _make_eligible(problem, brood, number, count)
    while count:
        position = _winner(problem, eligible[:count], starts, keys, rng)
        chosen, count = eligible[position], count - 1
        eligible[position] = eligible[count]
        begin = place(problem, brood, 0, activities[chosen], starts[chosen])
        for other in eligible[:count]:
            if (
                starts[other] < begin + problem.durations[chosen]
                and begin < starts[other] + problem.durations[other]
            ):
                starts[other] = first_fit(problem, brood, 0, activities[other], starts[other])
        mirrored = problem.activities[BACKWARD, chosen]
        for link in problem.links[mirrored.links_from : mirrored.links_to]:
            waiting[link.activity] -= 1
            if waiting[link.activity] == 0:
                count = _make_eligible(problem, brood, link.activity, count)
    score(problem, brood, 0, FORWARD, tally)


@helper
def _make_eligible(problem: Packed, brood: Brood, number: int, count: int) -> int:
    ready = earliest(problem, brood, 0, FORWARD, number)
    brood.starts[0, number] = first_fit(problem, brood, 0, problem.activities[FORWARD, number], ready)
    brood.lists[0, count] = number
    return count + 1


@helper
def _winner(problem: Packed, eligible: Array, starts: Array, keys: Array, rng: Record) -> int:
    """Its position among the eligible. Equal keys have equal chances."""
    first, finish = 0, 2**62
    for position, number in enumerate(eligible):
        rank = (starts[number] + problem.durations[number]) * len(starts) + number
        if rank < finish:
            first, finish = position, rank
    winner, ties, activities = first, 1, problem.activities[FORWARD]
    for position, number in enumerate(eligible):
        rival = (
            position != first
            and starts[number] < finish // len(starts)
            and keys[number] >= keys[eligible[winner]]
        )
        if rival and _share_a_resource(problem.demands, activities[eligible[first]], activities[number]):
            ties = ties + 1 if keys[number] == keys[eligible[winner]] else 1
            if ties == 1 or below(rng, ties) == 0:
                winner = position
    return winner


@inlined
def _share_a_resource(demands: Array, one: Record, other: Record) -> bool:
    shared, index = _is_needed(demands, other, one.offset, _fields_used(one)), one.next
    while index and not shared:
        shared = _is_needed(demands, other, demands[index].offset, _fields_used(demands[index]))
        index = demands[index].next
    return shared


@inlined
def _is_needed(demands: Array, activity: Record, offset: int, fields: int) -> bool:
    needed: bool = activity.offset == offset and _fields_used(activity) & fields != 0
    index = activity.next
    while index:
        needed |= demands[index].offset == offset and _fields_used(demands[index]) & fields != 0
        index = demands[index].next
    return needed


@inlined
def _fields_used(demand: Record) -> int:
    """Their guard bits: adding all ones to a field carries into its guard, unless the field is 0."""
    guards = np.uint64(demand.guards)
    return np.int64((np.uint64(demand.demand) + ~guards) & guards)  # type: ignore[return-value]
