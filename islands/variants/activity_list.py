"""The activity-list genetic algorithm.

Montoya-Torres, Gutierrez-Franco and Pirachicán-Mayorga (2010), "Project scheduling with limited resources
using a genetic algorithm".
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from islands.kernels.brood import copy
from islands.kernels.chance import below, uniform
from islands.kernels.jit import Array, Record, helper, kernel
from islands.kernels.justification import decode
from islands.kernels.lists import (
    cross,
    cross_at_random,
    random_order,
    shift_activities,
    swap_neighbours,
    urgent_first,
)
from islands.kernels.niches import founding
from islands.kernels.packed import FORWARD
from islands.kernels.population import Population, next_generation, put, rank, roulette, vacancies
from islands.kernels.search import Search, unfinished
from islands.kernels.steady import anyone, bring_up, least_tried, random_direction, times_of
from islands.kernels.windows import best_window, cuts_for
from islands.variants.base import Parameters, Share
from islands.variants.budget import Budget
from islands.variants.families import ListGenerational, SteadyParameters, SteadyState

Points = Annotated[int, Field(ge=1, le=2)]


class PaperParameters(Parameters):
    crossover_points: Points = 2
    crossover_probability: Share = 0.7
    mutation_probability: Share = 0.1
    elite_share: Share = 0.1
    elite_mother_probability: Share = 1.0


class TunedParameters(SteadyParameters):
    crossover_points: Points = 2


@kernel
def _evolve_paper(search: Search, settings: Record, offspring: Population, until: int) -> None:
    problem, population, brood, rng = search.problem, search.population, search.brood, search.rng
    rank(population)
    while unfinished(search, until):
        nursery = population if vacancies(population) else offspring
        lanes = min(len(brood.lists), vacancies(nursery))
        for lane in range(lanes):
            if vacancies(population):
                copy(problem.topological[FORWARD], brood.lists[lane])
                random_order(problem, brood, FORWARD, brood.lists[lane], rng)
            else:
                _breed_paper(search, settings, len(population.costs) - len(offspring.costs), lane)
        for lane in range(decode(problem, brood, lanes, FORWARD, search.tally)):
            copy(brood.lists[lane], nursery.genes[nursery.census.members])
            put(nursery, nursery.census.members, brood.starts[lane], brood.costs[lane])
        if not vacancies(nursery):
            next_generation(population, offspring)


@helper
def _breed_paper(search: Search, settings: Record, elite: int, lane: int) -> None:
    population, rng, child = search.population, search.rng, search.brood.lists[lane]
    if elite and uniform(rng) < settings.elite_mother_probability:
        mother = population.ranking[below(rng, elite)]
    else:
        mother = roulette(population, rng)
    if uniform(rng) < settings.crossover_probability:
        father = roulette(population, rng)
        cross_at_random(
            search.brood,
            population.genes[mother],
            population.genes[father],
            settings.crossover_points,
            child,
            rng,
        )
    else:
        copy(population.genes[mother], child)
    swap_neighbours(search.problem, child, settings.mutation_probability, rng)
    copy(population.starts[mother], search.brood.starts[lane])


@kernel
def _evolve_tuned(search: Search, settings: Record, until: int) -> None:
    problem, brood = search.problem, search.brood
    while unfinished(search, until):
        direction = random_direction(search)
        for lane, child in enumerate(brood.lists):
            if founding(search.population):
                urgent_first(problem, brood, direction, child, settings.noise, search.rng)
            else:
                _breed_tuned(search, settings, lane, direction)
        bring_up(
            search, decode(problem, brood, len(brood.lists), direction, search.tally), direction, settings
        )


@helper
def _breed_tuned(search: Search, settings: Record, lane: int, direction: int) -> None:
    """The mother's list, with the father's order where he packs better."""
    problem, population, brood, rng = search.problem, search.population, search.brood, search.rng
    child, mothers, fathers = brood.lists[lane], brood.starts[lane], brood.keys
    mother, father = least_tried(population, settings.tournament, rng), anyone(population, rng)
    times_of(search, father, direction, fathers)
    end = times_of(search, mother, direction, mothers)
    window = best_window(problem, fathers, mothers, end, settings, rng)
    first, last = cuts_for(fathers, mothers, window)
    last = last if settings.crossover_points == 2 else len(child)
    cross(brood, population.genes[mother, direction], population.genes[father, direction], first, last, child)
    shift_activities(problem, brood, direction, child, below(rng, settings.shifts + 1), rng)


class Paper(ListGenerational):
    parameters = PaperParameters

    def default_population(self, activities: int, budget: Budget) -> int:
        return 100

    def evolve(self, until: int) -> None:
        _evolve_paper(self.search, self.settings, self.offspring, until)


class Tuned(SteadyState):
    parameters = TunedParameters

    def new_genes(self, size: int, activities: int) -> Array:
        return np.zeros((size, 2, activities), np.uint32)

    def evolve(self, until: int) -> None:
        _evolve_tuned(self.search, self.settings, until)


PRESETS = {"paper": Paper, "tuned": Tuned}
