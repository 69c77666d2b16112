import numpy as np
import pytest
from hypothesis import given

from islands.kernels.niches import FOUNDERS_APART, REJECTED, draw_sketch, dwindle, founding, place_for
from islands.kernels.packing import pack
from islands.kernels.population import new_population
from islands.kernels.vectors import SKETCH
from tests.kernels.bench import compiled
from tests.strategies import seeds
from tests.support import hard_project
from tests.variants.test_variants import make


def slow_place(population, sketch, cost, tightness, radius):
    steps = abs(population.sketches.astype(int) - sketch)
    near = np.flatnonzero(np.minimum(steps, 256 - steps).sum(axis=1) <= radius).tolist()
    costs = population.costs
    if any((costs[each], population.tightness[each]) < (cost, tightness) for each in near):
        return REJECTED
    if near:
        return max(near, key=lambda each: costs[each])
    stalest = max(range(len(costs)), key=lambda each: (costs[each], population.trials[each]))
    return stalest if costs[stalest] >= cost else REJECTED


@given(seeds)
def test_admission_equals_its_twin(seed):
    rng, population = np.random.default_rng(seed), new_population(np.zeros((6, 0)), 1)
    population.census.members = 6
    population.costs[:], population.trials[:], population.tightness[:] = rng.integers(0, 4, (3, 6))
    *population.sketches[:], sketch = rng.integers(-9, 9, (7, SKETCH)).astype(np.uint8)
    for cost in (0.0, 1.0, 2.0, 4.0):
        child = sketch, cost, int(rng.integers(4)), int(rng.integers(300, 420))
        expected = slow_place(population, *child)
        assert compiled(place_for)(population, *child) == expected


@pytest.mark.parametrize("count", [3, 64, 500])
@pytest.mark.parametrize("unit", [1, 10_000])
def test_a_sketch_has_one_scale_for_any_size_and_unit(count, unit):
    population, sketch = new_population(np.zeros((2, 0)), count), np.zeros(SKETCH, np.uint8)
    population.census.spread = 8 * unit * count
    times = np.arange(count, dtype=np.int32) * unit
    compiled(draw_sketch)(population, times, sketch)
    expected = np.arange(SKETCH) * count // SKETCH * FOUNDERS_APART // 8
    assert ((expected - sketch) % 256 <= 1).all()


def test_a_population_dwindles_to_its_best_and_each_keeps_what_is_its_own():
    variant = make(("activity-list", "tuned"), pack(hard_project()), 10**9, population=40)
    variant.evolve(2000)
    population = variant.search.population

    def members():
        parts = (each for name, each in population.members().items() if name not in ("census", "ranking"))
        rows = [*zip(*parts, strict=True)][: population.census.members]
        return {tuple(value.tobytes() for value in row) for row in rows}

    before, costs = members(), sorted(population.costs)
    variant.search.pace.clock = 0.75
    compiled(dwindle)(variant.search)
    assert not founding(population)
    assert members() < before
    assert sorted(population.costs[: population.census.members]) == costs[:10]
