import random

import numpy as np
import pytest
from hypothesis import given

from islands.kernels.chance import new_rng
from islands.kernels.conflicts import conflict_pass
from islands.model.attainability import left_by_fixed
from tests.kernels.bench import Bench
from tests.strategies import problems, seeds
from tests.support import crew_problem


def scarce(problem):
    network = problem.network
    return {
        resource.name
        for resource, demands in zip(problem.resources, network.demands, strict=True)
        if sum(demand for user, demand in demands.items() if user not in network.fixed)
        > min(capacity for _, capacity in left_by_fixed(network, resource.steps, demands))
    }


@pytest.mark.parametrize("by_period", [True, False], ids=["periods", "steps"])
@given(problem=problems(), seed=seeds)
def test_the_scheme_equals_its_twin(by_period, problem, seed):
    bench = Bench(problem, by_period)
    keys = dict(zip(bench.ids, random.Random(seed).sample(range(100), len(bench.ids)), strict=True))
    bench.call(conflict_pass, np.array(list(keys.values()), np.float32), new_rng(1), bench.tally)
    assert bench.feasible_starts(0) == bench.twin.by_conflicts(keys, scarce(problem))


def test_equal_keys_have_equal_chances():
    bench, rng, firsts = Bench(crew_problem(1, *((name, 2, 1) for name in "abc"))), new_rng(1), []
    for _ in range(900):
        bench.call(conflict_pass, np.ones(3, np.float32), rng, bench.tally)
        firsts.append(bench.brood.starts[0].argmin())
    assert np.bincount(firsts) == pytest.approx([300] * 3, abs=45)
