"""The neighbourhood model: individuals live on a torus, and each mates with a neighbour.

Kohlmorgen, Schmeck and Haase (1999), "Experiences with fine-grained parallel genetic algorithms", as
Montoya-Torres, Gutierrez-Franco and Pirachicán-Mayorga (2010) describe it, and with their activity lists.
"""

import math
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from islands.kernels.brood import copy
from islands.kernels.chance import below, uniform
from islands.kernels.jit import Array, Record, helper, kernel
from islands.kernels.justification import decode, justify_and_return
from islands.kernels.lists import cross_at_random, random_order, swap_neighbours
from islands.kernels.packed import FORWARD
from islands.kernels.population import Population, put, vacancies
from islands.kernels.search import Search, unfinished
from islands.model import torus
from islands.variants.base import Parameters, Share
from islands.variants.budget import Budget
from islands.variants.families import ListGenerational

TOURNAMENT, BEST, ROULETTE, RANDOM = range(4)


class PaperParameters(Parameters):
    neighbourhood: Annotated[int, Field(ge=4, le=1000, multiple_of=4)] = 8
    selection: Literal["tournament", "best", "roulette", "random"] = "tournament"
    mutation_probability: Share = 0.1


@helper
def choose_mate(population: Population, neighbours: Array, selection: int, rng: Record) -> int:
    costs = population.costs
    mate: int = neighbours[below(rng, len(neighbours))]
    if selection == TOURNAMENT:
        rival = neighbours[below(rng, len(neighbours))]
        mate = rival if costs[rival] < costs[mate] else mate
    elif selection == BEST:
        for rival in neighbours:
            mate = rival if costs[rival] < costs[mate] else mate
    elif selection == ROULETTE:
        total = 0.0
        for rival in neighbours:
            fitness = 1 / max(costs[rival], 1e-9)
            total += fitness
            mate = rival if uniform(rng) * total < fitness else mate
    return mate


@kernel
def _evolve(
    search: Search, settings: Record, offspring: Population, neighbours: Array, justified: bool, until: int
) -> None:
    """All cells breed at once, and a child takes its mother's cell unless it is worse."""
    problem, population, brood = search.problem, search.population, search.brood
    while unfinished(search, until):
        nursery = population if vacancies(population) else offspring
        first, lanes = nursery.census.members, min(len(brood.lists), vacancies(nursery))
        for lane in range(lanes):
            if vacancies(population):
                copy(problem.topological[FORWARD], brood.lists[lane])
                random_order(problem, brood, FORWARD, brood.lists[lane], search.rng)
            else:
                _breed(search, settings, neighbours, first + lane, lane)
        lanes = decode(problem, brood, lanes, FORWARD, search.tally)
        _keep(search, nursery, first, lanes)
        if justified:
            _keep(search, nursery, first, justify_and_return(problem, brood, lanes, search.tally))
        if not vacancies(offspring):
            for cell in range(len(offspring.costs)):
                if offspring.costs[cell] <= population.costs[cell]:
                    put(population, cell, offspring.starts[cell], offspring.costs[cell])
                    copy(offspring.genes[cell], population.genes[cell])
            offspring.census.members = 0


@helper
def _breed(search: Search, settings: Record, neighbours: Array, cell: int, lane: int) -> None:
    population, brood, rng = search.population, search.brood, search.rng
    mate = choose_mate(population, neighbours[cell], settings.selection, rng)
    cross_at_random(brood, population.genes[cell], population.genes[mate], 2, brood.lists[lane], rng)
    swap_neighbours(search.problem, brood.lists[lane], settings.mutation_probability, rng)
    copy(population.starts[cell], brood.starts[lane])


@helper
def _keep(search: Search, nursery: Population, first: int, lanes: int) -> None:
    for lane in range(lanes):
        put(nursery, first + lane, search.brood.starts[lane], search.brood.costs[lane])
        copy(search.brood.lists[lane], nursery.genes[first + lane])


class Paper(ListGenerational):
    parameters = PaperParameters
    justified = False

    def default_population(self, activities: int, budget: Budget) -> int:
        return 100

    def children(self, size: int) -> int:
        return size

    @cached_property
    def neighbours(self) -> Array:
        size, count = len(self.offspring.costs), int(self.settings.neighbourhood)
        return np.array([torus.neighbours(cell, size, count) for cell in range(size)], np.uint32)

    def evolve(self, until: int) -> None:
        _evolve(self.search, self.settings, self.offspring, self.neighbours, self.justified, until)


class Tuned(Paper):
    justified = True

    def default_population(self, activities: int, budget: Budget) -> int:
        return math.isqrt(budget.population(0.8)) ** 2


PRESETS = {"paper": Paper, "tuned": Tuned}
