"""`islands run` and `islands schema`."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from islands.cli import options
from islands.errors import printable

if TYPE_CHECKING:
    from islands.campaign.outcome import CampaignResult


@click.command()
@click.argument("config", type=options.PATH, metavar="CAMPAIGN.toml")
@options.out_folder
@options.backend("[default: auto, which is Ray]")
@click.option("--cpus", type=int, metavar="N", help="How many runs go on at once.  [default: all CPUs]")
@options.join_address
@options.mirror
@click.option("--dry-run", is_flag=True, help="List the runs and the total budget, and stop.")
@click.pass_context
def run(context: click.Context, /, config: Path, out: Path | None, dry_run: bool, **place: Any) -> None:
    """Do the runs of a campaign file. The same command again resumes."""
    import islands

    if dry_run:
        _list_runs(config, out)
    else:
        context.exit(run_and_tell(partial(islands.run_campaign, config, out, **place)))


def run_and_tell(start: Callable[..., CampaignResult]) -> int:
    """Returns the exit code."""
    from islands import Interrupted
    from islands.report.display import display
    from islands.report.progress import CAMPAIGN

    try:
        with display(CAMPAIGN) as progress:
            result = start(progress=progress)
    except Interrupted as interrupted:
        click.echo(_outcome(interrupted.result) + " The same command resumes.")
        raise
    _print_setups(result)
    click.echo(_outcome(result))
    return 1 if result.failures else 0


def _list_runs(config: Path, out: Path | None) -> None:
    from islands.campaign.planning import read_campaign
    from islands.report.campaign import dry_run
    from islands.store.naming import default_folder
    from islands.store.reading import Results
    from islands.store.schemas import MANIFEST, UNFINISHED

    campaign = read_campaign(config)
    folder = out or default_folder(campaign.name)
    stored = Results(folder).table("runs").to_pylist() if (folder / MANIFEST).exists() else []
    click.echo(dry_run(campaign, {run["run_id"] for run in stored if run["stop_reason"] not in UNFINISHED}))


def _print_setups(result: CampaignResult) -> None:
    from islands.report.campaign import Answers
    from islands.report.tables import as_terminal
    from islands.store.reading import Results

    answers = Answers(Results(result.folder))
    for table in (answers.setups(), answers.portfolios(), answers.records(), answers.failures()):
        if table.rows:
            click.echo(as_terminal(table) + "\n")


def _outcome(result: CampaignResult) -> str:
    new = f"{result.finished - result.found_finished:,} of them now, in {result.seconds:.1f} s"
    failed = f"; {len(result.failures):,} failed" if result.failures else ""
    folder = printable(str(result.folder))
    return f"{result.finished:,} of {result.runs:,} runs are done ({new}){failed}. Results are in {folder}."


@click.command()
def schema() -> None:
    """Print the JSON Schema of campaign files, for editors."""
    from islands.campaign.config import CampaignConfig

    click.echo(json.dumps(CampaignConfig.model_json_schema(), indent=1))
