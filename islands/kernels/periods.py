"""The main kind of profile: a word for each period."""

import numpy as np

from islands.kernels.jit import Array, Record, helper, inlined
from islands.kernels.packed import Packed
from islands.kernels.profile import Profiles, room
from islands.kernels.vectors import STRIDE, WINDOW, fit_bits, trailing_zeros


@helper
def reset(problem: Packed, profiles: Profiles, lane: int, deadline: int) -> None:
    """Frees all capacity, mirrored at a deadline above 0. Periods past the extent are as the last step."""
    changing = problem.period_words.shape[1]
    for row in range(len(problem.step_words)):
        words, capacities = profiles.words[lane, row * problem.row_length :], problem.period_words[row]
        free = problem.step_words[row, -1]
        for period in range(np.uint64(profiles.extents[lane])):
            words[period] = free
        for period in range(np.uint64(0 if deadline else changing)):
            words[period] = capacities[period]
        for period in range(np.uint64(min(deadline, changing))):
            words[np.uint64(deadline - 1) - period] = capacities[period]
    profiles.extents[lane] = (deadline or changing) if changing else 0


@inlined
def first_fit(demands: Array, words: Array, activity: Record, start: int) -> int:
    """The first start from `start` on at which the activity has room throughout."""
    while True:
        runs = _runs(room(demands, words, activity, start), activity)
        if runs == 0:
            start += WINDOW - min(activity.duration, STRIDE) + 1
            continue
        start += trailing_zeros(runs)
        if activity.duration <= STRIDE:
            return start
        free = STRIDE + _free_run(demands, words, activity, start + STRIDE, activity.duration - STRIDE)
        if free >= activity.duration:
            return start
        start += free + 1


@inlined
def advance(words: Array, activity: Record, turn: Record) -> bool:
    """One window of that search, in a plain problem: moves `turn.start` on, and says if there is room."""
    runs = _runs(fit_bits(words, turn.start, activity.demand, activity.guards), activity)
    turn.start += min(trailing_zeros(runs), WINDOW + 1 - activity.duration)
    return bool(runs)


@inlined
def _runs(bits: np.uint64, activity: Record) -> np.uint64:
    """Leaves a bit where a run of ones as long as the duration, or STRIDE, begins."""
    runs = np.uint64(bits)  # it arrives with a sign
    for step in range(4):
        runs &= runs >> activity.shifts[step]
    return runs


@inlined
def _free_run(demands: Array, words: Array, activity: Record, first: int, enough: int) -> int:
    length = 0
    while True:
        more: int = trailing_zeros(~room(demands, words, activity, first + length))
        length += more
        if more < WINDOW or length >= enough:
            return length
