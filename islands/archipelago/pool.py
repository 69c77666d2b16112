"""Keeps up a number of actors that are ready for work, while nodes come and go."""

import threading
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, zip_longest
from typing import Any

from islands.archipelago import shell
from islands.archipelago.cluster import Cluster
from islands.archipelago.worker import DEATHS_ALLOWED, Node, Worker
from islands.errors import ClusterError, IslandsError, printable

LOOK_SECONDS = 0.02
SILENT_SECONDS = 5  # after which an actor is asked whether it is alive
PLACING_SECONDS = 20  # at the start, for all the actors that there is room for
PREPARING_SECONDS = 120  # and for the slowest node to compile
DESERTED_SECONDS = 900  # without any node that has a CPU, before giving up
FEWEST_WAITING = 16  # actors without a CPU, if so many are wanted. They tell an autoscaler to add nodes.


@dataclass
class Entry:
    worker: Worker
    awaited: Future[Any]  # its greeting, its preparation, or a sign of life
    prepared: bool = False
    trusted: bool = False


class Pool:
    """`prepare` is called in each new actor. On a cluster each waits for a CPU, and reserves it."""

    def __init__(self, ray: Any, cluster: Cluster | None, wanted: int, prepare: Callable[[], None]) -> None:
        self.ray, self.cluster, self.wanted, self._prepare = ray, cluster, wanted, prepare
        ray.cloudpickle.register_pickle_by_value(shell)
        self._actor_class, self._digest = (
            ray.remote(enable_task_events=False)(shell.Worker),
            shell.package_digest(),
        )
        self._room = cluster.free_cpus() if cluster else wanted
        self._entries: list[Entry] = []
        self._ready: list[Worker] = []
        self._unfit: set[str] = set()  # nodes
        self._false_starts: dict[str, int] = defaultdict(int)  # by node
        self._fault: Exception | None = None
        self._started, self._told, self._last_placed = False, False, time.monotonic()
        self._lock, self._closed = threading.Lock(), threading.Event()

    def ready(self) -> list[Worker]:
        """With the nodes taking turns, so that the first few are spread out. Raises if the pool failed."""
        if self._fault:
            raise self._fault
        workers = self._ready
        suspect = {worker.node for worker in workers if worker.loss and self.cluster}
        return [worker for worker in workers if not worker.loss and worker.node not in suspect]

    def wait_for_greetings(self) -> None:
        """Of all that there is room for, so that a node that cannot be used is known at once."""
        expected = max(min(self.wanted, self._room), 1)
        deadline = time.monotonic() + PLACING_SECONDS
        while (placed := self._placed()) < expected and not (placed and time.monotonic() > deadline):
            self.ready()
            time.sleep(LOOK_SECONDS)

    def wait_for_start(self) -> None:
        """Until those are ready too, so that the first work is spread over them."""
        deadline = time.monotonic() + PREPARING_SECONDS
        while not (ready := self.ready()) or (len(ready) < self._placed() and time.monotonic() < deadline):
            time.sleep(LOOK_SECONDS)
        self._started = True

    def release(self, worker: Worker) -> None:
        """Gives up an idle one, if there are more than are wanted."""
        with self._lock:
            if len(self._entries) > self.wanted:
                self._entries = [entry for entry in self._entries if entry.worker is not worker]
                worker.dismiss()

    def keep_up(self) -> None:
        """In a thread, because calls to Ray block while the head is out of reach."""
        try:
            while not self._closed.is_set():
                with self._lock:
                    self._tend()
                self._closed.wait(LOOK_SECONDS * (1 + 4 * self._started + len(self._entries) / 100))
        except Exception as error:
            self._fault = error

    def close(self) -> None:
        self._closed.set()
        with self._lock:
            for entry in self._entries:
                entry.worker.dismiss()

    def _placed(self) -> int:
        return sum(entry.worker.node is not None for entry in self._entries)

    def _tend(self) -> None:
        for entry in self._entries:
            self._advance(entry)
        for entry in [entry for entry in self._entries if entry.worker.loss]:
            self._bury(entry)
        self._hire()
        by_node = defaultdict(list)
        for entry in self._entries:
            if entry.trusted:
                by_node[entry.worker.node].append(entry.worker)
        self._ready = list(filter(None, chain.from_iterable(zip_longest(*by_node.values()))))
        if self.cluster:
            self._mind_the_wait(self.cluster)

    def _advance(self, entry: Entry) -> None:
        worker = entry.worker
        if not entry.awaited.done() or worker.loss:
            return
        if worker.node is None:
            node = Node(**entry.awaited.result())
            if cause := self._unfitness(node):
                self._shun(worker, node, cause)
            else:
                worker.node, entry.awaited = node, worker.call(self._prepare)
        elif error := entry.awaited.exception():
            self._shun(worker, worker.node, f"cannot run islands: {type(error).__name__}: {error}")
        else:
            entry.prepared = entry.trusted = True
            self._false_starts.pop(worker.node.id, None)
            if self.cluster and time.monotonic() > worker.last_heard + SILENT_SECONDS:
                entry.awaited = worker.send("answer")

    def _unfitness(self, node: Node) -> str | None:
        if node.digest is None:
            return f"lacks the package islands. Install it there, for {node.python}."
        if node.digest != self._digest:
            codes = f"its code is {node.digest}, and ours {self._digest}"
            return f"has another version of islands: {codes}. Install the same, for {node.python}."
        return None

    def _shun(self, worker: Worker, node: Node, cause: str) -> None:
        """Once work has begun, one bad node is no reason to end it."""
        message = printable(f"the node {node.name} {cause}")
        if not (self.cluster and self._started):
            raise ClusterError(message)
        if node.id not in self._unfit:
            warnings.warn(f"{message} It gets no work.", RuntimeWarning, stacklevel=1)
        self._unfit.add(node.id)
        worker.node = node
        worker.dismiss()

    def _bury(self, entry: Entry) -> None:
        worker, node = entry.worker, entry.worker.node
        self._entries.remove(entry)
        worker.dismiss()
        if node and node.id in self._unfit:
            return
        if not entry.prepared:
            self._false_starts[key := node.id if node else ""] += 1
            if self._false_starts[key] > DEATHS_ALLOWED * self.wanted:
                raise IslandsError(f"actors die as they start. Ray says: {worker.loss}")
        elif self.cluster:
            self._false_starts.pop("", None)
            # Ray takes 15 s or more to notice a dead node. Its other actors would lose run after run.
            for other in self._entries:
                if other.worker.node == node and other.trusted:
                    other.trusted, other.awaited = False, other.worker.send("answer")

    def _hire(self) -> None:
        waiting = [entry for entry in self._entries if entry.worker.node is None]
        placed, options = len(self._entries) - len(waiting), dict[str, Any](num_cpus=0)
        target = self.wanted
        if self.cluster:
            target = min(target, placed + max(placed, self.cluster.cpus, FEWEST_WAITING))
            options = {"num_cpus": 1, "scheduling_strategy": "SPREAD"}
        if self._unfit:
            options["label_selector"] = {"ray.io/node-id": f"!in({','.join(sorted(self._unfit))})"}
        for entry in waiting[max(target - placed, 0) :]:
            self._entries.remove(entry)
            entry.worker.dismiss()
        while len(self._entries) < target:
            worker = Worker(self.ray, self._actor_class.options(**options).remote())
            self._entries.append(Entry(worker, worker.send("greet", bool(self.cluster))))

    def _mind_the_wait(self, cluster: Cluster) -> None:
        waited = time.monotonic() - self._last_placed
        if self._placed():
            self._last_placed, self._told = time.monotonic(), False
        elif waited > DESERTED_SECONDS and not cluster.cpus_outside(self._unfit):
            raise IslandsError(f"the cluster has had no CPU to work on for {DESERTED_SECONDS // 60} minutes.")
        elif waited > PLACING_SECONDS / 2 and not self._told:
            self._told = True
            warnings.warn("the cluster has no free CPU. Waiting for one.", RuntimeWarning, stacklevel=1)


@contextmanager
def pool_of(ray: Any, cluster: Cluster | None, wanted: int, prepare: Callable[[], None]) -> Iterator[Pool]:
    pool = Pool(ray, cluster, wanted, prepare)
    threading.Thread(target=pool.keep_up, name="pool", daemon=True).start()
    try:
        pool.wait_for_greetings()
        yield pool
    finally:
        pool.close()
