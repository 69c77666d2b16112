"""A schedule in a CSV file or a workbook, as `export` writes it and people then edit it."""

from datetime import date
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from islands.errors import InputError, notice, quoted
from islands.formats.tables import Row, find_table
from islands.formats.tasks import notation
from islands.formats.tasks.dates import Dates
from islands.formats.text import read_bytes
from islands.formats.workbook import grids_of
from islands.model.timescale import UNITS, Timescale

DATES = ("start_date", "finish_date")
TOLERANCE = 1e-3  # of a period: a spreadsheet cuts the digits of a third


class Timing(NamedTuple):
    """In periods."""

    activity: str
    start: int | Fraction | None  # None where there is only a date
    finish: int | Fraction | None
    start_date: date | None = None
    finish_date: date | None = None


def read_schedule(path: Path, scale: Timescale | None, encoding: str | None = None) -> list[Timing]:
    grids = grids_of(read_bytes(path), path, encoding)
    if not (table := find_table(grids, ["activity", "id"], ["start", "start_date"])):
        raise InputError(
            'no row names the columns "activity" and "start", or "id" and "start".', path, "line 1"
        )
    key, rows = "activity" if "activity" in table.header else "id", list(table.rows())
    on_calendar, timings = scale is not None and scale.calendar is not None, []
    dates = Dates(row.text(column) for row in rows for column in DATES)
    if "start" not in table.header and not on_calendar:
        raise InputError("this has dates alone, so the plan needs a first day. Give it with --start.", path)
    if "start_date" in table.header and not on_calendar:
        notice("the dates are not checked, as the problem has no calendar. --start gives it one.", path)
    for row in rows:
        try:
            days = [dates.read(text) if on_calendar and (text := row.text(each)) else None for each in DATES]
            start = _periods(row, "start", scale) if row.text("start") or not days[0] else None
            finish = _periods(row, "finish", scale) if row.text("finish") else None
        except notation.CellError as error:
            raise row.error(str(error)) from None
        timings.append(Timing(row.text(key), start, finish, *days))
    return timings


def _periods(row: Row, column: str, scale: Timescale | None) -> int | Fraction:
    if scale is None:
        return row.whole(column)
    if not (text := row.text(column)):
        raise row.error(f"the {column} is missing.")
    if (unit := notation.key_of(row.text("unit"))) not in (*UNITS, "periods", ""):
        raise row.error(f"there is no unit {quoted(unit)}. Choose from {', '.join(UNITS)}.")
    span = notation.span(text, "," if row.grid.separator == ";" else ".", signed=True)
    periods = (
        span.number
        * scale.days_in(span.unit or (unit if unit in UNITS else scale.unit))
        / scale.days_per_period
    )
    return round(periods) if abs(periods - round(periods)) < TOLERANCE else periods
