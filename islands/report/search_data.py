"""What the report's scripts need to draw a search."""

import math
from collections import defaultdict
from typing import Any

from islands.archipelago.history import Epoch, Result
from islands.report.figures import counted
from islands.report.summary import REASONS

Data = dict[str, Any]

DIVERSITY_POINTS = 20  # of an island, about


def search_data(result: Result) -> Data:
    by_island = defaultdict(list)
    for row in result.trace:
        by_island[row.island].append(row)
    effort = f"{counted(result.schedules, 'schedule')} in {result.seconds:.2f} s"
    reason = REASONS.get(result.stop_reason, result.stop_reason)
    accepted = sum(arrival.accepted for arrival in result.migrations)
    return {
        "summary": f"Setup {result.setup}, seed {result.seed}: {effort}; {reason}.",
        "objective": result.schedule.problem.objective.kind,
        "islands": [_island(rows) for _, rows in sorted(by_island.items())],
        "migrants": [len(result.migrations), accepted],
        "records": _records(result),
    }


def _island(rows: list[Epoch]) -> Data:
    changes = [
        row
        for row, before in zip(rows, [None, *rows], strict=False)
        if not before or row.best != before.best or row is rows[-1]
    ]
    sample = [*rows[: -1 : math.ceil(len(rows) / DIVERSITY_POINTS)], rows[-1]]
    return {
        "number": rows[0].island,
        "variant": rows[0].variant,
        "best": [[_rough(row.seconds) for row in changes], [row.best for row in changes]],
        "diversity": [[_rough(row.seconds) for row in sample], [_rough(row.diversity) for row in sample]],
    }


def _records(result: Result) -> list[tuple[float, int, float, list[tuple[int, float]]]]:
    """Each new best of the run: time, island, value, and the migrants that the island took just before."""
    taken = defaultdict(list)
    for arrival in result.migrations:
        if arrival.accepted and arrival.source >= 0:
            taken[arrival.target, arrival.epoch].append((arrival.source, arrival.objective))
    best, records = math.inf if result.baseline is None else result.baseline, []
    for row in sorted(result.trace, key=lambda row: row.seconds):
        if row.best is not None and row.best < best:
            best = row.best
            records.append((_rough(row.seconds), row.island, best, taken[row.island, row.epoch]))
    return records


def _rough(value: float) -> float:
    return float(f"{value:.3g}")
