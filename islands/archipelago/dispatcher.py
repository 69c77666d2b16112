"""Keeps the CPUs busy with epochs until a rule says stop, or it is time for a pause."""

import math
import time
from collections.abc import Hashable, Iterator
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Event
from typing import NamedTuple

from islands.archipelago.history import Arrival, Epoch
from islands.archipelago.hosts import Hosts
from islands.archipelago.island import Order, Report
from islands.archipelago.logbook import Logbook, Station
from islands.archipelago.migration import COORDINATOR, Migrant
from islands.archipelago.plan import EPOCHS, SECONDS_PER_CALL, Plan
from islands.archipelago.settings import Run
from islands.archipelago.topology import targets
from islands.archipelago.turns import Turns
from islands.kernels.scoring import INFEASIBLE

CALL_SECONDS = 0.15  # an island reports at least this often, unless there are too many hosts for that
PATIENCE_SECONDS = 0.7  # for the last reports, after an interrupt or from lagging hosts


class Call(NamedTuple):
    station: Station
    order: Order
    host: Hashable


class Dispatcher:
    def __init__(self, plan: Plan, run: Run, book: Logbook) -> None:
        self._plan, self._run, self._book = plan, run, book
        self._time_limit = run.stop.time_limit or math.inf
        self._calls: dict[Future[Report], Call] = {}
        self._answers: SimpleQueue[Future[Report]] = SimpleQueue()

    def run(self, hosts: Hosts, seconds: float, interrupt: Event) -> Iterator[None]:
        """Works for so many seconds more, and yields whenever islands have reported or been silent a while.

        Unless the hosts are lagging, it ends with no island at work, or raises `KeyboardInterrupt` if one is
        slow to heed an interrupt.
        """
        book, pause, give_up = self._book, self._book.seconds + seconds, math.inf
        self._begin(hosts)
        while True:
            book.seconds = time.perf_counter() - self._began
            if book.seconds >= self._time_limit:
                book.reason, book.last_epoch = book.reason or "time", -1
            if interrupt.is_set() or (hosts.lagging and book.last_epoch < 0):
                pause, give_up = 0, min(give_up, book.seconds + PATIENCE_SECONDS)
            elif hosts.lagging and book.seconds >= pause:
                break
            if book.seconds < pause:
                self._hand_out(hosts, min(math.inf if hosts.lagging else pause, self._time_limit))
            if not self._calls or (hosts.lagging and book.seconds > give_up):
                break
            if book.seconds > give_up:
                raise KeyboardInterrupt
            yield
            self._collect(hosts)
        book.done = not self.unfinished()
        book.reason = book.reason or ("schedules" if book.done else None)

    def unfinished(self) -> list[int]:
        return [station.latest.island for station in self._book.stations if self._has_work(station)]

    def _begin(self, hosts: Hosts) -> None:
        if not self._calls:  # otherwise the search went on during the pause
            self._began = time.perf_counter() - self._book.seconds
        self._shortest_epoch = hosts.crowd * SECONDS_PER_CALL
        self._turns = Turns(call.host for call in self._calls.values())
        at_work = {call.station for call in self._calls.values()}
        self._resting = [station for station in self._book.stations if station not in at_work]
        self._wake(hosts)

    def _wake(self, hosts: Hosts) -> None:
        resting, self._resting = self._resting, []
        for station in resting:
            self._line_up(station, hosts)

    def _line_up(self, station: Station, hosts: Hosts) -> None:
        if self._has_work(station) and self._book.post.may_begin(station.epoch):
            self._turns.add(station.latest.island, hosts.host_of(station.latest.island))
        else:
            self._resting.append(station)

    def _hand_out(self, hosts: Hosts, until_seconds: float) -> None:
        while len(self._calls) < self._plan.at_once and (island := self._turns.take()) is not None:
            station, host = self._book.stations[island], hosts.host_of(island)
            if not self._has_work(station):  # the run has stopped since it lined up
                self._turns.release(host)
                continue
            order = self._order(station, until_seconds - self._book.seconds)
            self._calls[answer := hosts.submit(island, order)] = Call(station, order, host)
            answer.add_done_callback(self._answers.put)

    def _collect(self, hosts: Hosts) -> None:
        with suppress(Empty):
            answer = self._answers.get(timeout=CALL_SECONDS)
            self._book.seconds, call = time.perf_counter() - self._began, self._calls.pop(answer)
            closed = self._receive(call.station, call.order, answer.result())
            self._turns.release(call.host)
            if closed and self._plan.synchronous:
                self._wake(hosts)
            self._line_up(call.station, hosts)

    def _has_work(self, station: Station) -> bool:
        if station.epoch > self._book.last_epoch:
            return False
        if station.until is not None:
            return True
        if self._plan.synchronous:  # all end the same number of epochs; the first has the largest budget
            return station.epoch * self._plan.interval < self._plan.blueprints[0].budget.limit
        return station.latest.schedules < self._plan.blueprints[station.latest.island].budget.limit

    def _order(self, station: Station, seconds_left: float) -> Order:
        book, number, immigrants = self._book, station.latest.island, []
        if station.until is None:
            station.until = self._end_of_epoch(station)
            immigrants = book.post.collect(number, station.epoch) if station.epoch else book.founders
        seconds = min(max(min(CALL_SECONDS, self._time_limit / EPOCHS), self._shortest_epoch), seconds_left)
        rate = 0 if self._plan.blueprints[number].budget.paced_by_schedules else 1 / self._time_limit
        return Order(station.until, seconds, immigrants, book.seconds * rate, rate, station.latest.schedules)

    def _end_of_epoch(self, station: Station) -> int:
        if self._plan.synchronous:
            return (station.epoch + 1) * self._plan.interval
        done, interval = station.latest.schedules, self._plan.interval
        if self._plan.timed_interval and station.epoch:
            seconds = max(self._time_limit / EPOCHS, self._shortest_epoch)
            interval = math.ceil(done / self._book.seconds * seconds)
        return done + max(interval, 1)

    def _receive(self, station: Station, order: Order, report: Report) -> bool:
        """Says whether the post let reports through."""
        book, number, epoch = self._book, station.latest.island, station.epoch
        cost = report.best_cost if report.best_cost < INFEASIBLE else None
        figures = report.node, epoch, report.schedules, book.seconds, cost, report.diversity
        station.latest = Epoch(number, station.latest.variant, *figures)
        for migrant, accepted in zip(order.immigrants, report.accepted, strict=True):
            if migrant.source != COORDINATOR:
                book.migrations.append(Arrival(epoch, migrant.source, number, migrant.cost, accepted))
        # Of equal schedules the earliest by epoch and island wins, whichever was reported first.
        # Within its epoch, an island may still trade it for one whose activities start earlier.
        held = (book.best.cost, book.best_epoch, book.best.source) if book.best else (math.inf, 0, 0)
        if report.best_starts and cost is not None and (cost, epoch, number) <= held:
            book.best, book.best_epoch = Migrant(report.best_starts, cost, number), epoch
        if not report.epoch_ended:
            return False
        book.trace.append(station.latest)
        station.epoch, station.until = epoch + 1, None
        reports = book.post.hand_in(number, epoch, report, self._route)
        if (verdict := book.referee.verdict(reports)) and not book.reason:
            # Some islands of a synchronous run may be in the next epoch already, so all go through it.
            book.reason, book.last_epoch = verdict, epoch + 1 if self._plan.synchronous else -1
        return bool(reports)

    def _route(self, source: int, epoch: int) -> list[int]:
        topology = self._run.setup.migration.topology
        return targets(topology, source, len(self._book.stations), self._run.seed, epoch)
