"""What a run leaves behind, and what it shows while it goes."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from islands.model.schedule import Schedule
from islands.model.terms import Terms
from islands.model.timescale import plain


class Epoch(NamedTuple):
    """An island at the end of an epoch. Counts and seconds run from the start of the search."""

    island: int
    variant: str
    node: str
    epoch: int
    schedules: int
    seconds: float
    best: float | None  # None while it has no feasible schedule
    diversity: float


class Arrival(NamedTuple):
    """A migrant at the start of an epoch of its target."""

    epoch: int
    source: int
    target: int
    objective: float
    accepted: bool


class Progress(NamedTuple):
    phase: str  # "searching"; or "compiling", "starting Ray", "resuming", "restarting", "replacing", "stored"
    best: float | None
    lower_bound: float
    schedules: int = 0
    seconds: float = 0
    share: float | None = None  # of the budget, where there is one
    islands: tuple[Epoch, ...] = ()

    def in_units(self, terms: Terms) -> "Progress":
        """Internal."""
        by, islands = terms.per_objective, tuple(_in_units(epoch, terms) for epoch in self.islands)
        best = self.best and self.best / by
        return self._replace(best=best, lower_bound=plain(Fraction(self.lower_bound) / by), islands=islands)


@dataclass(frozen=True)
class Result:
    """The best schedule of a run, verified, and how it was found."""

    schedule: Schedule
    objective: float
    lower_bound: float
    baseline: float | None  # the priority rule's objective, if its schedule was feasible
    stop_reason: str  # "optimal", "target", "stagnation", "schedules", "time", "interrupted" or "running"
    schedules: int
    seconds: float  # of search
    startup_seconds: float  # before it: compiling or loading kernels, and starting Ray
    backend: str
    setup: str
    seed: int
    folder: Path | None = None  # where it is stored
    trace: list[Epoch] = field(default_factory=list, repr=False)
    migrations: list[Arrival] = field(default_factory=list, repr=False)
    per_unit: int = field(default=1, repr=False)  # periods in the unit of all figures outside `schedule`

    @property
    def makespan(self) -> float:
        """An `int` where it is whole."""
        return plain(Fraction(self.schedule.makespan, self.per_unit))

    @property
    def status(self) -> str:
        return "optimal" if self.objective <= self.lower_bound else "feasible"

    def in_units(self) -> "Result":
        """Internal. The search and the store count periods, and people the timescale's unit."""
        terms = self.schedule.problem.terms
        if self.per_unit == terms.scale.periods:
            return self
        by = terms.per_objective
        return replace(
            self,
            objective=self.objective / by,
            lower_bound=plain(Fraction(self.lower_bound) / by),
            baseline=self.baseline and self.baseline / by,
            trace=[_in_units(epoch, terms) for epoch in self.trace],
            migrations=[each._replace(objective=each.objective / by) for each in self.migrations],
            per_unit=terms.scale.periods,
        )

    def _repr_html_(self) -> str:
        """A notebook shows this."""
        from islands.report.page import notebook_frame

        return notebook_frame(self)


def _in_units(epoch: Epoch, terms: Terms) -> Epoch:
    best = epoch.best and epoch.best / terms.per_objective
    return epoch._replace(best=best, diversity=epoch.diversity / terms.scale.periods)
