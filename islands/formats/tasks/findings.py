"""Collects all that is wrong with a file, so that its owner learns it at once."""

from collections.abc import Sequence
from pathlib import Path

from islands.errors import InputError, notice

LISTED_AT_MOST = 1000
NAMED_AT_MOST = 8


class Findings:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._faults: dict[str, tuple[tuple[bool, int], InputError]] = {}
        self._notices: list[str] = []

    def __bool__(self) -> bool:
        return bool(self._faults)

    def fault(self, cause: str, path: Path | None = None, place: str | None = None, line: int = 0) -> None:
        error = InputError(cause, path or self.path, place)
        self._faults[str(error)] = (path != self.path, line), error

    def notice(self, text: str) -> None:
        self._notices.append(text)

    def conclude(self) -> None:
        """Raises the faults in the order of their rows. If there are none, warns of each notice."""
        errors = [error for _, error in sorted(self._faults.values(), key=lambda fault: fault[0])]
        if len(errors) == 1:
            raise errors[0]
        if errors:
            more = [f"and {len(errors) - LISTED_AT_MOST:,} more."] * (len(errors) > LISTED_AT_MOST)
            raise InputError(
                "\n  ".join([f"there are {len(errors):,} faults.", *map(str, errors[:LISTED_AT_MOST]), *more])
            )
        for text in dict.fromkeys(self._notices):
            notice(text, self.path)


def some(words: Sequence[object]) -> str:
    more = f" and {len(words) - NAMED_AT_MOST:,} more" if len(words) > NAMED_AT_MOST else ""
    return ", ".join(map(str, words[:NAMED_AT_MOST])) + more
