"""An island's members, and the ways to choose among them."""

import numpy as np

from islands.kernels.brood import copy
from islands.kernels.chance import below, uniform
from islands.kernels.jit import Array, Record, helper, inlined, record
from islands.kernels.structs import Struct


class Population(Struct):
    """Members are the first `census.members` rows: each a schedule, and genes in its variant's form."""

    starts: Array  # [member, activity], forward
    costs: Array
    genes: Array
    ranking: Array  # the members from best to worst, as `rank` left them
    # members: how many there are. For `steady`, founders: how many were tried; spread: their mean distance.
    census: Record


def new_population(genes: Array, activities: int) -> Population:
    size, census = len(genes), record(members=np.int64, founders=np.int64, spread=np.float64)
    starts = np.zeros((size, activities), np.int32)
    return Population(starts, np.full(size, np.inf), genes, np.zeros(size, np.uint32), census)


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
