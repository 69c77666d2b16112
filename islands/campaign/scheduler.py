"""Hands out stretches of runs, so that every CPU is busy until the end."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from threading import Event
from typing import Generic, TypeVar

from islands.archipelago.worker import DEATHS_ALLOWED, WorkerLostError
from islands.campaign.ledger import Ledger, Task
from islands.campaign.stretch import Job, Stretch, failed, work
from islands.campaign.workers import Worker

LOOK_SECONDS = 0.1  # between two looks at the interrupt, and two reports of progress
PATIENCE_SECONDS = 0.4  # for stretches under way, after an interrupt

Kind = TypeVar("Kind", bound=Worker)


class Scheduler(Generic[Kind]):
    """`ready` gives the workers that there are by now."""

    def __init__(self, ledger: Ledger, ready: Callable[[], Sequence[Kind]], backend: str, cpus: int) -> None:
        self._ledger, self._ready, self._backend, self._cpus = ledger, ready, backend, cpus
        self._calls: dict[Kind, deque[tuple[Task, Future[Stretch]]]] = {}
        self._new, self._paused = ledger.new_tasks(), deque[Task]()
        self._answered = Event()

    def run(self, interrupt: Event) -> None:
        self._interrupt, shown = interrupt, 0.0
        try:
            self._hand_out()
            while self._ledger.left and not interrupt.is_set():
                self._answered.wait(LOOK_SECONDS)
                self._answered.clear()
                self._collect()
                self._hand_out()  # before saving, so that no worker waits for the disk
                self._ledger.writer.save_if_due()
                if time.perf_counter() >= shown + LOOK_SECONDS:
                    self._ledger.show()
                    shown = time.perf_counter()
        finally:
            self._wind_down()
        self._collect()

    def _wind_down(self) -> None:
        wait([calls[0][1] for calls in self._calls.values()], PATIENCE_SECONDS)

    def _hand_out(self) -> None:
        """While runs are plenty, each worker has its next job waiting."""
        workers = self._ready()
        plenty = self._ledger.left > 2 * len(workers)
        for depth in range(2 if plenty else 1):
            for place, worker in enumerate(workers):
                if self._load(worker) <= depth and (task := self._next_task(plenty)):
                    self._start(task, worker, place)

    def _load(self, worker: Kind) -> int:
        return len(self._calls.get(worker, ()))

    def _next_task(self, plenty: bool) -> Task | None:
        """The last few runs take turns, so that they end together."""
        task = None if plenty and self._paused else next(self._new, None)
        return task or (self._paused.popleft() if self._paused else None)

    def _start(self, task: Task, worker: Kind, place: int) -> None:
        # CPUs that no run is left for go to the islands of those that are. That changes no result under a
        # budget of schedules. Under a time limit it would, so all such runs get the same.
        campaign, left = self._ledger.campaign, max(self._ledger.left, 1)
        if campaign.setups[task.key.setup].stop.time_limit:
            threads = campaign.fair_share(self._cpus)
        else:
            threads = max((self._cpus + left - 1 - place % left) // left, 1)
        self._call(worker, task, threads)

    def _call(self, worker: Kind, task: Task, threads: int) -> None:
        answer = worker.call(work, self._job(task, threads))
        self._calls.setdefault(worker, deque()).append((task, answer))
        answer.add_done_callback(lambda _: self._answered.set())

    def _job(self, task: Task, threads: int) -> Job:
        campaign, key = self._ledger.campaign, task.key
        place = {"seed": key.seed, "backend": self._backend, "cpus": campaign.fair_share(self._cpus)}
        return Job(
            campaign.instances[key.instance],
            task.content,
            campaign.setups[key.setup].model_copy(update=place),
            self._ledger.definitions[key.setup],
            task.checkpoint,
            threads,
            task.seconds,
            wants_problem=key.instance not in self._ledger.writer.instances,
        )

    def _collect(self) -> None:
        for worker, calls in list(self._calls.items()):
            while calls and calls[0][1].done():
                task, answer = calls.popleft()
                error = answer.exception()
                if isinstance(error, WorkerLostError):
                    self._paused.extend(waiting for waiting, _ in calls)  # they are not to blame
                    calls.clear()
                    self._blame(task, error)
                elif self._ledger.enter(task, failed(error) if error else answer.result()):
                    self._paused.append(task)
            if not calls:
                del self._calls[worker]

    def _blame(self, task: Task, loss: WorkerLostError) -> None:
        if self._interrupt.is_set():  # a job manager may signal every process, and so end the actors
            return
        task.deaths += 1
        if task.deaths > DEATHS_ALLOWED:
            self._ledger.enter(task, Stretch({}, failure=loss.too_often()))
        else:
            self._ledger.notify(f"{task.key.id}: its actor died. Another goes on from the last checkpoint.")
            self._paused.appendleft(task)
