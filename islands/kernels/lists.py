"""Operators on activity lists. Each keeps activities behind their predecessors."""

import numpy as np

from islands.kernels.brood import Brood, highest
from islands.kernels.chance import below, uniform
from islands.kernels.jit import Array, Record, helper, inlined
from islands.kernels.packed import FORWARD, Packed
from islands.kernels.sorting import list_by_keys

OUTSIDE = -1


@helper
def random_order(problem: Packed, brood: Brood, direction: int, activities: Array, rng: Record) -> None:
    """Reorders some or all activities: each in turn is drawn from those whose predecessors are placed."""
    waiting, eligible = brood.keys, 0
    for number in range(len(waiting)):
        waiting[number] = OUTSIDE
    for number in activities:
        waiting[number] = 0
    for number in activities:
        activity = problem.activities[direction, number]
        for link in problem.links[activity.links_from : activity.links_to]:
            waiting[number] += link.activity != number and waiting[link.activity] != OUTSIDE
        if waiting[number] == 0:
            activities[eligible] = number
            eligible += 1
    for placed in range(len(activities)):
        drawn = placed + below(rng, eligible - placed)
        activities[placed], activities[drawn] = activities[drawn], activities[placed]
        mirrored = problem.activities[1 - direction, activities[placed]]
        for link in problem.links[mirrored.links_from : mirrored.links_to]:
            if waiting[link.activity] > 0:
                waiting[link.activity] -= 1
                if waiting[link.activity] == 0:
                    activities[eligible] = link.activity
                    eligible += 1


@helper
def urgent_first(
    problem: Packed, brood: Brood, direction: int, result: Array, noise: float, rng: Record
) -> None:
    """By latest start, each put off at random by up to `noise` times the latest of them."""
    latest = problem.latest_starts[direction]
    reach = int(noise * highest(latest)) + 1
    for number in range(len(latest)):
        brood.keys[number] = latest[number] + below(rng, reach)
    list_by_keys(problem, brood, direction, result, False)


@helper
def cross(brood: Brood, mother: Array, father: Array, begin: int, end: int, child: Array) -> None:
    """Two-point crossover: the mother's order, but from `begin` to `end` the father's.

    With `end` at the end of the list, it is one-point crossover.
    """
    taken = brood.spare
    for number in range(len(taken)):
        taken[number] = 0
    for position in range(begin):
        child[position] = mother[position]
        taken[mother[position]] = 1
    _fill(child, begin, end, father, 0, taken)
    _fill(child, end, len(child), mother, begin, taken)


@helper
def cross_at_random(
    brood: Brood, mother: Array, father: Array, points: int, child: Array, rng: Record
) -> None:
    one = below(rng, len(child) + 1)
    other = below(rng, len(child) + 1) if points == 2 else len(child)
    cross(brood, mother, father, min(one, other), max(one, other), child)


@inlined
def _fill(child: Array, position: int, end: int, parent: Array, source: int, taken: Array) -> None:
    """Writes before it looks, because a branch on `taken` cannot be predicted."""
    while position < end:
        number = child[np.uint64(position)] = parent[np.uint64(source)]
        position, source = position + 1 - taken[number], source + 1
        taken[number] = 1


@helper
def swap_neighbours(problem: Packed, activities: Array, probability: float, rng: Record) -> None:
    """Swaps each activity of a forward list with the next by this chance, unless a link joins them."""
    for position in range(len(activities) - 1):
        if uniform(rng) < probability:
            first, second = activities[position], activities[position + 1]
            activity, linked = problem.activities[FORWARD, second], False
            for link in problem.links[activity.links_from : activity.links_to]:
                linked |= link.activity == first
            if not linked:
                activities[position], activities[position + 1] = second, first


@helper
def shift_activities(
    problem: Packed, brood: Brood, direction: int, order: Array, count: int, rng: Record
) -> None:
    """Moves random activities to random places between their predecessors and successors.

    Links that let the successor start first are no obstacle.
    """
    positions = brood.keys
    for position, number in enumerate(order):
        positions[number] = position
    for _ in range(count):
        number = below(rng, len(order))
        position, first, last = positions[number], 0, len(order) - 1
        activity, mirrored = problem.activities[direction, number], problem.activities[1 - direction, number]
        for link in problem.links[activity.links_from : activity.links_to]:
            if link.distance >= 0 and positions[link.activity] < position:
                first = max(first, positions[link.activity] + 1)
        for link in problem.links[mirrored.links_from : mirrored.links_to]:
            distance = link.distance + activity.duration - problem.durations[link.activity]
            if distance >= 0 and positions[link.activity] > position:
                last = min(last, positions[link.activity] - 1)
        target = first + below(rng, last - first + 1)
        step = 1 if target > position else -1
        while position != target:
            moved = order[np.uint64(position)] = order[np.uint64(position + step)]
            positions[moved], position = position, position + step
        order[target], positions[number] = number, target
