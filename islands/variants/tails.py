"""An evolutionary algorithm whose first population knows each activity's tail.

Oliveira, Dias and Pereira (2012), "Solving the RCPSP with an evolutionary algorithm based on instance
information". A chromosome has a key for each activity.
"""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from islands.kernels.brood import highest, spend
from islands.kernels.chance import below, uniform
from islands.kernels.conflicts import conflict_pass
from islands.kernels.jit import Array, Record, helper, inlined, kernel
from islands.kernels.justification import justify_and_return
from islands.kernels.keys import inherit, random_keys
from islands.kernels.packed import FORWARD
from islands.kernels.population import Population, keep_best, put, tournament, vacancies
from islands.kernels.search import Search, unfinished
from islands.variants.base import Parameters, Rivals, Share
from islands.variants.budget import Budget
from islands.variants.families import Generational

TAILS, RANDOM = range(2)


class PaperParameters(Parameters):
    start: Literal["tails", "random"] = "tails"
    gap: Annotated[int, Field(ge=0, le=10_000)] = 2
    inheritance: Share = 0.75
    tournament: Rivals = 2


class TunedParameters(PaperParameters):
    gap: Annotated[int, Field(ge=0, le=10_000)] = 1


@inlined
def informed_key(tail: int, longest_tail: int, reach: int, rng: Record) -> float:
    """The paper's equation 1, where `reach` is the individual's number times the GAP."""
    return (tail + below(rng, reach + 1)) / max(longest_tail + reach, 1)


@kernel
def _evolve(search: Search, settings: Record, offspring: Population, justified: bool, until: int) -> None:
    population, rng = search.population, search.rng
    while unfinished(search, until):
        if vacancies(population):
            _first_keys(search, settings, population.census.members)
            _evaluate(search, justified, population, population.census.members)
            continue
        mother = population.genes[tournament(population, settings.tournament, rng)]
        father = population.genes[tournament(population, settings.tournament, rng)]
        first = offspring.census.members
        daughter, son = offspring.genes[first], offspring.genes[first + 1]
        for gene in range(len(daughter)):
            draw = uniform(rng)
            daughter[gene] = inherit(mother[gene], father[gene], draw, settings.inheritance)
            son[gene] = inherit(father[gene], mother[gene], draw, settings.inheritance)
        for child in range(first, first + 2):
            _evaluate(search, justified, offspring, child)
        if not vacancies(offspring):
            keep_best(population, offspring)


@helper
def _first_keys(search: Search, settings: Record, member: int) -> None:
    keys, tails = search.population.genes[member], search.problem.tails[FORWARD]
    if settings.start == RANDOM:
        random_keys(keys, search.rng)
        return
    longest = highest(tails)
    for gene in range(len(keys)):
        keys[gene] = informed_key(tails[gene], longest, (member + 1) * settings.gap, search.rng)


@helper
def _evaluate(search: Search, justified: bool, population: Population, member: int) -> None:
    problem, brood = search.problem, search.brood
    if spend(search.tally, 1):
        conflict_pass(problem, brood, population.genes[member], search.rng, search.tally)
        put(population, member, brood.starts[0], brood.costs[0])
        if justified and justify_and_return(problem, brood, 1, search.tally):
            put(population, member, brood.starts[0], brood.costs[0])


@kernel
def _evaluate_member(search: Search, justified: bool, member: int) -> None:
    _evaluate(search, justified, search.population, member)


class Paper(Generational):
    parameters = PaperParameters
    justified = False

    def default_population(self, activities: int, budget: Budget) -> int:
        return 50

    def children(self, size: int) -> int:
        return size + size % 2

    def new_genes(self, size: int, activities: int) -> Array:
        return np.zeros((size, activities), np.float32)

    def evolve(self, until: int) -> None:
        _evolve(self.search, self.settings, self.offspring, self.justified, until)

    def encode(self, member: int) -> None:
        """The nearest keys are the order of the starts. They may decode worse."""
        starts = self.search.population.starts[member]
        self.search.population.genes[member] = 1 - starts / (starts.max() + 1)
        _evaluate_member(self.search, self.justified, member)


class Tuned(Paper):
    parameters = TunedParameters
    justified = True

    def default_population(self, activities: int, budget: Budget) -> int:
        return budget.population(0.8)


PRESETS = {"paper": Paper, "tuned": Tuned}
