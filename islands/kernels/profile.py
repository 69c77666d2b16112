"""The resources in use over time: what the two kinds of profile, `periods` and `steps`, share."""

import numpy as np

from islands.kernels.jit import Array, Record, inlined
from islands.kernels.packed import Packed
from islands.kernels.structs import Struct
from islands.kernels.vectors import STRIDE, add_to_first, fit_bits


class Profiles(Struct):
    """One for each lane."""

    words: Array  # [lane, offset of the row + period or step]
    times: Array  # [lane, step]: when it begins
    extents: Array  # [lane]: the number of steps, or of periods that the next reset must overwrite


def new_profiles(problem: Packed, lanes: int) -> Profiles:
    words = np.zeros((lanes, len(problem.step_words) * problem.row_length), problem.step_words.dtype)
    times = np.zeros((lanes, 1 if problem.by_period else problem.row_length), np.int32)
    return Profiles(words, times, np.full(lanes, problem.row_length, np.int64))


@inlined
def room(demands: Array, words: Array, activity: Record, first: int) -> np.uint64:
    """A bit for each of 64 periods or steps from `first` on: whether the activity fits into it."""
    bits: np.uint64 = fit_bits(words, activity.offset + first, activity.demand, activity.guards)
    index = activity.next
    while index:
        other = demands[index]
        bits &= fit_bits(words, other.offset + first, other.demand, other.guards)
        index = other.next
    return bits


@inlined
def occupy(demands: Array, words: Array, activity: Record, first: int, count: int) -> None:
    """Adds the activity's demands to `count` periods or steps from `first` on."""
    while True:
        add_to_first(words, activity.offset + first, activity.demand, count)
        index = activity.next
        while index:
            other = demands[index]
            add_to_first(words, other.offset + first, other.demand, count)
            index = other.next
        if count <= STRIDE:
            return
        first, count = first + STRIDE, count - STRIDE
