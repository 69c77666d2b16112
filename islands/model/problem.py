"""A scheduling problem as its owner would state it. Times are whole periods, counted from 0."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from islands.model.attainability import check_attainable
from islands.model.network import Network
from islands.model.objectives import Objective
from islands.model.projects import Scope, scopes_of
from islands.model.terms import Terms
from islands.model.timescale import Timescale
from islands.model.validation import check_fields


@dataclass(frozen=True)
class Resource:
    """A renewable resource. The capacity is a number, or (from period, capacity) steps."""

    name: str
    capacity: int | Sequence[tuple[int, int]]
    parts: int = 1  # of one unit, in which the capacity and the demands are counted

    @property
    def steps(self) -> list[tuple[int, int]]:
        """The capacity as steps from period 0 on. The last holds for ever; before the first there is none."""
        if not isinstance(self.capacity, Sequence):
            return [(0, int(self.capacity))]
        steps = [(int(period), int(capacity)) for period, capacity in self.capacity]
        return steps if steps[0][0] == 0 else [(0, 0), *steps]


@dataclass(frozen=True)
class Project:
    name: str
    release: int = 0
    due: int | None = None
    ideal_duration: int | None = None
    weight: float = 1


class Link(NamedTuple):
    """A predecessor. `type` names its end, then the successor's: FS is finish to start."""

    id: str
    type: str = "FS"
    lag: int = 0


@dataclass(frozen=True, slots=True)
class Activity:
    """A piece of work that occupies [start, start + duration). A bare id as predecessor is an FS link."""

    id: str
    duration: int
    demands: Mapping[str, int] = field(default_factory=dict)
    predecessors: Sequence[Link | str] = ()
    name: str | None = None
    project: str | None = None
    release: int = 0
    fixed_start: int | None = None
    section: str | None = None  # a heading, for people

    @property
    def links(self) -> list[Link]:
        return [Link(link) if isinstance(link, str) else link for link in self.predecessors]


@dataclass(frozen=True, repr=False)
class Problem:
    """Activities in any order, and what they compete for. Raises `InputError` if they contradict."""

    activities: Sequence[Activity]
    resources: Sequence[Resource] = ()
    projects: Sequence[Project] = ()
    objective: Objective = field(default_factory=Objective)
    name: str = field(default="problem", compare=False)
    timescale: Timescale | None = None
    network: Network = field(init=False, compare=False)

    def __post_init__(self) -> None:
        for part in ("activities", "resources", "projects"):
            object.__setattr__(self, part, tuple(getattr(self, part)))
        check_fields(self)
        object.__setattr__(self, "network", Network(self))
        check_attainable(self)

    def aimed_at(self, kind: str) -> "Problem":
        """Internal."""
        same = kind == self.objective.kind
        return self if same else replace(self, objective=replace(self.objective, kind=kind))

    @cached_property
    def scopes(self) -> list[Scope]:
        """Internal."""
        return scopes_of(self)

    @cached_property
    def terms(self) -> Terms:
        """Internal."""
        return Terms(self)

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.activities)} activities, {len(self.resources)} resources>"
