"""Keeps a copy of a results folder in a bucket, for machines that vanish."""

import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from islands.errors import FolderTakenError, InputError, IslandsError, quoted
from islands.store.adopting import adopt, check_whole, run_missing_from, staging
from islands.store.bucket import Bucket
from islands.store.schemas import CHECKPOINTS, MANIFEST
from islands.store.snapshot import snapshot, stored_names, versions

# Uploading waits this long after the last time, or longer to take no more than this share of the time.
UPLOAD_SECONDS = 10
UPLOAD_SHARE = 0.2
PASSES = 5  # over a bucket that changes while it is read


class Mirror:
    def __init__(self, folder: Path, bucket: Bucket) -> None:
        self._folder, self._bucket = folder, bucket
        self._uploaded: dict[str, tuple[int, int] | None] = {}  # the version here of each file there
        self.closed = threading.Event()

    def catch_up(self) -> None:
        """Whichever side is ahead counts. Raises `InputError` if each has runs that the other lacks."""
        self._uploaded = dict.fromkeys(self._bucket.versions())
        if MANIFEST not in self._uploaded:
            return
        with staging(self._folder) as copy:
            _download(self._bucket, copy)
            if (self._folder / MANIFEST).exists() and not run_missing_from(self._folder, copy):
                return
            if run := run_missing_from(copy, self._folder):
                cause = f"this folder and {self._bucket.name} hold different results, such as {quoted(run)}."
                raise FolderTakenError(
                    f"{cause} They are never mixed: choose another of either.", self._folder
                )
            adopt(copy, self._folder)
        self._uploaded = dict(versions(self._folder))

    def upload(self) -> None:
        if not (self._folder / MANIFEST).exists():
            return
        with snapshot(self._folder) as copy:
            current = versions(copy)
            for name, version in current.items():
                if self._uploaded.get(name) != version:
                    self._bucket.upload(name, (copy / name).read_bytes())
                    self._uploaded[name] = version
        for name in self._uploaded.keys() - current.keys():
            if name.startswith((f"{CHECKPOINTS}/", *(f"{each.split('/')[0]}/part-" for each in current))):
                self._bucket.delete(name)
                del self._uploaded[name]

    def keep_up(self) -> None:
        pause, failing = 1.0, False
        while not self.closed.wait(pause):
            began = time.monotonic()
            try:
                self.upload()
                failing = False
            except (IslandsError, OSError) as error:
                if not failing:
                    warnings.warn(
                        f"{error} The campaign goes on, and tries again.", RuntimeWarning, stacklevel=1
                    )
                failing = True
            pause = max(UPLOAD_SECONDS, (time.monotonic() - began) / UPLOAD_SHARE)


@contextmanager
def mirrored(folder: Path, uri: str | None) -> Iterator[None]:
    """Uploads now and then, and at the end. An error then means that the bucket is behind."""
    if uri is None:
        yield
        return
    mirror = Mirror(folder, bucket := Bucket(uri))
    mirror.catch_up()
    bucket.upload(".writable", b"\n")  # so that a wrong key shows before the work, not after
    thread = threading.Thread(target=mirror.keep_up, name="mirror", daemon=True)
    thread.start()
    try:
        yield
    finally:
        mirror.closed.set()
        thread.join()
        try:
            mirror.upload()
        except (InputError, OSError) as error:
            raise IslandsError(
                f"{error} The results are in {folder}; the same command uploads them."
            ) from None


def fetch_mirror(uri: str, folder: Path) -> None:
    bucket = Bucket(uri)
    if MANIFEST not in bucket.versions():
        raise InputError("there are no results here.", bucket.name)
    with staging(folder) as copy:
        _download(bucket, copy)
        adopt(copy, folder)


def _download(bucket: Bucket, copy: Path) -> None:
    have: dict[str, tuple[int, int]] = {}
    for _ in range(PASSES):
        if (listed := bucket.versions()) == have:
            break
        for name in reversed(listed):  # so that, at worst, the other tables are ahead of `runs`
            if listed[name] != have.get(name):
                bucket.download(name, copy)
        have = listed
    for name in set(stored_names(copy)) - have.keys():
        (copy / name).unlink()
    try:
        check_whole(copy)
    except InputError as error:
        raise InputError(str(error).replace(str(copy), bucket.name)) from None
