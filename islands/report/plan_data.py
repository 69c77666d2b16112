"""What the report's scripts need to draw a plan. Times and amounts are in the owner's units."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from islands.archipelago.history import Result
from islands.model.chain import Wait, critical_chain
from islands.model.problem import Problem
from islands.model.schedule import Schedule
from islands.model.terms import Terms
from islands.report.figures import long_date, number, percent

Data = dict[str, Any]

EPOCH = date(1970, 1, 1)
SHADED_DAYS = 400  # in a longer plan, days off are too thin to show


def problem_data(problem: Problem) -> Data:
    activities, terms = problem.activities, problem.terms
    projects: dict[str | None, int] = {project.name: place for place, project in enumerate(problem.projects)}
    resources = [
        {
            "name": resource.name,
            "parts": resource.parts,
            "users": list(demands),
            "demands": list(demands.values()),
            "since": _positions(terms, [period for period, _ in resource.steps]),
            "capacity": [terms.amount(resource.name, capacity) for _, capacity in resource.steps],
        }
        for resource, demands in zip(problem.resources, problem.network.demands, strict=True)
    ]
    dues = [
        None if each.due is None else _positions(terms, [each.due], ending=True)[0]
        for each in problem.projects
    ]
    return {
        "name": problem.name,
        "unit": terms.unit,
        "ids": problem.network.ids,
        "names": [activity.name or 0 for activity in activities],
        "sections": [activity.section or 0 for activity in activities],
        "durations": [terms.scale.in_units(duration) for duration in problem.network.durations],
        "projectOf": [projects.get(activity.project, len(projects)) for activity in activities],
        "projects": [{"name": name, "due": due} for name, due in zip(projects, dues, strict=True)],
        "resources": resources,
    }


def plan_data(result: Result) -> Data:
    """Of a result in units."""
    schedule, problem = result.schedule, result.schedule.problem
    starts = [schedule.starts[name] for name in problem.network.ids]
    data = {
        "starts": list(map(problem.terms.scale.in_units, starts)),
        "chain": [[*wait, _link(schedule, wait)] for wait in critical_chain(schedule)],
        "figures": _figures(result),
    }
    if problem.terms.scale.calendar:
        data["dated"] = _dated(problem, starts)
    return data


def _dated(problem: Problem, starts: list[int]) -> Data:
    """Days count from 1970. A bar covers the share of its first and last day that it works on."""
    terms, durations = problem.terms, problem.network.durations
    firsts, lasts = terms.dates(list(problem.activities), starts)
    begins = _positions(terms, starts)
    ends = _positions(
        terms, [start + duration for start, duration in zip(starts, durations, strict=True)], ending=True
    )
    for place, day in enumerate(firsts):
        if not durations[place]:
            begins[place] = ends[place] = begins[place] if int(begins[place]) == _day(day) else ends[place]
    calendar, length = terms.scale.calendar, (max(lasts) - min(firsts)).days
    days = (min(firsts) + timedelta(step) for step in range(length if length <= SHADED_DAYS else 0))
    off = [_day(day) for day in days if calendar and not calendar.works_on(day)]
    return {
        "from": begins,
        "to": ends,
        "first": list(map(_day, firsts)),
        "last": list(map(_day, lasts)),
        "off": off,
    }


def _positions(terms: Terms, times: Sequence[int], *, ending: bool = False) -> list[float]:
    """On the time axis. An `ending` comes before the days off that follow it."""
    scale = terms.scale
    if not scale.calendar:
        return list(map(scale.in_units, times))
    days = list(map(scale.last_day if ending else scale.first_day, times))
    dated = zip(scale.calendar.dates(days), days, times, strict=True)
    return [
        _day(dated_day) + round(float(time * scale.days_per_period - day), 6)
        for dated_day, day, time in dated
    ]


def _day(day: date) -> int:
    return (day - EPOCH).days


def _link(schedule: Schedule, wait: Wait) -> str:
    """The type and lag of the link that it waited for, unless that is a plain one."""
    if wait.cause != "link" or wait.behind is None:
        return ""
    problem = schedule.problem
    before, after = problem.activities[wait.behind], problem.activities[wait.activity]
    for name, kind, lag in after.links:
        ends = (
            schedule.starts[each.id] + each.duration * (end == "F")
            for each, end in zip((before, after), kind, strict=True)
        )
        if name == before.id and next(ends) + lag == next(ends) and (kind, lag) != ("FS", 0):
            words = " to ".join({"S": "start", "F": "finish"}[end] for end in kind)
            return (
                f"{words}, {'plus' if lag > 0 else 'less'} {problem.terms.span(abs(lag))}" if lag else words
            )
    return ""


def _figures(result: Result) -> list[tuple[str, str, str]]:
    """Each a label, a value and a remark."""
    problem, baseline, bound = result.schedule.problem, result.baseline, result.lower_bound
    terms, kind = problem.terms, problem.objective.kind
    unit = f" {terms.unit}" if kind == "makespan" else ""
    unlimited = f"{terms.span(problem.network.critical_path)} with unlimited resources"
    figures = [("Length", terms.span(result.schedule.makespan), unlimited)]
    if terms.scale.calendar:
        first, last = terms.first_and_last_day(result.schedule.starts)
        figures.insert(0, ("Ends", long_date(last), f"starts {long_date(first)}"))
    if kind != "makespan":
        figures.append(("Objective", number(result.objective), kind))
    if baseline is None:
        figures.append(("Gain over the priority rule", "Feasible", "the rule finds no feasible plan"))
    else:
        gain, basis = baseline - result.objective, f"the rule gives {number(baseline)}{unit}"
        saved = terms.span(round(gain * terms.scale.periods)) if unit else number(gain)
        figures.append(
            (
                "Gain over the priority rule",
                f"{saved} ({percent(gain, baseline)})" if gain > 0 else "None",
                basis,
            )
        )
    if result.status == "optimal":
        return [*figures, ("Lower bound", "Proven optimal", "no plan is better")]
    return [*figures, ("Lower bound", f"{number(bound)}{unit}", "no plan is better; it may be out of reach")]
