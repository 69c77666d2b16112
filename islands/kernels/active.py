"""The parameterized active scheme of Gonçalves, Mendes and Resende.

A clock moves from finish to finish. At each step, of the activities that are ready within that step's
delay, the one with the highest priority is placed as early as it can start.
"""

import numpy as np

from islands.kernels.brood import Brood, Tally, highest
from islands.kernels.jit import Array, helper, inlined
from islands.kernels.packed import BACKWARD, FORWARD, Packed
from islands.kernels.placing import clear_lane, earliest, place
from islands.kernels.scoring import score
from islands.kernels.sorting import sort_by_keys
from islands.kernels.structs import Struct

NEVER = 2**31 - 1
PRIORITY_LEVELS = 2**24 - 1


class Agenda(Struct):
    """Scratch space that keeps each step at O(log n)."""

    priorities: Array  # [activity], from 0 to 1: for the caller to set
    ranks: Array  # [activity]: 0 for the highest priority
    waiting: Array  # [activity]: predecessors that have no place yet
    ready: Array  # a tree with a leaf for each rank: the least ready time below each node
    finishes: Array  # a heap of the times ahead of the clock, after its size


def new_agenda(problem: Packed) -> Agenda:
    count = len(problem.durations)
    tree = np.full(2 << (count - 1).bit_length(), NEVER, np.int32)
    return Agenda(
        np.zeros(count),
        np.zeros(count, np.uint32),
        np.zeros(count, np.int32),
        tree,
        np.zeros(count + 1, np.int32),
    )


@helper
def active_pass(
    problem: Packed, brood: Brood, lane: int, agenda: Agenda, delays: Array, delay_factor: float, tally: Tally
) -> None:
    """Each step has a delay from 0 to 1, which is `delay_factor` times the longest duration.

    The caller counts the pass.
    """
    count, starts, by_rank = len(problem.durations), brood.starts[lane], brood.lists[lane]
    for number in range(count):
        brood.keys[number] = (1.0 - agenda.priorities[number]) * PRIORITY_LEVELS
    sort_by_keys(brood, problem.topological[FORWARD], by_rank)
    for rank, number in enumerate(by_rank):
        activity = problem.activities[FORWARD, number]
        agenda.ranks[number], agenda.waiting[number] = rank, activity.links_to - activity.links_from
        if agenda.waiting[number] == 0:
            _set_ready(agenda.ready, rank, earliest(problem, brood, lane, FORWARD, number))

    clear_lane(problem, brood, lane, FORWARD)
    max_delay = delay_factor * highest(problem.durations)
    clock = agenda.finishes[0] = 0
    for step in range(count):
        delay, soonest = int(delays[step] * max_delay), agenda.ready[1]
        while clock + delay < soonest:
            # With lags and releases, an activity can become ready when nothing finishes.
            clock = _pop(agenda.finishes) if agenda.finishes[0] and agenda.finishes[1] <= soonest else soonest
        rank, ready = _first_ready(agenda.ready, clock + delay)
        _set_ready(agenda.ready, rank, NEVER)
        number = by_rank[rank]
        starts[number] = place(problem, brood, lane, problem.activities[FORWARD, number], ready)
        if starts[number] + problem.durations[number] > clock:
            _push(agenda.finishes, starts[number] + problem.durations[number])
        _release_successors(problem, brood, lane, agenda, number)
    score(problem, brood, lane, FORWARD, tally)


@inlined
def _release_successors(problem: Packed, brood: Brood, lane: int, agenda: Agenda, number: int) -> None:
    mirrored = problem.activities[BACKWARD, number]
    for link in problem.links[mirrored.links_from : mirrored.links_to]:
        agenda.waiting[link.activity] -= 1
        if agenda.waiting[link.activity] == 0:
            ready = earliest(problem, brood, lane, FORWARD, link.activity)
            _set_ready(agenda.ready, agenda.ranks[link.activity], ready)


@inlined
def _set_ready(tree: Array, rank: int, time: int) -> None:
    node = len(tree) // 2 + rank
    while node:
        tree[np.uint64(node)] = time
        time = min(time, tree[np.uint64(node ^ 1)])
        node >>= 1


@inlined
def _first_ready(tree: Array, time: int) -> tuple[int, int]:
    """The lowest rank that is ready by this time, and when it is."""
    node = 1
    while node < len(tree) // 2:
        node = 2 * node + (tree[np.uint64(2 * node)] > time)
    return node - len(tree) // 2, tree[node]


@inlined
def _push(heap: Array, time: int) -> None:
    node = heap[0] = heap[0] + 1
    while node > 1 and heap[node >> 1] > time:
        heap[node] = heap[node >> 1]
        node >>= 1
    heap[node] = time


@inlined
def _pop(heap: Array) -> int:
    least: int = heap[1]
    last, size, node = heap[heap[0]], heap[0] - 1, 1
    while 2 * node <= size:
        child = 2 * node + (2 * node < size and heap[2 * node + 1] < heap[2 * node])
        if heap[child] >= last:
            break
        heap[node], node = heap[child], child
    heap[node], heap[0] = last, size
    return least
