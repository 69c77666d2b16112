"""Islands in this process. Kernels release the GIL, so they run side by side."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

from islands.archipelago.island import Blueprint, Island, Order, Report, State
from islands.kernels.packed import Packed


class ThreadHosts:
    """Without a pool, islands work in the caller's thread."""

    lagging, crowd = False, 0

    def __init__(self, pool: ThreadPoolExecutor | None = None) -> None:
        self._pool = pool

    def settle(self, problem: Packed, blueprints: list[Blueprint], states: list[State] | None) -> None:
        self._islands = [
            Island(problem, each, states[n] if states else None) for n, each in enumerate(blueprints)
        ]

    def host_of(self, island: int) -> int:
        return island

    def submit(self, island: int, order: Order) -> Future[Report]:
        if self._pool:
            return self._pool.submit(self._islands[island].work, order)
        future: Future[Report] = Future()
        future.set_result(self._islands[island].work(order))
        return future

    def states(self) -> list[State]:
        return [island.state() for island in self._islands]

    def rebalance(self, unfinished: list[int]) -> None:
        """Each island has a thread when it needs one."""


@contextmanager
def hosts(at_once: int) -> Iterator[ThreadHosts]:
    pool = ThreadPoolExecutor(at_once, thread_name_prefix="island") if at_once > 1 else None
    try:
        yield ThreadHosts(pool)
    finally:
        if pool:
            pool.shutdown(wait=False)  # after an interrupt, a step of a vast problem may still be under way
