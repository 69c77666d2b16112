"""`islands export` and `islands report`."""

from pathlib import Path
from typing import Any

import click

from islands.cli import options
from islands.errors import printable

folder = click.argument("folder", type=options.PATH, metavar="DIR")
one_run = click.option("--run", metavar="ID", help="Only this one, such as house/default/1.  [default: all]")
force = click.option("--force", is_flag=True, help="Replace the file if it exists.")


@click.command()
@folder
@click.option(
    "--out", type=options.PATH, required=True, metavar="FILE", help=".csv, .xlsx, .json or .parquet"
)
@one_run
@options.calendar
@force
def export(folder: Path, out: Path, **choices: Any) -> None:
    """Write the plan of a results folder as a table."""
    import islands

    islands.export(folder, out, **choices)
    click.echo(f"Wrote {printable(str(out))}.")


@click.command()
@folder
@click.option("--out", type=options.PATH, metavar="FILE.html", help="[default: DIR/report.html]")
@one_run
@options.calendar
@force
def report(folder: Path, out: Path | None, **choices: Any) -> None:
    """Write one web page that works offline: a plan's Gantt chart, or a campaign's comparisons."""
    import islands

    out = out or folder / "report.html"
    islands.write_report(folder, out, **choices)
    click.echo(f"Wrote {printable(str(out))}.")
