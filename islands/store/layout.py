"""Creates a results folder, and keeps other processes out of it."""

import json
import os
import platform
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import filelock
import pyarrow as pa

from islands.errors import FolderTakenError, InputError
from islands.files import replace_files
from islands.store.parts import encode_part
from islands.store.schemas import CHECKPOINTS, FIRST_PART, FORMAT, MANIFEST, SCHEMAS

PACKAGES = ("islands", "llvmlite", "numba", "numpy", "pyarrow", "ray")
LOCK = ".lock"


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Locks a results folder, which is made first if there is none, or only an empty one."""
    lock = filelock.FileLock(folder / LOCK)
    try:
        if not folder.exists():
            _create_aside(folder)
        check_vacant_or_results(folder)
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise FolderTakenError(
            "another process is writing to this folder. Wait for it, or choose another.", folder
        ) from None
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}.", folder) from None
    try:
        if not (folder / MANIFEST).exists():
            _lay_out(folder)
        for draft in [*folder.glob(".*.tmp"), *folder.glob("[!.]*/.*.tmp")]:
            with suppress(OSError):
                draft.unlink()
        yield
    finally:
        lock.release()


def wait_for_writer(folder: Path, seconds: float) -> None:
    if (folder / LOCK).exists():
        with suppress(OSError), filelock.FileLock(folder / LOCK, timeout=seconds):
            pass


def check_vacant_or_results(folder: Path) -> None:
    if folder.exists() and not (folder / MANIFEST).exists() and not _is_bare(folder):
        cause = "this exists and is no results folder. Nothing is overwritten: choose another."
        raise FolderTakenError(cause, folder)


def clear(folder: Path, *, remove: bool) -> None:
    """Undoes `claimed`, for a folder that got nothing."""
    with suppress(OSError):
        (folder / MANIFEST).unlink()
        for name in (*SCHEMAS, CHECKPOINTS):
            shutil.rmtree(folder / name, ignore_errors=True)
        (folder / LOCK).unlink(missing_ok=True)
        if remove:
            folder.rmdir()


def encode_manifest(manifest: dict[str, Any]) -> bytes:
    return json.dumps(manifest, indent=2).encode() + b"\n"


def _is_bare(folder: Path) -> bool:
    """Empty, or with no more than a first laying out that was cut short."""
    entries = (entry for entry in folder.iterdir() if not entry.name.startswith("."))
    return folder.is_dir() and all(
        entry.name in SCHEMAS and entry.is_dir() and _is_bare(entry) for entry in entries
    )


def _create_aside(folder: Path) -> None:
    """So that a crash leaves no folder or a whole one."""
    aside = folder.with_name(f".{folder.name}.{os.getpid()}.tmp")
    try:
        _lay_out(aside)
        aside.rename(folder)
    except OSError:
        if not folder.is_dir():  # else another process was first
            raise
    finally:
        shutil.rmtree(aside, ignore_errors=True)


def _lay_out(folder: Path) -> None:
    manifest = {
        "format": FORMAT,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        "config": {},
        "setups": {},
        "packages": {"python": platform.python_version()} | {name: version(name) for name in PACKAGES},
        "machine": {"system": platform.system(), "processor": platform.machine(), "cpus": os.cpu_count()},
    }
    folder.mkdir(parents=True, exist_ok=True)
    empty = {
        folder / name / FIRST_PART: encode_part(pa.Table.from_batches([], s)) for name, s in SCHEMAS.items()
    }
    replace_files({folder / MANIFEST: encode_manifest(manifest)} | empty)
