"""The files that a campaign names."""

import glob
import os
import re
from collections.abc import Iterator
from pathlib import Path

from islands.errors import SettingError, printable, quoted
from islands.formats.reading import instance_name

VARIABLE = re.compile(r"\$\{([^}]*)\}|\$([A-Za-z_]\w*)")


def find_instances(patterns: list[str], folder: Path, but: Path | None = None) -> dict[str, Path]:
    """By name. A file that two patterns match counts once, and the lock of an open workbook not at all."""
    found: dict[str, Path] = {}
    if not patterns:
        raise SettingError("the list is empty.", "instances")
    for index, path in matching(patterns, folder, "instances"):
        if path.name.startswith("~$") or (but and path.resolve() == but.resolve()):
            continue
        other = found.setdefault(instance_name(path), path)
        if other != path and other.resolve() != path.resolve():
            both = printable(f"{other} and {path}")
            raise SettingError(
                f"two instances have the name {quoted(path.stem)}: {both}. Rename one.", "instances", index
            )
    if not found:
        raise SettingError("no problem file matches.", "instances")
    return found


def matching(patterns: list[str], folder: Path, key: str) -> Iterator[tuple[int, Path]]:
    """Each file with the index of its pattern. A variable's value and the folder hold no wildcards."""
    for index, pattern in enumerate(patterns):
        try:
            plain = VARIABLE.sub(lambda match: os.environ[match[1] or match[2] or ""], pattern)
        except KeyError as error:
            raise SettingError(
                f"the environment variable {quoted(error.args[0])} is not set.", key, index
            ) from None
        wild = VARIABLE.sub(lambda match: glob.escape(os.environ[match[1] or match[2]]), pattern)
        if wild.startswith("~/"):
            wild, plain = glob.escape(str(Path.home())) + wild[1:], str(Path.home()) + plain[1:]
        matches = [] if "\0" in wild else glob.glob(wild, root_dir=folder, recursive=True)  # noqa: PTH207
        paths = (folder / name for name in sorted(matches or [plain], key=_in_number_order))
        # A link that leads nowhere counts, so that it is reported.
        files = [path for path in paths if os.path.lexists(path) and not path.is_dir()]
        if not files:
            raise SettingError(f"no file matches {printable(str(folder / plain))}.", key, index)
        yield from ((index, path) for path in files)


def _in_number_order(name: str) -> list[str]:
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]
