"""Makes activity lists from times or priorities."""

import numpy as np

from islands.kernels.brood import SORT_BITS, Brood, copy, highest
from islands.kernels.jit import Array, helper
from islands.kernels.packed import BACKWARD, FORWARD, Packed
from islands.kernels.scoring import end_of, mirror


@helper
def sort_by_keys(brood: Brood, activities: Array, result: Array) -> None:
    """Orders the activities by `brood.keys`, which are not negative. Ties keep their order."""
    most = highest(brood.keys)
    if most < 2**SORT_BITS:  # the usual case: times in a schedule
        _counting_sort(brood, activities, result, 0, 2**SORT_BITS - 1, most + 1)
        return
    _counting_sort(brood, activities, result, 0, 255, 256)
    shift = 8
    while most >> shift:
        copy(result, brood.spare)
        _counting_sort(brood, brood.spare, result, shift, 255, 256)
        shift += 8


@helper
def _counting_sort(
    brood: Brood, activities: Array, result: Array, shift: int, mask: int, digits: int
) -> None:
    keys, buckets = brood.keys, brood.buckets
    for digit in range(digits):
        buckets[digit] = 0
    for activity in range(len(keys)):
        buckets[np.uint64(keys[activity] >> shift & mask)] += 1
    position = 0
    for digit in range(digits):
        buckets[digit], position = position, position + buckets[digit]
    for activity in activities:
        bucket = np.uint64(keys[activity] >> shift & mask)
        result[buckets[bucket]] = activity
        buckets[bucket] += 1


@helper
def list_by_start(problem: Packed, brood: Brood, direction: int, starts: Array, result: Array) -> None:
    """Decoding this list, with these starts still in the lane, starts nothing later."""
    copy(starts, brood.keys)
    sort_by_keys(brood, brood.ties[direction], result)


@helper
def write_lists(problem: Packed, brood: Brood, starts: Array, lists: Array) -> None:
    """Both lists of a schedule: `lists[FORWARD]` by start, and `lists[BACKWARD]` by finish, latest first."""
    list_by_start(problem, brood, FORWARD, starts, lists[FORWARD])
    mirror(problem, brood.keys, end_of(problem, FORWARD, starts))
    sort_by_keys(brood, brood.ties[BACKWARD], lists[BACKWARD])


@helper
def list_by_keys(problem: Packed, brood: Brood, direction: int, result: Array, overtake: bool) -> None:
    """Lowest key first, but an activity waits for its predecessors: all, or those it cannot overtake."""
    keys = brood.keys
    for number in problem.topological[direction]:
        activity = problem.activities[direction, number]
        for link in problem.links[activity.links_from : activity.links_to]:
            if link.distance >= 0 or not overtake:
                keys[number] = max(keys[number], keys[link.activity])
    sort_by_keys(brood, problem.topological[direction], result)
