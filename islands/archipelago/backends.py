"""Where islands go: threads, a Ray of our own, or a cluster."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from islands.archipelago import resident, threads
from islands.archipelago.actors import ActorHosts
from islands.archipelago.cluster import Cluster
from islands.archipelago.coordinator import Coordinator
from islands.archipelago.embedded_ray import running_ray
from islands.archipelago.history import Progress
from islands.archipelago.hosts import Hosts
from islands.archipelago.island import load_kernels
from islands.archipelago.joining import joined
from islands.archipelago.pool import Pool, pool_of
from islands.archipelago.settings import Member, Run
from islands.errors import SettingError
from islands.interrupts import Interrupt
from islands.variants.shipping import ship

# An actor takes about 200 MB, so islands share them once they outnumber those at work by more than this.
SPARE_ACTORS = 3


@contextmanager
def cluster_for(run: Run, address: str | None, interrupt: Interrupt) -> Iterator[Cluster | None]:
    if address is None:
        yield None
        return
    if run.backend == "threads":
        raise SettingError("threads cannot use a cluster. Leave out the backend, or the address.", "backend")
    with ExitStack() as stack:
        with interrupt.abruptly():
            cluster = stack.enter_context(
                joined(address, run.cpus if "cpus" in run.model_fields_set else None)
            )
        yield cluster


@contextmanager
def started_pool(
    cluster: Cluster | None,
    wanted: int,
    members: list[Member],
    tell: Callable[[str], None],
    interrupt: Interrupt,
) -> Iterator[Pool]:
    """Actors that are ready for such islands, on the cluster or a Ray of our own. `tell` gets the phase."""
    with ExitStack() as stack:
        if not cluster:
            tell("starting Ray")
        with interrupt.abruptly():
            ray = cluster.ray if cluster else stack.enter_context(running_ray(wanted))
            kinds = list({member[:2]: member for member in members}.values())
            prepare = partial(resident.prepare, kinds, ship(member.variant for member in kinds if cluster))
            pool = stack.enter_context(pool_of(ray, cluster, wanted, prepare))
            if cluster:  # only now, because `submit` takes it to mean that the nodes are fit
                tell("starting actors")
            pool.wait_for_start()
        yield pool


@contextmanager
def hosts_for(
    run: Coordinator, cluster: Cluster | None, show: Callable[[Progress], None], interrupt: Interrupt
) -> Iterator[Hosts]:
    plan, members = run.plan, [blueprint.member for blueprint in run.plan.blueprints]
    if not cluster:  # once, before any actor needs them
        interrupt.abandonable(partial(_load_kernels, run))
    if plan.backend == "threads":
        with threads.hosts(plan.at_once) as hosts:
            yield hosts
        return
    count = min(len(members), cluster.allowance if cluster else plan.at_once + SPARE_ACTORS)
    with started_pool(cluster, count, members, lambda phase: show(run.progress(phase)), interrupt) as pool:
        yield ActorHosts(pool, pool.ready, plan.synchronous, interrupt)


def _load_kernels(run: Coordinator) -> None:
    for blueprint in run.plan.blueprints:
        load_kernels(run.packed, blueprint.member)
