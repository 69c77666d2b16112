"""Islands in Ray actors."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import Future, wait
from threading import Event
from typing import Any

from islands.archipelago import resident
from islands.archipelago.island import Blueprint, Order, Report, State
from islands.archipelago.pool import Pool
from islands.archipelago.worker import Worker
from islands.kernels.packed import Packed

LOOK_SECONDS = 0.05
PATIENCE_SECONDS = 0.7  # after an interrupt
SETTLING_SECONDS = 2  # after which a run begins without its lagging hosts


class ActorHosts:
    """`crew` gives the workers of the pool that the run may use by now."""

    def __init__(
        self, pool: Pool, crew: Callable[[], list[Worker]], synchronous: bool, interrupt: Event
    ) -> None:
        self._pool, self._crew, self._interrupt = pool, crew, interrupt
        self.lagging, self.crowd = bool(pool.cluster) and not synchronous, 0

    def settle(self, problem: Packed, blueprints: list[Blueprint], states: list[State] | None) -> None:
        while not (workers := self._crew()):
            if self._interrupt.wait(LOOK_SECONDS):
                raise KeyboardInterrupt
        self._problem, self._blueprints = self._pool.ray.put(problem), blueprints
        self._states = list(states or [{}] * len(blueprints))  # the latest that have come
        self._asked: dict[Worker, Future[dict[int, State]]] = {}
        self._homes = [workers[number % len(workers)] for number in range(len(blueprints))]
        self._wait(self._move_in(range(len(blueprints))), SETTLING_SECONDS)

    def host_of(self, island: int) -> Worker:
        return self._homes[island]

    def submit(self, island: int, order: Order) -> Future[Report]:
        return self._homes[island].call(resident.work, island, order)

    def states(self) -> list[State]:
        """Lagging hosts are not waited for: their answers count next time."""
        self._take_states()
        for worker, islands in self._by_home(range(len(self._homes))).items():
            if worker not in self._asked:
                self._asked[worker] = worker.call(resident.states, islands)
        self._wait(self._asked.values(), PATIENCE_SECONDS * self._interrupt.is_set())
        self._take_states()
        return self._states

    def rebalance(self, unfinished: list[int]) -> None:
        loads = {worker: list[int]() for worker in self._crew()} | self._by_home(unfinished)
        # A host that has finished islands of its own is faster than one that has not, and relieves it.
        fast = {self._homes[island] for island in set(range(len(self._homes))) - set(unfinished)}
        moved = []
        while True:
            idlest = min(loads, key=lambda worker: (len(loads[worker]), worker not in fast))
            busiest = max(loads, key=lambda worker: (len(loads[worker]), worker not in fast))
            relief = self.lagging and idlest in fast and busiest not in fast
            if len(loads[busiest]) - len(loads[idlest]) < 2 - relief:
                break
            loads[idlest].append(island := loads[busiest].pop())
            self._homes[island] = idlest
            moved.append(island)
        self._wait(self._move_in(moved), 0)

    def _move_in(self, islands: Iterable[int]) -> list[Future[None]]:
        self.crowd = len(self._pool.ready())
        return [
            worker.call(resident.settle, self._problem, [(self._blueprints[n], self._states[n]) for n in own])
            for worker, own in self._by_home(islands).items()
        ]

    def _by_home(self, islands: Iterable[int]) -> dict[Worker, list[int]]:
        by_home = defaultdict(list)
        for island in islands:
            by_home[self._homes[island]].append(island)
        return by_home

    def _take_states(self) -> None:
        for worker in [worker for worker, answer in self._asked.items() if answer.done()]:
            for island, state in self._asked.pop(worker).result().items():
                if self._homes[island] is worker:
                    self._states[island] = state

    def _wait(self, answers: Collection[Future[Any]], seconds_if_lagging: float) -> None:
        deadline, give_up = time.monotonic() + (seconds_if_lagging if self.lagging else math.inf), math.inf
        while (now := time.monotonic()) < deadline and wait(answers, LOOK_SECONDS).not_done:
            if self._interrupt.is_set() and not self.lagging:
                give_up = min(give_up, now + PATIENCE_SECONDS)
            if now > give_up:
                raise KeyboardInterrupt
