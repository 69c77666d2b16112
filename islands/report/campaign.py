"""A campaign's plan, and a results folder's answers, as tables."""

from __future__ import annotations

from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Any

from islands.campaign.comparison import pair_rows, portfolio_rows, record_rows, setup_rows
from islands.formats.bounds_table import Bound
from islands.report.figures import counted, duration
from islands.report.tables import Column, Table, as_terminal
from islands.store.reading import Results
from islands.store.schemas import UNFINISHED

if TYPE_CHECKING:
    from islands.campaign.planning import Campaign

COMPARED = [
    "run_id",
    "instance",
    "setup",
    "seed",
    "objective_kind",
    "objective",
    "makespan",
    "lower_bound",
    "critical_path",
    "stop_reason",
    "schedules",
    "seconds",
]
SETUPS = (
    Column("setup", "setup"),
    Column("runs", "runs", ","),
    Column("instances", "instances", ","),
    Column("above_critical_path", "% above critical path", ".2f"),
    Column("above_best_known", "% above best known", ".2f"),
    Column("at_best_known", "at best known", ".1f"),
    Column("seed_spread", "sd over seeds", ".2f"),
    Column("schedules", "schedules", ","),
    Column("seconds", "seconds", ".2f"),
)
PORTFOLIOS = (
    Column("setup", "setup"),
    Column("objective_kind", "objective"),
    Column("runs", "runs", ","),
    Column("objective", "mean", ",.2f"),
    *(Column(name, name.replace("_", " "), ".2f") for name in ("tardiness", "earliness", "flow_deviation")),
)
PAIRS = (
    Column("setup", "setup"),
    Column("against", "against"),
    *(Column(name, name, ",") for name in ("wins", "ties", "losses")),
    Column("difference", "difference in %", "+.2f"),
    Column("wilcoxon_p", "Wilcoxon p", ".2g"),
)
RECORDS = (
    Column("instance", "instance"),
    Column("makespan", "makespan", ","),
    Column("best_known", "best known", ","),
    Column("run_id", "run"),
    Column("note", ""),
)
UNDONE = (Column("run_id", "run"), Column("cause", "cause"))


class Answers:
    """Each table is worked out when asked for."""

    def __init__(
        self, results: Results, bounds: dict[str, Bound] | None = None, instances: str = "*"
    ) -> None:
        self._results, stored = results, results.table("bounds").to_pylist()
        self._bounds = bounds or {row["instance"]: Bound(row["lower"], row["upper"]) for row in stored}
        order = {name: place for place, name in enumerate(results.manifest.get("setups", {}))}
        self.runs = _matching(results.table("runs", COMPARED).to_pylist(), instances)
        self._scales = {name: scale for name, scale in results.timescales().items() if scale.periods > 1}
        for run in self.runs:
            if scale := self._scales.get(run["instance"]):
                by = scale.per_objective(run["objective_kind"])
                run |= {key: scale.in_units(run[key]) for key in ("makespan", "critical_path")}
                run |= {key: run[key] / by for key in ("objective", "lower_bound")}
        self.runs.sort(key=lambda run: (order.get(run["setup"], 0), run["instance"], run["seed"]))
        self._finished = [run for run in self.runs if run["stop_reason"] not in UNFINISHED]
        self._failures = {
            row["run_id"]: row["cause"] for row in _matching(results.table("failures").to_pylist(), instances)
        }

    def setups(self) -> Table:
        return Table("Setups", SETUPS, setup_rows(self._finished, self._bounds))

    def portfolios(self) -> Table:
        runs = [run for run in self._finished if run["objective_kind"] != "makespan"]
        projects = self._results.rows("projects", [run["run_id"] for run in runs]) if runs else []
        scales = {run["run_id"]: self._scales.get(run["instance"]) for run in runs}
        for row in projects:
            if scale := scales[row["run_id"]]:
                row |= {
                    column.key: row[column.key] and scale.in_units(row[column.key])
                    for column in PORTFOLIOS[-3:]
                }
        return Table("Portfolios, with means per project", PORTFOLIOS, portfolio_rows(runs, projects))

    def pairs(self) -> Table:
        return Table("Paired by instance", PAIRS, pair_rows(self._finished))

    def records(self) -> Table:
        return Table("Better than the bounds table", RECORDS, record_rows(self.runs, self._bounds))

    def gaps(self) -> tuple[str, list[float | None]]:
        """What they are measured from, and that of each run in percent. An unfinished run has none."""
        uppers = {name: bound.upper for name, bound in self._bounds.items() if bound.upper}
        if all(run["objective_kind"] == "makespan" for run in self.runs) and all(
            run["instance"] in uppers for run in self.runs
        ):
            basis, bases = "best known", [uppers[run["instance"]] for run in self.runs]
        else:
            basis, bases = "lower bound", [run["lower_bound"] for run in self.runs]
        return basis, [
            None if run["stop_reason"] in UNFINISHED else _gap(run["objective"], base)
            for run, base in zip(self.runs, bases, strict=True)
        ]

    def failures(self) -> Table:
        unfinished = (run for run in self.runs if run["stop_reason"] in UNFINISHED)
        causes = {run["run_id"]: f"unfinished; makespan {run['makespan']} so far" for run in unfinished}
        return Table(
            "Failed or unfinished, and not counted above", UNDONE, sorted((causes | self._failures).items())
        )


def _gap(value: float, base: float) -> float | None:
    return round(100 * (value / base - 1), 3) if base else None if value else 0


def _matching(rows: list[dict[str, Any]], pattern: str) -> list[dict[str, Any]]:
    return [row for row in rows if fnmatchcase(row["instance"], pattern)]


def dry_run(campaign: Campaign, finished: set[str]) -> str:
    """Every run, then the total budget."""
    columns = (
        Column("instance", "instance"),
        Column("setup", "setup"),
        Column("seed", "seed", "d"),
        Column("stop", "stops at"),
        Column("state", ""),
    )
    rules: dict[str, dict[str, Any]] = {
        name: run.stop.model_dump(exclude_none=True) | {"seconds": run.stop.time_limit}
        for name, run in campaign.setups.items()
    }
    stops = {
        name: ", ".join(f"{rule} {value:,}" for rule, value in each.items() if value is not None)
        for name, each in rules.items()
    }
    rows = [(*key, stops[key.setup], "done" if key.id in finished else "") for key in campaign.runs()]
    parts = (
        counted(len(campaign.instances), "instance"),
        counted(len(campaign.setups), "setup"),
        counted(len(campaign.seeds), "seed"),
    )
    each = campaign.size // len(campaign.setups)
    schedules = each * sum(stop.get("schedules", 0) for stop in rules.values())
    seconds = each * sum(stop["seconds"] or 0 for stop in rules.values())
    budget = [f"{schedules:,} schedules"] * bool(schedules) + [
        f"{seconds:,.10g} s ({duration(seconds)}) of search"
    ] * bool(seconds)
    if any(not stop.get("schedules") and not stop["seconds"] for stop in rules.values()):
        budget.append("runs that stop only on stagnation")
    done = sum(key.id in finished for key in campaign.runs())
    total = f"{counted(campaign.size, 'run')}: {', '.join(parts)}." + (
        f" {done:,} are done already." if done else ""
    )
    return f"{as_terminal(Table('', columns, rows))}\n\n{total}\nTotal budget: {' and '.join(budget)}."
