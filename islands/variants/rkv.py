"""The random-key variant, GA-RKV.

Magalhães-Mendes, "Project scheduling under multiple resources constraints using a genetic algorithm". A
chromosome has a priority key for each activity, then a delay key for each step of the decoder.
"""

from functools import cached_property

import numpy as np

from islands.kernels.active import Agenda, active_pass, new_agenda
from islands.kernels.brood import highest, spend
from islands.kernels.chance import below, uniform
from islands.kernels.jit import Array, Record, helper, inlined, kernel
from islands.kernels.justification import justify_and_return
from islands.kernels.keys import random_keys
from islands.kernels.packed import FORWARD
from islands.kernels.population import Population, next_generation, put, roulette, vacancies
from islands.kernels.search import Search, unfinished
from islands.variants.base import DelayFactor, Parameters, Share
from islands.variants.budget import Budget
from islands.variants.families import Generational


class PaperParameters(Parameters):
    elite_share: Share = 0.01
    mutation_probability: Share = 0.001
    delay_factor: DelayFactor = 1.5


class TunedParameters(PaperParameters):
    elite_share: Share = 0.1
    mutation_probability: Share = 0.03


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
    problem, brood, keys = search.problem, search.brood, population.genes[member]
    if spend(search.tally, 1):
        tails, critical_path = problem.tails[FORWARD], highest(problem.tails[FORWARD])
        for number in range(len(tails)):
            agenda.priorities[number] = priority(tails[number], critical_path, keys[number])
        active_pass(problem, brood, 0, agenda, keys[len(tails) :], settings.delay_factor, search.tally)
        put(population, member, brood.starts[0], brood.costs[0])
        if justify_and_return(problem, brood, 1, search.tally):
            put(population, member, brood.starts[0], brood.costs[0])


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
