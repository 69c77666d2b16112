"""What a run needs of a backend."""

from collections.abc import Hashable
from concurrent.futures import Future
from typing import Protocol

from islands.archipelago.island import Blueprint, Order, Report, State
from islands.kernels.packed import Packed


class Hosts(Protocol):
    """Islands that share a host work one at a time."""

    @property
    def lagging(self) -> bool:
        """Whether a slow host is left behind, where all would otherwise wait for it."""

    @property
    def crowd(self) -> int:
        """How many hosts this process has to answer, for this run or others."""

    def settle(self, problem: Packed, blueprints: list[Blueprint], states: list[State] | None) -> None:
        """Makes the islands, in place of any earlier ones."""

    def host_of(self, island: int) -> Hashable: ...

    def submit(self, island: int, order: Order) -> Future[Report]: ...

    def states(self) -> list[State]:
        """Those of lagging hosts may be out of date, or empty."""

    def rebalance(self, unfinished: list[int]) -> None:
        """After `states`: moves some of these islands, if there are hosts with less to do."""
