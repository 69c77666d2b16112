"""A results folder as it was at one moment, also while a campaign writes to it."""

import hashlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from islands.errors import InputError
from islands.store.schemas import CHECKPOINTS, MANIFEST, RUN_TABLES

PATIENCE_SECONDS = 3  # for a save to end. Its drafts may also be left from a crash.
STALE_SECONDS = 24 * 3600  # a snapshot as old as this is left from a crash too

# Tables of later versions count too. No such name leads out of the folder.
STORED_NAME = re.compile(
    rf"{re.escape(MANIFEST)}|[a-z_]+/[a-z0-9][\w-]*\.arrow|{CHECKPOINTS}/\w+\.json\.gz", re.ASCII
)


def stored_names(folder: Path) -> list[str]:
    paths = [*folder.glob("*"), *folder.glob("[!.]*/*")]
    return in_order_of_writing(path.relative_to(folder).as_posix() for path in paths)


def in_order_of_writing(names: Iterable[str]) -> list[str]:
    """Those that belong to results. Copied in this order, a folder opens however far the copying gets."""
    ranks = {MANIFEST: -1} | {table: rank for rank, table in enumerate(RUN_TABLES, 1)}
    return sorted(
        filter(STORED_NAME.fullmatch, names), key=lambda name: (ranks.get(name.split("/")[0], 0), name)
    )


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def link_or_copy(source: Path, target: Path) -> None:
    """Stored files are replaced, but never changed. So a hard link is as good as a copy."""
    target.parent.mkdir(exist_ok=True)
    try:
        os.link(source, target)
    except FileNotFoundError:
        raise
    except OSError:
        shutil.copy2(source, target)


@contextmanager
def snapshot(folder: Path) -> Iterator[Path]:
    """A hidden folder inside the other, which lasts as long as the context."""
    if not (folder / MANIFEST).exists():
        raise InputError("there are no results yet.", folder)
    for old in folder.glob(".snapshot-*"):
        with suppress(OSError):
            if old.stat().st_mtime < time.time() - STALE_SECONDS:
                shutil.rmtree(old)
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        with tempfile.TemporaryDirectory(prefix=".snapshot-", dir=folder, ignore_cleanup_errors=True) as copy:
            if _copy_between_saves(folder, Path(copy), insist=time.monotonic() > deadline):
                yield Path(copy)
                return
        time.sleep(0.02)


def _copy_between_saves(folder: Path, copy: Path, insist: bool) -> bool:
    before = versions(folder)
    for name in reversed(before):  # so that, at worst, the other tables are ahead of `runs`
        with suppress(FileNotFoundError):  # a checkpoint that is spent
            link_or_copy(folder / name, copy / name)
    return insist or (not any(folder.glob("[!.]*/.*.tmp")) and versions(folder) == before)


def versions(folder: Path) -> dict[str, tuple[int, int]]:
    """For each stored file, what changes when it is replaced."""
    found = {}
    for name in stored_names(folder):
        with suppress(FileNotFoundError):
            status = (folder / name).stat()
            found[name] = status.st_mtime_ns, status.st_size
    return found
