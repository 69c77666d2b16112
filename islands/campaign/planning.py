"""From a campaign file to its runs, with every fault found before anything starts."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from islands.archipelago.settings import Run, Setup, Stop, checked
from islands.campaign.config import CampaignConfig, SetupConfig
from islands.campaign.paths import find_instances, matching
from islands.campaign.sweeps import axes_of, combinations
from islands.errors import InputError, ProblemError, SettingError, quoted
from islands.formats.bounds_table import Bound, read_bounds
from islands.formats.options import Options
from islands.formats.reading import self_contained
from islands.formats.text import read_text
from islands.formats.toml_text import parse_toml, place_in_toml
from islands.model.objectives import Objective
from islands.store.rows import run_id


class RunKey(NamedTuple):
    instance: str
    setup: str
    seed: int

    @property
    def id(self) -> str:
        return run_id(*self)


@dataclass(frozen=True)
class Campaign:
    name: str
    config: dict[str, Any]  # as the file has it
    instances: dict[str, Path]
    setups: dict[str, Run]  # each to be given a seed
    seeds: list[int]
    bounds: dict[str, Bound]
    options: Options = field(default_factory=Options)

    def content(self, instance: str) -> bytes:
        """All that a worker needs of it. Raises `InputError`."""
        return self_contained(self.instances[instance], self.options)

    @property
    def size(self) -> int:
        return len(self.instances) * len(self.setups) * len(self.seeds)

    def fair_share(self, cpus: int) -> int:
        """The CPUs that each time-limited run gets."""
        return max(cpus // self.size, 1)

    def runs(self) -> Iterator[RunKey]:
        """By instance, so that a campaign that is cut short can still compare its setups."""
        return (
            RunKey(name, setup, seed)
            for name in self.instances
            for setup in self.setups
            for seed in self.seeds
        )


def read_campaign(path: Path) -> Campaign:
    text = read_text(path)
    data, folder = parse_toml(text, path), path.parent
    try:
        config = checked(CampaignConfig, data)
        _check_seeds(config.seeds)
        options = _options(config, folder)
        instances = find_instances(config.instances, folder, but=options.resources)
        setups = _setups(data.get("setups", [{"name": "default"}]), config.stop, folder)
        bounds = _bounds(config.bounds, folder, instances)
    except SettingError as error:
        raise InputError(error.cause, path, place_in_toml(text, error.subject)) from None
    written = json.loads(json.dumps(data, default=str))  # with dates as text
    return Campaign(config.name or path.stem, written, instances, setups, config.seeds, bounds, options)


def _options(config: CampaignConfig, folder: Path) -> Options:
    files = [
        path for _, path in matching([config.resources] if config.resources else [], folder, "resources")
    ]
    if len(files) > 1:
        raise SettingError(f"this matches {len(files):,} files, and not one.", "resources")
    for key in ("workdays", "holidays"):
        if getattr(config, key) and not config.start:
            raise SettingError("this needs the plan's first day. Give it as start.", key)
    given = config.model_dump(include=set(Options.__dataclass_fields__))
    given["resources"] = next(iter(files), None)
    try:
        return Options(**given)
    except ProblemError as error:
        raise SettingError(error.cause.removeprefix(f"{error.subject[1]}: "), *error.subject[1:]) from None


def _check_seeds(seeds: list[int]) -> None:
    if not seeds:
        raise SettingError("the list is empty.", "seeds")
    [(seed, count)] = Counter(seeds).most_common(1)
    if count > 1:
        raise SettingError(f"the seed {seed} is listed twice.", "seeds")


def _setups(entries: list[dict[str, Any]], stop: Stop, folder: Path) -> dict[str, Run]:
    setups: dict[str, Run] = {}
    if not entries:
        raise SettingError("the list is empty.", "setups")
    for index, entry in enumerate(entries):
        try:
            for run in _swept(entry, stop, folder):
                if setups.setdefault(run.name, run) is not run:
                    raise SettingError(f"two setups have the name {quoted(run.name)}. Rename one.", "name")
        except SettingError as error:
            raise SettingError(error.cause, "setups", index, *error.subject) from None
    return setups


def _swept(entry: dict[str, Any], stop: Stop, folder: Path) -> Iterator[Run]:
    axes = list(axes_of(entry.get("sweep", {})))
    for values in combinations(entry, axes):
        try:
            yield _run(checked(SetupConfig, values), stop, folder)
        except SettingError as error:
            # The fault of a swept value is told where the file has it.
            shared = (
                axis for axis in axes if all(a == b for a, b in zip(axis.path, error.subject, strict=False))
            )
            axis = next(shared, None)
            raise SettingError(error.cause, *(("sweep", *axis.written) if axis else error.subject)) from None


def _run(config: SetupConfig, stop: Stop, folder: Path) -> Run:
    setup = Setup.model_construct(**{name: getattr(config, name) for name in Setup.model_fields}).located(
        folder
    )
    setup.members()
    try:
        Objective(config.objective or "makespan").check_solvable()
    except InputError as error:
        raise SettingError(error.cause, "objective") from None
    stop = stop.model_copy(update=config.stop.model_dump(exclude_none=True))
    return Run(name=config.name, setup=setup, stop=stop, objective=config.objective)


def _bounds(patterns: list[str], folder: Path, instances: dict[str, Path]) -> dict[str, Bound]:
    """Of several tables, the tightest values count."""
    bounds: dict[str, Bound] = {}
    for _, path in matching(patterns, folder, "bounds"):
        for name, bound in read_bounds(path).items():
            if name in instances:
                bounds[name] = bound.tightened(bounds.get(name, bound))
    if patterns and not bounds:
        raise SettingError(
            f"none of the instances is listed, such as {quoted(next(iter(instances)))}.", "bounds"
        )
    return bounds
