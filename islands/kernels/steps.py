"""The profile for long durations: a word for each stretch of time in which nothing starts or finishes."""

import numpy as np

from islands.kernels.jit import Array, Record, helper, inlined
from islands.kernels.packed import LATEST_START, Packed
from islands.kernels.profile import Profiles, occupy, room
from islands.kernels.vectors import BLOCK, STRIDE, WINDOW, count_up_to, move_up, trailing_zeros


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
    return fit_from(problem, profiles, lane, activity, start, step_at(profiles, lane, start))[0]


@inlined
def book(problem: Packed, profiles: Profiles, lane: int, activity: Record, start: int) -> None:
    first, end = make_steps(problem, profiles, lane, activity, start, step_at(profiles, lane, start))
    occupy(problem.demands, profiles.words[lane], activity, first, end - first)


@inlined
def step_at(profiles: Profiles, lane: int, time: int) -> int:
    """Looks from the end, where most of the work of a pass is."""
    step = max(profiles.extents[lane] - BLOCK, 0)
    while profiles.times[lane, np.uint64(step)] > time:
        step = max(step - BLOCK, 0)
    return _step_from(profiles, lane, time, step)


@inlined
def fit_from(
    problem: Packed, profiles: Profiles, lane: int, activity: Record, start: int, step: int
) -> tuple[int, int]:
    """`first_fit` for a start whose step is known. Returns both."""
    times, count, window = profiles.times[lane], profiles.extents[lane], step
    while True:
        full = ~room(problem.demands, profiles.words[lane], activity, window)
        while True:
            stop = window + trailing_zeros(full)
            if (stop >= count) | (times[np.uint64(stop)] >= start + activity.duration):
                return min(start, LATEST_START), step
            if not full:
                break
            carried = full + (full & (~full + np.uint64(1)))  # the first run of ones is now the bit above it
            step, full = window + trailing_zeros(carried), full & carried
            start = times[np.uint64(step)]
        window += WINDOW


@inlined
def make_steps(
    problem: Packed, profiles: Profiles, lane: int, activity: Record, start: int, step: int
) -> tuple[int, int]:
    """Makes steps begin at the start, whose step is known, and at the finish. Returns them."""
    if not activity.demand:
        return step, step
    if start == LATEST_START:  # it was cut short
        step = step_at(profiles, lane, start)
    first, finish = _split(problem, profiles, lane, step, start), start + activity.duration
    return first, _split(problem, profiles, lane, _step_from(profiles, lane, finish, first), finish)


@inlined
def _step_from(profiles: Profiles, lane: int, time: int, step: int) -> int:
    count: int = profiles.extents[lane]
    while True:
        passed: int = count_up_to(profiles.times[lane], step, time)
        step += passed
        if (passed < BLOCK) | (step >= count):
            return min(step, count) - 1


@inlined
def _split(problem: Packed, profiles: Profiles, lane: int, step: int, time: int) -> int:
    times, count = profiles.times[lane], profiles.extents[lane]
    if times[np.uint64(step)] == time:
        return step
    _repeat_entry(times, step, count)
    times[np.uint64(step + 1)] = time
    for row in range(len(problem.step_words)):
        _repeat_entry(profiles.words[lane], row * problem.row_length + step, row * problem.row_length + count)
    profiles.extents[lane] = count + 1
    return step + 1


@inlined
def _repeat_entry(values: Array, index: int, end: int) -> None:
    """Moves all from there up by one, the last first."""
    offset = index + ((end - 1 - index) & -STRIDE)
    while offset > index:
        move_up(values, offset)
        offset -= STRIDE
    move_up(values, index)
