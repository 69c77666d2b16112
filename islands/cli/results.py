"""`islands show` and `islands verify`."""

from pathlib import Path

import click

from islands.cli import options
from islands.errors import InputError, printable, quoted, suggestion

TABLES = ("setups", "portfolios", "pairs", "records", "failures")


@click.command()
@click.argument("folder", type=options.PATH, metavar="DIR")
@click.option(
    "--format", "form", type=click.Choice(["terminal", "csv", "markdown", "latex"]), default="terminal"
)
@click.option("--table", type=click.Choice(TABLES), help="Only this one.  [default: all; in CSV, setups]")
@click.option(
    "--bounds", type=options.PATH, metavar="FILE", help="A table of bounds, in place of the stored one."
)
@click.option(
    "--instances", metavar="PATTERN", default="*", help="Only those whose names match, such as 'j60*'."
)
@click.option("--run", "run_id", metavar="ID", help="One run in detail, such as house/default/1.")
@click.option("--schedule", is_flag=True, help="Also list that run's activities, by start.")
def show(
    folder: Path,
    form: str,
    table: str | None,
    bounds: Path | None,
    instances: str,
    run_id: str | None,
    schedule: bool,
) -> None:
    """Summarise and compare the setups of a results folder, or show its one run."""
    from islands.formats.bounds_table import read_bounds
    from islands.report.campaign import Answers
    from islands.report.summary import run_in_detail
    from islands.report.tables import FORMATS
    from islands.store.reading import Results

    results = Results(folder)
    answers = Answers(results, read_bounds(bounds) if bounds else None, instances)
    runs = [run["run_id"] for run in answers.runs]
    of_solve = "instances" not in results.manifest.get("config", {}) and (form, table, bounds) == (
        "terminal",
        None,
        None,
    )
    if run_id is None and len(runs) == 1 and (of_solve or schedule):
        [run_id] = runs
    if run_id is not None:
        if run_id not in runs:
            raise InputError(f"there is no run {quoted(run_id)}.{suggestion(run_id, runs)}", folder)
        click.echo(run_in_detail(results, run_id, schedule=schedule))
    elif schedule:
        raise click.UsageError("--schedule needs --run, because the folder does not hold just one run.")
    else:
        names = [table or "setups"] if table or form == "csv" else TABLES
        tables = [getattr(answers, name)() for name in names]
        click.echo("\n\n".join(FORMATS[form](each) for each in tables if each.rows or each is tables[0]))


@click.command()
@options.problem_file
@click.argument("source", type=options.PATH, metavar="RESULTS|SCHEDULE.csv")
@options.encoding
@click.pass_context
def verify(context: click.Context, file: Path, source: Path, encoding: str | None) -> None:
    """Check stored schedules against a problem file. Exits 1 if one is infeasible."""
    from islands import read
    from islands.checking import check_stored

    checked = check_stored(read(file, encoding=encoding), source, encoding)
    for label, schedule, faults in checked:
        verdict = "infeasible" if faults else f"feasible, makespan {schedule.makespan}"
        click.echo("\n  ".join([f"{printable(label)}: {verdict}", *faults]))
    context.exit(1 if any(each.faults for each in checked) else 0)
