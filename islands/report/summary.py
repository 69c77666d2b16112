"""A single run in a few lines."""

from collections import Counter
from pathlib import Path
from typing import Any

from islands.errors import printable
from islands.model.projects import Outcome
from islands.report.figures import counted, number, percent
from islands.report.tables import Column, Table, as_terminal
from islands.store.reading import Results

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


def run_summary(run: dict[str, Any], folder: Path) -> str:
    """From a row of the table `runs`."""
    objective, bound, baseline = run["objective"], run["lower_bound"], run["baseline"]
    by_makespan = run["objective_kind"] == "makespan"
    gap = percent(objective - bound, bound) if bound else number(objective)
    gap = "proven optimal" if run["status"] == "optimal" else f"the gap is {gap}"
    if baseline is None:
        gain = "found no feasible schedule"
    elif objective < baseline:
        saved, better = baseline - objective, "shorter" if by_makespan else "less"
        gain = f"{number(baseline)}; this is {number(saved)} {better}, a gain of {percent(saved, baseline)}"
    else:
        gain = f"{number(baseline)}; no gain"
    search = f"{counted(run['schedules'], 'schedule')} in {run['seconds']:.2f} s on {run['backend']}"
    lines = {} if by_makespan else {"Objective": f"{number(objective)} ({run['objective_kind']})"}
    lines |= {
        "Makespan": number(run["makespan"]),
        "Lower bound": f"{number(bound)}; {gap}",
        "Priority rule": gain,
        "Search": f"{search}; {REASONS.get(run['stop_reason'], run['stop_reason'])}",
        "Start-up": f"{run['startup_seconds']:.1f} s",
        "Results": str(folder),
    }
    return "\n".join(f"{label:<15}{printable(text)}" for label, text in lines.items())


def run_in_detail(results: Results, run_id: str, *, schedule: bool) -> str:
    [run] = results.rows("runs", [run_id])
    parts = [
        printable(f"{run['instance']}, setup {run['setup']}, seed {run['seed']}"),
        run_summary(run, results.folder),
    ]
    trace, migrations, projects, activities = (
        results.rows(name, [run_id]) for name in ("trace", "migrations", "projects", "schedules")
    )
    if len(projects) > (run["objective_kind"] == "makespan"):
        parts.append(as_terminal(_projects(projects)))
    if trace:
        parts.append(as_terminal(_islands(trace, migrations)))
    if schedule:
        columns = (
            Column("start", "start", ","),
            Column("finish", "finish", ","),
            Column("activity", "activity"),
        )
        parts.append(
            as_terminal(Table("", columns, sorted([row[each.key] for each in columns] for row in activities)))
        )
    return "\n\n".join(parts)


def _projects(rows: list[dict[str, Any]]) -> Table:
    names = [name for name in Outcome._fields if any(row[name] is not None for row in rows)]
    columns = [Column(name, name.replace("_", " "), None if name == "project" else ",") for name in names]
    return Table("", columns, [[row[name] for name in names] for row in rows])


def _islands(trace: list[dict[str, Any]], migrations: list[dict[str, Any]]) -> Table:
    last = {row["island"]: row for row in trace}
    came, accepted = (
        Counter(row["target"] for row in migrations),
        Counter(row["target"] for row in migrations if row["accepted"]),
    )
    names = ("island", "variant", "best", "schedules", "epochs", "immigrants", "accepted")
    rows = [
        (
            island,
            row["variant"],
            row["best"],
            row["schedules"],
            row["epoch"] + 1,
            came[island],
            accepted[island],
        )
        for island, row in sorted(last.items())
    ]
    return Table(
        "", [Column(name, name, {"variant": None, "best": ",.10g"}.get(name, ",")) for name in names], rows
    )
