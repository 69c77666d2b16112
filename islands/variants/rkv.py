"""The random-key variant, GA-RKV.

Magalhães-Mendes, "Project scheduling under multiple resources constraints using a genetic algorithm". A
chromosome has a priority key for each activity, then a delay key for each step of the decoder.
"""

from functools import cached_property
from typing import Literal

import numpy as np

from islands.kernels.active import Agenda, active_pass, new_agenda
from islands.kernels.brood import highest, spend
from islands.kernels.chance import below, uniform
from islands.kernels.jit import Array, Record, helper, inlined, kernel
from islands.kernels.justification import justify
from islands.kernels.keys import random_keys
from islands.kernels.packed import BACKWARD, FORWARD
from islands.kernels.population import Population, next_generation, put, roulette, vacancies
from islands.kernels.search import Search, unfinished
from islands.variants.base import DelayFactor, Parameters, Share
from islands.variants.budget import Budget
from islands.variants.families import Generational

REPLAN, JUSTIFY = range(2)


class PaperParameters(Parameters):
    elite_share: Share = 0.01
    mutation_probability: Share = 0.001
    delay_factor: DelayFactor = 1.5
    backward: Literal["replan", "justify"] = "replan"


class TunedParameters(PaperParameters):
    elite_share: Share = 0.1
    mutation_probability: Share = 0.03
    delay_factor: DelayFactor = 1.0
    backward: Literal["replan", "justify"] = "justify"


@inlined
def priority(tail: int, critical_path: int, key: float) -> float:
    return tail / max(critical_path, 1) * (1 + key) / 2


@kernel
def _evolve(search: Search, settings: Record, offspring: Population, agenda: Agenda, until: int) -> None:
    population, rng = search.population, search.rng
    while unfinished(search, until):
        if vacancies(population):
            random_keys(population.genes[population.census.members], rng)
            _evaluate(search, settings, agenda, population, population.census.members)
            continue
        mother, father = roulette(population, rng), roulette(population, rng)
        point = 1 + below(rng, population.genes.shape[1])
        for head, tail in ((mother, father), (father, mother)):
            if vacancies(offspring):
                child = offspring.genes[offspring.census.members]
                for gene in range(len(child)):
                    inherited = population.genes[head if gene < point else tail, gene]
                    child[gene] = uniform(rng) if uniform(rng) < settings.mutation_probability else inherited
                _evaluate(search, settings, agenda, offspring, offspring.census.members)
        if not vacancies(offspring):
            next_generation(population, offspring)


@helper
def _evaluate(search: Search, settings: Record, agenda: Agenda, population: Population, member: int) -> None:
    """Plans forward, then backward, then forward in the order that this gave. The best of them counts."""
    problem, brood, tally, keys = search.problem, search.brood, search.tally, population.genes[member]
    if not _plan(search, settings, agenda, keys, FORWARD):
        return
    put(population, member, brood.starts[0], brood.costs[0])
    if problem.symmetric and settings.backward == REPLAN:
        lanes = _plan(search, settings, agenda, keys, BACKWARD)
    else:
        lanes = justify(problem, brood, 1, BACKWARD, tally)
    if justify(problem, brood, lanes, FORWARD, tally) and brood.costs[0] <= population.costs[member]:
        put(population, member, brood.starts[0], brood.costs[0])


@helper
def _plan(search: Search, settings: Record, agenda: Agenda, keys: Array, direction: int) -> int:
    """Returns the passes that the budget allowed: 1 or 0."""
    tails = search.problem.tails[direction]
    critical_path, passes = highest(tails), spend(search.tally, 1)
    for number in range(len(tails)):
        agenda.priorities[number] = priority(tails[number], critical_path, keys[number])
        agenda.delays[number] = keys[len(tails) + number] * settings.delay_factor
    if passes:
        active_pass(search.problem, search.brood, 0, direction, agenda, search.tally)
    return passes


@kernel
def _evaluate_member(search: Search, settings: Record, agenda: Agenda, member: int) -> None:
    _evaluate(search, settings, agenda, search.population, member)


class Paper(Generational):
    parameters = PaperParameters

    def default_population(self, activities: int, budget: Budget) -> int:
        return 5 * activities

    def new_genes(self, size: int, activities: int) -> Array:
        return np.zeros((size, 2 * activities), np.float32)

    @cached_property
    def agenda(self) -> Agenda:
        return new_agenda(self.search.problem)

    def evolve(self, until: int) -> None:
        _evolve(self.search, self.settings, self.offspring, self.agenda, until)

    def encode(self, member: int) -> None:
        """The nearest keys aim at the order of the starts, with the longest delays. They may decode worse."""
        starts, keys = self.search.population.starts[member], self.search.population.genes[member]
        wanted = (starts.max() + 1 - starts) / np.maximum(self.search.problem.tails[FORWARD], 1)
        keys[: len(starts)], keys[len(starts) :] = np.clip(1.5 * wanted / np.median(wanted) - 1, 0, 1), 1
        _evaluate_member(self.search, self.settings, self.agenda, member)


class Tuned(Paper):
    parameters = TunedParameters

    def default_population(self, activities: int, budget: Budget) -> int:
        return budget.population(0.6)


PRESETS = {"paper": Paper, "tuned": Tuned}
