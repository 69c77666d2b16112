"""GANS, in which genetic operators decide where a neighbourhood search looks.

Proon and Jin (2011), "A genetic algorithm with neighborhood search for the resource-constrained project
scheduling problem".
"""

from typing import Annotated

import numpy as np
from pydantic import Field

from islands.kernels.blocks import list_by_closeness, reschedule_block
from islands.kernels.brood import copy, spend
from islands.kernels.chance import below, uniform
from islands.kernels.jit import Array, Record, helper, kernel
from islands.kernels.justification import decode
from islands.kernels.lists import random_order, urgent_first
from islands.kernels.niches import founding
from islands.kernels.packed import FORWARD
from islands.kernels.population import Population, add_copy, put, rank, roulette, vacancies
from islands.kernels.scoring import end_of
from islands.kernels.search import Search, unfinished
from islands.kernels.serial import serial_pass
from islands.kernels.sorting import list_by_start
from islands.kernels.steady import anyone, bring_up, least_tried, random_direction, times_of
from islands.kernels.windows import (
    best_window,
    list_child,
    move_activities,
    put_off,
    random_window,
    transplant,
    window_length,
)
from islands.variants.base import Parameters, Share
from islands.variants.budget import Budget
from islands.variants.families import Generational, SteadyParameters, SteadyState

# Beside its schedule, a member has the operator that made it, and what that gained.
CORE, DIRECTION, GAIN = range(3)


class PaperParameters(Parameters):
    block_share: Share = 0.2
    iterations: Annotated[int, Field(ge=1, le=1000)] = 10
    pairs: Annotated[int, Field(ge=1, le=5000)] = 20
    mutation_probability: Share = 0.02
    reversal_probability: Share = 0.05
    elite_share: Share = 0.2


class TunedParameters(SteadyParameters):
    reorder_probability: Share = 0.05
    reorder_reach: Share = 0.3


@kernel
def _evolve_paper(search: Search, settings: Record, offspring: Population, block: Array, until: int) -> None:
    population, rng = search.population, search.rng
    while unfinished(search, until):
        if vacancies(population):
            _add_random_member(search)
            continue
        father, mother = roulette(population, rng), roulette_on_gain(population, rng)
        for schedule, operator in ((mother, father), (father, mother)):
            child = add_copy(population, schedule, offspring)
            genes = offspring.genes[child]
            copy(population.genes[operator], genes)
            _search_neighbourhood(search, settings, offspring, child, block)
            if uniform(rng) < settings.mutation_probability:
                genes[CORE] = below(rng, len(block))
                if uniform(rng) < settings.reversal_probability:
                    genes[DIRECTION] = 1 - genes[DIRECTION]
                _search_neighbourhood(search, settings, offspring, child, block)
        if not vacancies(offspring):
            select_survivors(offspring, population, settings.elite_share, rng)


@helper
def _add_random_member(search: Search) -> None:
    problem, population, brood, rng = search.problem, search.population, search.brood, search.rng
    copy(problem.topological[FORWARD], brood.lists[0])
    random_order(problem, brood, FORWARD, brood.lists[0], rng)
    serial_pass(problem, brood, 1, FORWARD, search.tally)
    put(population, population.census.members, brood.starts[0], brood.costs[0])
    _random_operator(search, population.census.members - 1)


@helper
def _random_operator(search: Search, member: int) -> None:
    genes = search.population.genes[member]
    genes[CORE], genes[DIRECTION] = below(search.rng, len(search.problem.durations)), below(search.rng, 2)
    genes[GAIN] = 0


@helper
def _search_neighbourhood(
    search: Search, settings: Record, offspring: Population, child: int, block: Array
) -> None:
    """Reschedules the block around the child's core in random orders, until one gives a better schedule."""
    problem, brood, tally = search.problem, search.brood, search.tally
    starts, genes = offspring.starts[child], offspring.genes[child]
    direction, genes[GAIN] = int(genes[DIRECTION]), 0
    list_by_closeness(problem, brood, starts, int(genes[CORE]), block, search.rng)
    block = block[: max(round(settings.block_share * len(block)), 2)]
    for _ in range(settings.iterations):
        if not spend(tally, 1):
            return
        random_order(problem, brood, direction, block, search.rng)
        copy(starts, brood.starts[0])
        brood.ends[0] = end_of(problem, FORWARD, starts)
        if not reschedule_block(problem, brood, 0, direction, block):
            spend(tally, 1)  # an iteration counts as two, also when it fails
            continue
        list_by_start(problem, brood, FORWARD, brood.starts[0], brood.lists[0])  # the global left shift
        if serial_pass(problem, brood, 1, FORWARD, tally) and brood.costs[0] < offspring.costs[child]:
            genes[GAIN] = offspring.costs[child] - brood.costs[0]
            put(offspring, child, brood.starts[0], brood.costs[0])
            return


@helper
def roulette_on_gain(population: Population, rng: Record) -> int:
    """A member, with a chance in proportion to its operator's gain. If none gained, all are equal."""
    gains = population.genes[: population.census.members, GAIN]
    left = 0.0
    for gain in gains:
        left += gain
    left *= uniform(rng)
    for member, gain in enumerate(gains):
        left -= gain
        if left < 0:
            return member
    return below(rng, len(gains))


@helper
def select_survivors(offspring: Population, population: Population, elite_share: float, rng: Record) -> None:
    """The best children, and then children drawn by roulette, replace all the parents."""
    rank(offspring)
    elite = min(round(elite_share * len(population.costs)), offspring.census.members)
    population.census.members = 0
    for place in range(len(population.costs)):
        child = offspring.ranking[place] if place < elite else roulette(offspring, rng)
        add_copy(offspring, child, population)
    offspring.census.members = 0


@kernel
def _evolve_tuned(search: Search, settings: Record, until: int) -> None:
    problem, population, brood, rng = search.problem, search.population, search.brood, search.rng
    while unfinished(search, until):
        direction = random_direction(search)
        for lane, child in enumerate(brood.lists):
            if founding(population):
                urgent_first(problem, brood, direction, child, settings.noise, rng)
            else:
                _breed_tuned(search, settings, lane, direction)
        bring_up(
            search, decode(problem, brood, len(brood.lists), direction, search.tally), direction, settings
        )


@helper
def _breed_tuned(search: Search, settings: Record, lane: int, direction: int) -> None:
    """The father's schedule with one window changed: to the mother's where she packs better, or at random."""
    problem, population, brood, rng = search.problem, search.population, search.brood, search.rng
    times, mothers = brood.starts[lane], brood.keys
    end = times_of(search, least_tried(population, settings.tournament, rng), direction, times)
    if uniform(rng) < settings.reorder_probability:
        length = window_length(settings, end, rng)
        put_off(times, random_window(length, end, rng), int(length * settings.reorder_reach) + 2, rng)
    else:
        times_of(search, anyone(population, rng), direction, mothers)
        transplant(mothers, times, best_window(problem, mothers, times, end, settings, rng), 1.0)
        move_activities(problem, direction, times, end, below(rng, settings.shifts + 1), rng)
    list_child(problem, brood, lane, direction)


@kernel
def _give_operator(search: Search, member: int) -> None:
    _random_operator(search, member)


class Paper(Generational):
    parameters = PaperParameters

    def default_population(self, activities: int, budget: Budget) -> int:
        return 40

    def children(self, size: int) -> int:
        return 2 * int(self.settings.pairs)

    def new_genes(self, size: int, activities: int) -> Array:
        return np.zeros((size, 3))

    def evolve(self, until: int) -> None:
        block = np.empty_like(self.search.brood.spare)
        _evolve_paper(self.search, self.settings, self.offspring, block, until)

    def encode(self, member: int) -> None:
        _give_operator(self.search, member)


class Tuned(SteadyState):
    parameters = TunedParameters

    def evolve(self, until: int) -> None:
        _evolve_tuned(self.search, self.settings, until)


PRESETS = {"paper": Paper, "tuned": Tuned}
