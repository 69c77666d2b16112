"""How a run searches and when it stops, checked before anything starts."""

import os
import pathlib
from itertools import groupby
from typing import Annotated, Any, NamedTuple, Self, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, field_validator

from islands.archipelago.choices import Backend, Mode, Preset, Replacement, Selection, Topology
from islands.errors import InputError, SettingError, quoted, suggestion
from islands.invalid import Path, explain_invalid
from islands.model.problem import Problem
from islands.variants import PRESETS, REGISTRY, variant_class
from islands.variants.loading import located, source_note

DEFAULT_MIX = ("activity-list", "gans", "brkga")
DEFAULT_SECONDS = 10.0
MOST_ISLANDS = 4096

Schedules = Annotated[int, Field(ge=1, le=10**15)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _no_truth_values(cls, value: object) -> object:
        if isinstance(value, bool):  # or it would pass as 0 or 1
            raise ValueError("this cannot be true or false.")
        return value


class Stop(Settings):
    """A run stops at the first of these that is met, and at a lower bound."""

    seconds: Annotated[float, Field(gt=0, le=1e9)] | None = None
    schedules: Schedules | None = None
    stagnation: Schedules | None = None  # schedules without a better one
    target: Annotated[float, Field(ge=0, le=1e50)] | None = None

    @property
    def time_limit(self) -> float | None:
        """A target alone may never be met, so it does not lift the default limit."""
        return self.seconds or (None if self.schedules or self.stagnation else DEFAULT_SECONDS)


class Migration(Settings):
    topology: Topology = "torus"
    interval: Schedules | None = None  # schedules of each island; by default a share of the run
    migrants: Annotated[int, Field(ge=0, le=1000)] = 2
    selection: Selection = "best"
    replacement: Replacement = "worst"
    mode: Mode = "auto"


def _from_name(entry: object) -> object:
    if not isinstance(entry, str):
        return entry
    variant, _, preset = entry.strip().rpartition(":")
    if variant in REGISTRY or preset in PRESETS:
        return {"variant": variant, "preset": preset}
    return {"variant": entry.strip()}


class Islands(Settings):
    """So many islands of one variant. Further keys are its parameters."""

    model_config = ConfigDict(extra="allow")

    variant: str
    preset: Preset | None = None
    count: Annotated[int, Field(ge=1, le=MOST_ISLANDS)] = 1


def _from_number_or_text(value: object) -> object:
    if isinstance(value, str):
        value = int(value) if value.strip().lstrip("-").isdecimal() else value.split(",")
    if isinstance(value, int):
        if not 1 <= value <= MOST_ISLANDS:
            raise ValueError(f"there must be from 1 to {MOST_ISLANDS} islands, not {value}.")
        return _default_mix(value)
    return value


def _default_mix(count: int) -> list[str]:
    return [DEFAULT_MIX[number % len(DEFAULT_MIX)] for number in range(count)]


class Member(NamedTuple):
    """One island of a setup."""

    variant: str
    preset: str
    parameters: dict[str, Any]  # all of them, checked

    @property
    def name(self) -> str:
        """For a user's variant, that of the class."""
        return self.variant.rpartition(":")[2]


IslandList = Annotated[
    list[Annotated[Islands, BeforeValidator(_from_name)]] | None,
    BeforeValidator(_from_number_or_text, json_schema_input_type=int | str | list[str | Islands]),
]


class Setup(Settings):
    islands: IslandList = None
    preset: Preset = "tuned"
    parameters: dict[str, dict[str, Any]] = {}  # by variant, for all its islands
    migration: Migration = Migration()

    def located(self, folder: pathlib.Path) -> Self:
        """With the files of users' variants looked for from this folder."""
        groups = [
            group.model_copy(update={"variant": located(group.variant, folder)})
            for group in self.islands or []
        ]
        return self.model_copy(update={"islands": groups}) if groups else self

    def members(self, default_count: int = len(DEFAULT_MIX)) -> list[Member]:
        """Raises `SettingError` for a variant or parameter that does not exist."""
        groups = self.islands
        if groups is None:
            groups = [Islands(variant=name) for name in _default_mix(default_count)]
        if not 1 <= sum(group.count for group in groups) <= MOST_ISLANDS:
            raise SettingError(f"there must be from 1 to {MOST_ISLANDS} islands.", "islands")
        members = [
            member
            for index, group in enumerate(groups)
            for member in [self._member(group, index)] * group.count
        ]
        present = dict.fromkeys(member.name for member in members)
        for name in self.parameters.keys() - present:
            cause = f"no island has the variant {quoted(name)}.{suggestion(name, present, list_all=True)}"
            raise SettingError(cause, "parameters", name)
        return members

    def _member(self, group: Islands, index: int) -> Member:
        member = Member(group.variant, group.preset or self.preset, {})
        try:
            kind = variant_class(member.variant, member.preset)
        except InputError as error:
            raise SettingError(str(error), "islands", index) from None
        own = group.model_extra or {}
        try:
            parameters = checked(kind.parameters, self.parameters.get(member.name, {}) | own)
        except SettingError as error:
            owner = ("islands", index) if own.keys() & error.subject[:1] else ("parameters", member.name)
            raise SettingError(error.cause, *owner, *error.subject) from None
        return member._replace(parameters=parameters.model_dump())


def available_cpus() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Run(Settings):
    """All that decides a run's result, and where it runs, which under a schedule budget does not."""

    name: str = "default"  # of the setup
    setup: Setup = Setup()
    stop: Stop = Stop()
    objective: str | None = None  # in place of the problem's
    seed: Seed = 1
    backend: Backend = "auto"
    cpus: Annotated[int, Field(ge=1, le=MOST_ISLANDS)] = Field(default_factory=available_cpus)

    def aimed(self, problem: Problem) -> Problem:
        """With this run's objective. Raises `InputError` if that cannot be solved."""
        problem = problem if self.objective is None else problem.aimed_at(self.objective)
        problem.objective.check_solvable(problem)
        return problem

    def definition(self) -> dict[str, Any]:
        """What the setup's name stands for, with every default filled in."""
        islands = [
            {"variant": member.name, "preset": member.preset, "count": len(list(alike))}
            | member.parameters
            | source_note(member.variant)
            for member, alike in groupby(self.setup.members())
        ]
        return {
            "islands": islands,
            "migration": self.setup.migration.model_dump(),
            "stop": self.stop.model_dump(),
            "objective": self.objective,
        }


Model = TypeVar("Model", bound=BaseModel)


def given(**values: Any) -> dict[str, Any]:
    """Without the arguments that are None, which means the default."""
    return {key: value for key, value in values.items() if value is not None}


def checked(model: type[Model], values: dict[str, Any]) -> Model:
    """The validated model, or a `SettingError` that names the key at fault."""

    def keys_at(path: Path) -> list[str]:
        inner: Any = model
        for key in path:
            inner = get_args(inner)[0] if isinstance(key, int) else inner.model_fields[key].annotation
        return list(inner.model_fields)

    try:
        return model.model_validate(values)
    except ValidationError as error:
        path, cause = explain_invalid(error, values, keys_at)
        raise SettingError(cause, *path) from None
