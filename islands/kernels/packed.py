"""A problem as the kernels see it: arrays only, times in units of their common divisor, and no names."""

import numpy as np

from islands.kernels.jit import Array
from islands.kernels.structs import Struct

# Backward is forward in a mirror: links are reversed, and times count back from the end.
FORWARD, BACKWARD = 0, 1

NEAR_LINKS = 3  # kept in the activity's own record, and always read, so that no branch depends on them
NO_LINK = -(2**30)  # the distance of an unused near link
LATEST_START = 2**29  # of any activity in any schedule, so that sums of times fit 32 bits

MOST_LOAD = 1000

MAKESPAN, PROJECT_DELAY, WEIGHTED_TARDINESS, DUE_DATE = range(4)  # as `model.objectives` lists them
UNSET = -1
PROJECT = np.dtype(  # in the user's periods
    [
        *((name, np.int64) for name in ("release", "due", "ideal_duration", "critical_path")),
        ("weight", np.float64),
    ]
)

LINK = np.dtype([("activity", np.uint32), ("distance", np.int32)])


def demand_type(word: type[np.unsignedinteger]) -> np.dtype[np.void]:
    """What an activity needs of the resources in one row of the profile, which begins at `offset`.

    `next` is the index in `Packed.demands` of what it needs in another row, or 0. A chain, because LLVM
    would unroll a counted loop, at a cost to the usual activity, which has one row.
    """
    return np.dtype([("demand", word), ("guards", word), ("offset", np.uint32), ("next", np.uint32)])


def activity_type(word: type[np.unsignedinteger]) -> np.dtype[np.void]:
    """All that placing a usual activity takes, in one cache line."""
    return np.dtype(
        [
            *demand_type(word).descr,  # its first demand
            ("near", np.uint32, NEAR_LINKS),  # its first predecessors
            ("near_distance", np.int32, NEAR_LINKS),
            ("links_from", np.uint32),  # all its predecessors, as a range of `Packed.links`
            ("links_to", np.uint32),
            ("blocks", np.uint32),  # where there are more than the near ones: see `Packed.block_offsets`
            ("release", np.int32),
            ("duration", np.int32),
            ("shifts", np.uint8, 4),  # see `periods.first_fit`
        ],
        align=True,
    )


class Packed(Struct):
    activities: Array  # [direction, activity]
    links: Array
    # The same in blocks, for activities with many links. Theirs begin at `activity.blocks`, which is not 0.
    block_offsets: Array  # [block]: the first of its activities. Before an activity's blocks: where they end.
    block_distances: Array  # [block, activity]
    demands: Array
    durations: Array
    loads: Array  # [activity]: how much of the scarce resources it takes in a period, from 0 to MOST_LOAD
    lead_times: Array  # [direction, activity]: time that must remain after it. Backward, that is its release.
    fixed: Array  # the activities with a fixed start. That is their release, and their demands are booked.
    topological: Array  # [direction, position]
    tails: Array  # [direction, activity]: the longest path from its start to the end, or to its project's
    latest_starts: Array  # [direction, activity], by the links alone: the lower, the more urgent
    step_times: Array  # when capacities change. The last step has room for any one activity.
    step_words: Array  # [row, step]
    period_words: Array  # [row, period]: the same up to the last step, if the profile goes by period
    objective: int
    weights: Array  # of tardiness, earliness and flow
    projects: Array  # none under the makespan
    project_of: Array  # [activity]: the number of projects, if it is in none
    holds: Array  # [activity]: a start before which decoders do not place it, unless a variant knows better
    row_length: int  # of the profile
    horizon: int  # if any schedule is feasible, one ends by then
    unit: int  # periods
    by_period: bool  # whether the profile has a word for each period, or one for each step
    plain: bool  # by period in one row, with no duration above STRIDE, and under the makespan
    symmetric: bool  # whether a backward pass can do without a deadline
    delaying: bool  # whether a project can gain by starting later
    overtaking: bool  # whether order by time can put a successor first, so that passes have to check links
