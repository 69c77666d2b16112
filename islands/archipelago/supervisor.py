"""Sees a single run through: starts its backend, saves after each stretch, and replaces actors that die."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import dataclass

from islands.archipelago.coordinator import Coordinator, next_stretch
from islands.archipelago.history import Progress, Result
from islands.archipelago.hosts import Hosts
from islands.archipelago.worker import DEATHS_ALLOWED, WorkerLostError
from islands.errors import IslandsError
from islands.interrupts import Interrupt
from islands.kernels.cache import on_compilation

SHOW_SECONDS = 0.05  # between two reports of progress


@dataclass
class Supervisor:
    begin: Callable[[bytes | None], Coordinator]  # from a checkpoint, if any
    backend: Callable[[Coordinator], AbstractContextManager[Hosts]]
    checkpoint: bytes | None  # the latest
    save: Callable[[Result | None, bytes | None], None]  # the best so far, and a new checkpoint
    show: Callable[[Progress], None]
    interrupt: Interrupt

    def see_through(self) -> Result:
        """Returns the result that it saved last. If interrupted without one, raises `KeyboardInterrupt`."""
        with on_compilation(lambda: self.show(Progress("compiling", None, 0))), ExitStack() as backend:
            self._run = self.begin(self.checkpoint)
            if self.checkpoint:
                self.show(self._run.progress("resuming" if self._run.resumed else "restarting"))
            try:
                if not self._run.done:
                    self.save(self._run.result(), None)
                    self._search_through_deaths(backend.enter_context(self.backend(self._run)))
            except BaseException:
                # A signal to the whole process group also ends Ray's processes.
                if not self.interrupt.is_set():
                    with suppress(IslandsError):  # the first fault is the one to tell
                        self.save(self._run.result("failed"), None)
                    raise
            result = self._run.result("interrupted")
            self.save(result, None)
        if result is None:
            raise KeyboardInterrupt
        return result

    def _search_through_deaths(self, hosts: Hosts) -> None:
        deaths, began_from = 0, self.checkpoint
        while True:
            try:
                return self._search(hosts)
            except WorkerLostError as loss:
                deaths, began_from = deaths + 1 if began_from is self.checkpoint else 1, self.checkpoint
                if deaths > DEATHS_ALLOWED or self.interrupt.is_set():
                    raise IslandsError(loss.too_often()) from None
            # All islands go back, because the others may hold migrants that the dead one sent since.
            self._run = self.begin(self.checkpoint)
            self.show(self._run.progress("replacing"))

    def _search(self, hosts: Hosts) -> None:
        self._run.settle(hosts)
        stretch, shown = next_stretch(0) / 2, 0.0
        while not (self._run.done or self.interrupt.is_set()):
            for _ in self._run.search(hosts, stretch, self.interrupt):
                if time.perf_counter() >= shown + SHOW_SECONDS:
                    self.show(self._run.progress())
                    shown = time.perf_counter()
            if not self._run.done:
                paused, self.checkpoint = time.perf_counter(), self._run.checkpoint(hosts)
                self.save(self._run.result(), self.checkpoint)
                stretch = next_stretch(time.perf_counter() - paused)
                self._run.rebalance(hosts)
