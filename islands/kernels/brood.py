"""The schedules being built, and the account of how many have been."""

from typing import Any

import numpy as np

from islands.kernels.jit import Array, Record, inlined, record
from islands.kernels.packed import MAKESPAN, Packed
from islands.kernels.profile import Profiles, new_profiles
from islands.kernels.structs import Struct
from islands.kernels.vectors import BLOCK, SKETCH

LANES = 8
SORT_BITS = 12
STAY = -1  # as a wished end: no activity of the project moves
TURN = np.dtype([("number", np.uint32), ("start", np.int32), ("step", np.int32), ("end", np.int32)], True)


class Brood(Struct):
    """Scratch space. Several schedules are decoded in step, each in its lane, to keep the CPU busy."""

    lists: Array  # [lane, position]: the activity
    starts: Array  # [lane, activity], counted in the direction of the last pass
    ends: Array  # [lane]: the time at which to mirror `starts`
    costs: Array  # [lane]
    profiles: Profiles
    turns: Array  # [lane]: the activity that is being placed, and its start so far
    queue: Array  # of lanes
    earlier: Array  # [lane, activity]: the starts before the last justification, in its direction
    earlier_costs: Array
    ties: Array  # [direction, position]: a topological order, which settles ties in justification
    # Only where the objective goes by projects. What is in none counts as one more.
    floors: Array  # [direction, lane, activity]: a start before which it is not placed
    wished_ends: Array  # [lane, project]: up to when a backward pass moves it, if that is after its end
    project_begins: Array
    project_ends: Array
    keys: Array  # [activity], to sort by
    spare: Array  # [activity or position], for the length of one call
    buckets: Array  # for sorting
    sketch: Array


class Tally(Struct):
    """Counts every decoding pass, and keeps the best schedule that any gave."""

    counts: Record  # spent, limit, best_cost, best_direction
    best_starts: Array


def new_brood(problem: Packed, lanes: int = LANES) -> Brood:
    """A large problem gets fewer lanes: they would crowd the cache, and delay the answer to Ctrl-C."""
    count, words = len(problem.durations), len(problem.step_words) * problem.row_length
    lanes = max(1, min(lanes, 50_000 // count, 2**20 // words))
    projects = len(problem.projects) + 1
    return Brood(
        lists=np.zeros((lanes, count), np.uint32),
        starts=np.zeros(lanes * count + BLOCK, np.int32)[:-BLOCK].reshape(lanes, count),  # see `latest_sum`
        ends=np.zeros(lanes, np.int64),
        costs=np.zeros(lanes, np.float64),
        profiles=new_profiles(problem, lanes),
        turns=np.zeros(lanes, TURN),
        queue=np.zeros(lanes, np.uint32),
        earlier=np.zeros((lanes, count), np.int32),
        earlier_costs=np.zeros(lanes, np.float64),
        ties=problem.topological.copy(),
        floors=np.tile(problem.holds[: count * (problem.objective != MAKESPAN)], (2, lanes, 1)),
        wished_ends=np.zeros((lanes, projects), np.int64),
        project_begins=np.zeros(projects, np.int64),
        project_ends=np.zeros(projects, np.int64),
        keys=np.zeros(count, np.int32),
        spare=np.zeros(count, np.uint32),
        buckets=np.zeros(2**SORT_BITS, np.uint32),
        sketch=np.zeros(SKETCH, np.uint8),
    )


def new_tally(problem: Packed, limit: int) -> Tally:
    counts = record(spent=np.int64, limit=np.int64, best_cost=np.float64, best_direction=np.int64)
    counts.limit, counts.best_cost = limit, np.inf
    return Tally(counts, np.zeros(len(problem.durations), np.int32))


@inlined
def spend(tally: Tally, passes: int) -> int:
    """Counts as many of the passes as the budget allows, and says how many that is."""
    allowed: int = min(passes, tally.counts.limit - tally.counts.spent)
    tally.counts.spent += allowed
    return allowed


@inlined
def copy(source: Array, target: Array) -> None:
    for index in range(len(target)):
        target[index] = source[index]


@inlined
def highest(values: Array) -> Any:
    """`values.max()` needs numba's runtime."""
    most = values[0]
    for index in range(len(values)):
        most = max(most, values[index])
    return most
