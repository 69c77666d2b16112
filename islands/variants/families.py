"""The two ways in which populations turn over: by generations in the papers, child by child when tuned."""

import math
from abc import ABC
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from islands.kernels.jit import Array, kernel
from islands.kernels.packed import FORWARD, Packed
from islands.kernels.population import new_population
from islands.kernels.search import Search
from islands.kernels.sorting import list_by_start
from islands.variants.base import Count, Parameters, Rivals, Share, Variant
from islands.variants.budget import Budget
from islands.variants.niched import Niched
from islands.variants.portfolio import Portfolio


class Generational(Variant, ABC):
    """Children gather in `offspring` until they make up the next generation."""

    def __init__(
        self, problem: Packed, parameters: Parameters, budget: Budget, seed: tuple[int, ...]
    ) -> None:
        super().__init__(problem, parameters, budget, seed)
        size, count = self.search.population.starts.shape
        self.offspring = new_population(self.new_genes(self.children(size), count), count)

    def children(self, size: int) -> int:
        """For each generation. The members that they do not replace are the elite."""
        elite: int = min(math.ceil(self.settings.elite_share * size - 1e-9), size - 1)
        return size - elite

    def lasting(self) -> dict[str, Any]:
        return super().lasting() | {"offspring": self.offspring}


class ListGenerational(Generational, ABC):
    """A chromosome is an activity list."""

    def new_genes(self, size: int, activities: int) -> Array:
        return np.zeros((size, activities), np.uint32)

    def encode(self, member: int) -> None:
        _list_by_start(self.search, member)


class SteadyParameters(Parameters):
    noise: Annotated[float, Field(ge=0, le=10)] = 1.0
    niche: Annotated[float, Field(ge=0, le=10)] = 0.4
    patience: Share = 0.005
    tournament: Rivals = 3
    shifts: Count = 4
    shortest_window: Share = 0.03
    longest_window: Share = 0.35
    windows: Annotated[int, Field(ge=1, le=1000)] = 8


class SteadyState(Niched, ABC):
    """Each child is justified, and competes with the members near it: see `kernels.steady`."""

    lanes = 16

    @classmethod
    def made_for(
        cls, problem: Packed, parameters: Parameters, budget: Budget, seed: tuple[int, ...]
    ) -> Variant:
        if problem.delaying or len(problem.projects) > 1:
            return Portfolio(cls, problem, parameters, budget, seed)
        return cls(problem, parameters, budget, seed)  # all that counts is to end early

    def default_population(self, activities: int, budget: Budget) -> int:
        return budget.population(1.0, most=1500)


@kernel
def _list_by_start(search: Search, member: int) -> None:
    population = search.population
    list_by_start(search.problem, search.brood, FORWARD, population.starts[member], population.genes[member])
