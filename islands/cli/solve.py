"""`islands solve`."""

import json
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, get_args

import click

from islands.archipelago import choices
from islands.cli import options
from islands.errors import FolderTakenError, printable
from islands.model.objectives import KINDS
from islands.variants import REGISTRY


def _one_of(names: Any) -> click.Choice[str]:
    return click.Choice(get_args(names))


def _parameters(_: click.Context, __: click.Parameter, entries: tuple[str, ...]) -> dict[str, dict[str, str]]:
    parameters: dict[str, dict[str, str]] = {}
    for entry in entries:
        key, equals, value = entry.partition("=")
        variant, dot, name = key.strip().rpartition(".")
        if not (dot and equals):
            raise click.BadParameter(f"{entry!r} is not of the form gans.block_share=0.3.")
        parameters.setdefault(variant, {})[name] = value
    return parameters


@click.command()
@options.problem_file
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0, min_open=True),
    metavar="S",
    help="Seconds of search.  [default: 10, if no budget is given]",
)
@click.option(
    "--schedules", type=int, metavar="N", help="A budget of schedules. It makes the run repeatable."
)
@click.option(
    "--stagnation", type=int, metavar="N", help="Stop after so many schedules without a better one."
)
@click.option("--target", type=float, metavar="VALUE", help="Stop at a schedule this good.")
@click.option(
    "--islands",
    metavar="LIST|N",
    help=f"Variants ({', '.join(REGISTRY)}), each with :paper or :tuned if wanted, or a number.",
)
@click.option("--preset", type=_one_of(choices.Preset), help="For all islands.  [default: tuned]")
@click.option(
    "--set",
    "parameters",
    multiple=True,
    callback=_parameters,
    metavar="VARIANT.NAME=VALUE",
    help="A variant's parameter. May be repeated.",
)
@click.option("--topology", type=_one_of(choices.Topology), help="Where migrants go.  [default: torus]")
@click.option("--interval", type=int, metavar="N", help="An island's schedules between migrations.")
@click.option("--migrants", type=int, metavar="N", help="How many leave an island each time.  [default: 2]")
@click.option("--selection", type=_one_of(choices.Selection), help="Who leaves.  [default: best]")
@click.option("--replacement", type=_one_of(choices.Replacement), help="Who makes way.  [default: worst]")
@click.option(
    "--migration", type=_one_of(choices.Mode), help="[default: auto, asynchronous under a time limit alone]"
)
@click.option("--objective", type=click.Choice(KINDS), help="In place of the file's.")
@click.option("--seed", type=int, metavar="N", help="[default: 1]")
@click.option("--start-from", type=options.PATH, metavar="RESULTS|FILE", help="A schedule to improve on.")
@options.backend("[default: auto, Ray unless the search is short]")
@click.option("--cpus", type=int, metavar="N", help="How many islands work at once.  [default: all CPUs]")
@options.join_address
@options.out_folder
@click.option("--json", "as_json", is_flag=True, help="Print the run's row as one JSON object.")
@options.reading
def solve(file: Path, out: Path | None, as_json: bool, **settings: Any) -> None:
    """Search for a short schedule of a task list (.csv, .tsv, .xlsx), or a .sm, .rcp, .rcmp or JSON file."""
    import islands

    reading = {name: settings.pop(name) for name in options.READING}
    problem, encoding = islands.read(file, **reading), reading["encoding"]

    from islands.checking import starting_schedule
    from islands.report.display import display
    from islands.report.progress import RUN
    from islands.store.naming import folders_to_try

    if encoding and settings["start_from"]:
        settings["start_from"] = starting_schedule(problem, settings["start_from"], encoding)
    *unfinished, free = [out] if out else folders_to_try(problem.name)
    try:
        with display(RUN) as progress:
            attempt, result = partial(islands.solve, problem, progress=progress, **settings), None
            for folder in unfinished:
                with suppress(FolderTakenError):  # it was another run that stopped there
                    result = attempt(out=folder)
            result = result or attempt(out=free)
    except islands.Interrupted as interrupted:
        _print(interrupted.result, as_json)
        raise
    _print(result, as_json)


def _print(result: Any, as_json: bool) -> None:
    from islands.report.summary import run_summary
    from islands.store.rows import run_row

    scale = result.schedule.problem.timescale
    row = run_row(result) | ({"unit": scale.unit} if scale else {})
    click.echo(json.dumps(row) if as_json else run_summary(result))
    if as_json:
        click.echo(f"Results are in {printable(str(result.folder))}", err=True)
