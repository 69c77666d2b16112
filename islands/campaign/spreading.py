"""A campaign on a cluster. Where CPUs outnumber the runs, a run's islands spread over several actors."""

import sys
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from itertools import islice

from islands.archipelago.actors import ActorHosts
from islands.archipelago.cluster import Cluster
from islands.archipelago.coordinator import Coordinator
from islands.archipelago.history import Result
from islands.archipelago.plan import members_of
from islands.archipelago.pool import Pool
from islands.archipelago.settings import MOST_ISLANDS
from islands.archipelago.supervisor import Supervisor
from islands.archipelago.worker import Worker
from islands.campaign.ledger import Ledger, Task
from islands.campaign.scheduler import PATIENCE_SECONDS, Scheduler
from islands.campaign.stretch import Job, Stretch, failed, problem_of, stretch_of
from islands.interrupts import Interrupt

MOST_SPREAD = (
    32  # runs under a budget of schedules. Their epochs are short, and this process serves them all.
)


class SpreadRun:
    """Its coordinator is a thread of this process, and sees it through as `solve` would."""

    def __init__(self, pool: Pool, job: Job) -> None:
        self.crew, self.news, self.interrupt = set[Worker](), deque[Stretch](), Interrupt()
        self._pool, self._job = pool, job
        self.thread = threading.Thread(target=self._see_through, name="run", daemon=True)

    def _see_through(self) -> None:
        job = self._job
        try:
            with suppress(KeyboardInterrupt):
                self._problem = problem_of(job)
                supervisor = Supervisor(
                    self._begin, self._hosts, job.checkpoint, self._save, lambda _: None, self.interrupt
                )
                result = supervisor.see_through()
                if self._run.done:
                    self.news.append(stretch_of(job, self._problem, self._run, result, None))
        except Exception as error:
            if not self.interrupt.is_set():
                self.news.append(failed(error))

    def _begin(self, checkpoint: bytes | None) -> Coordinator:
        run = self._job.run
        self._run = Coordinator(run.aimed(self._problem), run, checkpoint=checkpoint, at_once=MOST_ISLANDS)
        return self._run

    def _hosts(self, run: Coordinator) -> nullcontext[ActorHosts]:
        def crew() -> list[Worker]:
            return [worker for worker in self._pool.ready() if worker in self.crew]

        return nullcontext(ActorHosts(self._pool, crew, run.plan.synchronous, self.interrupt))

    def _save(self, result: Result | None, checkpoint: bytes | None) -> None:
        if checkpoint:
            self.news.append(stretch_of(self._job, self._problem, self._run, result, checkpoint))


class ClusterScheduler(Scheduler[Worker]):
    def __init__(self, ledger: Ledger, pool: Pool, cluster: Cluster) -> None:
        super().__init__(ledger, pool.ready, "ray", cluster.share)
        self._pool, self._widths = pool, _widths(ledger, cluster)
        self._spread: dict[Task, SpreadRun] = {}
        self._lent: set[Worker] = set()  # to those runs

    def _hand_out(self) -> None:
        self._workers = self._pool.ready()
        super()._hand_out()
        for task in self._spread:
            self._lend(task)
        self._pool.wanted = min(self._pool.wanted, max(self._ledger.left, 1) * max(self._widths.values()))
        for worker in self._idle():
            self._pool.release(worker)

    def _load(self, worker: Worker) -> int:
        return sys.maxsize if worker in self._lent else super()._load(worker)

    def _idle(self) -> Iterator[Worker]:
        return (worker for worker in self._workers if not self._load(worker))

    def _start(self, task: Task, worker: Worker, place: int) -> None:
        if self._width(task) == 1 or self._load(worker):
            self._call(worker, task, threads=1)
        else:
            self._spread[task] = run = SpreadRun(self._pool, self._job(task, threads=1))
            self._lend(task)
            run.thread.start()

    def _lend(self, task: Task) -> None:
        crew = {worker for worker in self._spread[task].crew if not worker.loss}
        self._spread[task].crew = crew = crew.union(
            islice(self._idle(), max(self._width(task) - len(crew), 0))
        )
        self._lent |= crew

    def _width(self, task: Task) -> int:
        """The actors that the run should have now. Under a time limit, all runs get the same."""
        most, left = self._widths[task.key.setup], max(self._ledger.left, 1)
        if self._ledger.campaign.setups[task.key.setup].stop.time_limit:
            return most
        return max(min(most, len(self._workers) // left), 1) if left <= MOST_SPREAD else 1

    def _collect(self) -> None:
        super()._collect()
        for task, run in list(self._spread.items()):
            while run.news:
                if not self._ledger.enter(task, run.news.popleft()):
                    self._lent -= self._spread.pop(task).crew

    def _wind_down(self) -> None:
        for run in self._spread.values():
            run.interrupt.set()
        super()._wind_down()
        for run in self._spread.values():
            run.thread.join(4 * PATIENCE_SECONDS / len(self._spread))


def actors_wanted(ledger: Ledger, cluster: Cluster) -> int:
    widths, setups = _widths(ledger, cluster), ledger.campaign.setups
    counted = [
        width for name, width in widths.items() if ledger.left <= MOST_SPREAD or setups[name].stop.time_limit
    ]
    return min(cluster.allowance, ledger.left * max(counted, default=1))


def _widths(ledger: Ledger, cluster: Cluster) -> dict[str, int]:
    """The most actors that a run can use, by setup."""
    share, widths = ledger.campaign.fair_share(cluster.share), {}
    for name, run in ledger.campaign.setups.items():
        islands = len(members_of(run.model_copy(update={"cpus": share})))
        widths[name] = min(islands, share) if run.stop.time_limit else islands
    return widths
