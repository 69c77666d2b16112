"""The parameterized active scheme of Gonçalves, Mendes and Resende.

At each step a clock moves to the first time at which an activity can start. Of those that can within that
step's delay, the one with the highest priority is placed. With no delay, no resource is left idle.
"""

import numpy as np

from islands.kernels.brood import Brood, Tally, highest
from islands.kernels.jit import Array, helper, inlined
from islands.kernels.packed import Packed
from islands.kernels.placing import clear_lane, earliest, first_fit, place
from islands.kernels.scoring import score
from islands.kernels.sorting import sort_by_keys
from islands.kernels.structs import Struct

NEVER = 2**31 - 1
PRIORITY_LEVELS = 2**24 - 1


class Agenda(Struct):
    """What a pass goes by, which the caller sets, and its scratch space."""

    priorities: Array  # [activity], from 0 to 1
    delays: Array  # [step], in longest durations
    ranks: Array  # [activity]: 0 for the highest priority
    waiting: Array  # [activity]: predecessors that have no place yet
    soonest: Array  # a tree with a leaf for each rank: nothing below a node can start before its time
    # Whether "can start" goes by the links alone. That is rough, but fast also where thousands wait.
    by_links: bool


def new_agenda(problem: Packed, *, by_links: bool = False) -> Agenda:
    count = len(problem.durations)
    tree = np.full(2 << (count - 1).bit_length(), NEVER, np.int32)
    return Agenda(
        np.zeros(count),
        np.zeros(count),
        np.zeros(count, np.uint32),
        np.zeros(count, np.int32),
        tree,
        by_links,
    )


@helper
def active_pass(
    problem: Packed, brood: Brood, lane: int, direction: int, agenda: Agenda, tally: Tally
) -> None:
    """Backward only where time is symmetric. The caller counts the pass."""
    activities, by_rank = problem.activities[direction], brood.lists[lane]
    for number in range(len(activities)):
        brood.keys[number] = (1.0 - agenda.priorities[number]) * PRIORITY_LEVELS
    sort_by_keys(brood, problem.topological[direction], by_rank)
    for rank, number in enumerate(by_rank):
        agenda.ranks[number] = rank
        agenda.waiting[number] = activities[number].links_to - activities[number].links_from
        if agenda.waiting[number] == 0:
            _set_soonest(agenda.soonest, rank, earliest(problem, brood, lane, direction, number))

    clear_lane(problem, brood, lane, direction)
    longest = highest(problem.durations)
    for delay in agenda.delays:
        _, clock = _first_by(problem, brood, lane, direction, agenda, -1)
        rank, start = _first_by(
            problem, brood, lane, direction, agenda, min(clock + int(delay * longest), NEVER - 1)
        )
        _set_soonest(agenda.soonest, rank, NEVER)
        number = by_rank[rank]
        brood.starts[lane, number] = place(problem, brood, lane, activities[number], start)
        mirrored = problem.activities[1 - direction, number]
        for link in problem.links[mirrored.links_from : mirrored.links_to]:
            agenda.waiting[link.activity] -= 1
            if agenda.waiting[link.activity] == 0:
                ready = earliest(problem, brood, lane, direction, link.activity)
                _set_soonest(agenda.soonest, agenda.ranks[link.activity], ready)
    score(problem, brood, lane, direction, tally)


@helper
def _first_by(
    problem: Packed, brood: Brood, lane: int, direction: int, agenda: Agenda, time: int
) -> tuple[int, int]:
    """The lowest rank that can start by this time, or else soonest, and when.

    Bookings only put starts off, so the tree is brought up to date just where it is asked.
    """
    tree = agenda.soonest
    while True:
        node, limit = 1, max(time, tree[1])
        while node < len(tree) // 2:
            node = 2 * node + (tree[np.uint64(2 * node)] > limit)
        rank, start = node - len(tree) // 2, tree[node]
        if not agenda.by_links:
            start = first_fit(
                problem, brood, lane, problem.activities[direction, brood.lists[lane, rank]], start
            )
        if start <= limit:
            return rank, start
        _set_soonest(tree, rank, start)


@inlined
def _set_soonest(tree: Array, rank: int, time: int) -> None:
    node = len(tree) // 2 + rank
    while node:
        tree[np.uint64(node)] = time
        time = min(time, tree[np.uint64(node ^ 1)])
        node >>= 1
