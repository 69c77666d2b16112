"""What an island needs of a genetic algorithm."""

from abc import ABC, abstractmethod
from typing import Annotated, Any, ClassVar, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from islands.kernels.brood import LANES, new_brood, new_tally
from islands.kernels.chance import new_rng
from islands.kernels.jit import Array, Record, record
from islands.kernels.packed import Packed
from islands.kernels.population import new_population
from islands.kernels.search import Search
from islands.kernels.structs import Struct
from islands.variants.budget import Budget

Share = Annotated[float, Field(ge=0, le=1)]
Size = Annotated[int, Field(ge=2, le=10_000)]
Rivals = Annotated[int, Field(ge=1, le=100)]
DelayFactor = Annotated[float, Field(ge=0, le=100)]
Count = Annotated[int, Field(ge=0, le=1_000_000)]

POPULATION_VALUES = 2**23  # no default population holds more start times than this


class Parameters(BaseModel):
    """A variant's settings: a pydantic model. Kernels get a record of them, with a choice as its index."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    population: Size | None = None  # None leaves it to `Variant.default_population`

    def as_record(self) -> Record:
        values = self.model_dump(exclude={"population"})
        is_float = {name: type(self).model_fields[name].annotation is float for name in values}
        settings = record(**{name: np.float64 if is_float[name] else np.int64 for name in values})
        for name, value in values.items():
            choices = get_args(type(self).model_fields[name].annotation)
            settings[name] = choices.index(value) if isinstance(value, str) or value is None else value
        return settings


class Variant(ABC):
    """A genetic algorithm whose whole state is in the arrays of `state`."""

    parameters: ClassVar[type[Parameters]]
    lanes: ClassVar[int] = LANES

    def __init__(
        self, problem: Packed, parameters: Parameters, budget: Budget, seed: tuple[int, ...]
    ) -> None:
        count = len(problem.durations)
        size = parameters.population or max(
            2, min(self.default_population(count, budget), POPULATION_VALUES // count)
        )
        pace = record(goal=np.float64, planned=np.float64, clock=np.float64)
        pace.goal, pace.planned = budget.goal, budget.planned if budget.paced_by_schedules else np.inf
        population = new_population(self.new_genes(size, count), count)
        tally = new_tally(problem, budget.limit)
        self.search = Search(problem, population, new_brood(problem, self.lanes), tally, new_rng(*seed), pace)
        self.settings = self.settings_from(parameters)

    @classmethod
    def made_for(
        cls, problem: Packed, parameters: Parameters, budget: Budget, seed: tuple[int, ...]
    ) -> "Variant":
        """An instance, unless the class has a better one for such a problem."""
        return cls(problem, parameters, budget, seed)

    def settings_from(self, parameters: Parameters) -> Any:
        return parameters.as_record()

    @abstractmethod
    def default_population(self, activities: int, budget: Budget) -> int: ...

    @abstractmethod
    def new_genes(self, size: int, activities: int) -> Array:
        """Zeros, with a row for each member."""

    @abstractmethod
    def evolve(self, until: int) -> None:
        """Takes whole steps while `unfinished(search, until)`, so that pausing changes nothing."""

    @abstractmethod
    def encode(self, member: int) -> None:
        """Gives a member the genes for its schedule, which is that of a migrant."""

    def adopt(self, member: int, starts: Array, cost: float) -> None:
        """Replaces a member by a schedule from outside or, at the count of members, adds one."""
        population = self.search.population
        population.starts[member], population.costs[member] = starts, cost
        population.census.members = max(population.census.members, member + 1)
        self.encode(member)

    def note_emigrants(self, members: list[int]) -> None:  # noqa: B027
        """A variant may mark them as `travelled`, so that others get their turn."""

    def load_kernels(self) -> None:
        """Calls each once, on a variant that has no budget and is then thrown away."""
        self.evolve(0)
        self.encode(0)

    def niche_radius(self) -> float:
        """Schedules within this distance of each other compete for one place."""
        return 0

    def lasting(self) -> dict[str, Any]:
        """The structs and records that outlast a step. A variant adds those of its own."""
        search = self.search
        return {"population": search.population, "tally": search.tally, "rng": search.rng}

    def state(self) -> dict[str, Array]:
        """Views of everything that evolving changes: copy them to save it, and assign to them to resume."""
        views = {}
        for name, part in self.lasting().items():
            members = part.members() if isinstance(part, Struct) else {"": part}
            for key, value in members.items():
                array = value if isinstance(value, np.ndarray) else value.base
                views[f"{name}.{key}".rstrip(".")] = np.asarray(array)
        return views
