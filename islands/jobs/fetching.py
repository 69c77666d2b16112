"""Brings a results folder home.

The Jobs API has no download. So a small job offers a snapshot among the head's logs, which Ray does serve.
"""

import json
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from islands.errors import ClusterError, IslandsError
from islands.jobs.api import JobsApi, UnreachableError
from islands.jobs.job import Job, folder_name
from islands.store.adopting import adopt, staging
from islands.store.snapshot import checksum, in_order_of_writing, link_or_copy, snapshot, stored_names

OFFER = "Offering "
OFFER_SECONDS = 12 * 3600  # after which an offer that nobody has ended is withdrawn
PENDING_SECONDS = 25
TRIES = 3  # for each file


def offer(folder: Path, logs: Path) -> None:
    """On the head. It lasts until the job is stopped."""
    with snapshot(folder) as copy:
        link = logs / f"islands{copy.name}"
        link.symlink_to(copy.absolute())
        try:
            files = {name: checksum(copy / name) for name in stored_names(copy)}
            print(OFFER + json.dumps({"link": link.name, "files": files}), flush=True)
            time.sleep(OFFER_SECONDS)
        finally:
            link.unlink()


def campaign_meant(api: JobsApi, wanted: str | None) -> tuple[str, list[str]]:
    """Its name, and the folders on the head that may hold it. The job may be from before a restart."""
    if wanted is None:
        name = Job.find(api, None).campaign
    elif job := Job.latest(api, wanted):
        name = job.campaign
    else:
        name = re.sub("-[0-9a-f]{8}$", "", wanted)
        return name, [folder_name(wanted), folder_name(name)]
    return name, [folder_name(name)]


def fetch(api: JobsApi, candidates: list[str], folder: Path, show: Callable[[int, int], None]) -> int:
    """Returns the bytes that had to come. `show` gets the count of files that are here, and of all."""
    moved = 0
    with staging(folder) as copy:
        with _offered(api, candidates) as (node, link, sums):
            for done, name in enumerate(names := in_order_of_writing(sums)):
                show(done, len(names))
                if not _at_hand(name, sums[name], folder, copy):
                    _download(api, node, f"{link}/{name}", sums[name], copy / name)
                    moved += (copy / name).stat().st_size
        for name in set(stored_names(copy)) - sums.keys():
            (copy / name).unlink()
        adopt(copy, folder)
    return moved


@contextmanager
def _offered(api: JobsApi, candidates: list[str]) -> Iterator[tuple[str, str, dict[str, str]]]:
    """The node, the folder among its logs, and the checksum of each file there."""
    job = Job.launch(api, "islands-fetch", {"task": "offer", "folders": candidates})
    try:
        offered = _wait_for_offer(job)
        yield job.details["driver_node_id"], offered["link"], offered["files"]
    finally:
        with suppress(ClusterError):
            job.stop()
            api.delete(job.id)


def _wait_for_offer(job: Job) -> Any:
    deadline, offered = time.monotonic() + PENDING_SECONDS, None
    for lines in job.follow():
        offered = next((line.removeprefix(OFFER) for line in lines if line.startswith(OFFER)), offered)
        if offered and job.status == "running":
            return json.loads(offered)
        if job.status == "pending" and time.monotonic() > deadline:
            break
    raise ClusterError(job.fault() or "the head does not start the job that serves the results.", job.api.url)


def _at_hand(name: str, wanted: str, folder: Path, copy: Path) -> bool:
    """From an earlier fetch, whole or broken off."""
    if (copy / name).exists() and checksum(copy / name) == wanted:
        return True
    (copy / name).unlink(missing_ok=True)
    if (folder / name).exists() and checksum(folder / name) == wanted:
        link_or_copy(folder / name, copy / name)
    return (copy / name).exists()


def _download(api: JobsApi, node: str, source: str, wanted: str, target: Path) -> None:
    target.parent.mkdir(exist_ok=True)
    for _ in range(TRIES):
        try:
            api.download(node, source, target)
        except UnreachableError as error:
            cause = error.cause
            continue
        if checksum(target) == wanted:
            return
        cause = "its checksum is wrong."
    raise IslandsError(
        f"{source.partition('/')[2]} did not arrive: {cause} Fetching again goes on from here."
    )
