"""One run: a priority rule, then islands in stretches, and a check of all that they find."""

import time
from collections.abc import Iterator
from dataclasses import replace
from threading import Event
from typing import Any

import numpy as np

from islands.archipelago.checkpoint import Checkpoint, dump_checkpoint, load_checkpoint
from islands.archipelago.dispatcher import Dispatcher
from islands.archipelago.history import Progress, Result
from islands.archipelago.hosts import Hosts
from islands.archipelago.logbook import Logbook, new_logbook
from islands.archipelago.migration import COORDINATOR, Migrant
from islands.archipelago.plan import make_plan
from islands.archipelago.settings import Run
from islands.errors import IslandsError, NoScheduleError
from islands.kernels import cache
from islands.kernels.packing import pack, pack_starts, unpack_starts
from islands.kernels.priority_rule import priority_rule
from islands.kernels.scoring import INFEASIBLE
from islands.model.bounds import lower_bound
from islands.model.problem import Problem
from islands.model.schedule import Schedule
from islands.model.verifier import verify

# A stretch of search ends with a checkpoint. It lasts this long, or longer if pausing is costly.
STRETCH_SECONDS = 2.0
PAUSE_SHARE = 0.04


def next_stretch(pause_seconds: float) -> float:
    return max(STRETCH_SECONDS, pause_seconds / PAUSE_SHARE)


class Coordinator:
    """Goes on from the checkpoint if that can be used, which `resumed` tells. `start_from` is feasible."""

    def __init__(
        self,
        problem: Problem,
        run: Run,
        start_from: Schedule | None = None,
        checkpoint: bytes | None = None,
        at_once: int | None = None,
    ) -> None:
        if run.stop.target:  # it is in the timescale's unit
            target = round(run.stop.target * problem.terms.per_objective, 9)
            run = run.model_copy(update={"stop": run.stop.model_copy(update={"target": target})})
        self._began, self._problem, self._run = time.perf_counter(), problem, run
        self.packed = pack(problem, min_horizon=start_from.makespan if start_from else 0)
        self.lower_bound = lower_bound(problem)
        if problem.objective.kind == "makespan":
            self.lower_bound += -self.lower_bound % self.packed.unit
        self.plan = make_plan(self.packed, run, self.lower_bound)
        saved = load_checkpoint(checkpoint) if checkpoint else None
        self.resumed, self._cpus = saved is not None, saved.cpus if saved else run.cpus
        if self._cpus != run.cpus:  # under a time limit, the islands were sized for those CPUs
            earlier = make_plan(self.packed, run.model_copy(update={"cpus": self._cpus}), self.lower_bound)
            self.plan = replace(earlier, backend=self.plan.backend, at_once=self.plan.at_once)
        if at_once:
            self.plan = replace(self.plan, at_once=min(at_once, len(self.plan.blueprints)))
        self._book = saved.logbook if saved else self._first_logbook(start_from)
        self._dispatcher = Dispatcher(self.plan, run, self._book)
        self._states = saved.islands if saved else None
        self._startup_seconds = saved.startup_seconds if saved else None

    @property
    def done(self) -> bool:
        return self._book.done

    def settle(self, hosts: Hosts) -> None:
        hosts.settle(self.packed, self.plan.blueprints, self._states)
        self._states, self._startup_seconds = None, self._startup()

    def search(self, hosts: Hosts, seconds: float, interrupt: Event) -> Iterator[None]:
        """A stretch: see `Dispatcher.run`."""
        return self._dispatcher.run(hosts, seconds, interrupt)

    def checkpoint(self, hosts: Hosts) -> bytes:
        """Between stretches."""
        run: dict[str, Any] = {
            "cpus": self._cpus,
            "startup_seconds": self._startup(),
            "kernels": cache.source_digest(),
        }
        return dump_checkpoint(Checkpoint(logbook=self._book, islands=hosts.states(), **run))

    def rebalance(self, hosts: Hosts) -> None:
        """After a checkpoint."""
        hosts.rebalance(self._dispatcher.unfinished())

    def progress(self, phase: str = "searching") -> Progress:
        book, stop = self._book, self._run.stop
        limits = ((book.schedules, stop.schedules), (book.seconds, stop.time_limit))
        share = max((min(used / limit, 1) for used, limit in limits if limit), default=None)
        islands = tuple(station.latest for station in book.stations)
        best = book.best.cost if book.best else None
        return Progress(phase, best, self.lower_bound, book.schedules, book.seconds, share, islands)

    def result(self, unless_done: str = "running") -> Result | None:
        """The best so far, verified, if there is one. A run that is done without one raises."""
        book = self._book
        if book.best is None and book.done:
            raise NoScheduleError(
                f"no feasible schedule was found in {book.schedules:,} tries. There may be none: "
                "check fixed starts and capacities that fall, or search for longer."
            )
        if book.best is None:
            return None
        reason = "optimal" if book.best.cost <= self.lower_bound else book.reason
        unfinished = [
            station.latest
            for station in book.stations
            if station.until is not None and station.latest.epoch == station.epoch
        ]
        return Result(
            schedule=self._verified(book.best),
            objective=book.best.cost,
            lower_bound=self.lower_bound,
            baseline=book.baseline,
            stop_reason=reason if book.done and reason else unless_done,
            schedules=book.schedules,
            seconds=book.seconds,
            startup_seconds=self._startup(),
            backend=self.plan.backend,
            setup=self._run.name,
            seed=self._run.seed,
            trace=sorted(book.trace + unfinished, key=lambda row: (row.epoch, row.island)),
            migrations=sorted(book.migrations, key=lambda row: (row.epoch, row.target)),
        )

    def _first_logbook(self, start_from: Schedule | None) -> Logbook:
        founders = []
        if start_from:
            starts = pack_starts(start_from, self.packed)
            cost = self._problem.objective.value(unpack_starts(starts, self.packed, self._problem))
            founders.append(Migrant(starts.tobytes(), cost, COORDINATOR))
        tally = priority_rule(self.packed)
        by_rule = Migrant(tally.best_starts.tobytes(), float(tally.counts.best_cost), COORDINATOR)
        return new_logbook(
            self.plan, self._run.stop, by_rule if by_rule.cost < INFEASIBLE else None, founders
        )

    def _startup(self) -> float:
        return self._startup_seconds or time.perf_counter() - self._began

    def _verified(self, best: Migrant) -> Schedule:
        schedule = unpack_starts(np.frombuffer(best.starts, np.int32), self.packed, self._problem)
        faults, objective = verify(schedule), self._problem.objective.value(schedule)
        if faults or objective != best.cost:
            fault = faults[0] if faults else f"it costs {objective}, not {best.cost}"
            raise IslandsError(f"the search gave a wrong schedule: {fault}. This is a bug; please report it.")
        return schedule
