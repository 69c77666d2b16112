"""What a decoded schedule costs: its objective in the user's periods, or far more if it is infeasible."""

import numpy as np

from islands.kernels.brood import Brood, Tally, copy
from islands.kernels.jit import Array, helper, inlined
from islands.kernels.objectives import portfolio_cost
from islands.kernels.packed import BACKWARD, FORWARD, MAKESPAN, Packed

# The cost of each unit of time by which a schedule breaks its constraints. No objective comes near it.
INFEASIBLE = 1e100


@helper
def score(problem: Packed, brood: Brood, lane: int, direction: int, tally: Tally) -> None:
    """Ends a pass: sets the lane's end and cost, and keeps its schedule if that is the best so far."""
    starts, end = brood.starts[lane], note_end(problem, brood, lane, direction)
    if direction == FORWARD or problem.symmetric:
        brood.ends[lane] = end
        judge(problem, brood, lane, direction, end, 0, tally)
        return
    # Under the makespan, a pass back from a deadline is only a step towards the next forward one.
    overrun = max(end - brood.ends[lane], 0)
    brood.ends[lane] += overrun
    if problem.objective != MAKESPAN:
        mirror(problem, starts, brood.ends[lane])
        judge(problem, brood, lane, FORWARD, end_of(problem, FORWARD, starts), overrun, tally)
        mirror(problem, starts, brood.ends[lane])


@helper
def judge(
    problem: Packed, brood: Brood, lane: int, direction: int, end: int, faults: int, tally: Tally
) -> None:
    """Sets the lane's cost. `faults` are those that the caller knows of."""
    starts = brood.starts[lane]
    faults += max(end - problem.horizon, 0)
    for activity in problem.fixed:
        faults += abs(starts[activity] - problem.activities[FORWARD, activity].release)
    if problem.overtaking:
        faults += broken_links(problem, direction, starts)
    if faults:
        brood.costs[lane] = faults * INFEASIBLE
    else:
        by_project = problem.objective != MAKESPAN
        brood.costs[lane] = portfolio_cost(problem, brood, starts) if by_project else end * problem.unit
    cost, counts = brood.costs[lane], tally.counts
    # Of equals, people want the schedule in which all starts as early as it can.
    earlier = direction == FORWARD and counts.best_direction == BACKWARD
    if cost < counts.best_cost or (cost == counts.best_cost and earlier):
        counts.best_cost, counts.best_direction = cost, direction
        copy(starts, tally.best_starts)
        if direction == BACKWARD:
            mirror(problem, tally.best_starts, end)


@inlined
def note_end(problem: Packed, brood: Brood, lane: int, direction: int) -> int:
    """The end of the lane's schedule, which the profile needs to know for its next reset."""
    end = end_of(problem, direction, brood.starts[lane])
    if problem.by_period:
        brood.profiles.extents[lane] = min(max(brood.profiles.extents[lane], end), problem.row_length)
    return end


@inlined
def end_of(problem: Packed, direction: int, starts: Array) -> int:
    end, durations, lead_times = np.int32(0), problem.durations, problem.lead_times[direction]
    for activity in range(len(starts)):
        end = max(end, np.int32(starts[activity] + durations[activity] + lead_times[activity]))
    return int(end)


@inlined
def mirror(problem: Packed, starts: Array, end: int) -> None:
    """Turns forward times into backward ones, or back."""
    for activity in range(len(starts)):
        starts[activity] = end - starts[activity] - problem.durations[activity]


@helper
def broken_links(problem: Packed, direction: int, starts: Array) -> int:
    """By how much, in sum."""
    total = 0
    for number in range(len(starts)):
        activity = problem.activities[direction, number]
        for link in problem.links[activity.links_from : activity.links_to]:
            total += max(starts[link.activity] + link.distance - starts[number], 0)
    return total
