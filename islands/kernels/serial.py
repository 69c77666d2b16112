"""The serial schedule generation scheme: each activity of a list in turn, as early as it can start."""

from islands.kernels import periods
from islands.kernels.brood import Brood, Tally, spend
from islands.kernels.jit import helper
from islands.kernels.packed import Packed
from islands.kernels.placing import clear_lane, earliest, place
from islands.kernels.profile import occupy
from islands.kernels.scoring import score


@helper
def serial_pass(problem: Packed, brood: Brood, lanes: int, direction: int, tally: Tally) -> int:
    """Decodes the lists in the first lanes, as many of them as the budget allows, and says how many."""
    lanes = spend(tally, lanes)
    if not problem.by_period:
        for lane in range(lanes):
            decode_lane(problem, brood, lane, direction, tally)
        return lanes
    for lane in range(lanes):
        clear_lane(problem, brood, lane, direction)
    _place_in_step(problem, brood, lanes, direction)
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
def _place_in_step(problem: Packed, brood: Brood, lanes: int, direction: int) -> None:
    """All lanes search before any books, so that no search waits for the booking just before it."""
    activities, words = problem.activities[direction], brood.profiles.words
    for position in range(len(activities)):
        for lane in range(lanes):
            number, starts = brood.lists[lane, position], brood.starts[lane]
            ready = earliest(problem, brood, lane, direction, number)
            starts[number] = periods.first_fit(problem.demands, words[lane], activities[number], ready)
        for lane in range(lanes):
            number = brood.lists[lane, position]
            activity = activities[number]
            occupy(problem.demands, words[lane], activity, brood.starts[lane, number], activity.duration)
