"""The steady state that the tuned variants share: choose parents, justify the children, and admit them."""

import numpy as np

from islands.kernels.brood import copy
from islands.kernels.chance import below, uniform
from islands.kernels.jit import Array, Record, helper, inlined
from islands.kernels.justification import justify, keep_lane
from islands.kernels.lists import shift_activities
from islands.kernels.niches import REJECTED, admit, dwindle, founding, worst_cost
from islands.kernels.packed import BACKWARD, FORWARD, MAKESPAN
from islands.kernels.population import Population, tournament
from islands.kernels.scoring import end_of, mirror
from islands.kernels.search import Search
from islands.kernels.sorting import write_lists

# A child that is worse than the worst member by this share, and a unit of time, is not worth justifying.
FIRST_PATIENCE = 0.02
TIE_SHIFTS = 6  # for each brood


@inlined
def random_direction(search: Search) -> int:
    """Where time is not symmetric, only a forward pass gives a schedule."""
    return below(search.rng, 2) if search.problem.symmetric else FORWARD


@inlined
def anyone(population: Population, rng: Record) -> int:
    return below(rng, population.census.members)


@inlined
def least_tried(population: Population, rivals: int, rng: Record) -> int:
    """Of so many random members, the one that has had the fewest children. Admission favours the good."""
    winner = anyone(population, rng)
    for _ in range(rivals - 1):
        rival = anyone(population, rng)
        winner = rival if population.trials[rival] < population.trials[winner] else winner
    population.trials[winner] += 1
    return winner


@inlined
def one_of_best(population: Population, share: float, rng: Record) -> int:
    """Roughly so, without a ranking: the best of a few random members."""
    return tournament(population, int(1 / max(share, 0.01) + uniform(rng)), rng)


@helper
def times_of(search: Search, member: int, direction: int, result: Array) -> int:
    """A member's starts, counted in this direction. Returns its end."""
    copy(search.population.starts[member], result)
    end = end_of(search.problem, FORWARD, result)
    if direction == BACKWARD:
        mirror(search.problem, result, end)
    return end


@helper
def bring_up(search: Search, lanes: int, direction: int, settings: Record) -> None:
    """Justifies decoded children, to and fro while they get shorter, and admits those that stay in reach."""
    problem, brood, population = search.problem, search.brood, search.population
    worst = np.inf if founding(population) else worst_cost(population)
    hopeful, limit = 0, worst * (1 + FIRST_PATIENCE) + problem.unit
    for lane in range(lanes):
        if brood.costs[lane] <= limit or problem.objective != MAKESPAN:
            hopeful = keep_lane(brood, lane, hopeful)
    while hopeful:
        copy(brood.costs, brood.earlier_costs)
        if problem.symmetric:
            direction = 1 - direction
        else:
            hopeful = justify(problem, brood, hopeful, BACKWARD, search.tally)
        lanes, hopeful = justify(problem, brood, hopeful, direction, search.tally), 0
        for lane in range(lanes):
            cost = brood.costs[lane]
            if cost < brood.earlier_costs[lane] and cost <= worst * (1 + settings.patience):
                hopeful = keep_lane(brood, lane, hopeful)
            elif cost <= worst:
                _admit_lane(search, lane, direction, settings.niche)
    dwindle(search)
    shift_activities(problem, brood, direction, brood.ties[direction], TIE_SHIFTS, search.rng)


@helper
def _admit_lane(search: Search, lane: int, direction: int, niche: float) -> None:
    """The last pass shows each activity's slack. It is sketched in the middle of that, and tight without."""
    problem, brood, genes = search.problem, search.brood, search.population.genes
    starts, earlier, tightness = brood.starts[lane], brood.earlier[lane], np.int32(0)
    for number in range(len(starts)):
        tightness = np.int32(tightness + (starts[number] == earlier[number]))
        earlier[number] = np.int32(starts[number] + earlier[number]) >> 1
    if direction == BACKWARD:
        mirror(problem, starts, brood.ends[lane])
        mirror(problem, earlier, brood.ends[lane])
    member = admit(search, starts, brood.costs[lane], earlier, int(tightness), niche)
    if member != REJECTED and genes.shape[1]:
        write_lists(problem, brood, starts, genes[member])
