"""A run as rows of the tables."""

import hashlib
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import pyarrow as pa

from islands.archipelago.history import Result
from islands.formats.json_problem import to_json
from islands.model.problem import Problem
from islands.model.timescale import plain
from islands.store.schemas import SCHEMAS

Rows = dict[str, pa.Table]  # of one run, by table


def run_id(instance: str, setup: str, seed: int) -> str:
    return f"{instance}/{setup}/{seed}"


def run_row(result: Result) -> dict[str, Any]:
    problem = result.schedule.problem
    derived = {
        "run_id": run_id(problem.name, result.setup, result.seed),
        "instance": problem.name,
        "objective_kind": problem.objective.kind,
        "critical_path": plain(Fraction(problem.network.critical_path, result.per_unit)),
    }
    return {
        name: derived[name] if name in derived else getattr(result, name) for name in SCHEMAS["runs"].names
    }


def run_tables(result: Result) -> Rows:
    row, finishes = run_row(result), result.schedule.finishes
    activities = [(name, result.schedule.starts[name], finish) for name, finish in finishes.items()]
    parts: dict[str, Sequence[tuple[Any, ...]]] = {
        "trace": result.trace,
        "migrations": result.migrations,
        "projects": result.schedule.outcomes() if result.schedule.problem.projects else [],
        "schedules": activities,
    }
    tables = {name: table_of(name, [(row["run_id"], *each) for each in rows]) for name, rows in parts.items()}
    return tables | {"runs": table_of("runs", [tuple(row.values())])}


def problem_table(problem: Problem, file_digest: str = "") -> pa.Table:
    text = to_json(problem)
    return table_of("problems", [(problem.name, digest(text.encode()), file_digest, text)])


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def table_of(name: str, rows: Sequence[tuple[Any, ...]]) -> pa.Table:
    schema = SCHEMAS[name]
    columns = list(zip(*rows, strict=True)) or [()] * len(schema)
    return pa.Table.from_arrays(list(map(_column, schema.types, columns)), schema=schema)


def _column(kind: pa.DataType, values: Sequence[Any]) -> pa.Array:
    """What `pa.array` gives. That imports pandas if it is installed, which is slow to load."""
    buffers: list[Any] = [
        np.packbits(np.array([value is not None for value in values], bool), bitorder="little")
    ]
    if kind in (pa.string(), pa.large_string()):
        texts = [value.encode() for value in values]
        offsets = np.cumsum([0, *map(len, texts)], dtype=np.int32 if kind == pa.string() else np.int64)
        buffers += [offsets, b"".join(texts)]
    elif kind == pa.bool_():
        buffers.append(np.packbits(np.array(values, bool), bitorder="little"))
    else:
        buffers.append(
            np.array([value or 0 for value in values], np.int64 if kind == pa.int64() else np.float64)
        )
    return pa.Array.from_buffers(kind, len(values), list(map(pa.py_buffer, buffers)))
