"""An actor, seen from the coordinator."""

import time
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from islands.errors import IslandsError, printable

Answer = TypeVar("Answer")

DEATHS_ALLOWED = 3  # of a run's actors between two checkpoints


class WorkerLostError(IslandsError):
    """A call was lost with its actor, rather than that it raised. The message is Ray's account."""

    def too_often(self) -> str:
        return f"its actor died {DEATHS_ALLOWED + 1} times in a row. Ray says: {self}"


class Node(NamedTuple):
    id: str
    name: str
    python: str
    digest: str | None  # of the package there


class Worker:
    """It takes calls in order. Once one is lost, all are, so that nobody waits for a dead node."""

    def __init__(self, ray: Any, actor: Any) -> None:
        self._ray, self.actor = ray, actor
        self._open: set[Future[Any]] = set()
        self.node: Node | None = None  # once it has been placed, and has greeted
        self.loss: WorkerLostError | None = None
        self.last_heard = time.monotonic()

    def call(self, function: Callable[..., Answer], *arguments: Any) -> Future[Answer]:
        return self.send("call", function, *arguments)

    def send(self, method: str, *arguments: Any) -> Future[Any]:
        answer: Future[Any] = Future()
        self._open.add(answer)
        if self.loss:
            self._lose(self.loss)
        else:
            sent = getattr(self.actor, method).remote(*arguments).future()
            sent.add_done_callback(lambda _: self._pass_on(sent, answer))
        return answer

    def dismiss(self) -> None:
        self._lose(self.loss or WorkerLostError("it was dismissed."))
        self._ray.kill(self.actor)

    def _pass_on(self, sent: Future[Any], answer: Future[Any]) -> None:
        error, kinds = sent.exception(), self._ray.exceptions
        if isinstance(error, kinds.RayTaskError):
            error = error.cause
        if isinstance(error, kinds.RayError):  # dead nodes and a lack of memory are no RayActorError
            lines = str(error).strip().splitlines() or [type(error).__name__]
            self._lose(WorkerLostError(printable(lines[-1].strip()[:400])))
            return
        self.last_heard = time.monotonic()
        self._open.discard(answer)
        with suppress(InvalidStateError):  # it was given up meanwhile
            if error:
                answer.set_exception(error)
            else:
                answer.set_result(sent.result())

    def _lose(self, loss: WorkerLostError) -> None:
        self.loss = self.loss or loss
        for answer in self._open.copy():
            self._open.discard(answer)
            with suppress(InvalidStateError):
                answer.set_exception(self.loss)
