"""`export` and `write_report`: a result as a file to send on."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path

from islands.archipelago.history import Result
from islands.errors import InputError
from islands.files import create_file
from islands.formats.exports import WRITERS, plan_columns, stacked
from islands.formats.options import Options
from islands.model.schedule import Schedule
from islands.store.reading import Results
from islands.store.runs import Runs

Holidays = Sequence[date | str] | str


def export(
    source: Result | Schedule | str | PathLike[str],
    out: str | PathLike[str],
    *,
    run: str | None = None,
    start: date | str | None = None,
    workdays: str | None = None,
    holidays: Holidays | None = None,
    force: bool = False,
) -> None:
    """Writes a plan, or those of a results folder, as .csv, .xlsx, .json or .parquet.

    The keywords are the options of `islands export`: see docs/plans.md.
    """
    out, options = Path(out), Options(start=start, workdays=workdays, holidays=holidays)
    if out.suffix.lower() not in WRITERS:
        raise InputError(f"the name must end in one of {', '.join(WRITERS)}.", out)
    if isinstance(source, Result | Schedule):
        columns = plan_columns(_dated(source.schedule if isinstance(source, Result) else source, options))
    else:
        runs = Runs(Results(Path(source)), options.on_calendar)
        plans = {name: plan_columns(runs.result(name).schedule) for name in runs.chosen(run)}
        columns = stacked(plans) if len(plans) > 1 else plans.popitem()[1]
    create_file(out, WRITERS[out.suffix.lower()](columns), force=force)


def write_report(
    source: Result | str | PathLike[str],
    out: str | PathLike[str],
    *,
    run: str | None = None,
    start: date | str | None = None,
    workdays: str | None = None,
    holidays: Holidays | None = None,
    force: bool = False,
) -> None:
    """Writes one HTML page on a result or a results folder. It replaces an earlier report.

    The keywords are the options of `islands report`: see docs/plans.md.
    """
    from islands.report.page import campaign_page, is_report, run_page

    out, options = Path(out), Options(start=start, workdays=workdays, holidays=holidays)
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError("a report is a web page, so the name must end in .html.", out)
    if isinstance(source, Result):
        page = run_page(replace(source, schedule=_dated(source.schedule, options)))
    else:
        runs = Runs(Results(Path(source)), options.on_calendar)
        first, *others = runs.chosen(run)
        has_failures = run is None and runs.results.keys("failures")
        page = campaign_page(runs) if others or has_failures else run_page(runs.result(first))
    create_file(out, page.encode(errors="replace"), force=force or is_report(out))


def _dated(schedule: Schedule, options: Options) -> Schedule:
    return Schedule(options.on_calendar(schedule.problem), schedule.starts)
