"""The workers of a campaign, one for each CPU: Ray actors or threads. Each takes its jobs in order."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from typing import Protocol

from islands.campaign.stretch import Job, Stretch


class Worker(Protocol):
    def call(self, work: Callable[..., Stretch], job: Job, /) -> Future[Stretch]: ...


class ThreadWorker:
    def __init__(self, interrupt: Event) -> None:
        self.thread, self._interrupt = ThreadPoolExecutor(1, thread_name_prefix="worker"), interrupt

    def call(self, work: Callable[..., Stretch], job: Job, /) -> Future[Stretch]:
        return self.thread.submit(work, job, self._interrupt)


@contextmanager
def thread_workers(count: int, interrupt: Event) -> Iterator[list[ThreadWorker]]:
    workers = [ThreadWorker(interrupt) for _ in range(count)]
    try:
        yield workers
    finally:
        for worker in workers:
            worker.thread.shutdown(wait=False, cancel_futures=True)
