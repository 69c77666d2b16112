"""What the variants with niches share: see `kernels.niches`."""

from abc import ABC
from typing import Any

import numpy as np

from islands.kernels.jit import Array, kernel
from islands.kernels.niches import niche_share, redraw
from islands.kernels.search import Search
from islands.kernels.sorting import write_lists
from islands.variants.base import Variant


class Niched(Variant, ABC):
    def new_genes(self, size: int, activities: int) -> Array:
        """None, as a member is its starts. A variant may keep its list for each direction here."""
        return np.zeros((size, 0, activities), np.uint32)

    def encode(self, member: int) -> None:
        _encode(self.search, member)

    def note_emigrants(self, members: list[int]) -> None:
        self.search.population.travelled[members] = True

    def niche_radius(self) -> float:
        spread: float = self.search.population.census.spread
        return niche_share(self.search, self.settings.niche) * spread

    def lasting(self) -> dict[str, Any]:
        return super().lasting() | {"ties": self.search.brood.ties}


@kernel
def _encode(search: Search, member: int) -> None:
    population = search.population
    redraw(population, member)
    population.travelled[member] = True
    if population.genes.shape[1]:
        write_lists(search.problem, search.brood, population.starts[member], population.genes[member])
