"""How the families of the default mix search where the objective goes by projects.

Two steps take turns: breeding whole portfolios, and having the family replan one project at a time.
"""

import math
from typing import Any

import numpy as np

from islands.kernels.jit import record
from islands.kernels.niches import founding
from islands.kernels.packed import Packed
from islands.kernels.portfolio import evolve_portfolios
from islands.kernels.scoring import INFEASIBLE
from islands.kernels.search import unfinished
from islands.variants.base import Parameters, Variant
from islands.variants.budget import Budget
from islands.variants.niched import Niched
from islands.variants.replanning import MOST_WORK, Replanner

BREEDING, REPLANNING = range(2)
BREEDING_WORK, BREEDING_PASSES = 200_000, 500  # of a step, at most
LEAST_SHARE = 0.15  # of the work, for the step that has gained less of late
MEMORY = 0.97  # of a gain, from step to step


class Portfolio(Niched):
    def __init__(
        self,
        family: type[Variant],
        problem: Packed,
        parameters: Parameters,
        budget: Budget,
        seed: tuple[int, ...],
    ) -> None:
        self._projects = len(problem.projects)
        super().__init__(problem, parameters, budget, seed)
        own = parameters.model_copy(update={"population": None})
        self._replanner = Replanner(
            self.search, lambda part, share, key: family(part, own, share, (key,)), budget
        )
        self._account = record(owed=np.float64)  # the work by which replanning is behind its share
        self._work, self._gains = np.zeros(2), np.zeros(2)  # of late, by kind of step

    def default_population(self, activities: int, budget: Budget) -> int:
        return int(np.clip(math.sqrt(budget.planned) * 0.42 / max(self._projects, 1), 3, 400))

    def lasting(self) -> dict[str, Any]:
        return super().lasting() | {"account": self._account, "work": self._work, "gains": self._gains}

    def load_kernels(self) -> None:
        evolve_portfolios(self.search, self.settings.niche, 0)
        self.encode(0)
        self._replanner.load_kernels()

    def evolve(self, until: int) -> None:
        population, counts = self.search.population, self.search.tally.counts
        while unfinished(self.search, until):
            before = counts.best_cost
            if self._account.owed > 0 and not founding(population) and population.costs.min() < INFEASIBLE:
                step, work = REPLANNING, self._replanner.step()
            else:
                step, work = BREEDING, self._breed()
            self._book(step, work, 1 - counts.best_cost / before if 0 < before < INFEASIBLE else 0)

    def _breed(self) -> int:
        """Returns the work that it took."""
        counts, size = self.search.tally.counts, len(self.search.problem.durations)
        spent, passes = int(counts.spent), min(BREEDING_WORK // size, BREEDING_PASSES) + 1
        evolve_portfolios(self.search, self.settings.niche, spent + passes)
        return (int(counts.spent) - spent) * size

    def _book(self, step: int, work: float, gain: float) -> None:
        """The steps share the work by what each has gained for it."""
        self._work *= MEMORY
        self._gains *= MEMORY
        self._work[step] += work
        self._gains[step] += gain
        rates = (self._gains + 1e-9) / (self._work + 1)
        share = np.clip(rates[REPLANNING] / rates.sum(), LEAST_SHARE, 1 - LEAST_SHARE)
        self._account.owed = min(self._account.owed + work * (share - (step == REPLANNING)), MOST_WORK)
