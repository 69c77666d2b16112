"""Sends a campaign to a cluster."""

import tempfile
import time
from pathlib import Path

from islands.archipelago.settings import Run, checked, given
from islands.archipelago.shell import package_digest
from islands.campaign.planning import Campaign
from islands.errors import ClusterError, quoted
from islands.jobs import bundle
from islands.jobs.api import JobsApi
from islands.jobs.job import CAMPAIGN, Job, folder_name
from islands.report.display import WAITS
from islands.store.bucket import parse_uri

START_SECONDS = 27  # for a job to pass its checks, before we leave it to itself


def submit(campaign: Campaign, address: str, cpus: int | None, mirror: str | None) -> Job:
    """Raises `InputError` for whatever can be known to be wrong from here."""
    checked(Run, given(cpus=cpus))
    if mirror is not None:
        parse_uri(mirror)
    with tempfile.TemporaryDirectory() as scratch:
        bundle.pack(campaign, archive := Path(scratch, "campaign.zip"))
        (api := JobsApi(address)).check_version()
        if (earlier := Job.latest(api, campaign.name)) and not earlier.ended:
            cause = f"the job {earlier.id} is still at work on {quoted(campaign.name)}."
            raise ClusterError(f"{cause} Wait for it, stop it, or give this one another name.", api.url)
        packages = [(name, api.upload(package)) for name, package in bundle.pieces(archive)]
    request = {
        "task": "run",
        "digest": package_digest(),
        "folder": folder_name(campaign.name),
        "pieces": [name for name, _ in packages],
        "cpus": cpus,
        "mirror": mirror,
    }
    metadata = {CAMPAIGN: campaign.name, "runs": str(campaign.size)}
    return Job.launch(api, folder_name(campaign.name), request, [uri for _, uri in packages], metadata)


def wait_for_start(job: Job) -> bool:
    """Says whether it has got past the faults that show at once, such as a node without the package."""
    deadline = time.monotonic() + START_SECONDS
    for lines in job.follow():
        if job.ended or WAITS["starting actors"] in lines:
            return not job.fault()
        if time.monotonic() > deadline:
            break
    return False
