"""The kernels for objectives that go by projects."""

import random

import numpy as np
import pytest
from hypothesis import assume, given

from islands import verify
from islands.kernels.brood import new_brood, new_tally
from islands.kernels.justification import justify
from islands.kernels.objectives import portfolio_cost
from islands.kernels.packed import BACKWARD, FORWARD
from islands.kernels.parts import Cutter, Frame
from islands.kernels.scoring import INFEASIBLE
from islands.kernels.serial import serial_pass
from tests.kernels.bench import Bench, compiled
from tests.strategies import portfolios, seeds

both_profiles = pytest.mark.parametrize("by_period", [True, False], ids=["periods", "steps"])


def loaded(problem, seed, by_period=None):
    bench = Bench(problem, by_period)
    starts = bench.some_schedule(random.Random(seed))
    assume(starts and bench.packed.step_words.dtype == np.uint32)
    bench.load(0, starts)
    return bench, starts


@given(problem=portfolios(), seed=seeds)
def test_the_cost_equals_its_twin_and_the_models(problem, seed):
    bench, starts = loaded(problem, seed)
    cost = bench.call(portfolio_cost, bench.brood.starts[0])
    assert cost == problem.objective.value(bench.schedule(starts)) == pytest.approx(bench.twin.cost(starts))


@both_profiles
@given(problem=portfolios(), seed=seeds)
def test_a_pass_keeps_to_the_floors(by_period, problem, seed):
    bench, rng = Bench(problem, by_period), random.Random(seed)
    assume(bench.packed.step_words.dtype == np.uint32)
    order, twin = bench.twin.random_order(rng), bench.twin
    floors = [0 if name in twin.fixed else rng.randint(0, bench.packed.horizon // 3) for name in bench.ids]
    bench.brood.lists[0], bench.brood.floors[FORWARD, 0] = bench.numbers(order), floors
    bench.call(serial_pass, 1, FORWARD, bench.tally)
    twin.release = {
        name: max(twin.release[name], floor * bench.packed.unit)
        for name, floor in zip(bench.ids, floors, strict=True)
    }
    starts = twin.serial(order)
    assert bench.feasible_starts(0) == (
        starts if starts and twin.makespan(starts) <= bench.packed.horizon * bench.packed.unit else None
    )


@both_profiles
@given(problem=portfolios(), seed=seeds)
def test_justifying_to_the_right_keeps_every_projects_end(by_period, problem, seed):
    bench, starts = loaded(problem, seed, by_period)
    bench.call(justify, 1, BACKWARD, bench.tally)
    before, after = bench.schedule(starts), bench.schedule(moved := bench.starts(0, BACKWARD))
    assert (verify(after), bench.brood.costs[0]) == ([], problem.objective.value(after))
    assert [each.end for each in after.outcomes()] == [each.end for each in before.outcomes()]
    assert all(moved[name] >= start for name, start in starts.items())


@both_profiles
@pytest.mark.parametrize("direction", [FORWARD, BACKWARD])
@given(problem=portfolios(), seed=seeds)
def test_a_part_is_planned_as_its_twin_plans_it_among_the_rest(direction, by_period, problem, seed):
    (bench, starts), rng = loaded(problem, seed, by_period), random.Random(seed)
    packed, twin = bench.packed, bench.twin
    members = np.array(
        [n for n in packed.topological[FORWARD] if n not in packed.fixed and rng.random() < 0.5], int
    )
    assume(len(members))
    anchor = rng.randint(1, packed.horizon)
    frame = (
        Frame(direction, anchor, anchor)
        if direction == BACKWARD
        else Frame(direction, anchor // 3, packed.horizon - anchor // 3)
    )
    staying = ~np.isin(np.arange(len(starts)), members)
    part = Cutter(packed).part(members, bench.brood.starts[0], staying, frame)
    brood, tally = new_brood(part, 1), new_tally(part, 1)
    brood.lists[0] = part.topological[FORWARD]
    compiled(serial_pass)(part, brood, 1, FORWARD, tally)

    names, edge = bench.names(members), frame.anchor * packed.unit
    planned = {name: start for name, start in starts.items() if name not in names}
    for name in names if direction == FORWARD else names[::-1]:
        if direction == FORWARD:
            start = twin.earliest(name, max(twin.ready(name, planned), edge), planned)
        else:
            start = twin.latest(name, twin.due(name, planned, edge), planned)
        if start is None or start + twin.duration[name] > packed.horizon * packed.unit:
            assert brood.costs[0] >= INFEASIBLE
            return
        planned[name] = start
    assert (frame.outward(brood.starts[0], part.durations) * packed.unit).tolist() == [
        planned[name] for name in names
    ]
