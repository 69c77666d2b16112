"""Operators on a stretch of time in a schedule. A child begins as a time for each activity, in its lane."""

from typing import NamedTuple

import numpy as np

from islands.kernels.brood import Brood, copy
from islands.kernels.chance import below, between
from islands.kernels.jit import Array, Record, helper, inlined
from islands.kernels.packed import Packed
from islands.kernels.placing import ready_time
from islands.kernels.sorting import sort_by_keys


class Window(NamedTuple):
    begin: int
    end: int


@inlined
def within(window: Window, time: int) -> bool:
    return bool((time >= np.int32(window.begin)) & (time < np.int32(window.end)))


@inlined
def window_length(settings: Record, end: int, rng: Record) -> int:
    return int(end * between(rng, settings.shortest_window, settings.longest_window)) + 1


@inlined
def random_window(length: int, end: int, rng: Record) -> Window:
    """Up to half of it lies outside the schedule, so that both ends get their turns."""
    begin = below(rng, end + 1) - length // 2
    return Window(begin, begin + length)


@helper
def best_window(
    problem: Packed, donor: Array, receiver: Array, end: int, settings: Record, rng: Record
) -> Window:
    """Of some random ones of one length, that in which the donor gets most work done beyond the receiver."""
    length = window_length(settings, end, rng)
    best, most = Window(0, length), -(2**62)
    for _ in range(settings.windows):
        window = random_window(length, end, rng)
        lead = lead_within(problem, donor, receiver, window)
        if lead > most:
            best, most = window, lead
    return best


@inlined
def lead_within(problem: Packed, donor: Array, receiver: Array, window: Window) -> int:
    """In 32 bits, for wider vectors. A lead that overflows them only misleads the choice."""
    lead, durations, loads = np.int32(0), problem.durations, problem.loads
    for number in range(len(donor)):
        ours = _overlap(donor[number], durations[number], window)
        theirs = _overlap(receiver[number], durations[number], window)
        lead = np.int32(lead + loads[number] * (ours - theirs))
    return int(lead)


@inlined
def _overlap(start: int, duration: int, window: Window) -> np.int32:
    finish = min(np.int32(start + duration), np.int32(window.end))
    return max(np.int32(finish - max(np.int32(start), np.int32(window.begin))), np.int32(0))


@inlined
def cuts_for(donor: Array, receiver: Array, window: Window) -> tuple[int, int]:
    """Where to cross lists by start, so that the receiver's ends at the window, and the donor's after it."""
    first, last = np.int32(0), np.int32(0)
    for number in range(len(donor)):
        before = receiver[number] < np.int32(window.begin)
        first, last = (
            np.int32(first + before),
            np.int32(last + (before | (donor[number] < np.int32(window.end)))),
        )
    return int(first), int(last)


@helper
def transplant(donor: Array, times: Array, window: Window, share: float) -> None:
    """What starts in the window in either schedule goes this share of the way to the donor's time."""
    for number in range(len(times)):
        ours, theirs = times[number], donor[number]
        step = np.int32(np.float32(share) * np.float32(np.int32(theirs - ours)))
        times[number] = ours + step * (within(window, ours) | within(window, theirs))


@helper
def put_off(times: Array, window: Window, reach: int, rng: Record) -> None:
    """Each time in the window by less than `reach`, at random, and all later ones by that much."""
    for number, time in enumerate(times):
        if time >= window.begin:
            times[number] += below(rng, reach) if time < window.end else reach


@helper
def move_activities(problem: Packed, direction: int, times: Array, end: int, count: int, rng: Record) -> None:
    """Gives random activities random times between those of their predecessors and successors."""
    for _ in range(count):
        number, first, last = below(rng, len(times)), 0, end
        activity, mirrored = problem.activities[direction, number], problem.activities[1 - direction, number]
        for link in problem.links[activity.links_from : activity.links_to]:
            first = max(first, times[link.activity] + min(link.distance, 0))
        for link in problem.links[mirrored.links_from : mirrored.links_to]:
            distance = link.distance + activity.duration - problem.durations[link.activity]
            last = min(last, times[link.activity] - min(distance, 0))
        times[number] = first + below(rng, max(last - first, 0) + 1)


@helper
def list_child(problem: Packed, brood: Brood, lane: int, direction: int) -> None:
    """Puts the lane's times off until they keep every link, and lists the activities by them."""
    times, activities = brood.starts[lane], problem.activities[direction]
    for number in problem.topological[direction]:
        times[number] = max(times[number], ready_time(problem, activities[number], times))
    copy(times, brood.keys)
    sort_by_keys(brood, problem.topological[direction], brood.lists[lane])
