"""The tables for a paper, from the finished runs of a results folder."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations
from statistics import fmean, stdev
from typing import Any, NamedTuple

from islands.formats.bounds_table import Bound

Run = dict[str, Any]  # a row of `runs`


class SetupRow(NamedTuple):
    setup: str
    runs: int
    instances: int
    above_critical_path: float | None  # mean %
    above_best_known: float | None
    at_best_known: float | None  # instances, as a mean over the seeds
    seed_spread: float | None  # the standard deviation of the seeds' means of % above the critical path
    schedules: int  # mean
    seconds: float


class PairRow(NamedTuple):
    setup: str
    against: str
    wins: int  # instances
    ties: int
    losses: int
    # The mean, in % of the critical path or of the worse objective. Below 0 if `setup` is better.
    difference: float | None
    wilcoxon_p: float | None


class PortfolioRow(NamedTuple):
    setup: str
    objective_kind: str
    runs: int
    objective: float  # mean
    tardiness: float | None  # mean over the runs of the mean over the projects
    earliness: float | None
    flow_deviation: float | None


class RecordRow(NamedTuple):
    instance: str
    makespan: int
    best_known: int
    run_id: str
    note: str


def setup_rows(runs: list[Run], bounds: dict[str, Bound]) -> list[SetupRow]:
    return [_setup_row(name, own, bounds) for name, own in _grouped(runs, "setup").items()]


def portfolio_rows(runs: list[Run], projects: list[Run]) -> list[PortfolioRow]:
    """Of the runs whose objective goes by projects. `projects` are rows of that table."""
    by_run, rows = _grouped(projects, "run_id"), []

    def mean_of(column: str, own: list[Run]) -> float | None:
        return _mean([_mean([row[column] for row in by_run[run["run_id"]]]) for run in own])

    for name, of_setup in _grouped(runs, "setup").items():
        for kind, own in _grouped(of_setup, "objective_kind").items():
            if kind != "makespan":
                means = (mean_of(column, own) for column in PortfolioRow._fields[-3:])
                rows.append(
                    PortfolioRow(name, kind, len(own), fmean(run["objective"] for run in own), *means)
                )
    return rows


def pair_rows(runs: list[Run]) -> list[PairRow]:
    """An instance is one observation: its mean over the seeds that both setups have run."""
    by_setup = {
        name: {(run["instance"], run["seed"]): run for run in own}
        for name, own in _grouped(runs, "setup").items()
    }
    rows = []
    for (name, ours), (other, theirs) in combinations(by_setup.items(), 2):
        shared = _grouped((ours[key] for key in ours if key in theirs), "instance")
        differences = [
            _difference(own, [theirs[instance, run["seed"]] for run in own])
            for instance, own in shared.items()
        ]
        wins, losses = sum(each < 0 for each in differences), sum(each > 0 for each in differences)
        ties = len(differences) - wins - losses
        rows.append(PairRow(name, other, wins, ties, losses, _mean(differences), _wilcoxon(differences)))
    return rows


def _difference(ours: list[Run], theirs: list[Run]) -> float:
    """In percent, on one instance: of the objective if the runs share one, or else of the makespan."""
    by_objective = ours[0]["objective_kind"] == theirs[0]["objective_kind"] != "makespan"
    # Whole makespans are summed first, so that equal differences tie exactly.
    own, other = (
        sum(run["objective" if by_objective else "makespan"] for run in each) for each in (ours, theirs)
    )
    scale = max(own, other) if by_objective else len(ours) * ours[0]["critical_path"]
    return float(100 * (own - other) / (scale or 1))


def record_rows(runs: list[Run], bounds: dict[str, Bound]) -> list[RecordRow]:
    """For each instance, the best schedule if it beats the table."""
    rows = []
    for instance, own in _grouped(runs, "instance").items():
        best, (lower, upper) = min(own, key=lambda run: run["makespan"]), bounds.get(instance, (None, None))
        if upper is not None and best["makespan"] < upper:
            wrong = lower is not None and best["makespan"] < lower
            note = f"below the table's lower bound {lower}: is it for another instance?" if wrong else ""
            rows.append(RecordRow(instance, best["makespan"], upper, best["run_id"], note))
    return rows


def _setup_row(name: str, runs: list[Run], bounds: dict[str, Bound]) -> SetupRow:
    uppers = {instance: bound.upper for instance, bound in bounds.items() if bound.upper}
    known = [(run["makespan"], uppers[run["instance"]]) for run in runs if run["instance"] in uppers]
    instances = _grouped(runs, "instance")
    reached = [
        fmean(run["makespan"] <= uppers[key] for run in own)
        for key, own in instances.items()
        if key in uppers
    ]
    # Seeds are compared on the instances that all of them have run.
    seeds = len(_grouped(runs, "seed"))
    complete = (run for own in instances.values() if len(own) == seeds for run in own)
    means = [_above_critical_path(own) or 0 for own in _grouped(complete, "seed").values()]
    return SetupRow(
        setup=name,
        runs=len(runs),
        instances=len(instances),
        above_critical_path=_above_critical_path(runs),
        above_best_known=_mean([100 * (makespan / upper - 1) for makespan, upper in known]),
        at_best_known=sum(reached) if reached else None,
        seed_spread=stdev(means) if len(means) > 1 else None,
        schedules=round(fmean(run["schedules"] for run in runs)),
        seconds=fmean(run["seconds"] for run in runs),
    )


def _above_critical_path(runs: list[Run]) -> float | None:
    return _mean([100 * (run["makespan"] / run["critical_path"] - 1) for run in runs if run["critical_path"]])


def _wilcoxon(differences: list[float]) -> float | None:
    """Two-sided, without the ties."""
    from scipy.stats import wilcoxon  # slow to import

    unequal = [each for each in differences if each]
    return float(wilcoxon(unequal).pvalue) if len(unequal) > 1 else 1.0 if differences else None


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def _grouped(runs: Iterable[Run], column: str) -> dict[Any, list[Run]]:
    groups = defaultdict(list)
    for run in runs:
        groups[run[column]].append(run)
    return groups
