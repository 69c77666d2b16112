"""A campaign with all that it needs, as packages for the Jobs API.

We zip it ourselves, because Ray would leave out what git ignores. It goes in pieces, because Ray takes no
more than 100 MiB at once.
"""

import hashlib
import io
import json
import sys
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from islands.archipelago.settings import Run
from islands.campaign.planning import Campaign
from islands.errors import InputError
from islands.formats.bounds_table import Bound
from islands.formats.reading import parse
from islands.variants.shipping import Shipment, receive, ship

PIECE_BYTES = 64 * 2**20
INDEX = "campaign.json"


def zipped(files: Mapping[str, bytes]) -> bytes:
    """The same files give the same bytes, so that Ray knows a package that it has already."""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()


def pack(campaign: Campaign, archive_file: Path) -> None:
    """Raises `InputError` for an instance that no run could use."""
    files, modules = ship(
        member.variant for run in campaign.setups.values() for member in run.setup.members()
    )
    index = {
        "name": campaign.name,
        "config": campaign.config,
        "instances": {name: path.name for name, path in campaign.instances.items()},
        "setups": [run.model_dump(mode="json", exclude={"cpus"}) for run in campaign.setups.values()],
        "seeds": campaign.seeds,
        "bounds": campaign.bounds,
        "files": list(files),
        "modules": list(modules),
    }
    with zipfile.ZipFile(archive_file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(INDEX), json.dumps(index, default=str))
        groups = {
            "instances": _checked_instances(campaign),
            "files": files.values(),
            "modules": modules.values(),
        }
        for group, contents in groups.items():
            for number, content in enumerate(contents):
                archive.writestr(zipfile.ZipInfo(f"{group}/{number}"), content, zipfile.ZIP_DEFLATED)


def _checked_instances(campaign: Campaign) -> Iterator[bytes]:
    by_objective = {run.objective: run for run in campaign.setups.values()}
    for name, path in campaign.instances.items():
        problem = parse(content := campaign.content(name), path)
        try:
            for run in by_objective.values():
                run.aimed(problem)
        except InputError as error:
            raise InputError(error.cause, path) from None
        yield content


def pieces(archive_file: Path) -> Iterator[tuple[str, bytes]]:
    """Each a package, with the name of the one file in it."""
    with archive_file.open("rb") as file:
        while piece := file.read(PIECE_BYTES):
            name = f"islands-piece-{hashlib.sha256(piece).hexdigest()[:32]}"
            yield name, zipped({name: piece})


def unpack(piece_names: list[str], folder: Path) -> Campaign:
    """On the head, where Ray has put the pieces on the import path. The instances go into the folder."""
    with tempfile.TemporaryFile() as whole:
        for name in piece_names:
            whole.write(next(path for entry in sys.path if (path := Path(entry, name)).exists()).read_bytes())
        with zipfile.ZipFile(whole) as archive:
            index = json.loads(archive.read(INDEX))
            instances = {name: folder / Path(file).name for name, file in index["instances"].items()}
            for number, path in enumerate(instances.values()):
                path.write_bytes(archive.read(f"instances/{number}"))
            code = (
                {name: archive.read(f"{group}/{number}") for number, name in enumerate(index[group])}
                for group in Shipment._fields
            )
            receive(Shipment(*code))
    setups = {run["name"]: Run.model_validate(run) for run in index["setups"]}
    bounds = {name: Bound(*bound) for name, bound in index["bounds"].items()}
    return Campaign(index["name"], index["config"], instances, setups, index["seeds"], bounds)
