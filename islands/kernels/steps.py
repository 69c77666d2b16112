"""The profile for long durations: a word for each stretch of time in which nothing starts or finishes."""

import numpy as np

from islands.kernels.jit import Array, Record, helper, inlined
from islands.kernels.packed import LATEST_START, Packed
from islands.kernels.profile import Profiles, occupy, room
from islands.kernels.vectors import trailing_zeros


@helper
def reset(problem: Packed, profiles: Profiles, lane: int, deadline: int) -> None:
    count = _capacity_steps(problem, deadline)
    for step in range(count):
        profiles.times[lane, step], column = _capacity_step(problem, deadline, count, step)
        for row in range(len(problem.step_words)):
            profiles.words[lane, row * problem.row_length + step] = problem.step_words[row, column]
    profiles.extents[lane] = count


@inlined
def _capacity_steps(problem: Packed, deadline: int) -> int:
    """How many steps the empty profile has. With a deadline above 0 it is mirrored."""
    count = len(problem.step_times)
    if deadline == 0:
        return count
    while problem.step_times[count - 1] >= deadline:
        count -= 1
    return count + 1


@inlined
def _capacity_step(problem: Packed, deadline: int, count: int, step: int) -> tuple[int, int]:
    """When a step begins, and its column of `step_words`. The mirror has room again before time 0."""
    if deadline == 0:
        return problem.step_times[step], step
    begin = deadline - problem.step_times[count - 1 - step] if step else 0
    return begin, count - 2 - step if step < count - 1 else len(problem.step_times) - 1


@inlined
def first_fit(problem: Packed, profiles: Profiles, lane: int, activity: Record, start: int) -> int:
    """The first start from `start` on at which the activity has room. The last step always has."""
    times, count = profiles.times[lane], profiles.extents[lane]
    step = _step_at(times, count, start)
    while True:
        fits = room(problem.demands, profiles.words[lane], activity, step)
        if fits & np.uint64(1):
            step += trailing_zeros(~fits)
            if step >= count or times[step] >= start + activity.duration:
                return min(start, LATEST_START)
        else:
            step += trailing_zeros(fits)
            start = times[step]


@inlined
def book(problem: Packed, profiles: Profiles, lane: int, activity: Record, start: int) -> None:
    if activity.demand:
        first = _split(profiles, lane, problem.row_length, start)
        end = _split(profiles, lane, problem.row_length, start + activity.duration)
        occupy(problem.demands, profiles.words[lane], activity, first, end - first)


@inlined
def _step_at(times: Array, count: int, time: int) -> int:
    step = 0
    while count > 1:
        half = count >> 1
        step += half * (times[np.uint64(step + half)] <= time)
        count -= half
    return step


@helper
def _split(profiles: Profiles, lane: int, row_length: int, time: int) -> int:
    """Makes a step begin at this time, and returns it."""
    times, count = profiles.times[lane], profiles.extents[lane]
    step = _step_at(times, count, time)
    if times[step] == time:
        return step
    _repeat_entry(times, step, count)
    times[step + 1] = time
    for offset in range(0, profiles.words.shape[1], row_length):
        _repeat_entry(profiles.words[lane], offset + step, offset + count)
    profiles.extents[lane] = count + 1
    return step + 1


@inlined
def _repeat_entry(values: Array, index: int, end: int) -> None:
    for source in range(end - 1, index - 1, -1):
        values[np.uint64(source + 1)] = values[np.uint64(source)]
