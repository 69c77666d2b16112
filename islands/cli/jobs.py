"""`islands submit` and `islands jobs`."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import click

from islands.cli import options
from islands.errors import InputError, IslandsError, printable

if TYPE_CHECKING:
    from islands.jobs.api import JobsApi
    from islands.jobs.job import Job

URL = {"metavar": "URL", "help": "Of the cluster's Jobs API, such as http://127.0.0.1:8265."}
api_address = click.option("--address", required=True, metavar=URL["metavar"], help=URL["help"])
which_job = click.argument("job", required=False)


@click.command()
@click.argument("config", type=options.PATH, metavar="CAMPAIGN.toml")
@api_address
@click.option("--wait", is_flag=True, help="Follow the job to its end, and fetch the results.")
@click.option(
    "--out",
    type=options.PATH,
    metavar="DIR",
    help="Where they go. It implies --wait.  [default: islands-results/NAME]",
)
@click.option(
    "--cpus", type=int, metavar="N", help="The most to use.  [default: all, also of nodes that join]"
)
@click.option("--name", help="In place of the campaign's, for results of its own on the cluster.")
@options.mirror
@click.pass_context
def submit(
    context: click.Context,
    config: Path,
    address: str,
    wait: bool,
    out: Path | None,
    cpus: int | None,
    name: str | None,
    mirror: str | None,
) -> None:
    """Send a campaign to a cluster, and print the job's id. Submitting again resumes."""
    from islands.campaign.planning import read_campaign
    from islands.jobs import submitting
    from islands.jobs.job import folder_name
    from islands.store.layout import check_vacant_or_results
    from islands.store.naming import default_folder

    campaign = read_campaign(config)
    campaign = replace(campaign, name=name or campaign.name)
    if wait or out:
        check_vacant_or_results(out := out or default_folder(campaign.name))
    job = submitting.submit(campaign, address, cpus, mirror)
    click.echo(job.id)
    try:
        if out:
            _print_log(job, err=True)
        elif submitting.wait_for_start(job):
            click.echo("The job has started, and no longer needs this machine.", err=True)
        elif not job.ended:
            click.echo("The job is waiting to start: see islands jobs status.", err=True)
    except KeyboardInterrupt:
        click.echo(
            f"The job goes on. To end it: islands jobs stop {job.id} --address {job.api.url}", err=True
        )
        raise
    if fault := job.fault():
        raise (InputError if job.details.get("driver_exit_code") == 2 else IslandsError)(fault)
    if out:
        _fetch(job.api, [folder_name(campaign.name)], out, err=True)
    context.exit({"failed": 1, "stopped": 130}.get(job.status, 0))


@click.group()
def jobs() -> None:
    """Follow submitted campaigns. JOB is an id or a campaign's name; by default, the latest."""


@jobs.command("list")
@api_address
def list_jobs(address: str) -> None:
    """List the campaigns that were submitted to a cluster."""
    from islands.jobs.api import JobsApi
    from islands.jobs.job import Job

    found = Job.all(JobsApi(address))
    width = max((len(job.id) for job in found), default=0)
    click.echo("\n".join(_line(job, width) for job in found) or "There are no jobs.")


@jobs.command()
@which_job
@api_address
def status(job: str | None, address: str) -> None:
    """Say how a job is doing."""
    found = _find(job, address)
    click.echo("\n".join([_line(found), *([fault] if (fault := found.fault()) else found.lines()[-1:])]))


@jobs.command()
@which_job
@api_address
@click.option("--follow", "-f", is_flag=True, help="Go on until the job ends.")
def logs(job: str | None, address: str, follow: bool) -> None:
    """Print what a job has written."""
    if follow:
        _print_log(_find(job, address), err=False)
    else:
        click.echo("\n".join(_find(job, address).lines()))


@jobs.command()
@which_job
@api_address
def stop(job: str | None, address: str) -> None:
    """Have a job save and end."""
    found = _find(job, address)
    if not found.ended:
        found.stop()
    click.echo(_line(found))


@jobs.command()
@which_job
@click.option("--address", metavar=URL["metavar"], help=URL["help"])
@click.option("--mirror", metavar="s3://BUCKET/FOLDER", help="Fetch from there, in place of a cluster.")
@options.out_folder
def fetch(job: str | None, address: str | None, mirror: str | None, out: Path | None) -> None:
    """Bring a job's results home, during it or after."""
    from islands.jobs.api import JobsApi
    from islands.jobs.fetching import campaign_meant
    from islands.store.bucket import parse_uri
    from islands.store.mirror import fetch_mirror
    from islands.store.naming import default_folder

    if address is not None and mirror is None:
        name, candidates = campaign_meant(api := JobsApi(address), job)
        _fetch(api, candidates, out or default_folder(name), err=False)
    elif mirror is not None and address is None and job is None:
        fetch_mirror(mirror, folder := out or default_folder(parse_uri(mirror)[0].rpartition("/")[2]))
        click.echo(f"Fetched {_content(folder)}.")
    else:
        raise click.UsageError("give either --address, or --mirror without a job.")


def _find(job: str | None, address: str) -> Job:
    from islands.jobs.api import JobsApi
    from islands.jobs.job import Job

    return Job.find(JobsApi(address), job)


def _line(job: Job, width: int = 0) -> str:
    from islands.report.figures import counted

    submitted = datetime.fromtimestamp(job.details["start_time"] / 1000)
    what = f"{job.campaign}, {counted(int(job.details['metadata']['runs']), 'run')}"
    return printable(f"{job.id:{width}}  {job.status:9}  {submitted:%Y-%m-%d %H:%M}  {what}")


def _print_log(job: Job, err: bool) -> None:
    for lines in job.follow():
        for line in lines:
            if not (err and line.startswith("Error: ")):  # which `submit` tells as its own
                click.echo(line, err=err)


def _fetch(api: JobsApi, candidates: list[str], folder: Path, err: bool) -> None:
    from rich.filesize import decimal

    from islands.jobs.fetching import fetch
    from islands.report.display import display
    from islands.report.progress import FETCH

    with display(FETCH) as show:
        moved = fetch(api, candidates, folder, lambda *counts: show(counts))
    click.echo(f"Fetched {_content(folder)}. {decimal(moved)} were new; all checksums agree.", err=err)


def _content(folder: Path) -> str:
    from islands.report.figures import counted
    from islands.store.reading import Results
    from islands.store.schemas import UNFINISHED

    reasons = Results(folder).table("runs", ["stop_reason"]).column(0).to_pylist()
    unfinished = sum(reason in UNFINISHED for reason in reasons)
    others = f" and {unfinished:,} unfinished" if unfinished else ""
    return f"{counted(len(reasons) - unfinished, 'finished run')}{others} into {printable(str(folder))}"
