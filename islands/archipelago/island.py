"""An island: a variant that evolves when told to, and trades migrants. The same code serves both backends."""

import os
import platform
import time
from typing import NamedTuple

import numpy as np

from islands.archipelago.migration import Migrant, emigrants, immigrate
from islands.archipelago.settings import Member, Migration
from islands.archipelago.shell import NODE_VARIABLE
from islands.kernels.packed import FORWARD, Packed
from islands.kernels.packing import pack
from islands.kernels.population import diversity, find_distances
from islands.kernels.priority_rule import priority_rule
from islands.kernels.search import unfinished
from islands.model.problem import Activity, Problem
from islands.variants import variant_class
from islands.variants.budget import Budget

SLICE_SECONDS = 0.004  # how long a kernel runs, at least, between two looks at the clock

State = dict[str, bytes]


class Blueprint(NamedTuple):
    number: int
    member: Member
    budget: Budget
    migration: Migration
    seed: int


class Order(NamedTuple):
    until: int  # the island's count of schedules at which the epoch ends
    seconds: float  # after which to report even if it has not
    immigrants: list[Migrant]
    clock: float = 0  # the share of the time limit that is used
    clock_rate: float = 0  # and what a second adds to that
    counted: int = 0  # the schedules reported so far, which an island made from an older state does not know


class Report(NamedTuple):
    schedules: int  # since the island began
    epoch_ended: bool
    best_cost: float
    best_starts: bytes | None  # only if they are news
    accepted: list[bool]  # for each immigrant
    emigrants: list[Migrant]
    diversity: float  # the mean difference between two members' starts of an activity, in periods
    node: str


_loaded: set[object] = set()


def load_kernels(problem: Packed, member: Member) -> None:
    """Compiles or loads all that an island of this kind will call. Without a budget it decodes nothing."""
    kind = variant_class(member.variant, member.preset)
    if (
        key := (kind, problem.step_words.dtype, problem.delaying or len(problem.projects) > 1)
    ) not in _loaded:
        kind.made_for(problem, kind.parameters(**member.parameters), Budget(1, limit=0), (0,)).load_kernels()
        nobody = np.zeros((0, 1), np.int32)
        find_distances(nobody, np.frombuffer(b"", np.int32), np.zeros(0, np.int64))
        diversity(nobody)
        _loaded.add(key)


def warm_up(members: list[Member]) -> None:
    """Loads or compiles the kernels, which are the same for all but the vastest capacities."""
    problem = pack(Problem([Activity("any", 1)]))
    priority_rule(problem)
    for member in members:
        if member.variant == member.name:  # a user's variant is first met in its run, where it may fail
            load_kernels(problem, member)


class Island:
    def __init__(self, problem: Packed, blueprint: Blueprint, state: State | None = None) -> None:
        self.number, member, budget, self.migration, seed = blueprint
        load_kernels(problem, member)
        kind = variant_class(member.variant, member.preset)
        self.variant = kind.made_for(
            problem, kind.parameters(**member.parameters), budget, (seed, self.number)
        )
        if state:
            for name, array in self.variant.state().items():
                array[...] = np.frombuffer(state[name], array.dtype).reshape(array.shape)
        self._slice = 1  # schedules
        self._reported = (np.inf, FORWARD)  # the cost of the best, and the direction that gave it

    def work(self, order: Order) -> Report:
        """An epoch, or as much of one as fits the time. Where it is cut changes nothing in the search."""
        began, variant, migration = time.perf_counter(), self.variant, self.migration
        counts = variant.search.tally.counts
        counts.spent = max(counts.spent, order.counted)
        accepted = [immigrate(variant, migrant, migration.replacement) for migrant in order.immigrants]
        self._evolve(order, began)
        ended = not unfinished(variant.search, order.until)
        leaving = emigrants(variant, self.number, migration.migrants, migration.selection) if ended else []
        cost = float(counts.best_cost)
        best = (cost, int(counts.best_direction))
        starts = variant.search.tally.best_starts.tobytes() if best < self._reported else None
        self._reported = best
        node = os.environ.get(NODE_VARIABLE) or platform.node()
        return Report(int(counts.spent), ended, cost, starts, accepted, leaving, self._diversity(), node)

    def state(self) -> State:
        return {name: array.tobytes() for name, array in self.variant.state().items()}

    def _evolve(self, order: Order, began: float) -> None:
        search, elapsed = self.variant.search, 0.0
        while elapsed < order.seconds and unfinished(search, order.until):
            search.pace.clock = order.clock + elapsed * order.clock_rate
            end = int(search.tally.counts.spent) + self._slice
            self.variant.evolve(min(end, order.until))
            before, elapsed = elapsed, time.perf_counter() - began
            if elapsed - before > 4 * SLICE_SECONDS:
                self._slice = max(self._slice // 2, 1)
            elif elapsed - before < SLICE_SECONDS and end <= order.until:
                self._slice *= 2

    def _diversity(self) -> float:
        search = self.variant.search
        starts = search.population.starts[: search.population.census.members]
        return diversity(starts) * search.problem.unit
