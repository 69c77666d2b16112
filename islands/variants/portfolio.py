"""How the tuned families search where the objective goes by projects.

Two steps take turns. One breeds whole portfolios. The other takes a costly project out of the best, sometimes
with a few that overlap it, and lets the island's own family plan each anew in the capacity that is left.
"""

import math
from typing import Any

import numpy as np

from islands.kernels.jit import Array, record
from islands.kernels.packed import BACKWARD, FORWARD, UNSET, Packed
from islands.kernels.parts import Cutter, Frame
from islands.kernels.portfolio import choose_project, evolve_portfolios, replace_unless_worse
from islands.kernels.priority_rule import decode_by_keys
from islands.kernels.scoring import INFEASIBLE
from islands.kernels.search import unfinished
from islands.kernels.steady import founding, niche_radius
from islands.variants.base import Parameters, Variant
from islands.variants.budget import Budget

WHOLE, PARTS = range(2)
STEP_WORK = 2_500_000  # the most activities that one project's search places: about 50 ms
BREEDING_WORK = 200_000  # and those of a step of breeding
SETTING_UP_WORK = (
    50_000  # as many as could be placed in the time that it takes to cut out a project, at least
)
LEAST_SHARE = 0.15  # of the work, for the step that has gained less of late
MEMORY = 0.97  # of a gain, from step to step


class Portfolio(Variant):
    def __init__(
        self,
        family: type[Variant],
        problem: Packed,
        parameters: Parameters,
        budget: Budget,
        seed: tuple[int, ...],
    ) -> None:
        self._projects, self._budget = len(problem.projects), budget
        super().__init__(problem, parameters, budget, seed)
        self._family, self._parameters = family, parameters.model_copy(update={"population": None})
        self._cutter = Cutter(problem)
        movable = np.setdiff1d(problem.topological[FORWARD], problem.fixed, assume_unique=True).astype(
            np.int64
        )
        grouped = movable[np.argsort(problem.project_of[movable], kind="stable")]
        self._members = np.split(
            grouped, np.searchsorted(problem.project_of[grouped], range(1, self._projects + 1))
        )
        self._account = record(owed=np.float64)  # the work by which the parts are behind their share
        self._work, self._gains = np.zeros(2), np.zeros(2)  # of late, by kind of step

    def default_population(self, activities: int, budget: Budget) -> int:
        return int(np.clip(math.sqrt(budget.planned) * 0.42 / max(self._projects, 1), 3, 400))

    def new_genes(self, size: int, activities: int) -> Array:
        """A member is its starts."""
        return np.zeros((size, 0))

    def encode(self, member: int) -> None:
        pass

    def niche_radius(self) -> float:
        return niche_radius(self.search, self.settings.niche)

    def lasting(self) -> dict[str, Any]:
        return super().lasting() | {"account": self._account, "work": self._work, "gains": self._gains}

    def load_kernels(self) -> None:
        evolve_portfolios(self.search, self.settings.niche, 0)
        choose_project(self.search, 0)
        replace_unless_worse(self.search, 0)
        self._family(self.search.problem, self._parameters, Budget(1, limit=0), (0,)).load_kernels()

    def evolve(self, until: int) -> None:
        search, counts, size = self.search, self.search.tally.counts, len(self.search.problem.durations)
        while unfinished(search, until):
            before, spent = counts.best_cost, int(counts.spent)
            if (
                founding(search.population)
                or search.population.costs.min() >= INFEASIBLE
                or self._account.owed <= 0
            ):
                evolve_portfolios(search, self.settings.niche, spent + min(BREEDING_WORK // size, 500) + 1)
                step, work = WHOLE, (counts.spent - spent) * size
            else:
                step, work = PARTS, self._replan(np.random.default_rng((int(search.rng.state), spent)))
            self._book(step, work, 1 - counts.best_cost / before if 0 < before < INFEASIBLE else 0)

    def _book(self, step: int, work: float, gain: float) -> None:
        """The steps share the work by what each has gained for it."""
        self._work *= MEMORY
        self._gains *= MEMORY
        self._work[step] += work
        self._gains[step] += gain
        rates = (self._gains + 1e-9) / (self._work + 1)
        share = np.clip(rates[PARTS] / rates.sum(), LEAST_SHARE, 1 - LEAST_SHARE)
        self._account.owed = min(self._account.owed + work * (share - (step == PARTS)), STEP_WORK)

    def _replan(self, rng: np.random.Generator) -> int:
        """Returns the work that it took."""
        search, brood, work = self.search, self.search.brood, 0
        member = int(search.population.costs.argmin())
        chosen = choose_project(search, member)
        begins, ends = brood.project_begins[:-1].copy(), brood.project_ends[:-1].copy()
        overlapping = np.flatnonzero((begins < ends[chosen]) & (begins[chosen] < ends))
        others = rng.permutation(overlapping[overlapping != chosen])[: rng.choice([0, 0, 1, 1, 2, 3])]
        starts, staying = (
            search.population.starts[member].copy(),
            np.ones(len(search.problem.durations), bool),
        )
        projects = [project for project in (chosen, *others) if len(self._members[project])]
        for project in projects:
            staying[self._members[project]] = False
        for project in projects:
            members, spent = self._members[project], int(search.tally.counts.spent)
            frame = self._frame(project, int(begins[project]), int(ends[project]), rng)
            planned = self._plan(members, starts, staying, frame, self._goal(project, frame), rng)
            work += SETTING_UP_WORK + len(starts) + len(members) * (int(search.tally.counts.spent) - spent)
            if planned is None:
                return work
            starts[members], staying[members] = planned, True
        brood.starts[0] = starts
        replace_unless_worse(search, member)
        return work or SETTING_UP_WORK

    def _frame(self, number: int, begin: int, end: int, rng: np.random.Generator) -> Frame:
        """Forward from a little before its begin or, where waiting can pay, mostly back from an end."""
        problem, project = self.search.problem, self.search.problem.projects[number]
        release, span = int(project["release"]) // problem.unit, end - begin
        anchor = max(begin - int(span * rng.random(3 if problem.delaying else 1).prod()), release)
        if not problem.delaying or rng.random() < 0.15:
            return Frame(FORWARD, anchor, min(end + 2 * span, problem.horizon) - anchor)
        due = end if project["due"] == UNSET else int(project["due"])
        anchor = due if rng.random() < 0.7 else int(rng.integers(min(due, end) - 1, max(due, end) + 2))
        anchor = min(max(anchor, release + int(project["critical_path"])), problem.horizon)
        return Frame(BACKWARD, anchor, min(3 * span + abs(anchor - end), anchor - release))

    def _goal(self, number: int, frame: Frame) -> int:
        """The length of the part below which nothing is gained."""
        problem, project = self.search.problem, self.search.problem.projects[number]
        shortest = int(project["critical_path"]) // problem.unit
        return max(shortest, int(project["ideal_duration"])) if problem.delaying else shortest

    def _plan(
        self, members: Array, starts: Array, staying: Array, frame: Frame, goal: int, rng: np.random.Generator
    ) -> Array | None:
        """The members' starts, from a search that begins with their present order. Every pass counts."""
        counts = self.search.tally.counts
        most = min(STEP_WORK // len(members), 2 * len(members) ** 2, self._budget.planned // 10) + 1
        passes = min((most >> int(rng.integers(7))) + 3, int(counts.limit - counts.spent))
        if not passes:
            return None
        part = self._cutter.part(members, starts, staying, frame)
        family = self._family(
            part, self._parameters, Budget(passes, passes, goal=goal), (int(rng.integers(2**62)),)
        )
        search, order = family.search, frame.inward(starts[members], part.durations)
        decode_by_keys(part, search.brood, order - order.min(), search.tally)
        family.adopt(0, search.brood.starts[0], float(search.brood.costs[0]))
        family.evolve(passes)
        counts.spent += search.tally.counts.spent
        if search.tally.counts.best_cost >= INFEASIBLE:
            return None
        return frame.outward(search.tally.best_starts, part.durations)
