"""The steps of every decoder, on either kind of profile."""

import numpy as np

from islands.kernels import periods, steps
from islands.kernels.brood import Brood
from islands.kernels.jit import Array, Record, helper, inlined
from islands.kernels.packed import BACKWARD, MAKESPAN, NEAR_LINKS, Packed
from islands.kernels.profile import occupy
from islands.kernels.vectors import latest_sum


@helper
def clear_lane(problem: Packed, brood: Brood, lane: int, direction: int) -> None:
    """Frees all capacity. Where time is not symmetric, a backward pass has the lane's end as deadline."""
    deadline = brood.ends[lane] if direction == BACKWARD and not problem.symmetric else 0
    if problem.by_period:
        periods.reset(problem, brood.profiles, lane, deadline)
    else:
        steps.reset(problem, brood.profiles, lane, deadline)


@inlined
def ready_time(problem: Packed, activity: Record, starts: Array) -> int:
    """The earliest start by release and links.

    A predecessor that has no place yet counts at the time that `starts` still holds for it. That is how
    a successor gets to take a resource first, where a link lets it start first.
    """
    ready = activity.release
    for slot in range(NEAR_LINKS):
        ready = max(ready, np.int32(starts[activity.near[slot]] + activity.near_distance[slot]))
    if activity.blocks:
        offsets, first = problem.block_offsets, activity.blocks
        ready = max(ready, latest_sum(starts, offsets, problem.block_distances, first, offsets[first - 1]))
    return int(min(ready, np.int32(problem.horizon + 1)))


@inlined
def earliest(problem: Packed, brood: Brood, lane: int, direction: int, number: int) -> int:
    """The same, and no earlier than its floor."""
    ready = ready_time(problem, problem.activities[direction, number], brood.starts[lane])
    if problem.objective != MAKESPAN:
        ready = max(ready, min(brood.floors[direction, lane, number], problem.horizon + 1))
    return ready


@helper
def first_fit(problem: Packed, brood: Brood, lane: int, activity: Record, ready: int) -> int:
    if problem.by_period:
        return periods.first_fit(problem.demands, brood.profiles.words[lane], activity, ready)
    return steps.first_fit(problem, brood.profiles, lane, activity, ready)


@helper
def place(problem: Packed, brood: Brood, lane: int, activity: Record, ready: int) -> int:
    """Books the activity at its first start with room from `ready` on, and returns that."""
    start = first_fit(problem, brood, lane, activity, ready)
    if problem.by_period:
        occupy(problem.demands, brood.profiles.words[lane], activity, start, activity.duration)
    else:
        steps.book(problem, brood.profiles, lane, activity, start)
    return start
