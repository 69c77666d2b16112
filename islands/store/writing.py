"""Adds runs to a results folder: what it holds already, what must not be mixed with that, and saving."""

import hashlib
import json
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa

from islands.errors import FolderTakenError, InputError, IslandsError, quoted
from islands.files import replace_files
from islands.model.problem import Problem
from islands.store.changes import differences
from islands.store.defaults import DEFAULTS, brought_up_to_date
from islands.store.layout import claimed, clear, encode_manifest
from islands.store.parts import encode_part
from islands.store.reading import Results
from islands.store.rows import Rows, table_of
from islands.store.schemas import CHECKPOINTS, FIRST_PART, MANIFEST, RUN_TABLES, SCHEMAS, UNFINISHED
from islands.store.table import GrowingTable

# Saving waits this long after the last time, or longer to take no more than this share of the time.
SAVE_SECONDS = 1.0
SAVE_SHARE = 0.02


class Digests(NamedTuple):
    """Of an instance."""

    problem: str
    file: str


class Figures(NamedTuple):
    """Of a finished run."""

    objective: float
    lower_bound: int
    makespan: int


class ResultsWriter:
    """Nothing reaches the disk before `save`."""

    def __init__(self, folder: Path) -> None:
        results = Results(folder)
        self.folder, self._manifest, self.is_empty = folder, results.manifest, True
        self.finished: dict[str, Figures] = {}  # by run
        self.unfinished: dict[str, float] = {}  # the objective so far
        self._read_runs(results)
        self._tables: dict[str, GrowingTable] = {}
        self._files: dict[Path, bytes] = {}
        self._spent_checkpoints: set[Path] = set()
        self._failures = {row["run_id"]: row for row in results.table("failures").to_pylist()}
        self._failures_changed = False
        self._due = 0.0

    def _read_runs(self, results: Results) -> None:
        """A run counts only with its schedule, so removing a damaged file has its runs done again."""
        scheduled, instances, self._setups = results.keys("schedules"), set(), set()
        columns = ["run_id", "instance", "setup", "stop_reason", *Figures._fields]
        table = results.table("runs", columns)
        for run, instance, setup, reason, *figures in zip(*table.to_pydict().values(), strict=True):
            if run in scheduled:
                instances.add(instance)
                self._setups.add(setup)
                if reason in UNFINISHED:
                    self.unfinished[run] = Figures(*figures).objective
                else:
                    self.finished[run] = Figures(*figures)
        stored = results.table("problems", ["instance", "digest", "file_digest"]).to_pydict().values()
        self.instances = {
            name: Digests(*both) for name, *both in zip(*stored, strict=True) if name in instances
        }
        self.is_empty = not table.num_rows and not any((self.folder / CHECKPOINTS).glob("*"))

    def describe(self, config: dict[str, Any], setups: dict[str, dict[str, Any]]) -> None:
        """Raises `InputError` if a setup's name stands for something else in the stored runs."""
        setups, stored = json.loads(json.dumps(setups, default=str)), self._manifest.get("setups", {})
        setups = {name: setup | {"defaults": DEFAULTS} for name, setup in setups.items()}
        manifest = self._manifest | {"config": config, "setups": stored | setups}
        for name in sorted(self._setups & setups.keys() & stored.keys()):
            if changes := differences(brought_up_to_date(stored[name], setups[name]), setups[name]):
                raise self._mismatch(f"the setup {quoted(name)} has changed: {changes}", "Rename it")
            if stored[name]["islands"] != setups[name]["islands"]:
                manifest["earlier_setups"] = manifest.get("earlier_setups", {}) | {name: stored[name]}
        if manifest != self._manifest:
            self._manifest, self._files[self.folder / MANIFEST] = manifest, encode_manifest(manifest)

    def changed_instance(self, problem: Problem) -> InputError:
        change = Results(self.folder).change_of(problem)
        return self._mismatch(f"the instance {quoted(problem.name)} has changed: {change}", "Rename its file")

    def _mismatch(self, change: str, way_out: str) -> InputError:
        cause = f"{change}. Results are never overwritten or mixed. {way_out}, or choose another folder."
        return FolderTakenError(cause, self.folder)

    def prepare(self) -> None:
        """Reads what writing needs, so that damage shows before any work is done."""
        if not self._tables:
            keys = {"problems": (self.instances, ())} | dict.fromkeys(
                RUN_TABLES, (self.finished, self.unfinished)
            )
            self._tables = {
                name: GrowingTable(self.folder / name, SCHEMAS[name], *keys[name]) for name in keys
            }

    def add_problem(self, rows: pa.Table) -> None:
        name, problem, file = (rows[column][0].as_py() for column in ("instance", "digest", "file_digest"))
        if name not in self.instances:
            self.instances[name] = Digests(problem, file)
            self._tables["problems"].put(name, rows, final=True)

    def add_run(self, rows: Rows) -> None:
        """A run that is under way may be added again, and keeps its best schedule."""
        run = {name: rows["runs"][name][0].as_py() for name in ("run_id", "stop_reason", *Figures._fields)}
        key, final = run["run_id"], run["stop_reason"] not in UNFINISHED
        if final:
            self.finished[key] = Figures(*map(run.__getitem__, Figures._fields))
            self.unfinished.pop(key, None)
            self._failures_changed |= self._failures.pop(key, None) is not None
        elif run["objective"] <= self.unfinished.get(key, run["objective"]):
            self.unfinished[key] = run["objective"]
        else:
            return
        self.is_empty = False
        for name in RUN_TABLES:
            self._tables[name].put(key, rows[name], final=final)

    def add_failure(self, run_id: str, instance: str, setup: str, seed: int, cause: str) -> None:
        self._failures[run_id] = dict(
            zip(SCHEMAS["failures"].names, (run_id, instance, setup, seed, cause), strict=True)
        )
        self._failures_changed, self.is_empty = True, False

    def set_bounds(self, rows: Iterable[tuple[Any, ...]]) -> None:
        """They replace those stored for the same instances."""
        stored = {
            row["instance"]: tuple(row.values()) for row in Results(self.folder).table("bounds").to_pylist()
        }
        if (merged := stored | {row[0]: row for row in rows}) != stored:
            self._files[self.folder / "bounds" / FIRST_PART] = encode_part(
                table_of("bounds", list(merged.values()))
            )

    def checkpoint_file(self, run_id: str, setup: str, content_digest: str) -> Path:
        """Its name stands for all that the run depends on, so no other run can go on from it."""
        identity = json.dumps([run_id, self._manifest["setups"][setup], content_digest], sort_keys=True)
        return self.folder / CHECKPOINTS / f"{hashlib.sha256(identity.encode()).hexdigest()[:24]}.json.gz"

    def read_checkpoint(self, file: Path) -> bytes | None:
        try:
            return file.read_bytes() or b"empty"  # which is damaged too
        except OSError:
            return None

    def set_checkpoint(self, file: Path, checkpoint: bytes | None) -> None:
        """None removes it, once the run's rows are saved."""
        if checkpoint is None:
            self._files.pop(file, None)
            self._spent_checkpoints.add(file)
        else:
            self._files[file], self.is_empty = checkpoint, False

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        """Raises `IslandsError` if the disk is full, and leaves the folder as it was."""
        began, files = time.monotonic(), dict(self._files)
        if self._failures_changed:
            rows = [tuple(row.values()) for row in self._failures.values()]
            files[self.folder / "failures" / FIRST_PART] = encode_part(table_of("failures", rows))
        for table in self._tables.values():
            files |= table.changed_files()
        replace_files(files)
        for table in self._tables.values():
            table.mark_written()
        for file in self._spent_checkpoints:
            with suppress(OSError):
                file.unlink()
        with suppress(OSError):
            (self.folder / CHECKPOINTS).rmdir()  # if it is empty
        self._files, self._spent_checkpoints, self._failures_changed = {}, set(), False
        self._due = time.monotonic() + max(SAVE_SECONDS, (time.monotonic() - began) / SAVE_SHARE) * bool(
            files
        )


@contextmanager
def writing_results(folder: Path) -> Iterator[ResultsWriter]:
    """Locks the folder, and saves at the end. One that is new and got nothing is removed again."""
    existed, was_results = folder.exists(), (folder / MANIFEST).exists()
    with claimed(folder):
        writer = ResultsWriter(folder)
        try:
            yield writer
            writer.save()
        except InputError:
            raise
        except BaseException:
            with suppress(IslandsError):  # the first fault is the one to tell
                writer.save()
            raise
        finally:
            if writer.is_empty and not was_results:
                clear(folder, remove=not existed)
