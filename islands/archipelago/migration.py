"""Which members leave an island, and whose places the newcomers take."""

from typing import NamedTuple

import numpy as np

from islands.archipelago.choices import Replacement, Selection
from islands.kernels.chance import below
from islands.kernels.jit import Array
from islands.kernels.niches import founding
from islands.kernels.population import find_distances
from islands.kernels.scoring import INFEASIBLE
from islands.variants.base import Variant

COORDINATOR = -1  # the source of the schedules that a run starts from


class Migrant(NamedTuple):
    """A feasible schedule, in packed times."""

    starts: bytes  # of an array of int32
    cost: float
    source: int


def emigrants(variant: Variant, source: int, count: int, policy: Selection) -> list[Migrant]:
    """Copies of up to `count` different members that have not travelled."""
    population = variant.search.population
    costs = population.costs[: population.census.members]
    ranking = np.argsort(costs, kind="stable")
    left = ranking[(costs[ranking] < INFEASIBLE) & ~population.travelled[ranking]].tolist()
    draws = {"best": 0, "random": 1, "tournament": 2}[policy]
    chosen = [
        left.pop(min((_draw(variant, len(left)) for _ in range(draws)), default=0))
        for _ in range(min(count, len(left)))
    ]
    variant.note_emigrants(chosen)
    return [Migrant(population.starts[member].tobytes(), float(costs[member]), source) for member in chosen]


def immigrate(variant: Variant, migrant: Migrant, policy: Replacement) -> bool:
    """Says whether the migrant got in. It never displaces a better member, and never enters twice."""
    starts = np.frombuffer(migrant.starts, np.int32)
    member = _place_for(variant, starts, migrant.cost, policy)
    if member is None:
        return False
    variant.adopt(member, starts, migrant.cost)
    return True


def _place_for(variant: Variant, starts: Array, cost: float, policy: Replacement) -> int | None:
    population = variant.search.population
    size = int(population.census.members)
    costs, distances = population.costs[:size], np.zeros(size, np.int64)
    find_distances(population.starts, starts, distances)
    near = distances <= variant.niche_radius()
    if (costs[near] < cost).any() or (distances == 0).any():
        return None
    if size < len(population.costs) and founding(population) and not near.any():
        return size
    # As among children, only a neighbour can make way for it. So no migrant takes over an island.
    candidates = np.flatnonzero(near if near.any() else costs >= cost)
    if not len(candidates):
        return None
    if policy == "random":
        return int(candidates[_draw(variant, len(candidates))])
    return int(candidates[(costs[candidates] if policy == "worst" else -distances[candidates]).argmax()])


def _draw(variant: Variant, limit: int) -> int:
    with np.errstate(over="ignore"):  # the generator's arithmetic wraps on purpose
        return int(below(variant.search.rng, limit))
