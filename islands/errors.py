"""The errors that a user can cause or meet, and the wording that they share."""

import difflib
import warnings
from collections.abc import Iterable
from os import PathLike


class IslandsError(Exception):
    """Anything that goes wrong for a reason that can be told in a sentence."""


class InputError(IslandsError, ValueError):
    """A file, problem or setting that cannot be used. The message gives file, place and cause."""

    def __init__(self, cause: str, file: str | PathLike[str] | None = None, place: str | None = None) -> None:
        where = ", ".join(printable(str(part)) for part in (file, place) if part)
        super().__init__(f"{where}: {cause}" if where else cause)
        self.cause = cause


class ProblemError(InputError):
    """A problem that contradicts itself. `subject` lets a reader find the place in its file."""

    def __init__(self, cause: str, *subject: str | int) -> None:
        super().__init__(cause)
        self.subject = subject  # a path in the JSON format, such as ("activities", 3, "duration")


class SettingError(InputError):
    """A setting that cannot be used. `subject` is its path of keys, by which a config finds its line."""

    def __init__(self, cause: str, *subject: str | int) -> None:
        super().__init__(cause, place=dotted(subject))
        self.subject = subject


class FolderTakenError(InputError):
    """A folder holds other files or other results, or another process is writing to it."""


class ClusterError(InputError):
    """A cluster cannot be reached or used. In place of a file, the message gives its address."""


class NoScheduleError(IslandsError):
    """The search ended without a feasible schedule."""


class InputWarning(UserWarning):
    """A file was read on an assumption that its owner should check."""


def notice(text: str, file: str | PathLike[str]) -> None:
    warnings.warn(f"{printable(str(file))}: {text}", InputWarning, stacklevel=3)


def printable(text: str) -> str:
    """The text with control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def dotted(path: tuple[str | int, ...]) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in path).removeprefix(".")


def quoted(text: str) -> str:
    return f'"{printable(text if len(text) <= 60 else text[:57] + "...")}"'


def suggestion(word: str, choices: Iterable[str], *, list_all: bool = False) -> str:
    """A sentence to append to "unknown ...", or nothing where no choice is close."""
    by_folded = {choice.casefold(): choice for choice in choices}
    # Comparing is slow, and among many thousands a near miss says little.
    near = difflib.get_close_matches(word.casefold()[:100], by_folded, n=1) if len(by_folded) <= 5000 else []
    if near:
        return f" Did you mean {quoted(by_folded[near[0]])}?"
    return f" Choose from {printable(', '.join(by_folded.values()))}." if list_all and by_folded else ""
