"""`islands show` and `islands verify`."""

from pathlib import Path
from typing import Any

import click

from islands.cli import options
from islands.errors import printable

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
    from islands.store.runs import Runs

    results = Results(folder)
    answers = Answers(results, read_bounds(bounds) if bounds else None, instances)
    runs = [run["run_id"] for run in answers.runs]
    plain = form == "terminal" and not (table or bounds or results.campaign)
    if run_id is None and len(runs) == 1 and (plain or schedule):
        [run_id] = runs
    if run_id is not None:
        stored = Runs(results)
        click.echo(run_in_detail(stored.result(stored.chosen(run_id)[0]).in_units(), schedule=schedule))
    elif schedule:
        raise click.UsageError("--schedule needs --run, because the folder does not hold just one run.")
    else:
        names = [table or "setups"] if table or form == "csv" else TABLES
        tables = [getattr(answers, name)() for name in names]
        click.echo("\n\n".join(FORMATS[form](each) for each in tables if each.rows or each is tables[0]))


@click.command()
@options.problem_file
@click.argument("source", type=options.PATH, metavar="RESULTS|SCHEDULE")
@options.reading
@click.pass_context
def verify(context: click.Context, /, file: Path, source: Path, **reading: Any) -> None:
    """Check stored schedules, or an edited .csv or .xlsx, against a problem file. Exits 1 on a fault."""
    from islands import read
    from islands.checking import check_stored

    checked = check_stored(read(file, **reading), source, reading["encoding"])
    for label, schedule, faults in checked:
        length = schedule.problem.terms.length
        verdict = "infeasible" if faults else f"feasible, makespan {length(schedule.makespan)}"
        click.echo("\n  ".join([f"{printable(label)}: {verdict}", *faults]))
    context.exit(1 if any(each.faults for each in checked) else 0)
