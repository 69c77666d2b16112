"""The neighbourhood of Proon and Jin: a block of activities is rescheduled while the rest stay."""

from islands.kernels.brood import Brood
from islands.kernels.chance import below
from islands.kernels.jit import Array, Record, helper
from islands.kernels.packed import BACKWARD, Packed
from islands.kernels.placing import clear_lane, place, ready_time
from islands.kernels.scoring import mirror, note_end
from islands.kernels.sorting import sort_by_keys


@helper
def list_by_closeness(
    problem: Packed, brood: Brood, starts: Array, core: int, result: Array, rng: Record
) -> None:
    """The core, the activities that touch it in time, then ever more distant ones. Ties come at random.

    The first P of them are the paper's block of P.
    """
    core_start, core_finish = starts[core], starts[core] + problem.durations[core]
    for number in range(len(starts)):
        gap = max(core_start - starts[number] - problem.durations[number], starts[number] - core_finish)
        brood.keys[number] = max(gap, 0) + 1
        other = below(rng, number + 1)
        brood.spare[number] = brood.spare[other]
        brood.spare[other] = number
    brood.keys[core] = 0
    sort_by_keys(brood, brood.spare, result)


@helper
def reschedule_block(problem: Packed, brood: Brood, lane: int, direction: int, block: Array) -> bool:
    """Moves the block's activities in turn to the earliest, or backward the latest, place in their windows.

    The lane holds forward times and their end, before and after. If an activity fits nowhere in its window,
    the result is false and the lane's times are of no use. The caller counts the pass.
    """
    starts, end, in_block = brood.starts[lane], brood.ends[lane], brood.keys
    if direction == BACKWARD:
        mirror(problem, starts, end)
    clear_lane(problem, brood, lane, direction)
    for number in range(len(starts)):
        in_block[number] = False
    for number in block:
        in_block[number] = True
    for number in range(len(starts)):
        if not in_block[number]:
            place(problem, brood, lane, problem.activities[direction, number], starts[number])

    fits = True
    for number in block:
        activity = problem.activities[direction, number]
        ready = ready_time(problem, activity, starts)
        starts[number] = place(problem, brood, lane, activity, ready)
        fits = starts[number] <= _latest_start(problem, direction, number, starts, end, in_block)
        if not fits:
            break
    note_end(problem, brood, lane, direction)
    if direction == BACKWARD:
        mirror(problem, starts, end)
    return fits


@helper
def _latest_start(
    problem: Packed, direction: int, number: int, starts: Array, end: int, in_block: Array
) -> int:
    """By the end of the schedule and the successors that stay."""
    latest_finish = end - problem.lead_times[direction, number]
    mirrored = problem.activities[1 - direction, number]
    for link in problem.links[mirrored.links_from : mirrored.links_to]:
        if not in_block[link.activity]:
            finish = starts[link.activity] + problem.durations[link.activity]
            latest_finish = min(latest_finish, finish - link.distance)
    latest: int = latest_finish - problem.durations[number]
    return latest
