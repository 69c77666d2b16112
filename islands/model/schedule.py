"""A start time for every activity of a problem."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pyarrow as pa

    from islands.model.problem import Problem
    from islands.model.projects import Outcome


@dataclass(frozen=True, repr=False)
class Schedule:
    """`starts` maps each activity's id to its first period. `islands.verify` says whether it is feasible."""

    problem: Problem
    starts: Mapping[str, int]

    @property
    def finishes(self) -> dict[str, int]:
        return {a.id: self.starts[a.id] + int(a.duration) for a in self.problem.activities}

    @property
    def makespan(self) -> int:
        return max(self.finishes.values())

    def outcomes(self) -> list[Outcome]:
        """For each project that takes time: its begin, end, tardiness, earliness and flow-time deviation."""
        network = self.problem.network
        starts = [self.starts[name] for name in network.ids]
        return [scope.outcome_in(starts, network.durations) for scope in self.problem.scopes]

    def to_arrow(self) -> pa.Table:
        """The columns `activity`, `start` and `finish`, in the problem's order and its timescale's unit."""
        import pyarrow as pa

        ids, periods = self.problem.network.ids, self.problem.terms.scale.periods
        columns = {
            key: [times[name] / periods if periods > 1 else times[name] for name in ids]
            for key, times in (("start", self.starts), ("finish", self.finishes))
        }
        return pa.table({"activity": ids} | columns)

    def __repr__(self) -> str:
        return f"<Schedule of {self.problem.name!r}: {len(self.starts)} activities>"
