"""Brings a copy of results into a folder, but never at the loss of a run that only the folder has."""

import gzip
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from islands.errors import FolderTakenError, IslandsError, printable, quoted
from islands.store.layout import check_vacant_or_results, claimed
from islands.store.parts import part_files, read_part
from islands.store.reading import Results
from islands.store.schemas import CHECKPOINTS, MANIFEST, SCHEMAS, UNFINISHED
from islands.store.snapshot import stored_names


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A place for the copy, on the same disk. It stays if copying fails, for the next try."""
    check_vacant_or_results(folder)
    place, existed = folder / ".incoming", folder.exists()
    try:
        place.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(place / ".lock", blocking=False):
            yield place
    except filelock.Timeout:
        raise FolderTakenError("another process is copying results to this folder.", folder) from None
    except OSError as error:
        raise IslandsError(
            f"{printable(str(folder))}: cannot be written: {error.strerror or error}."
        ) from None
    except IslandsError as error:
        if isinstance(error, FolderTakenError) or not stored_names(place):
            shutil.rmtree(place, ignore_errors=True)
            with suppress(OSError):
                if not existed:
                    folder.rmdir()
        raise
    shutil.rmtree(place, ignore_errors=True)


def check_whole(copy: Path) -> None:
    """By the checksums that the files have inside. Raises `InputError`."""
    Results(copy)
    for name, schema in SCHEMAS.items():
        for path in part_files(copy / name):
            read_part(path, schema, schema.names[:1])
    for path in (copy / CHECKPOINTS).glob("*.gz"):
        try:
            gzip.decompress(path.read_bytes())
        except (OSError, EOFError, zlib.error):
            path.unlink()  # it costs its run some time, no more


def run_missing_from(copy: Path, folder: Path) -> str | None:
    """A run of the folder of which the copy has neither the same, nor a later stage."""
    if not (folder / MANIFEST).exists():
        return None
    theirs, ours = Results(copy), Results(folder)
    runs = {run["run_id"]: run for run in theirs.table("runs").to_pylist()}
    problems = [_digests(each) for each in (theirs, ours)]
    setups = [each.manifest.get("setups", {}) for each in (theirs, ours)]
    for run in ours.table("runs").to_pylist():
        other = runs.get(run["run_id"])
        alike = len({each.get(run["instance"]) for each in problems}) == 1 and setups[0].get(
            run["setup"]
        ) == setups[1].get(run["setup"])
        later = other and run["stop_reason"] in UNFINISHED and other["objective"] <= run["objective"]
        if not (alike and (later or other == run)):
            return str(run["run_id"])
    return None


def adopt(copy: Path, folder: Path) -> None:
    """Moves the copy's files into the folder, in place of those that it has."""
    with claimed(folder):
        if run := run_missing_from(copy, folder):
            cause = f"this folder has results that the copy lacks, such as {quoted(run)}."
            raise FolderTakenError(f"{cause} Nothing is overwritten: choose another folder.", folder)
        names = stored_names(copy)
        for name in names:
            (folder / name).parent.mkdir(exist_ok=True)
            with (copy / name).open("r+b") as file:
                os.fsync(file.fileno())
            (copy / name).replace(folder / name)
        for name in set(stored_names(folder)) - set(names):
            if name.split("/")[0] in (*SCHEMAS, CHECKPOINTS):
                (folder / name).unlink()
        with suppress(OSError):
            (folder / CHECKPOINTS).rmdir()  # if it is empty


def _digests(results: Results) -> dict[str, str]:
    return dict(zip(*results.table("problems", ["instance", "digest"]).to_pydict().values(), strict=True))
