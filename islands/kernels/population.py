"""An island's members, and the ways to choose among them."""

import numpy as np

from islands.kernels.brood import copy
from islands.kernels.chance import below, uniform
from islands.kernels.jit import Array, Record, helper, inlined, kernel, record
from islands.kernels.structs import Struct
from islands.kernels.vectors import SKETCH


class Population(Struct):
    """Members are the first `census.members` rows: each a schedule, and genes in its variant's form."""

    starts: Array  # [member, activity], forward
    costs: Array
    genes: Array
    ranking: Array  # the members from best to worst, as `rank` left them
    census: Record  # members: how many there are. spread: the founders' mean distance, for `niches`
    # The rest is for `niches` too.
    sketches: Array
    trials: Array  # [member]: its children since it last got better
    tightness: Array  # [member]: its activities without slack
    travelled: Array  # [member]: whether it has left or come as a migrant since it last got better


def new_population(genes: Array, activities: int) -> Population:
    size, census = len(genes), record(members=np.int64, spread=np.float64)
    return Population(
        starts=np.zeros((size, activities), np.int32),
        costs=np.full(size, np.inf),
        genes=genes,
        ranking=np.zeros(size, np.uint32),
        census=census,
        sketches=np.zeros((size, SKETCH), np.uint8),
        trials=np.zeros(size, np.int32),
        tightness=np.zeros(size, np.int32),
        travelled=np.zeros(size, np.bool_),
    )


@inlined
def vacancies(population: Population) -> int:
    count: int = len(population.costs) - population.census.members
    return count


@helper
def put(population: Population, member: int, starts: Array, cost: float) -> None:
    """Replaces a member or, at `census.members`, adds one. The genes are left to the caller."""
    copy(starts, population.starts[member])
    population.costs[member] = cost
    population.census.members = max(population.census.members, member + 1)


@helper
def add_copy(source: Population, member: int, target: Population) -> int:
    """Returns the copy's number."""
    added: int = target.census.members
    put(target, added, source.starts[member], source.costs[member])
    copy(source.genes[member], target.genes[added])
    return added


@helper
def rank(population: Population) -> None:
    """An insertion sort: it costs less than breeding the members did. Ties go by number."""
    for member in range(population.census.members):
        place = member
        while place and population.costs[population.ranking[place - 1]] > population.costs[member]:
            population.ranking[place] = population.ranking[place - 1]
            place -= 1
        population.ranking[place] = member


@helper
def next_generation(population: Population, offspring: Population) -> None:
    """The offspring replace the worst members, and so the rest live on as the elite."""
    rank(population)
    for child in range(offspring.census.members):
        member = population.ranking[population.census.members - 1 - child]
        put(population, member, offspring.starts[child], offspring.costs[child])
        copy(offspring.genes[child], population.genes[member])
    offspring.census.members = 0
    rank(population)


@helper
def keep_best(population: Population, offspring: Population) -> None:
    """Of parents and children together. A child wins a tie."""
    rank(population)
    rank(offspring)
    for place in range(min(offspring.census.members, population.census.members)):
        child, member = offspring.ranking[place], population.ranking[population.census.members - 1 - place]
        if offspring.costs[child] <= population.costs[member]:
            put(population, member, offspring.starts[child], offspring.costs[child])
            copy(offspring.genes[child], population.genes[member])
    offspring.census.members = 0


@inlined
def tournament(population: Population, rivals: int, rng: Record) -> int:
    """The best of so many random members."""
    winner = below(rng, population.census.members)
    for _ in range(rivals - 1):
        rival = below(rng, population.census.members)
        winner = rival if population.costs[rival] < population.costs[winner] else winner
    return winner


@helper
def roulette(population: Population, rng: Record) -> int:
    """A member, with a chance in proportion to 1 / cost."""
    chosen, total = 0, 0.0
    for member in range(population.census.members):
        total += 1.0 / max(population.costs[member], 1e-9)
    left = uniform(rng) * total
    for chosen in range(population.census.members):
        left -= 1.0 / max(population.costs[chosen], 1e-9)
        if left < 0:
            break
    return chosen


@inlined
def distance(one: Array, other: Array) -> int:
    """The sum of the differences in start times."""
    total = np.int64(0)
    for activity in range(len(one)):
        total += np.uint32(abs(np.int32(one[activity] - other[activity])))  # narrow, for wider vectors
    return int(total)


@kernel
def find_distances(schedules: Array, starts: Array, result: Array) -> None:
    for member in range(len(result)):
        result[member] = distance(schedules[member], starts)


@helper
def mean_distance(schedules: Array) -> float:
    """Of each to the next, which is near enough to that of all pairs."""
    total = 0.0
    for member in range(1, len(schedules)):
        total += distance(schedules[member - 1], schedules[member])
    return total / max(len(schedules) - 1, 1)


@kernel
def diversity(schedules: Array) -> float:
    """The mean distance for an activity."""
    share: float = mean_distance(schedules) / schedules.shape[1]
    return share
