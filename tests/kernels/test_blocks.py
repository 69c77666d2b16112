import random

import pytest
from hypothesis import assume, given

from islands import verify
from islands.kernels.blocks import list_by_closeness, reschedule_block
from islands.kernels.chance import new_rng
from islands.kernels.packed import BACKWARD, FORWARD
from islands.kernels.serial import serial_pass
from islands.kernels.sorting import list_by_start
from tests.kernels.bench import Bench, loaded
from tests.strategies import problems, seeds
from tests.support import crew_problem


@given(problems(), seeds)
def test_blocks_equal_those_of_the_steps_in_proon_and_jin(problem, seed):
    rng = random.Random(seed)
    bench, starts = loaded(problem, rng)
    core, duration = rng.choice(bench.ids), bench.twin.duration
    bench.call(
        list_by_closeness, bench.brood.starts[0], bench.ids.index(core), bench.brood.lists[0], new_rng(seed)
    )
    found = bench.names(bench.brood.lists[0])
    # Given the kernel's order as their random one, the steps must pick the activities in just that order.
    block, margin = [core], 0
    while len(block) < len(found):
        first, last = starts[core] - margin, starts[core] + duration[core] + margin
        block += [
            name for name in found if name not in block and first - duration[name] <= starts[name] <= last
        ]
        margin += bench.packed.unit
    assert found == block


@pytest.mark.parametrize("by_period", [True, False], ids=["periods", "steps"])
@pytest.mark.parametrize("direction", [FORWARD, BACKWARD], ids=["forward", "backward"])
@given(problem=problems(), seed=seeds)
def test_rescheduling_equals_its_twin(by_period, direction, problem, seed):
    rng = random.Random(seed)
    bench, starts = loaded(problem, rng, by_period)
    free = [name for name in bench.ids if name not in bench.twin.fixed]
    assume(free)
    for _ in range(3):
        block = bench.twin.random_order(rng, rng.sample(free, rng.randint(1, len(free))))
        block = block[::-1] if direction == BACKWARD else block
        bench.load(0, starts)
        fits = bench.call(reschedule_block, 0, direction, bench.numbers(block))
        expected = bench.twin.rescheduled(starts, block, backward=direction == BACKWARD)
        assert (bench.starts(0) if fits else None) == expected
        assert not fits or verify(bench.schedule(expected)) == []


def test_rescheduling_a_block_and_shifting_left_shortens_the_schedule():
    """The steps of figure 3 in Proon and Jin: the block 7, 8, 9 in that order. The network is our own."""
    problem = crew_problem(
        4, ("1", 10, 4), ("7", 4, 2, "1"), ("8", 4, 2, "1"), ("9", 2, 3, "1"), ("10", 6, 4, "7", "8", "9")
    )
    bench = Bench(problem)
    bench.load(0, {"1": 0, "7": 10, "9": 14, "8": 16, "10": 20})
    assert bench.call(reschedule_block, 0, FORWARD, bench.numbers("789"))
    assert bench.starts(0) == {"1": 0, "7": 10, "8": 10, "9": 14, "10": 20}
    bench.call(list_by_start, FORWARD, bench.brood.starts[0], bench.brood.lists[0])
    bench.call(serial_pass, 1, FORWARD, bench.tally)
    assert bench.brood.costs[0] == 22
