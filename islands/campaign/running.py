"""`run_campaign`: a config file's runs, into a results folder that may hold some already."""

import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from os import PathLike
from pathlib import Path
from typing import Any

from islands.archipelago.backends import cluster_for, started_pool
from islands.archipelago.choices import Backend
from islands.archipelago.island import warm_up
from islands.archipelago.settings import Run, checked, given
from islands.campaign.ledger import Ledger
from islands.campaign.outcome import CampaignProgress, CampaignResult
from islands.campaign.planning import Campaign, read_campaign
from islands.campaign.scheduler import Scheduler
from islands.campaign.spreading import ClusterScheduler, actors_wanted
from islands.campaign.workers import thread_workers
from islands.interrupts import Interrupt, Interrupted, deferred_interrupts
from islands.kernels.cache import on_compilation
from islands.store.mirror import mirrored
from islands.store.naming import default_folder
from islands.store.writing import writing_results


def run_campaign(
    config: str | PathLike[str],
    out: str | PathLike[str] | None = None,
    *,
    backend: Backend | None = None,
    cpus: int | None = None,
    address: str | None = None,
    mirror: str | None = None,
    progress: Callable[[CampaignProgress], None] | None = None,
) -> CampaignResult:
    """Does the runs of a campaign file that `out` lacks: see docs/campaigns.md.

    A run that fails is recorded, and named in the result's `failures`. Raises `InputError` before anything
    starts, and on Ctrl-C `Interrupted`, with all finished work saved.
    """
    campaign = read_campaign(Path(config))
    folder = default_folder(campaign.name) if out is None else Path(out)
    return carry_out(
        campaign, folder, checked(Run, given(backend=backend, cpus=cpus)), address, mirror, progress
    )


def carry_out(
    campaign: Campaign,
    folder: Path,
    place: Run,
    address: str | None,
    mirror: str | None,
    progress: Callable[[CampaignProgress], None] | None,
) -> CampaignResult:
    """`place` has the backend and the CPUs."""
    began = time.perf_counter()
    with mirrored(folder, mirror), deferred_interrupts() as interrupt, writing_results(folder) as writer:
        resuming = not writer.is_empty
        ledger = Ledger(campaign, writer, progress or (lambda _: None))
        if resuming:
            ledger.notify(
                f"Resuming {folder}: {ledger.finished:,} of {campaign.size:,} runs are done already."
            )
        if ledger.left:
            writer.prepare()
            writer.save()
            with suppress(KeyboardInterrupt), ExitStack() as stack:
                _run(ledger, _scheduler(ledger, place, address, interrupt, stack), interrupt)
    seconds = ledger.ended - ledger.began
    result = CampaignResult(
        folder,
        campaign.size,
        ledger.finished,
        ledger.found_finished,
        ledger.failures,
        seconds,
        ledger.began - began,
    )
    if interrupt.is_set() or ledger.left:
        raise Interrupted(result)
    return result


def _scheduler(
    ledger: Ledger, place: Run, address: str | None, interrupt: Interrupt, stack: ExitStack
) -> Scheduler[Any]:
    """With workers that are ready, and last as long as the stack."""
    members = [member for run in ledger.campaign.setups.values() for member in run.setup.members()]
    if cluster := stack.enter_context(cluster_for(place, address, interrupt)):
        wanted = actors_wanted(ledger, cluster)
        pool = stack.enter_context(started_pool(cluster, wanted, members, ledger.show, interrupt))
        return ClusterScheduler(ledger, pool, cluster)

    count = min(place.cpus, ledger.left)
    with on_compilation(lambda: ledger.show("compiling")):
        interrupt.abandonable(lambda: warm_up(members))
    if place.backend == "threads":
        threads = stack.enter_context(thread_workers(count, interrupt))
        return Scheduler(ledger, lambda: threads, "threads", place.cpus)
    pool = stack.enter_context(started_pool(None, count, members, ledger.show, interrupt))
    return Scheduler(ledger, pool.ready, "ray", place.cpus)


def _run(ledger: Ledger, scheduler: Scheduler[Any], interrupt: Interrupt) -> None:
    ledger.began = time.perf_counter()
    try:
        scheduler.run(interrupt)
        ledger.writer.save()  # before Ray stops, which takes a while
    finally:
        ledger.ended = time.perf_counter()
