"""Puts problems before the kernels, and reads their answers back, by id and in periods."""

import functools

import numpy as np
from hypothesis import assume

from islands import Schedule
from islands.kernels.brood import new_brood, new_tally
from islands.kernels.jit import kernel
from islands.kernels.packed import BACKWARD, FORWARD
from islands.kernels.packing import pack
from islands.kernels.scoring import INFEASIBLE
from tests.twins import Twin

compiled = functools.cache(kernel)


class Bench:
    def __init__(self, problem, by_period=None, lanes=3, limit=10**9):
        self.problem, self.twin, self.ids = problem, Twin(problem), problem.network.ids
        self.packed = pack(problem, by_period=by_period)
        self.brood, self.tally = new_brood(self.packed, lanes), new_tally(self.packed, limit)
        self.lanes = len(self.brood.lists)

    def call(self, function, *arguments):
        return compiled(function)(self.packed, self.brood, *arguments)

    def numbers(self, names):
        return np.array([self.ids.index(name) for name in names], np.uint32)

    def names(self, numbers):
        return [self.ids[number] for number in numbers]

    def load(self, lane, starts):
        """A forward schedule, as a pass would have left it."""
        self.brood.starts[lane] = [starts[name] // self.packed.unit for name in self.ids]
        self.brood.ends[lane] = self.twin.makespan(starts) // self.packed.unit

    def starts(self, lane, direction=FORWARD, end=None):
        """Forward. A backward pass is mirrored at `end`, or else at its own."""
        starts = self.brood.starts[lane].astype(np.int64) * self.packed.unit
        if direction == BACKWARD:
            end = self.brood.ends[lane] * self.packed.unit if end is None else end
            starts = end - starts - self.problem.network.durations
        return dict(zip(self.ids, starts.tolist(), strict=True))

    def feasible_starts(self, lane):
        return self.starts(lane) if self.brood.costs[lane] < INFEASIBLE else None

    def schedule(self, starts):
        return Schedule(self.problem, starts)

    def some_schedule(self, rng):
        """A feasible one, if a few random lists give one."""
        tries = (self.twin.serial(self.twin.random_order(rng)) for _ in range(5))
        return next((starts for starts in tries if starts), None)


def loaded(problem, rng, by_period=None):
    """A bench with a feasible schedule in its first lane, and that schedule."""
    bench = Bench(problem, by_period)
    starts = bench.some_schedule(rng)
    assume(starts)
    bench.load(0, starts)
    return bench, starts
