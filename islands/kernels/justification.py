"""From lists to feasible schedules, and forward-backward justification of those."""

from islands.kernels.brood import STAY, Brood, Tally, copy, highest, spend
from islands.kernels.jit import helper
from islands.kernels.objectives import find_spans
from islands.kernels.packed import BACKWARD, FORWARD, MAKESPAN, Packed
from islands.kernels.scoring import broken_links, mirror
from islands.kernels.serial import decode_lane, serial_pass
from islands.kernels.sorting import list_by_keys, list_by_start


@helper
def decode(problem: Packed, brood: Brood, lanes: int, direction: int, tally: Tally) -> int:
    """Like `serial_pass`, for lists in which a successor may have overtaken its predecessor.

    That predecessor may then start too late for the link. A second pass knows its new start; if the link
    breaks again, a third decodes the list with every activity behind its predecessors.
    """
    lanes = serial_pass(problem, brood, lanes, direction, tally)
    for lane in range(lanes if problem.overtaking else 0):
        for attempt in range(2):
            if not broken_links(problem, direction, brood.starts[lane]) or not spend(tally, 1):
                break
            if attempt:
                for position, activity in enumerate(brood.lists[lane]):
                    brood.keys[activity] = position
                list_by_keys(problem, brood, direction, brood.lists[lane], False)
            decode_lane(problem, brood, lane, direction, tally)
    return lanes


@helper
def justify(problem: Packed, brood: Brood, lanes: int, direction: int, tally: Tally) -> int:
    """Moves every activity of schedules decoded the other way as far as it goes. None gets longer."""
    for lane in range(lanes):
        if direction == BACKWARD and problem.objective != MAKESPAN:
            _hold_ends(problem, brood, lane)
        mirror(problem, brood.starts[lane], brood.ends[lane])
        copy(brood.starts[lane], brood.earlier[lane])
        list_by_start(problem, brood, direction, brood.starts[lane], brood.lists[lane])
    return serial_pass(problem, brood, lanes, direction, tally)


@helper
def justify_and_return(problem: Packed, brood: Brood, lanes: int, tally: Tally) -> int:
    """Backward, then forward again."""
    return justify(problem, brood, justify(problem, brood, lanes, BACKWARD, tally), FORWARD, tally)


@helper
def _hold_ends(problem: Packed, brood: Brood, lane: int) -> None:
    """Sets the floors in the mirror, so that no project ends later than it does, or than is wished."""
    starts, wished, floors = brood.starts[lane], brood.wished_ends[lane], brood.floors[BACKWARD, lane]
    find_spans(problem, brood, starts)
    deadline = brood.ends[lane] = max(brood.ends[lane], min(highest(wished), problem.horizon))
    for number, project in enumerate(problem.project_of):
        end = 0 if wished[project] == STAY else max(wished[project], brood.project_ends[project])
        floors[number] = deadline - max(end, starts[number] + problem.durations[number])


@helper
def keep_lane(brood: Brood, lane: int, kept: int) -> int:
    """Moves its schedule up behind those that are kept, and says how many that makes."""
    if lane != kept:
        copy(brood.starts[lane], brood.starts[kept])
        brood.ends[kept], brood.costs[kept] = brood.ends[lane], brood.costs[lane]
    return kept + 1
