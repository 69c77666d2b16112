"""Which island works next: the one that has waited longest, of those whose host is free."""

import heapq
from collections import defaultdict, deque
from collections.abc import Hashable, Iterable
from itertools import count


class Turns:
    """No step takes longer with more islands, but for a logarithm."""

    def __init__(self, taken: Iterable[Hashable]) -> None:
        self._taken, self._tickets = set(taken), count()
        self._waiting: dict[Hashable, deque[tuple[int, int]]] = defaultdict(deque)  # tickets and islands
        self._free: list[tuple[int, Hashable]] = []  # a heap of the free hosts, by their first ticket

    def add(self, island: int, host: Hashable) -> None:
        self._waiting[host].append((next(self._tickets), island))
        if len(self._waiting[host]) == 1 and host not in self._taken:
            self._offer(host)

    def take(self) -> int | None:
        """Its host is taken until it is released."""
        if not self._free:
            return None
        _, host = heapq.heappop(self._free)
        self._taken.add(host)
        return self._waiting[host].popleft()[1]

    def release(self, host: Hashable) -> None:
        self._taken.remove(host)
        if self._waiting[host]:
            self._offer(host)

    def _offer(self, host: Hashable) -> None:
        heapq.heappush(self._free, (self._waiting[host][0][0], host))
