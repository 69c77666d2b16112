"""The steps of every decoder, on either kind of profile."""

from islands.kernels import periods, steps
from islands.kernels.brood import Brood
from islands.kernels.jit import Array, Record, helper, inlined
from islands.kernels.packed import BACKWARD, MAKESPAN, NEAR_LINKS, Packed
from islands.kernels.profile import occupy


@helper
def clear_lane(problem: Packed, brood: Brood, lane: int, direction: int) -> None:
    """Frees all capacity. Where time is not symmetric, a backward pass has the lane's end as deadline."""
    deadline = brood.ends[lane] if direction == BACKWARD and not problem.symmetric else 0
    if problem.by_period:
        periods.reset(problem, brood.profiles, lane, deadline)
    else:
        steps.reset(problem, brood.profiles, lane, deadline)


@inlined
def ready_time(links: Array, horizon: int, activity: Record, starts: Array) -> int:
    """The earliest start by release and links.

    A predecessor that has no place yet counts at the time that `starts` still holds for it. That is how
    a successor gets to take a resource first, where a link lets it start first.
    """
    ready: int = activity.release
    for slot in range(NEAR_LINKS):
        ready = max(ready, starts[activity.near[slot]] + activity.near_distance[slot])
    if activity.has_far_links:
        for index in range(activity.links_from + NEAR_LINKS, activity.links_to):
            ready = max(ready, starts[links[index].activity] + links[index].distance)
    return min(ready, horizon + 1)


@inlined
def earliest(problem: Packed, brood: Brood, lane: int, direction: int, number: int) -> int:
    """The same, and no earlier than its floor."""
    ready = ready_time(
        problem.links, problem.horizon, problem.activities[direction, number], brood.starts[lane]
    )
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
    if problem.by_period:
        words = brood.profiles.words[lane]
        start = periods.first_fit(problem.demands, words, activity, ready)
        occupy(problem.demands, words, activity, start, activity.duration)
    else:
        start = steps.first_fit(problem, brood.profiles, lane, activity, ready)
        steps.book(problem, brood.profiles, lane, activity, start)
    return start
