"""A single run in a few lines."""

from collections import Counter

from islands.archipelago.history import Result
from islands.errors import printable
from islands.formats.exports import plan_columns
from islands.model.projects import Outcome
from islands.model.schedule import Schedule
from islands.report.figures import counted, long_date, number, percent
from islands.report.tables import Column, Table, as_terminal

REASONS = {
    "optimal": "stopped at the lower bound",
    "target": "stopped at the target",
    "stagnation": "stopped on stagnation",
    "schedules": "stopped at the budget of schedules",
    "time": "stopped at the time limit",
    "interrupted": "interrupted",
    "running": "still running, or killed",
    "failed": "stopped by a fault",
}


def run_summary(result: Result) -> str:
    """Of a result in units."""
    problem = result.schedule.problem
    objective, bound, baseline = result.objective, result.lower_bound, result.baseline
    by_makespan = problem.objective.kind == "makespan"
    gap = percent(objective - bound, bound) if bound else number(objective)
    gap = "proven optimal" if result.status == "optimal" else f"the gap is {gap}"
    if baseline is None:
        gain = "found no feasible schedule"
    elif objective < baseline:
        saved, better = baseline - objective, "shorter" if by_makespan else "less"
        gain = f"{number(baseline)}; this is {number(saved)} {better}, a gain of {percent(saved, baseline)}"
    else:
        gain = f"{number(baseline)}; no gain"
    search = f"{counted(result.schedules, 'schedule')} in {result.seconds:.2f} s on {result.backend}"
    lines = {} if by_makespan else {"Objective": f"{number(objective)} ({problem.objective.kind})"}
    lines["Makespan"] = (problem.terms.span if problem.timescale else number)(result.schedule.makespan)
    if problem.terms.scale.calendar:
        lines["Dates"] = " to ".join(map(long_date, problem.terms.first_and_last_day(result.schedule.starts)))
    lines |= {
        "Lower bound": f"{number(bound)}; {gap}",
        "Priority rule": gain,
        "Search": f"{search}; {REASONS.get(result.stop_reason, result.stop_reason)}",
        "Start-up": f"{result.startup_seconds:.1f} s",
        "Results": str(result.folder),
    }
    return "\n".join(f"{label:<15}{printable(text)}" for label, text in lines.items())


def run_in_detail(result: Result, *, schedule: bool) -> str:
    problem = result.schedule.problem
    parts = [printable(f"{problem.name}, setup {result.setup}, seed {result.seed}"), run_summary(result)]
    if len(problem.projects) > (problem.objective.kind == "makespan" and not problem.timescale):
        parts.append(as_terminal(_projects(result.schedule)))
    if result.trace:
        parts.append(as_terminal(_islands(result)))
    if schedule:
        parts.append(as_terminal(_activities(result.schedule)))
    return "\n\n".join(parts)


def _activities(schedule: Schedule) -> Table:
    plan = plan_columns(schedule)
    names = ["start", "finish", *(name for name in ("start_date", "finish_date") if name in plan), "id"]
    names += ["name"] * (plan["name"] != plan["id"])
    titles = {"id": "activity"}
    columns = [
        Column(name, titles.get(name, name.replace("_", " ")), ",.10g" if name in names[:2] else None)
        for name in names
    ]
    return Table("", columns, sorted(zip(*map(plan.__getitem__, names), strict=True)))


def _projects(schedule: Schedule) -> Table:
    outcomes, in_units = schedule.outcomes(), schedule.problem.terms.scale.in_units
    names = [
        name for name in Outcome._fields[1:] if any(getattr(each, name) is not None for each in outcomes)
    ]
    columns = [
        Column("project", "project"),
        *(Column(name, name.replace("_", " "), ",.10g") for name in names),
    ]
    rows = [
        [each.project, *((time := getattr(each, name)) and in_units(time) for name in names)]
        for each in outcomes
    ]
    return Table("", columns, rows)


def _islands(result: Result) -> Table:
    last = {row.island: row for row in result.trace}
    came = Counter(arrival.target for arrival in result.migrations)
    accepted = Counter(arrival.target for arrival in result.migrations if arrival.accepted)
    names = ("island", "variant", "best", "schedules", "epochs", "immigrants", "accepted")
    rows = [
        (island, row.variant, row.best, row.schedules, row.epoch + 1, came[island], accepted[island])
        for island, row in sorted(last.items())
    ]
    return Table(
        "", [Column(name, name, {"variant": None, "best": ",.10g"}.get(name, ",")) for name in names], rows
    )
