"""Checks each field of a problem by itself: its type, its range, and that what it names exists."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from numbers import Integral, Real
from typing import TYPE_CHECKING
from unicodedata import normalize

from islands.errors import ProblemError, quoted, suggestion
from islands.model import limits
from islands.model.objectives import KINDS
from islands.model.timescale import Timescale

if TYPE_CHECKING:
    from islands.model.problem import Activity, Problem, Project, Resource

LINK_TYPES = ("FS", "SS", "FF", "SF")

Subject = tuple[str | int, ...]


def check_fields(problem: Problem) -> None:
    if not problem.activities:
        raise ProblemError("there are no activities.", "activities")
    for things in ("activities", "resources", "projects"):
        limits.check_count(things, len(getattr(problem, things)), things)
    limits.check_count("links", sum(len(a.predecessors) for a in problem.activities), "activities")

    resources = _distinct([resource.name for resource in problem.resources], "resources", "name")
    projects = _distinct([project.name for project in problem.projects], "projects", "name")
    ids = _distinct([activity.id for activity in problem.activities], "activities", "id")
    for index, resource in enumerate(problem.resources):
        _check_resource(resource, ("resources", index, "capacity"))
        if type(resource.parts) is not int or resource.parts < 1:
            cause = f"the parts of {quoted(resource.name)} must be a whole number of 1 or more."
            raise ProblemError(cause, "resources", index, "parts")
    for index, project in enumerate(problem.projects):
        _check_project(project, ("projects", index))
    for index, activity in enumerate(problem.activities):
        _check_activity(activity, ("activities", index), resources, projects)
        _check_links(activity, ("activities", index, "predecessors"), ids)

    if not isinstance(problem.timescale, Timescale | None):
        raise ProblemError(f"the timescale must be a Timescale, not {problem.timescale!r}.", "timescale")
    _known(problem.objective.kind, KINDS, "there is no objective", ("objective", "kind"))
    for term in ("tardiness", "earliness", "flow"):
        _weight(getattr(problem.objective, term), f"the weight of {term}", ("objective", term))


def _check_resource(resource: Resource, subject: Subject) -> None:
    what = f"the capacity of {quoted(resource.name)}"
    if isinstance(resource.capacity, str) or not isinstance(resource.capacity, Sequence):
        _amount(resource.capacity, what, subject)
        return
    if not resource.capacity:
        raise ProblemError(f"{what} has no steps. Give a number or [from period, capacity] pairs.", *subject)
    previous = -1
    for index, (period, capacity) in enumerate(resource.capacity):
        _time(period, f"a period in {what}", (*subject, index))
        _amount(capacity, what, (*subject, index))
        if period <= previous:
            cause = f"the steps of {what} must rise in time, but period {period} follows {previous}."
            raise ProblemError(cause, *subject, index)
        previous = period


def _check_project(project: Project, subject: Subject) -> None:
    name = quoted(project.name)
    _time(project.release, f"the release of {name}", (*subject, "release"))
    if project.due is not None:
        _time(project.due, f"the due date of {name}", (*subject, "due"))
    if project.ideal_duration is not None:
        _time(project.ideal_duration, f"the ideal duration of {name}", (*subject, "ideal_duration"))
    _weight(project.weight, f"the weight of {name}", (*subject, "weight"))


def _check_activity(activity: Activity, subject: Subject, resources: set[str], projects: set[str]) -> None:
    name = quoted(activity.id)
    _time(activity.duration, f"the duration of {name}", (*subject, "duration"))
    _time(activity.release, f"the release of {name}", (*subject, "release"))
    if activity.fixed_start is not None:
        _time(activity.fixed_start, f"the fixed start of {name}", (*subject, "fixed_start"))
    if activity.name is not None:
        _text(activity.name, f"the name of {name}", (*subject, "name"))
    if activity.section is not None:
        _text(activity.section, f"the section of {name}", (*subject, "section"))
    if activity.project is not None:
        _known(activity.project, projects, f"{name} is in the unknown project", (*subject, "project"))
    for resource, demand in activity.demands.items():
        if resource not in resources or type(demand) is not int or not 0 <= demand <= limits.AMOUNT:
            place = (*subject, "demands", resource)
            _known(resource, resources, f"{name} needs the unknown resource", place)
            _amount(demand, f"the demand of {name} for {quoted(resource)}", place)


def _check_links(activity: Activity, subject: Subject, ids: set[str]) -> None:
    if isinstance(activity.predecessors, str):
        raise ProblemError(f"the predecessors of {quoted(activity.id)} must be a list.", *subject)
    for index, link in enumerate(activity.predecessors):
        if isinstance(link, str) and link in ids:
            continue
        before, kind, lag = (link, "FS", 0) if isinstance(link, str) else link
        name, place = quoted(activity.id), (*subject, index)
        _known(before, ids, f"{name} follows the unknown activity", place)
        if kind not in LINK_TYPES:
            raise ProblemError(f"a link of {name} has the type {kind!r}. Choose FS, SS, FF or SF.", *place)
        _time(lag, f"the lag of {name} after {quoted(before)}", place, signed=True)


def _distinct(names: list[str], things: str, key: str) -> set[str]:
    seen: set[str] = set()
    for index, name in enumerate(names):
        _text(name, f"the {key}", (things, index, key))
        if not name.strip():
            raise ProblemError(f"the {key} is empty.", things, index, key)
        if name in seen:
            raise ProblemError(f"two {things} have the {key} {quoted(name)}. Rename one.", things, index, key)
        seen.add(name)
    return seen


def _known(name: str, choices: Collection[str], complaint: str, subject: Subject) -> None:
    if name not in choices:
        hint = suggestion(str(name), sorted(choices), list_all=len(choices) <= 8)
        if normalize("NFC", str(name)) in (normalize("NFC", choice) for choice in choices):
            hint = " One looks the same, but its accents are stored differently: copy that one."
        raise ProblemError(f"{complaint} {quoted(str(name))}.{hint}", *subject)


def _text(value: object, what: str, subject: Subject) -> None:
    if not isinstance(value, str):
        raise ProblemError(f"{what} must be text, not {value!r}.", *subject)
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise ProblemError(f"{what} holds half a character: {quoted(value)}.", *subject)


def _time(value: object, what: str, subject: Subject, *, signed: bool = False) -> None:
    if abs(_whole(value, what, subject, signed=signed)) > limits.PERIODS:
        raise ProblemError(f"{what} is {value:,}, past the limit of {limits.PERIODS:,} periods.", *subject)


def _amount(value: object, what: str, subject: Subject) -> None:
    if _whole(value, what, subject, signed=False) > limits.AMOUNT:
        raise ProblemError(f"{what} is past the limit of {limits.AMOUNT:,}.", *subject)


def _whole(value: object, what: str, subject: Subject, *, signed: bool) -> int:
    if type(value) is not int and (isinstance(value, bool) or not isinstance(value, Integral)):
        raise ProblemError(f"{what} must be a whole number, not {value!r}.", *subject)
    if int(value) < 0 and not signed:
        raise ProblemError(f"{what} is {value}, but cannot be negative.", *subject)
    return int(value)


def _weight(value: object, what: str, subject: Subject) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value < math.inf:
        raise ProblemError(f"{what} must be a number of 0 or more, not {value!r}.", *subject)
