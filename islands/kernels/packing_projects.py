"""The part of packing that concerns the projects of a portfolio."""

from typing import Any

import numpy as np

from islands.kernels.jit import Array
from islands.kernels.packed import FORWARD, PROJECT, UNSET
from islands.kernels.words import Words
from islands.model.objectives import KINDS
from islands.model.problem import Problem
from islands.model.projects import own_paths


class PackedPortfolio:
    """In periods. Under the makespan there are no projects to tell apart."""

    def __init__(self, problem: Problem, words: Words) -> None:
        network, goal = problem.network, problem.objective
        self._problem, self.by_project = problem, goal.kind != "makespan"
        self.delaying = goal.kind == "due-date" and bool(goal.earliness or goal.flow)
        scopes = problem.scopes if self.by_project else []
        self.projects = np.array(
            [
                (
                    each.release,
                    _or_unset(each.due),
                    _or_unset(each.ideal_duration),
                    critical_path,
                    each.weight,
                )
                for each, _, _, critical_path in scopes
            ],
            PROJECT,
        )
        self.project_of = np.full(len(network.ids), len(scopes), np.uint32)
        for number, scope in enumerate(scopes):
            self.project_of[scope.activities] = number
        heads, tails = (
            own_paths(network, self.project_of.tolist())
            if self.by_project
            else (network.heads, network.tails)
        )
        self.tails = np.array([tails, np.add(heads, network.durations)])
        self.wished_ends = self._wished_ends(words) if scopes else np.zeros(0, np.int64)

    def latest_starts(self) -> Array:
        """Forward, by the wished end of each activity's project. What is in none comes last."""
        ends = np.append(self.wished_ends, self.wished_ends.max(initial=0) + self.tails[FORWARD].max())
        latest: Array = np.maximum(ends[self.project_of] - self.tails[FORWARD], 0)
        return latest

    def holds(self) -> Array:
        """Where earliness costs, a project waits until its due date less its ideal duration."""
        projects = self.projects
        span = np.where(projects["ideal_duration"] == UNSET, 0, projects["ideal_duration"])
        begins = np.maximum(projects["due"] - np.maximum(span, projects["critical_path"]), 0)
        holds: Array = np.append(begins * bool(self.delaying and self._problem.objective.earliness), 0)
        return holds[self.project_of]

    def fields(self, unit: int) -> dict[str, Any]:
        goal = self._problem.objective
        return {
            "objective": KINDS.index(goal.kind),
            "weights": np.array([goal.tardiness, goal.earliness, goal.flow], np.float64),
            "projects": self.projects,
            "project_of": self.project_of,
            "tails": (self.tails // unit).astype(np.int32),
            "delaying": self.delaying,
        }

    def _wished_ends(self, words: Words) -> Array:
        """The due date or, without one, the end if projects take turns, those with the least work first."""
        projects, durations = self.projects, np.array(self._problem.network.durations)
        work = np.zeros(len(projects) + 1)
        for field in words.fields:
            users, shares = list(field.demands), np.array(list(field.demands.values())) / field.most
            work = np.maximum(work, np.bincount(self.project_of[users], shares * durations[users], len(work)))
        order = np.argsort(
            np.maximum(work[:-1], projects["critical_path"]) + projects["release"], kind="stable"
        )
        in_turn = np.empty(len(projects), np.int64)
        in_turn[order] = np.cumsum(work[order])
        ends: Array = np.maximum(in_turn, projects["release"] + projects["critical_path"])
        if self._problem.objective.kind == "project-delay":
            return ends
        return np.where(projects["due"] == UNSET, ends + projects["due"].max(), projects["due"])


def _or_unset(value: int | None) -> int:
    return UNSET if value is None else value
