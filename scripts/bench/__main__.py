"""Measures the figures of docs/benchmarks.md. Run nothing else meanwhile.

Without a PART it runs `race`, which takes about ten minutes. `all` takes nearly two hours.

With --tools, the folder of an independent checker (score.py) and a baseline decoder in C (yardstick.py),
every stored schedule goes through the first, and the search is timed beside the second.
"""

import sys
from pathlib import Path

import click

from bench.coordinator import coordinator
from bench.place import Place
from bench.portfolios import growth, portfolios, size
from bench.processes import scale, signals, start_up
from bench.quality import bounds, mix, quality, timed, variants
from bench.race import race
from bench.reports import reports
from bench.speed import actors, shapes, speed

OF_THE_SEARCH = (race, timed, quality, mix, variants, bounds, speed, shapes, actors)
OTHERS = (portfolios, growth, size, start_up, scale, signals, coordinator, reports)
PARTS = {part.__name__.replace("_", "-"): part for part in (*OF_THE_SEARCH, *OTHERS)}
FOLDER = click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice([*PARTS, "all"]))
@click.option(
    "--data", envvar="ISLANDS_DATA", required=True, type=FOLDER, show_envvar=True, help="The public sets."
)
@click.option("--tools", type=FOLDER, help="See above.")
@click.option("--every", default=1, type=click.IntRange(1), help="Takes only every Nth of a part's projects.")
@click.option(
    "--out",
    default="islands-results/benchmark",
    type=click.Path(file_okay=False, resolve_path=True, path_type=Path),
    help="For the plot and the results folders.",
)
def main(parts, data, tools, every, out):
    sys.stdout.reconfigure(line_buffering=True)
    out.mkdir(parents=True, exist_ok=True)
    for name in PARTS if "all" in parts else parts or ["race"]:
        print(f"\n{name}: {PARTS[name].__doc__}")
        PARTS[name](Place(data, tools, out, every))


if __name__ == "__main__":
    main(prog_name="scripts/benchmark")
