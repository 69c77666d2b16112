import random

import numpy as np
import pytest
from hypothesis import assume, given

from islands import Activity, Link, Problem, Resource, verify
from islands.kernels.justification import decode, justify, keep_lane
from islands.kernels.packed import BACKWARD, FORWARD
from islands.kernels.packing import pack, unpack_starts
from islands.kernels.priority_rule import priority_rule
from islands.kernels.scoring import INFEASIBLE
from tests.kernels.bench import Bench, compiled
from tests.strategies import problems, seeds
from tests.support import crew_problem

both_profiles = pytest.mark.parametrize("by_period", [True, False], ids=["periods", "steps"])


@both_profiles
@given(problem=problems(), seed=seeds)
def test_forward_pass_equals_its_twin(by_period, problem, seed):
    bench, rng = Bench(problem, by_period), random.Random(seed)
    for _ in range(2):  # the second round shows what a reset left behind
        orders = [bench.twin.random_order(rng) for _ in range(bench.lanes)]
        bench.brood.lists[:] = [bench.numbers(order) for order in orders]
        assert bench.call(decode, bench.lanes, FORWARD, bench.tally) == bench.lanes
        for lane, order in enumerate(orders):
            expected = bench.twin.serial(order)
            assert bench.feasible_starts(lane) == expected
            if expected:
                assert bench.brood.costs[lane] == bench.twin.makespan(expected)
                assert verify(bench.schedule(expected)) == []


@both_profiles
@pytest.mark.parametrize(("longest", "links"), [(16, 0), (16, 40), (40, 1)])
def test_so_it_does_past_a_window_of_waiting_or_a_block_of_links(by_period, longest, links):
    rng, activities = random.Random(1), []
    for number in range(110):
        before = map(str, rng.sample(range(number), rng.randint(0, min(links, number))))
        activities.append((str(number), rng.randint(1, longest), rng.randint(1, 9), *before))
    bench = Bench(crew_problem(14, *activities), by_period, lanes=2)
    assert bench.packed.plain == (by_period and longest == 16)
    orders = [bench.twin.random_order(rng) for _ in range(bench.lanes)]
    bench.brood.lists[:] = [bench.numbers(order) for order in orders]
    bench.call(decode, bench.lanes, FORWARD, bench.tally)
    assert [bench.starts(lane) for lane in range(bench.lanes)] == [*map(bench.twin.serial, orders)]


@both_profiles
@given(problem=problems(), seed=seeds)
def test_justification_equals_its_twin_and_never_lengthens(by_period, problem, seed):
    bench = Bench(problem, by_period)
    twin, starts = bench.twin, bench.some_schedule(random.Random(seed))
    assume(starts)
    bench.load(0, starts)
    for _ in range(2):
        bench.call(justify, 1, BACKWARD, bench.tally)
        order = bench.names(bench.brood.lists[0])
        finishes = [starts[name] + twin.duration[name] for name in order]
        assert finishes == sorted(finishes, reverse=True)
        assert bench.starts(0, BACKWARD, twin.makespan(starts)) == twin.right_justified(order, starts)

        late = bench.starts(0, BACKWARD)
        assert verify(bench.schedule(late)) == []
        bench.call(justify, 1, FORWARD, bench.tally)
        early = bench.feasible_starts(0)
        assert early == twin.serial(bench.names(bench.brood.lists[0]), late)
        assert verify(bench.schedule(early)) == []
        assert twin.makespan(early) <= twin.makespan(late) <= twin.makespan(starts)
        starts = early


@both_profiles
@given(problem=problems(), seed=seeds)
def test_a_feasible_cost_always_means_a_feasible_schedule(by_period, problem, seed):
    bench, rng = Bench(problem, by_period), random.Random(seed)
    for lane in range(bench.lanes):
        order = bench.twin.random_order(rng)
        if bench.packed.overtaking:
            rng.shuffle(order)
        bench.brood.lists[lane] = bench.numbers(order)
    for step, direction in ((decode, FORWARD), (justify, BACKWARD), (justify, FORWARD)):
        bench.call(step, bench.lanes, direction, bench.tally)
        for lane in range(bench.lanes if direction == FORWARD else 0):
            faults = verify(bench.schedule(bench.starts(lane)))
            assert not faults or bench.brood.costs[lane] >= INFEASIBLE
    if bench.tally.counts.best_cost < INFEASIBLE:
        best = unpack_starts(bench.tally.best_starts, bench.packed, problem)
        assert verify(best) == []
        assert best.makespan <= bench.tally.counts.best_cost


def test_a_successor_can_take_the_resource_before_its_predecessor():
    bench = Bench(crew_problem(1, ("a", 2, 1), ("b", 3, 1, Link("a", "SS", -5))))
    bench.load(0, {"a": 0, "b": 2})
    bench.brood.lists[0] = bench.numbers("ba")
    bench.call(decode, 1, FORWARD, bench.tally)
    assert bench.feasible_starts(0) == {"a": 3, "b": 0}
    assert bench.tally.counts.spent == 1


def test_mending_an_overtaking_list_counts_every_pass():
    bench = Bench(crew_problem(1, ("a", 2, 1), ("b", 3, 1, Link("a", "SS", -1))))
    bench.load(0, {"a": 0, "b": 2})
    bench.brood.lists[0] = bench.numbers("ba")
    bench.call(decode, 1, FORWARD, bench.tally)
    assert bench.feasible_starts(0) is not None
    assert bench.tally.counts.spent > 1


def test_a_pass_decodes_no_more_lanes_than_the_budget_allows(house):
    bench = Bench(house, lanes=4, limit=6)
    bench.brood.lists[:] = bench.packed.topological[FORWARD]
    assert [bench.call(decode, 4, FORWARD, bench.tally) for _ in range(3)] == [4, 2, 0]
    assert bench.tally.counts.spent == 6


def test_kept_schedules_move_to_the_first_lanes(house):
    brood = Bench(house, lanes=4).brood
    brood.costs[:], brood.ends[:], brood.starts[:, 0] = [9, 5, 8, 6], [9, 5, 8, 6], [0, 1, 2, 3]
    assert compiled(keep_lane)(brood, 3, compiled(keep_lane)(brood, 1, 0)) == 2
    assert (list(brood.costs[:2]), list(brood.ends[:2]), list(brood.starts[:2, 0])) == (
        [5, 6],
        [5, 6],
        [1, 3],
    )


@given(problems())
def test_the_priority_rule_is_one_pass_by_latest_start(problem):
    bench = Bench(problem)
    latest, twin, order = (
        dict(zip(bench.ids, bench.packed.latest_starts[FORWARD], strict=True)),
        bench.twin,
        [],
    )
    assume(all(distance >= 0 for *_, distance in twin.links))
    order = sorted(bench.names(bench.packed.topological[FORWARD]), key=latest.get)
    tally, expected = priority_rule(bench.packed), twin.serial(order)
    assert tally.counts.spent == 1
    if expected:
        assert unpack_starts(tally.best_starts, bench.packed, problem).starts == expected
    else:
        assert tally.counts.best_cost >= INFEASIBLE


def test_the_usual_sizes_take_the_main_path():
    def packed(capacity, duration, resources=1):
        names = [f"r{number}" for number in range(resources)]
        activities = [
            Activity(str(n), duration + n % 2, dict.fromkeys(names, capacity - n)) for n in range(4)
        ]
        return pack(Problem(activities, [Resource(name, capacity) for name in names]))

    assert packed(127, 10, resources=4).step_words.shape == (1, 1)
    assert packed(127, 10, resources=50).by_period
    assert packed(127, 10, resources=4).plain
    assert packed(2**31 - 1, 90).step_words.dtype == np.uint32
    assert packed(10**18, 90).step_words.dtype == np.uint64
    assert packed(10**18, 20).by_period
    assert not packed(5, 1_000_000).by_period


@pytest.mark.parametrize(("capacity", "rows"), [(2 * 10**9, 1), (10**9, 2)])
def test_a_resource_is_dropped_if_another_keeps_it_from_running_short(capacity, rows):
    activities = [Activity(str(n), 1, {"crane": 1, "power": 3 * 10**8 + n}) for n in range(9)]
    activities.append(Activity("weld", 1, {"power": 7 * 10**8}))
    packed = pack(Problem(activities, [Resource("crane", 2), Resource("power", capacity)]))
    assert len(packed.step_words) == rows


def test_times_are_divided_by_their_common_divisor():
    packed = pack(crew_problem(1, ("a", 960, 1), ("b", 1440, 1, Link("a", "SS", 480))))
    assert (packed.unit, list(packed.durations), packed.by_period) == (480, [2, 3], True)


def test_a_schedule_past_the_limit_is_infeasible_and_overflows_nothing():
    # Each pair of resources is shared by few activities, but together they put all in a row.
    names = [f"r{number}" for number in range(400)]
    links = [[Link(str(n - 1), "SS")] if n else [] for n in range(399)]
    activities = [
        Activity(str(n), 4_000_000 + n, dict.fromkeys(names[n : n + 2], 1), links[n]) for n in range(399)
    ]
    tally = priority_rule(pack(Problem(activities, [Resource(name, 1) for name in names])))
    assert tally.counts.best_cost >= INFEASIBLE
    assert tally.best_starts.min() >= 0
