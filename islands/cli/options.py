"""Arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, get_args

import click

from islands.archipelago.choices import Backend

Command = TypeVar("Command", bound=Callable[..., Any])

# The readers check paths themselves, so that every fault of a file is told the same way.
PATH = click.Path(path_type=Path, readable=False)

problem_file = click.argument("file", type=PATH)
encoding = click.option("--encoding", metavar="NAME", help="Of the files, if not Unicode or Windows-1252.")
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


def backend(explanation: str) -> Callable[[Command], Command]:
    return click.option("--backend", type=click.Choice(get_args(Backend)), help=explanation)
