"""Keeps a campaign's books: which runs are left, what becomes of each stretch, and how far along all is."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from islands.archipelago.coordinator import next_stretch
from islands.campaign.outcome import CampaignProgress
from islands.campaign.planning import Campaign, RunKey
from islands.campaign.stretch import Stretch
from islands.errors import InputError, printable
from islands.formats.json_problem import timescale_in, to_json
from islands.formats.reading import parse
from islands.store.reading import Results
from islands.store.rows import digest
from islands.store.writing import ResultsWriter


@dataclass(eq=False)
class Task:
    """A run that has been taken up."""

    key: RunKey
    content: bytes  # of its instance's file
    file: Path  # for its checkpoint
    checkpoint: bytes | None
    seconds: float = next_stretch(0) / 2  # of its next stretch
    deaths: int = 0  # since the checkpoint
    share: float = 0


class Ledger:
    def __init__(
        self, campaign: Campaign, writer: ResultsWriter, show: Callable[[CampaignProgress], None]
    ) -> None:
        """Raises `InputError` if a setup or an instance is not what the stored runs had."""
        self.campaign, self.writer, self._show = campaign, writer, show
        self.definitions = {name: run.definition() for name, run in campaign.setups.items()}
        writer.describe(campaign.config, self.definitions)
        for name in campaign.instances.keys() & writer.instances.keys():
            self._check_unchanged(name, campaign.content(name))
        writer.set_bounds((name, *bound) for name, bound in campaign.bounds.items())
        self.failures: dict[str, str] = {}
        self.finished, self._gaps, self._gap_sum = 0, 0, 0.0
        self._scales = Results(writer.folder).timescales() if campaign.bounds else {}
        for key in campaign.runs():
            if key.id in writer.finished:
                self._count(key)
        self.found_finished = self.finished
        self._under_way: set[Task] = set()
        self.began = self.ended = time.perf_counter()

    @property
    def left(self) -> int:
        return self.campaign.size - self.finished - len(self.failures)

    def new_tasks(self) -> Iterator[Task]:
        name, content = None, b""
        for key in (key for key in self.campaign.runs() if key.id not in self.writer.finished):
            try:
                if key.instance != name:
                    content, name = self.campaign.content(key.instance), key.instance
                    self._check_unchanged(name, content)  # it may have been edited since the start
            except InputError as error:
                name = None
                self._fail(key, str(error))
                continue
            file = self.writer.checkpoint_file(key.id, key.setup, digest(content))
            task = Task(key, content, file, self.writer.read_checkpoint(file))
            self._under_way.add(task)
            yield task

    def enter(self, task: Task, stretch: Stretch) -> bool:
        """Says whether the run goes on."""
        if stretch.restarted:
            self.notify(
                f"{task.key.id}: its checkpoint is damaged or from another version, so it starts again."
            )
        tables = stretch.tables()
        if "problems" in tables:
            self.writer.add_problem(tables["problems"])
            if self.campaign.bounds and (scale := timescale_in(tables["problems"]["json"][0].as_py())):
                self._scales[task.key.instance] = scale
        if tables:
            self.writer.add_run(tables)
        if stretch.checkpoint or (task.checkpoint and not stretch.failure):
            self.writer.set_checkpoint(task.file, stretch.checkpoint)
        if stretch.checkpoint:
            task.checkpoint, task.deaths, task.share = stretch.checkpoint, 0, stretch.share
            task.seconds = next_stretch(stretch.pause_seconds)
            return True
        self._under_way.discard(task)
        if stretch.failure:
            self._fail(task.key, stretch.failure)
        else:
            self._count(task.key)
        return False

    def show(self, phase: str = "running", text: str = "") -> None:
        begun = sum(task.share for task in self._under_way)
        done = self.finished - self.found_finished + len(self.failures) + begun
        seconds_left = (time.perf_counter() - self.began) / done * (self.left - begun) if done else None
        gap, basis = (
            self._gap_sum / self._gaps if self._gaps else None,
            "best known" if self.campaign.bounds else "lower bound",
        )
        self._show(
            CampaignProgress(
                phase, self.campaign.size, self.finished, len(self.failures), seconds_left, gap, basis, text
            )
        )

    def notify(self, text: str) -> None:
        self.show("notice", printable(text))

    def _count(self, key: RunKey) -> None:
        objective, lower_bound, makespan = self.writer.finished[key.id]
        known = self.campaign.bounds.get(key.instance)
        self.finished += 1
        scale = self._scales.get(key.instance)
        length = scale.in_units(makespan) if scale else makespan  # as a table of bounds has it
        value, base = (length, known and known.upper) if self.campaign.bounds else (objective, lower_bound)
        if base:
            self._gaps, self._gap_sum = self._gaps + 1, self._gap_sum + 100 * (value / base - 1)

    def _fail(self, key: RunKey, cause: str) -> None:
        if cause != next(reversed(self.failures.values()), None):  # the runs of an instance fail alike
            self.notify(f"{key.id} failed: {cause}")
        self.failures[key.id] = cause
        self.writer.add_failure(key.id, *key, cause)

    def _check_unchanged(self, name: str, content: bytes) -> None:
        """A file that was only saved another way is the same instance."""
        stored = self.writer.instances.get(name)
        if stored and stored.file != digest(content):
            problem = parse(content, self.campaign.instances[name])
            if stored.problem != digest(to_json(problem).encode()):
                raise self.writer.changed_instance(problem)
