"""What a search minimises. `kernels.objectives` is its twin for the search."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from islands.errors import InputError, quoted, suggestion

if TYPE_CHECKING:
    from islands.model.problem import Problem
    from islands.model.projects import Outcome, Scope
    from islands.model.schedule import Schedule

KINDS = ("makespan", "project-delay", "weighted-tardiness", "due-date")
HEAVIEST = 1e50  # of a weight, so that no objective comes near the cost of an infeasible schedule


@dataclass(frozen=True)
class Objective:
    """The kind of objective, and the weights of the three terms of `due-date`."""

    kind: str = "makespan"
    tardiness: float = 1
    earliness: float = 1
    flow: float = 1

    def check_solvable(self, problem: Problem | None = None) -> None:
        if self.kind not in KINDS:
            raise InputError(
                f"there is no objective {quoted(self.kind)}.{suggestion(self.kind, KINDS, list_all=True)}"
            )
        if problem is None or self.kind in ("makespan", "project-delay"):
            return
        if all(scope.project.due is None for scope in problem.scopes):
            lack = f"{quoted(problem.name)} has none for a project with work in it"
            way_out = "Give some, or choose makespan or project-delay."
            raise InputError(f"the objective {self.kind} needs due dates, but {lack}. {way_out}")
        if (
            max(self.tardiness, self.earliness, self.flow, *(each.weight for each in problem.projects))
            > HEAVIEST
        ):
            raise InputError(f"a weight is past the limit of {HEAVIEST:g}.")

    def value(self, schedule: Schedule) -> float:
        self.check_solvable()
        if self.kind == "makespan":
            return float(schedule.makespan)
        return self.total(schedule.problem.scopes, schedule.outcomes())

    def total(self, scopes: list[Scope], outcomes: Iterable[Outcome]) -> float:
        """For the kinds that go by projects."""
        total = 0.0
        for scope, outcome in zip(scopes, outcomes, strict=True):
            total += self._cost(scope, outcome)
        return total / max(len(scopes), 1) if self.kind == "project-delay" else total

    def _cost(self, scope: Scope, outcome: Outcome) -> float:
        if self.kind == "project-delay":
            return outcome.end - scope.project.release - scope.critical_path
        late, early = float(outcome.tardiness or 0), float(outcome.earliness or 0)
        if self.kind == "weighted-tardiness":
            return scope.project.weight * late
        if outcome.flow_deviation is None:
            flow = (outcome.end - outcome.begin) ** 2 / scope.critical_path
        else:
            flow = outcome.flow_deviation**2
        return self.tardiness * (late * late * late) + self.earliness * (early * early) + self.flow * flow
