"""Loads schedules from a results folder or a table, and checks them against a problem."""

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from islands.errors import InputError, notice, quoted
from islands.formats.schedule_table import Timing, read_schedule
from islands.formats.tables import defused
from islands.formats.tasks.notation import plain_id
from islands.model import limits
from islands.model.problem import Activity, Problem
from islands.model.schedule import Schedule
from islands.model.verifier import verify
from islands.store.reading import Results
from islands.store.schemas import UNFINISHED


class Checked(NamedTuple):
    label: str  # the run's id, or the file's name
    schedule: Schedule
    faults: list[str]


def check_stored(problem: Problem, source: Path, encoding: str | None = None) -> list[Checked]:
    if not source.is_dir():
        return [_check(problem, source.name, read_schedule(source, problem.timescale, encoding))]
    checked = []
    for run, timings in Results(source).runs_of(problem):
        each = _check(problem, run["run_id"], timings)
        # A crash between two renames leaves a schedule that is one save ahead of its row.
        if (
            not each.faults
            and each.schedule.makespan != run["makespan"]
            and run["stop_reason"] not in UNFINISHED
        ):
            each.faults.append(
                f"the makespan is {each.schedule.makespan}, but is stored as {run['makespan']}"
            )
        checked.append(each)
    return checked


def starting_schedule(problem: Problem, source: Schedule | Path, encoding: str | None = None) -> Schedule:
    """The best feasible schedule that the source holds for this problem, which may have been edited since."""
    if isinstance(source, Schedule):
        candidates, file = [Schedule(problem, source.starts)], "start_from"
    else:
        checked = check_stored(problem, source, encoding)
        candidates, file = [each.schedule for each in checked], str(source)
        if not source.is_dir() and checked[0].faults and not verify(checked[0].schedule):
            notice(f"only the starts are used, though {checked[0].faults[0]}.", source)
    feasible = [schedule for schedule in candidates if not verify(schedule)]
    if not feasible:
        first, *others = verify(candidates[0])
        more = f", and {len(others):,} more faults (islands verify lists them)" if others else ""
        raise InputError(f"the schedule to start from is infeasible: {first}{more}.", file)
    best = min(feasible, key=problem.objective.value)
    if best.makespan > limits.PERIODS:
        raise InputError(f"the schedule is longer than the limit of {limits.PERIODS:,} periods.", file)
    return best


def _check(problem: Problem, label: str, timings: list[Timing]) -> Checked:
    # Tables lose the spaces around an id, and may add an apostrophe or decimals.
    forms = (str.strip, lambda name: defused(name).strip(), str)
    known = {form(activity.id): activity for form in forms for activity in problem.activities}
    starts: dict[str, Any] = {}
    counts: Counter[str] = Counter()
    faults, dated = [], []
    for timing in timings:
        activity = known.get(timing.activity) or known.get(plain_id(timing.activity))
        name = activity.id if activity else timing.activity
        counts[name] += 1
        start = starts[name] = _start_on(problem, activity, timing) if timing.start is None else timing.start
        if activity and timing.finish is not None and timing.finish != start + activity.duration:
            terms = problem.terms
            listed = f"is listed from {terms.number(start)} to {terms.number(timing.finish)}"
            faults.append(f"{terms.activity(name)} takes {terms.span(activity.duration)}, but {listed}")
        if activity and (timing.start_date or timing.finish_date) and not start % 1:
            dated.append((activity, int(start), timing))
    twice = [f"{quoted(name)} is listed {count} times" for name, count in counts.items() if count > 1]
    schedule = Schedule(problem, starts)
    return Checked(label, schedule, [*twice, *faults, *_wrong_dates(problem, dated), *verify(schedule)])


def _start_on(problem: Problem, activity: Activity | None, timing: Timing) -> int:
    """The first period of its date; for a milestone the last, unless it is held to the first."""
    scale = problem.terms.scale
    assert scale.calendar
    assert timing.start_date
    day = scale.calendar.number(timing.start_date)
    first, last = math.ceil(day / scale.days_per_period), math.floor((day + 1) / scale.days_per_period)
    if (
        activity
        and not activity.duration
        and problem.terms.dates([activity], [first])[0] != [timing.start_date]
    ):
        return last
    return first


def _wrong_dates(problem: Problem, dated: list[tuple[Activity, int, Timing]]) -> Iterator[str]:
    if not dated:
        return
    terms = problem.terms
    firsts, lasts = terms.dates([activity for activity, *_ in dated], [start for _, start, _ in dated])
    for (activity, start, timing), first, last in zip(dated, firsts, lasts, strict=True):
        for column, listed, right in (
            ("start", timing.start_date, first),
            ("finish", timing.finish_date, last),
        ):
            if listed not in (None, right):
                follows = f"from its start at {terms.number(start)} follows {right}"
                yield f"{terms.activity(activity.id)} has the {column}_date {listed}, but {follows}"
                break
