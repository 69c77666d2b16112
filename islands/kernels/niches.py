"""Who gets into a steady population: a child competes with the members near it, or else with the worst.

Nearness goes by sketches. A sketch has a byte for each of 64 activities: its start on a clock face, on
which two founders are a few steps apart. One vector operation compares two sketches.
"""

import numpy as np

from islands.kernels.brood import copy, highest
from islands.kernels.jit import Array, helper, inlined
from islands.kernels.population import Population, mean_distance, put, vacancies
from islands.kernels.search import Search, progress
from islands.kernels.vectors import SKETCH, sketch_distance

REJECTED = -1
FOUNDERS_APART = 16  # steps of the 256 on the clock face, on average
FEWEST, LEAST_SHARE = 4, 0.05  # of its first size, to which a population dwindles


@inlined
def founding(population: Population) -> bool:
    """Whether children are still made from scratch. After that, no vacancy is filled."""
    still: bool = population.census.spread == 0
    return still


@inlined
def niche_share(search: Search, niche: float) -> float:
    """Of the founders' distance: schedules within it compete for one place. It shrinks to nothing."""
    share: float = niche * (1 - progress(search))
    return share


@helper
def admit(search: Search, starts: Array, cost: float, looks: Array, tightness: int, niche: float) -> int:
    """Makes the schedule a member, and returns which. The genes are left to the caller.

    `looks` are the times to sketch. Of two neighbours that cost the same, the less tight one is better.
    """
    population, sketch = search.population, search.brood.sketch
    if founding(population):
        member = population.census.members if vacancies(population) else REJECTED
    else:
        draw_sketch(population, looks, sketch)
        radius = int(niche_share(search, niche) * FOUNDERS_APART * SKETCH)
        member = place_for(population, sketch, cost, tightness, radius)
    if member != REJECTED:
        if cost < population.costs[member] or founding(population):
            _renew(population, member)
        put(population, member, starts, cost)
        copy(sketch, population.sketches[member])
        population.tightness[member] = tightness
    if founding(population) and not vacancies(population):
        _close_founding(population)
    return member


@helper
def place_for(population: Population, sketch: Array, cost: float, tightness: int, radius: int) -> int:
    """That of the worst neighbour, unless one is better. Without any, that of the stalest member."""
    costs, neighbour = population.costs, REJECTED
    for member in range(population.census.members):
        if sketch_distance(sketch, population.sketches[member]) <= radius:
            if (costs[member], population.tightness[member]) < (cost, tightness):
                return REJECTED
            if neighbour == REJECTED or costs[member] > costs[neighbour]:
                neighbour = member
    if neighbour != REJECTED:
        return neighbour
    member = stalest(population)
    if costs[member] < cost:
        return REJECTED
    _renew(population, member)
    return member


@inlined
def _renew(population: Population, member: int) -> None:
    population.trials[member], population.travelled[member] = 0, False


@helper
def stalest(population: Population) -> int:
    """Of the worst members, the one that has had the most children."""
    worst, chosen, most = worst_cost(population), 0, -1
    for member in range(population.census.members):
        trials = population.trials[member] if population.costs[member] == worst else -1
        if trials > most:
            chosen, most = member, trials
    return chosen


@inlined
def worst_cost(population: Population) -> float:
    """No cost is negative, so their bits are in the same order, and whole numbers compare in vectors."""
    bits = highest(population.costs[: population.census.members].view(np.int64))
    return np.int64(bits).view(np.float64)


@helper
def dwindle(search: Search) -> None:
    """The population shrinks as the run goes on, so that ever more of the work goes to the best."""
    population, census = search.population, search.population.census
    size = max(len(population.costs) * max(1 - progress(search), LEAST_SHARE), FEWEST)
    while census.members > size and not founding(population):
        member, last = stalest(population), census.members - 1
        put(population, member, population.starts[last], population.costs[last])
        for row in range(population.genes.shape[1]):
            copy(population.genes[last, row], population.genes[member, row])
        copy(population.sketches[last], population.sketches[member])
        population.trials[member] = population.trials[last]
        population.tightness[member] = population.tightness[last]
        population.travelled[member] = population.travelled[last]
        population.costs[last], census.members = np.inf, last


@helper
def redraw(population: Population, member: int) -> None:
    """For a schedule that came from outside. Its tightness is unknown, so it keeps its forerunner's."""
    _renew(population, member)
    if not founding(population):
        draw_sketch(population, population.starts[member], population.sketches[member])


@helper
def draw_sketch(population: Population, times: Array, sketch: Array) -> None:
    steps = int(2**24 * FOUNDERS_APART * len(times) / population.census.spread)  # for 2**24 periods
    for slot in range(SKETCH):
        sketch[slot] = times[np.uint64(slot * len(times) // SKETCH)] * steps >> 24


@helper
def _close_founding(population: Population) -> None:
    population.census.spread = max(mean_distance(population.starts), 1)
    for member in range(population.census.members):
        redraw(population, member)
