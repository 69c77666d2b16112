"""Our own format, which can say everything that the model holds."""

import json
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, NotRequired

from pydantic import ConfigDict, Discriminator, Strict, Tag, TypeAdapter, ValidationError
from typing_extensions import TypedDict

from islands.errors import InputError, ProblemError
from islands.formats.json_text import parse_json, place_in_json
from islands.invalid import explain_invalid
from islands.model import limits
from islands.model.objectives import Objective
from islands.model.problem import Activity, Link, Problem, Project, Resource
from islands.model.timescale import Timescale

FORMAT = 1

Name = str | int  # people number their activities


def _shape(value: object) -> str:
    return "<full>" if isinstance(value, dict | list) else "<short>"


class _Link(TypedDict):
    id: Name
    type: NotRequired[str | None]
    lag: NotRequired[int | None]


_Predecessor = Annotated[
    Annotated[Name, Tag("<short>")] | Annotated[_Link, Tag("<full>")], Discriminator(_shape)
]
_Steps = list[Annotated[tuple[int, int], Strict(False)]]
_Capacity = Annotated[
    Annotated[int, Tag("<short>")] | Annotated[_Steps, Tag("<full>")], Discriminator(_shape)
]


class _Activity(TypedDict):
    id: Name
    duration: int
    name: NotRequired[Name | None]
    project: NotRequired[Name | None]
    section: NotRequired[Name | None]
    release: NotRequired[int | None]
    fixed_start: NotRequired[int | None]
    demands: NotRequired[dict[str, int] | None]
    predecessors: NotRequired[list[_Predecessor] | None]


class _Resource(TypedDict):
    name: Name
    capacity: _Capacity
    parts: NotRequired[int | None]


class _Project(TypedDict):
    name: Name
    release: NotRequired[int | None]
    due: NotRequired[int | None]
    ideal_duration: NotRequired[int | None]
    weight: NotRequired[float | None]


class _Objective(TypedDict, total=False):
    kind: str | None
    tardiness: float | None
    earliness: float | None
    flow: float | None


class _Timescale(TypedDict, total=False):
    unit: str | None
    periods: int | None
    hours_per_day: float | None
    start: str | None
    workdays: str | None
    holidays: list[str] | None


class _Document(TypedDict):
    __pydantic_config__ = ConfigDict(extra="forbid", strict=True)  # type: ignore[misc]

    format: NotRequired[Literal[1]]
    activities: list[_Activity]
    resources: NotRequired[list[_Resource] | None]
    projects: NotRequired[list[_Project] | None]
    objective: NotRequired[_Objective | None]
    timescale: NotRequired[_Timescale | None]


_KEYS = {
    (): _Document,
    ("activities",): _Activity,
    ("activities", "predecessors"): _Link,
    ("resources",): _Resource,
    ("projects",): _Project,
    ("objective",): _Objective,
    ("timescale",): _Timescale,
}


def read_json(text: str, path: Path) -> Problem:
    document = parse_json(text, path)
    try:
        _check_format_and_size(document)
        _check_structure(document)
        return _build(document)
    except ProblemError as error:
        raise InputError(error.cause, path, place_in_json(text, error.subject)) from None


def to_json(problem: Problem) -> str:
    """The problem as text, with a line for each resource, project and activity."""
    sections = {
        "resources": [_without_defaults(vars(resource), {"parts": 1}) for resource in problem.resources],
        "projects": [_without_defaults(asdict(p), asdict(Project(""))) for p in problem.projects],
        "activities": [_activity_entry(activity) for activity in problem.activities],
    }
    objective = _without_defaults(asdict(problem.objective), asdict(Objective("")))
    lines = [f'"format": {FORMAT}', f'"objective": {_dump(objective)}']
    if problem.timescale:
        usual = {key: value for key, value in asdict(Timescale()).items() if key != "unit"}
        lines.append(f'"timescale": {_dump(_without_defaults(asdict(problem.timescale), usual))}')
    for key, entries in sections.items():
        if entries:
            lines.append(f'"{key}": [\n  ' + ",\n  ".join(map(_dump, entries)) + "]")
    return "{" + ",\n ".join(lines) + "}\n"


def timescale_in(text: str) -> Timescale | None:
    """Of a problem as `to_json` wrote it, without reading the rest."""
    line = text.split("\n", 3)[2].strip().removesuffix(",")
    return Timescale(**json.loads(f"{{{line}}}")["timescale"]) if line.startswith('"timescale"') else None


def _check_format_and_size(document: object) -> None:
    """Comes first, because a newer format may have keys of its own, and a vast file takes long to check."""
    if not isinstance(document, dict):
        raise ProblemError('a problem is an object, such as {"activities": [...]}.')
    version = document.get("format", FORMAT)
    if type(version) is not int or version != FORMAT:
        raise ProblemError(
            f"the format is {_dump(version)[:20]}, but this version reads only the number {FORMAT}.", "format"
        )
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    for things in ("activities", "resources", "projects"):
        limits.check_count(things, len(lists.get(things, [])), things)
    links = (entry.get("predecessors") for entry in lists.get("activities", []) if isinstance(entry, dict))
    limits.check_count("links", sum(len(each) for each in links if isinstance(each, list)), "activities")


def _check_structure(document: object) -> None:
    def keys_at(path: tuple[str | int, ...]) -> list[str]:
        return list(_KEYS[tuple(part for part in path if isinstance(part, str))].__annotations__)

    try:
        TypeAdapter(_Document).validate_python(document)
    except ValidationError as error:
        subject, cause = explain_invalid(error, document, keys_at)
        raise ProblemError(cause, *subject) from None


def _build(document: dict[str, Any]) -> Problem:
    activities = [Activity(**_activity_fields(entry)) for entry in document["activities"]]
    resources = [Resource(**_fields(entry)) for entry in document.get("resources") or []]
    projects = [Project(**_fields(entry)) for entry in document.get("projects") or []]
    if not projects:
        named = dict.fromkeys(activity.project for activity in activities)
        projects = [Project(name) for name in named if name is not None]
    objective, scale = Objective(**_fields(document.get("objective") or {})), document.get("timescale")
    timescale = None if scale is None else Timescale(**_fields(scale))
    return Problem(activities, resources, projects, objective, timescale=timescale)


def _fields(entry: dict[str, Any]) -> dict[str, Any]:
    """A null counts as absent, and a number in place of a name as its digits."""
    names = ("id", "name", "project", "section")
    return {key: str(value) if key in names else value for key, value in entry.items() if value is not None}


def _activity_fields(entry: dict[str, Any]) -> dict[str, Any]:
    links = entry.get("predecessors") or []
    predecessors = [Link(**_fields(link)) if isinstance(link, dict) else str(link) for link in links]
    return _fields(entry) | {"predecessors": predecessors}


def _activity_entry(activity: Activity) -> dict[str, Any]:
    entry = {key: getattr(activity, key) for key in _Activity.__annotations__}
    entry["demands"] = dict(activity.demands)
    entry["predecessors"] = [
        link if isinstance(link, str) else _link_entry(link) for link in activity.predecessors
    ]
    defaults = {"name": None, "project": None, "section": None, "release": 0, "fixed_start": None}
    return _without_defaults(entry, defaults | {"demands": {}, "predecessors": []})


def _link_entry(link: Link) -> str | dict[str, Any]:
    return link.id if link == Link(link.id) else _without_defaults(link._asdict(), Link._field_defaults)


def _without_defaults(entry: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if key not in defaults or value != defaults[key]}


def _builtin(value: Any) -> Any:
    """For a date, or one of NumPy's numbers."""
    return value.isoformat() if isinstance(value, date) else value.item()


_dump = json.JSONEncoder(ensure_ascii=False, default=_builtin).encode
