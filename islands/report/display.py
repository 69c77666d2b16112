"""Progress on standard error: a live panel on a terminal, plain lines anywhere else."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

if TYPE_CHECKING:
    from rich.console import RenderableType

State = TypeVar("State")

WAITS = {
    "compiling": "Compiling the kernels for this machine. That takes under a minute, and happens once.",
    "starting Ray": "Starting Ray.",
    "starting actors": "Starting actors on the cluster. A new node first compiles the kernels.",
}


class View(NamedTuple, Generic[State]):
    notice: Callable[[State], str | None]  # a line that stays, in place of the other two
    line: Callable[[State], str]
    panel: Callable[[State], RenderableType]


@contextmanager
def display(view: View[State]) -> Iterator[Callable[[State], None]]:
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.live import Live

        if (console := Console(stderr=True)).is_interactive:
            with Live(
                "", console=console, refresh_per_second=6, transient=True, redirect_stdout=False
            ) as live:
                stay = _without_repeats(
                    lambda text: console.print(
                        text, markup=False, highlight=False, emoji=False, soft_wrap=True
                    )
                )
                yield (
                    lambda state: (
                        stay(text) if (text := view.notice(state)) else live.update(view.panel(state))
                    )
                )
            return
    yield _PlainLines(view)


class _PlainLines(Generic[State]):
    """A line every second, or more rarely as the work gets long."""

    def __init__(self, view: View[State]) -> None:
        self._view, self._stay = view, _without_repeats(_print)
        self._began, self._due = time.monotonic(), 0.0

    def __call__(self, state: State) -> None:
        if text := self._view.notice(state):
            self._stay(text)
        elif (now := time.monotonic()) >= self._due:
            self._due = now + min(max(1, (now - self._began) / 20), 60)
            _print(self._view.line(state))


def _without_repeats(write: Callable[[str], None]) -> Callable[[str], None]:
    last = ""

    def write_if_new(text: str) -> None:
        nonlocal last
        if text != last:
            write(last := text)

    return write_if_new


def _print(line: str) -> None:
    with suppress(OSError):  # a reader that went away is no reason to lose the run
        print(line, file=sys.stderr, flush=True)
