"""A worker's one job: to take a run a stretch further. It keeps nothing that it could not get again."""

import functools
import time
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

import pyarrow as pa

from islands.archipelago import threads
from islands.archipelago.coordinator import Coordinator
from islands.archipelago.history import Result
from islands.archipelago.settings import Run
from islands.errors import IslandsError
from islands.formats.reading import parse
from islands.model.problem import Problem
from islands.store.rows import digest, problem_table, run_tables
from islands.store.schemas import SCHEMAS
from islands.variants.custom import describe


class Job(NamedTuple):
    path: Path
    content: bytes  # of that file
    run: Run
    definition: dict[str, Any]  # of the setup, when the campaign began
    checkpoint: bytes | None
    threads: int
    seconds: float
    wants_problem: bool


class Stretch(NamedTuple):
    batches: dict[str, bytes]  # by table. Ray would load pandas to send Arrow's own objects.
    checkpoint: bytes | None = None  # unless the run is done
    failure: str | None = None
    restarted: bool = False  # because the job's checkpoint was of no use
    share: float = 1  # of the run that is done
    pause_seconds: float = 0  # of the call, outside the search

    def tables(self) -> dict[str, pa.Table]:
        batches = {
            name: pa.ipc.read_record_batch(pa.py_buffer(data), SCHEMAS[name])
            for name, data in self.batches.items()
        }
        return {name: pa.Table.from_batches([batch]) for name, batch in batches.items()}


def work(job: Job, interrupt: Event | None = None) -> Stretch:
    try:
        return _work(job, interrupt or Event())
    except Exception as error:  # one run's fault must not end the others
        return failed(error)


def failed(error: BaseException) -> Stretch:
    return Stretch({}, failure=str(error) if isinstance(error, IslandsError) else describe(error))


def problem_of(job: Job) -> Problem:
    if job.run.definition() != job.definition:
        raise IslandsError("the file of a variant has changed since the campaign began.")
    return _problem(job.content, job.path)


def stretch_of(
    job: Job, problem: Problem, run: Coordinator, result: Result | None, checkpoint: bytes | None
) -> Stretch:
    tables = run_tables(result) if result else {}
    if result and job.wants_problem:
        tables["problems"] = problem_table(problem, digest(job.content))
    batches = {name: _batch(table).serialize().to_pybytes() for name, table in tables.items()}
    restarted = bool(job.checkpoint) and not run.resumed
    return Stretch(batches, checkpoint, None, restarted, run.progress().share or 0)


def _work(job: Job, interrupt: Event) -> Stretch:
    began, searched, checkpoint = time.perf_counter(), 0.0, None
    problem = problem_of(job)
    run = Coordinator(job.run.aimed(problem), job.run, checkpoint=job.checkpoint, at_once=job.threads)
    if not run.done:
        with threads.hosts(run.plan.at_once) as hosts:
            run.settle(hosts)
            searched = time.perf_counter()
            for _ in run.search(hosts, job.seconds, interrupt):
                pass
            searched = time.perf_counter() - searched
            checkpoint = None if run.done else run.checkpoint(hosts)
    stretch = stretch_of(job, problem, run, run.result(), checkpoint)
    return stretch._replace(pause_seconds=time.perf_counter() - began - searched)


def _batch(table: pa.Table) -> pa.RecordBatch:
    return pa.RecordBatch.from_arrays([column.chunk(0) for column in table.columns], schema=table.schema)


@functools.lru_cache(maxsize=2)
def _problem(content: bytes, path: Path) -> Problem:
    return parse(content, path)
