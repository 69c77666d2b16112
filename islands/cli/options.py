"""Arguments and options that several commands share."""

import re
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any, TypeVar, get_args

import click

from islands.archipelago.choices import Backend

Command = TypeVar("Command", bound=Callable[..., Any])

# The readers check paths themselves, so that every fault of a file is told the same way.
PATH = click.Path(path_type=Path, readable=False)

problem_file = click.argument("file", type=PATH)
new_json_file = click.option("--out", type=PATH, required=True, metavar="FILE.json", help="A new file.")
out_folder = click.option(
    "--out", type=PATH, metavar="DIR", help="The results folder.  [default: islands-results/NAME]"
)


join_address = click.option(
    "--address", metavar="HOST:PORT", help="Use the running Ray cluster with this head, or auto."
)
mirror = click.option(
    "--mirror", metavar="s3://BUCKET/FOLDER", help="Keep a copy of the results there, and resume from it."
)


def _together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


def _capacities(_: click.Context, __: click.Parameter, entries: tuple[str, ...]) -> dict[str, str]:
    capacities = {}
    # A comma between two entries is followed by a name, and one in a number by a digit.
    for entry in (part for each in entries for part in re.split(r"(?<=[0-9%]),(?=\s*[^0-9\s].*=)", each)):
        name, _equals, amount = entry.rpartition("=")
        if not name.strip():
            raise click.BadParameter(f"{entry!r} is not of the form Crew=4.")
        capacities[name.strip()] = amount
    return capacities


calendar = _together(
    click.option(
        "--start", metavar="2027-03-01", help="The plan's first day. It puts the plan on a calendar."
    ),
    click.option("--workdays", metavar="DAYS", help="Such as mon-sat or mon,tue,thu.  [default: mon-fri]"),
    click.option(
        "--holidays",
        metavar="DATE,...",
        multiple=True,
        callback=lambda _, __, lists: ",".join(lists) or None,
        help="Days off, such as 2027-03-26,2027-03-29.",
    ),
)
READING = ("resources", "capacity", "start", "workdays", "holidays", "hours_per_day", "encoding")
reading = _together(
    click.option(
        "--resources", type=PATH, metavar="FILE", help="A list of a task list's resources, with capacities."
    ),
    click.option(
        "--capacity",
        metavar="NAME=N",
        multiple=True,
        callback=_capacities,
        help="Of a task list's resource. May be repeated.",
    ),
    calendar,
    click.option("--hours-per-day", type=float, metavar="N", help="Of a working day.  [default: 8]"),
    click.option("--encoding", metavar="NAME", help="Of the files, if not Unicode or Windows-1252."),
)


def backend(explanation: str) -> Callable[[Command], Command]:
    return click.option("--backend", type=click.Choice(get_args(Backend)), help=explanation)
