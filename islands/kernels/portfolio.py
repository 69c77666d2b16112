"""Breeds whole portfolios: projects change places and move in time, and justification keeps their ends.

A child begins as a start for each activity. That gives its list and, where waiting can pay, its floors.
"""

import math

from islands.kernels.brood import STAY, copy, highest
from islands.kernels.chance import below, between, uniform
from islands.kernels.jit import helper, kernel
from islands.kernels.justification import decode, justify
from islands.kernels.lists import shift_activities
from islands.kernels.niches import admit, dwindle, founding, redraw
from islands.kernels.objectives import find_spans, project_cost
from islands.kernels.packed import BACKWARD, FORWARD, PROJECT_DELAY, UNSET
from islands.kernels.population import put, tournament
from islands.kernels.scoring import end_of, judge, mirror
from islands.kernels.search import Search, unfinished
from islands.kernels.sorting import list_by_keys

CROSS, SHIFT, SWAP, SQUEEZE, JITTER = range(5)
MOVES = CROSS, CROSS, CROSS, CROSS, SHIFT, SHIFT, SWAP, SQUEEZE, JITTER, JITTER
MOST_SHIFTS = 6


@kernel
def evolve_portfolios(search: Search, niche: float, until: int) -> None:
    problem, brood, tally = search.problem, search.brood, search.tally
    while unfinished(search, until):
        for lane in range(len(brood.lists)):
            if founding(search.population):
                _found(search, lane)
            else:
                _breed(search, lane)
        lanes = decode(problem, brood, len(brood.lists), FORWARD, tally)
        lanes = justify(problem, brood, lanes, BACKWARD, tally)
        if not problem.delaying:
            lanes = justify(problem, brood, lanes, FORWARD, tally)
        for lane in range(lanes):
            if problem.delaying:  # a pass to the left would only make projects early again
                mirror(problem, brood.starts[lane], brood.ends[lane])
            admit(search, brood.starts[lane], brood.costs[lane], brood.starts[lane], 0, niche)
        dwindle(search)


@kernel
def replace_unless_worse(search: Search, member: int) -> None:
    """By the first lane's schedule, which keeps to the capacities, but perhaps not to the rest."""
    problem, brood, starts, early = search.problem, search.brood, search.brood.starts[0], 0
    for number in range(len(starts)):
        early += max(problem.activities[FORWARD, number].release - starts[number], 0)
    judge(problem, brood, 0, FORWARD, end_of(problem, FORWARD, starts), early, search.tally)
    if brood.costs[0] <= search.population.costs[member]:
        put(search.population, member, starts, brood.costs[0])
        redraw(search.population, member)


@kernel
def choose_project(search: Search, member: int) -> int:
    """Leaves the member's spans in the brood."""
    return _choose_project(search, member)


@helper
def _choose_project(search: Search, member: int) -> int:
    """Mostly by the root of what each costs, so that the costliest does not take every turn."""
    problem, brood, rng = search.problem, search.brood, search.rng
    find_spans(problem, brood, search.population.starts[member])
    chosen, total = below(rng, len(problem.projects)), 0.0
    for project in range(len(problem.projects) if below(rng, 5) else 0):
        weight = math.sqrt(max(project_cost(problem, brood, project), 0.0))
        total += weight
        chosen = project if uniform(rng) * total < weight else chosen
    return chosen


@helper
def _found(search: Search, lane: int) -> None:
    """By latest start, with noise on each project and on each activity."""
    problem, brood, rng = search.problem, search.brood, search.rng
    starts, offsets, longest = brood.starts[lane], brood.project_begins, highest(problem.tails[FORWARD])
    reach = int(longest * between(rng, 0, 2)) + 1
    for project in range(len(offsets)):
        offsets[project] = below(rng, reach)
    for number, project in enumerate(problem.project_of):
        noise = offsets[project] + below(rng, longest // 4 + 1)
        starts[number] = problem.latest_starts[FORWARD, number] + noise
        brood.floors[FORWARD, lane, number] = problem.holds[number] - offsets[project]
    for project in range(len(problem.projects)):
        brood.wished_ends[lane, project] = _due(search, project)
    _list_child(search, lane)


@helper
def _breed(search: Search, lane: int) -> None:
    population, brood, rng = search.population, search.brood, search.rng
    starts, mother = brood.starts[lane], tournament(population, 2, rng)
    project = _choose_project(search, mother)
    copy(population.starts[mother], starts)
    begin, end, move = (
        brood.project_begins[project],
        brood.project_ends[project],
        MOVES[below(rng, len(MOVES))],
    )
    if move == SHIFT:
        _move_project(
            search, lane, project, (1 + int((end - begin) * uniform(rng) ** 3)) * (2 * below(rng, 2) - 1), 1.0
        )
    elif move == SWAP:
        other = _project_near(search, project)
        _move_project(search, lane, project, brood.project_begins[other] - begin, 1.0)
        _move_project(search, lane, other, begin - brood.project_begins[other], 1.0)
    elif move == SQUEEZE:
        _move_project(search, lane, project, 0, between(rng, 0.3, 1))
    else:
        length = 1 + int((end - begin) * between(rng, 0.05, 0.6))
        first = begin + below(rng, end - begin + length) - length
        _change_window(search, lane, first, length, tournament(population, 2, rng) if move == CROSS else -1)
    _loosen(search, lane, project, begin, end)
    _list_child(search, lane)
    shift_activities(search.problem, brood, FORWARD, brood.lists[lane], below(rng, MOST_SHIFTS + 1), rng)


@helper
def _move_project(search: Search, lane: int, project: int, by: int, stretch: float) -> None:
    starts, begin = search.brood.starts[lane], search.brood.project_begins[project]
    for number, owner in enumerate(search.problem.project_of):
        if owner == project:
            starts[number] = max(begin + by + int((starts[number] - begin) * stretch), 0)


@helper
def _project_near(search: Search, project: int) -> int:
    """The one that ends nearest to it, of a few."""
    ends, count = search.brood.project_ends, len(search.problem.projects)
    nearest = below(search.rng, count)
    for _ in range(count // 3):
        other = below(search.rng, count)
        if nearest == project or (
            other != project and abs(ends[other] - ends[project]) < abs(ends[nearest] - ends[project])
        ):
            nearest = other
    return nearest


@helper
def _change_window(search: Search, lane: int, first: int, length: int, father: int) -> None:
    """To the father's starts or, without one, at random."""
    starts, reach = search.brood.starts[lane], length // 4 + 2
    for number in range(len(starts)):
        if father >= 0:
            theirs = search.population.starts[father, number]
            starts[number] = (
                theirs if first <= min(starts[number], theirs) < first + length else starts[number]
            )
        elif first <= starts[number] < first + length:
            starts[number] = max(starts[number] + below(search.rng, reach) - reach // 2, 0)


@helper
def _loosen(search: Search, lane: int, chosen: int, begin: int, end: int) -> None:
    """Where waiting can pay, only this project and some that overlap it may move. Others would be upset."""
    problem, brood, rng = search.problem, search.brood, search.rng
    starts, wished, begins = brood.starts[lane], brood.wished_ends[lane], brood.project_begins
    find_spans(problem, brood, starts)
    for project in range(len(problem.projects)):
        wished[project] = _due(search, project)
        if problem.delaying:
            overlaps = begins[project] < end and begin < brood.project_ends[project]
            if project != chosen and not (overlaps and below(rng, 2)):
                wished[project] = STAY
            elif below(rng, 4) == 0:
                wished[project] = brood.project_ends[project] + below(rng, 3) - 1
            if below(rng, 4) == 0:
                begins[project] -= int(
                    uniform(rng) ** 3 * (brood.project_ends[project] - begins[project] + 2)
                )
    if problem.delaying:
        begins[-1] = 0  # what is in no project
        for number, project in enumerate(problem.project_of):
            floor = starts[number] if wished[project] == STAY else min(starts[number], begins[project])
            brood.floors[FORWARD, lane, number] = floor


@helper
def _due(search: Search, project: int) -> int:
    due: int = search.problem.projects[project].due
    return 0 if due == UNSET or search.problem.objective == PROJECT_DELAY else due // search.problem.unit


@helper
def _list_child(search: Search, lane: int) -> None:
    problem, brood = search.problem, search.brood
    for number in problem.fixed:
        brood.floors[FORWARD, lane, number] = 0
    copy(brood.starts[lane], brood.keys)
    list_by_keys(problem, brood, FORWARD, brood.lists[lane], not founding(search.population))
