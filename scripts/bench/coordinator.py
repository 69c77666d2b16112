"""What the coordinator costs as islands multiply."""

import pickle
import time
from statistics import median
from typing import NamedTuple

from islands.archipelago.actors import ActorHosts
from islands.archipelago.backends import started_pool
from islands.archipelago.coordinator import PAUSE_SHARE, Coordinator
from islands.archipelago.settings import Run, Setup, available_cpus
from islands.interrupts import Interrupt
from islands.model.generator import generate_project

COUNTS = 8, 64, 256
EPOCHS, INTERVAL, TURNS = 20, 300, 3
BUSY = 0.9


class Costs(NamedTuple):
    cpu_seconds: float  # of the coordinator's process, Ray's threads included, for an epoch of all islands
    bytes_per_epoch: float
    bytes_per_migration: float


class RecordingHosts(ActorHosts):
    def settle(self, *arguments):
        self.calls = []
        super().settle(*arguments)

    def submit(self, island, order):
        self.calls.append((order, answer := super().submit(island, order)))
        return answer


def measure(problem, count, pool):
    """As a run goes between two checkpoints, with its display of progress."""
    settings = {"islands": count, "migration": {"interval": INTERVAL}}
    run = Run(setup=settings, stop={"schedules": count * EPOCHS * INTERVAL + 1}, backend="ray")
    coordinator, interrupt = Coordinator(problem, run), Interrupt()
    coordinator.settle(hosts := RecordingHosts(pool, pool.ready, True, interrupt))
    began, shown = time.process_time(), 0
    for _ in coordinator.search(hosts, float("inf"), interrupt):
        if time.perf_counter() > shown + 0.05:
            shown = coordinator.progress() and time.perf_counter()
    seconds = time.process_time() - began
    traffic = sum(
        len(pickle.dumps(order)) + len(pickle.dumps(answer.result())) for order, answer in hosts.calls
    )
    return Costs(seconds / EPOCHS, traffic / EPOCHS, traffic / len(coordinator.result().migrations))


def coordinator(place):
    """Its time and traffic on a project of 120 activities, with the islands sharing the actors."""
    shape = {"resources": 4, "links": 1.8, "resource_factor": 1, "resource_strength": 0.1, "max_duration": 10}
    problem = generate_project(activities=120, seed=1, **shape)
    with started_pool(None, available_cpus(), Setup().members(), lambda _: None, Interrupt()) as pool:
        turns = [[measure(problem, count, pool) for count in COUNTS] for _ in range(TURNS)]
    print("islands  ms an epoch  ms an island  kB an epoch  bytes a migration")
    for count, samples in zip(COUNTS, zip(*turns, strict=True), strict=True):
        seconds, epoch, migration = map(median, zip(*samples, strict=True))
        times = f"{1e3 * seconds:11.1f}  {1e3 * seconds / count:12.2f}"
        print(f"{count:7}  {times}  {epoch / 1e3:11.0f}  {migration:17.0f}")
    # One coordinator serves the islands in turn. They are busy for the share of the time that it can feed.
    for epoch_seconds in (0.15, 1, 3):
        most = epoch_seconds / (seconds / count) * (1 - PAUSE_SHARE) / BUSY
        print(f"estimate: epochs of {epoch_seconds} s keep {most:,.0f} islands {BUSY:.0%} busy")
