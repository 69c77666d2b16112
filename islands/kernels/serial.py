"""The serial schedule generation scheme: each activity of a list in turn, as early as it can start.

Each part of placing an activity is done in all lanes before the next, so that the CPU need not wait for any.
"""

import numpy as np

from islands.kernels import periods, steps
from islands.kernels.brood import Brood, Tally, spend
from islands.kernels.jit import Array, helper, inlined
from islands.kernels.packed import Packed
from islands.kernels.placing import clear_lane, earliest, place, ready_time
from islands.kernels.profile import occupy
from islands.kernels.scoring import score
from islands.kernels.vectors import add_to_first


@helper
def serial_pass(problem: Packed, brood: Brood, lanes: int, direction: int, tally: Tally) -> int:
    """Decodes the lists in the first lanes, as many of them as the budget allows, and says how many."""
    lanes = spend(tally, lanes)
    for lane in range(lanes):
        clear_lane(problem, brood, lane, direction)
    if problem.plain:
        _place_plainly(problem, brood, lanes, direction)
    elif problem.by_period:
        _place_by_period(problem, brood, lanes, direction)
    else:
        _place_by_step(problem, brood, lanes, direction)
    for lane in range(lanes):
        score(problem, brood, lane, direction, tally)
    return lanes


@helper
def decode_lane(problem: Packed, brood: Brood, lane: int, direction: int, tally: Tally) -> None:
    """One list by itself, on either kind of profile. The caller counts the pass."""
    clear_lane(problem, brood, lane, direction)
    starts = brood.starts[lane]
    for number in brood.lists[lane]:
        ready = earliest(problem, brood, lane, direction, number)
        starts[number] = place(problem, brood, lane, problem.activities[direction, number], ready)
    score(problem, brood, lane, direction, tally)


@helper
def _place_by_period(problem: Packed, brood: Brood, lanes: int, direction: int) -> None:
    activities, words, turns = problem.activities[direction], brood.profiles.words, brood.turns
    for position in range(len(activities)):
        _next_turns(problem, brood, lanes, direction, position)
        for lane in range(lanes):
            turn = turns[lane]
            turn.start = periods.first_fit(problem.demands, words[lane], activities[turn.number], turn.start)
        for lane in range(lanes):
            turn = turns[lane]
            activity, brood.starts[lane, turn.number] = activities[turn.number], turn.start
            occupy(problem.demands, words[lane], activity, turn.start, activity.duration)


@helper
def _place_by_step(problem: Packed, brood: Brood, lanes: int, direction: int) -> None:
    activities, profiles, turns = problem.activities[direction], brood.profiles, brood.turns
    for position in range(len(activities)):
        _next_turns(problem, brood, lanes, direction, position)
        for lane in range(lanes):
            turns[lane].step = steps.step_at(profiles, lane, turns[lane].start)
        for lane in range(lanes):
            turn, activity = turns[lane], activities[turns[lane].number]
            turn.start, turn.step = steps.fit_from(problem, profiles, lane, activity, turn.start, turn.step)
        for lane in range(lanes):
            turn, activity = turns[lane], activities[turns[lane].number]
            turn.step, turn.end = steps.make_steps(problem, profiles, lane, activity, turn.start, turn.step)
        for lane in range(lanes):
            turn = turns[lane]
            activity, brood.starts[lane, turn.number] = activities[turn.number], turn.start
            occupy(problem.demands, profiles.words[lane], activity, turn.step, turn.end - turn.step)


@inlined
def _next_turns(problem: Packed, brood: Brood, lanes: int, direction: int, position: int) -> None:
    for lane in range(lanes):
        number = brood.turns[lane].number = brood.lists[lane, position]
        brood.turns[lane].start = earliest(problem, brood, lane, direction, number)


@helper
def _place_plainly(problem: Packed, brood: Brood, lanes: int, direction: int) -> None:
    """The same as by period in half the instructions, for a plain problem."""
    activities, words, turns = problem.activities[direction], brood.profiles.words, brood.turns
    for position in range(len(activities)):
        for lane in range(lanes):
            number = turns[lane].number = brood.lists[lane, position]
            turns[lane].start = ready_time(problem, activities[number], brood.starts[lane])
        _fit_plainly(activities, brood, lanes)
        for lane in range(lanes):
            turn = turns[lane]
            activity, brood.starts[lane, turn.number] = activities[turn.number], turn.start
            add_to_first(words[lane], turn.start, activity.demand, activity.duration)


@inlined
def _fit_plainly(activities: Array, brood: Brood, lanes: int) -> None:
    """Lanes that find no room in their first window queue for more, as their number cannot be predicted."""
    words, turns, queue, waiting = brood.profiles.words, brood.turns, brood.queue, np.uint64(0)
    for lane in range(lanes):
        if not periods.advance(words[lane], activities[turns[lane].number], turns[lane]):
            queue[waiting], waiting = lane, waiting + np.uint64(1)
    while waiting:
        queued, waiting = waiting, np.uint64(0)
        for index in range(queued):
            lane = queue[waiting] = queue[index]
            found = periods.advance(words[lane], activities[turns[lane].number], turns[lane])
            waiting += np.uint64(not found)
