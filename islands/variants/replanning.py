"""Takes a costly project out of the best portfolio, and some that overlap it, to plan each anew."""

from collections.abc import Callable

import numpy as np

from islands.kernels.jit import Array
from islands.kernels.packed import BACKWARD, FORWARD, UNSET, Packed
from islands.kernels.parts import Cutter, Frame
from islands.kernels.portfolio import choose_project, replace_unless_worse
from islands.kernels.priority_rule import decode_by_keys
from islands.kernels.scoring import INFEASIBLE
from islands.kernels.search import Search
from islands.variants.base import Variant
from islands.variants.budget import Budget

# Work is counted in activities placed.
MOST_WORK = 2_500_000  # of one project's search: about 50 ms
SETTING_UP_WORK = 50_000  # what cutting out a project is worth, beside a look at every activity
NEIGHBOURS = 0, 0, 1, 1, 2, 3  # how many go out with it

Family = Callable[[Packed, Budget, int], Variant]  # from a part, its budget and a seed


class Replanner:
    """It keeps nothing from one step to the next."""

    def __init__(self, search: Search, family: Family, budget: Budget) -> None:
        self._search, self._family, self._budget = search, family, budget
        problem = self._problem = search.problem
        self._cutter = Cutter(problem)
        movable = np.setdiff1d(
            problem.topological[FORWARD].astype(np.int64), problem.fixed, assume_unique=True
        )
        grouped = movable[np.argsort(problem.project_of[movable], kind="stable")]
        firsts = np.searchsorted(problem.project_of[grouped], range(1, len(problem.projects) + 1))
        self._members = np.split(grouped, firsts)  # by project

    def load_kernels(self) -> None:
        choose_project(self._search, 0)
        replace_unless_worse(self._search, 0)
        self._family(self._problem, Budget(1, limit=0), 0).load_kernels()

    def step(self) -> int:
        """Returns the work that it took. The best member has to be feasible."""
        search, counts, work = self._search, self._search.tally.counts, 0
        rng = np.random.default_rng((int(search.rng.state), int(counts.spent)))
        member = int(search.population.costs.argmin())
        chosen = choose_project(search, member)
        begins, ends = search.brood.project_begins[:-1].copy(), search.brood.project_ends[:-1].copy()
        overlapping = np.flatnonzero((begins < ends[chosen]) & (begins[chosen] < ends))
        others = rng.permutation(overlapping[overlapping != chosen])[: rng.choice(NEIGHBOURS)]
        projects = [project for project in (chosen, *others) if len(self._members[project])]

        starts = search.population.starts[member].copy()
        staying = np.ones(len(starts), bool)
        for project in projects:
            staying[self._members[project]] = False
        for project in projects:
            members, spent = self._members[project], int(counts.spent)
            frame = self._frame(project, int(begins[project]), int(ends[project]), rng)
            planned = self._plan(project, starts, staying, frame, rng)
            work += SETTING_UP_WORK + len(starts) + len(members) * (int(counts.spent) - spent)
            if planned is None:
                return work
            starts[members], staying[members] = planned, True
        search.brood.starts[0] = starts
        replace_unless_worse(search, member)
        return work or SETTING_UP_WORK

    def _frame(self, number: int, begin: int, end: int, rng: np.random.Generator) -> Frame:
        """Forward from a little before its begin or, where waiting can pay, mostly back from an end."""
        problem, project = self._problem, self._problem.projects[number]
        release, span = int(project["release"]) // problem.unit, end - begin
        anchor = max(begin - int(span * rng.random(3 if problem.delaying else 1).prod()), release)
        if not problem.delaying or rng.random() < 0.15:
            return Frame(FORWARD, anchor, min(end + 2 * span, problem.horizon) - anchor)
        due = end if project["due"] == UNSET else int(project["due"])
        anchor = due if rng.random() < 0.7 else int(rng.integers(min(due, end) - 1, max(due, end) + 2))
        anchor = min(max(anchor, release + int(project["critical_path"])), problem.horizon)
        return Frame(BACKWARD, anchor, min(3 * span + abs(anchor - end), anchor - release))

    def _plan(
        self, project: int, starts: Array, staying: Array, frame: Frame, rng: np.random.Generator
    ) -> Array | None:
        """Its activities' starts, from a search that begins with their present order. Every pass counts."""
        counts, members = self._search.tally.counts, self._members[project]
        most = min(MOST_WORK // len(members), 2 * len(members) ** 2, self._budget.planned // 10) + 1
        passes = min((most >> int(rng.integers(7))) + 3, int(counts.limit - counts.spent))
        if not passes:
            return None
        part = self._cutter.part(members, starts, staying, frame)
        family = self._family(
            part, Budget(passes, passes, goal=self._goal(project)), int(rng.integers(2**62))
        )
        search, order = family.search, frame.inward(starts[members], part.durations)
        decode_by_keys(part, search.brood, order - order.min(), search.tally)
        family.adopt(0, search.brood.starts[0], float(search.brood.costs[0]))
        family.evolve(passes)
        counts.spent += search.tally.counts.spent
        if search.tally.counts.best_cost >= INFEASIBLE:
            return None
        return frame.outward(search.tally.best_starts, part.durations)

    def _goal(self, number: int) -> int:
        """The length of the project below which nothing is gained."""
        project = self._problem.projects[number]
        shortest = int(project["critical_path"]) // self._problem.unit
        return max(shortest, int(project["ideal_duration"])) if self._problem.delaying else shortest
