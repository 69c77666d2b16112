import random

import numpy as np
import pytest
from hypothesis import assume, given

from islands.kernels.chance import new_rng
from islands.kernels.jit import record
from islands.kernels.justification import decode
from islands.kernels.packed import FORWARD
from islands.kernels.windows import (
    Window,
    best_window,
    cuts_for,
    lead_within,
    list_child,
    move_activities,
    put_off,
    transplant,
)
from tests.kernels.bench import Bench, compiled, loaded
from tests.strategies import problems, seeds
from tests.support import crew_problem


def parents(seed, count=37):
    """Two sets of times, and a window that may stick out of them."""
    rng = np.random.default_rng(seed)
    return *rng.integers(0, 40, (2, count), np.int32), Window(*sorted(rng.integers(-5, 45, 2).tolist()))


@given(problems(), seeds)
def test_the_lead_equals_its_twin(problem, seed):
    packed = Bench(problem).packed
    donor, receiver, window = parents(seed, len(packed.durations))

    def work(starts):
        running = ((starts <= period) & (period < starts + packed.durations) for period in range(*window))
        return sum(packed.loads[each].sum() for each in running)

    assert compiled(lead_within)(packed, donor, receiver, window) == work(donor) - work(receiver)


def test_the_best_window_is_where_the_donor_leads():
    bench = Bench(crew_problem(2, ("a", 3, 1), ("b", 3, 1), ("c", 1, 2)))
    bench.load(0, {"a": 5, "b": 5, "c": 0})
    bench.load(1, {"a": 1, "b": 1, "c": 0})
    settings = record(shortest_window=np.float64, longest_window=np.float64, windows=np.int64)
    settings.shortest_window, settings.longest_window, settings.windows = 0.25, 0.25, 200
    assert compiled(best_window)(bench.packed, *bench.brood.starts[:2], 10, settings, new_rng(1)) == (5, 8)


@given(seeds)
def test_the_cuts_equal_their_twin(seed):
    donor, receiver, window = parents(seed)
    kept, given = set(np.flatnonzero(receiver < window.begin)), set(np.flatnonzero(donor < window.end))
    assert compiled(cuts_for)(donor, receiver, window) == (len(kept), len(kept | given))


@pytest.mark.parametrize("share", [1.0, 0.5, 0.0])
@given(seed=seeds)
def test_a_transplant_equals_its_twin(share, seed):
    donor, times, window = parents(seed)
    expected = [
        ours + int(share * (theirs - ours)) if {ours, theirs} & set(range(*window)) else ours
        for ours, theirs in zip(times, donor, strict=True)
    ]
    compiled(transplant)(donor, times, window, share)
    assert times.tolist() == expected


def test_putting_a_window_off_leaves_the_order_outside_it():
    rng, seen = new_rng(1), set()
    for _ in range(100):
        compiled(put_off)(times := np.arange(5, dtype=np.int32), Window(1, 3), 4, rng)
        seen.add("".join("abcde"[number] for number in times.argsort(kind="stable")))
    assert seen == {"abcde", "acbde"}


def test_an_activity_moves_anywhere_between_its_neighbours():
    packed = Bench(crew_problem(1, ("a", 1, 1), ("b", 1, 1, "a"), ("c", 1, 1, "b"))).packed
    rng, seen = new_rng(1), set()
    for _ in range(500):
        compiled(move_activities)(packed, FORWARD, times := np.array([2, 4, 6], np.int32), 8, 1, rng)
        seen.add(tuple(times.tolist()))
    first, second, third = range(5), range(2, 7), range(4, 9)
    assert seen == {(t, 4, 6) for t in first} | {(2, t, 6) for t in second} | {(2, 4, t) for t in third}


@given(problems(), seeds)
def test_a_child_is_listed_by_times_that_keep_its_links(problem, seed):
    bench, rng = Bench(problem), random.Random(seed)
    unit, twin = bench.packed.unit, bench.twin
    bench.brood.starts[0] = [rng.randint(0, bench.packed.horizon // 2) for _ in bench.ids]
    times = {
        name: max(time, twin.fixed.get(name, twin.release[name])) for name, time in bench.starts(0).items()
    }
    for _ in bench.ids:
        for before, after, distance in twin.links:
            times[after] = max(times[after], times[before] + distance)
    assume(max(times.values()) <= bench.packed.horizon * unit)
    bench.call(list_child, 0, FORWARD)
    assert bench.starts(0) == times
    assert bench.names(bench.brood.lists[0]) == sorted(
        bench.names(bench.packed.topological[0]), key=times.get
    )


@given(problems(), seeds)
def test_an_unchanged_child_is_no_worse(problem, seed):
    bench, starts = loaded(problem, random.Random(seed))
    bench.call(list_child, 0, FORWARD)
    bench.call(decode, 1, FORWARD, bench.tally)
    assert bench.brood.costs[0] <= bench.twin.makespan(starts)
