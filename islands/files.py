"""Writing files so that a crash leaves the old content or the new, never half."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from islands.errors import InputError, IslandsError, printable


def replace_files(contents: Mapping[Path, bytes]) -> None:
    """Writes all the files aside, and only then moves them into place, in the order given."""
    # Arrow's datasets pass over names that begin with a dot.
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.tmp") for path in contents}
    try:
        for path, draft in drafts.items():
            path.parent.mkdir(exist_ok=True)
            with draft.open("wb") as file:
                file.write(contents[path])
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise IslandsError(f"{printable(str(path))}: cannot be written: {error.strerror}.") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def create_file(path: Path, content: bytes, *, force: bool = False) -> None:
    """For a file that the user named: it replaces one only by force."""
    try:
        if path.exists() and not force:
            raise InputError("this file exists already. Remove it, or choose another name.", path)
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}.", path) from None
    replace_files({path: content})
