"""A plan as a table for people and other programs: in its owner's units, and with dates."""

import csv
import io
import json
import re
from collections.abc import Callable
from datetime import date
from typing import Any

from islands.errors import InputError
from islands.formats.tables import defused
from islands.model.schedule import Schedule

Columns = dict[str, list[Any]]

ORDER = "run_id id name project section start finish duration unit start_date finish_date resources"
SHEET_ROWS = 1_048_575  # below the header
CELL_LETTERS = 32_767
NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def plan_columns(schedule: Schedule) -> Columns:
    """A row for each activity, in the problem's order. A column that would be empty is left out."""
    activities, terms = list(schedule.problem.activities), schedule.problem.terms
    starts, in_units = [schedule.starts[activity.id] for activity in activities], terms.scale.in_units
    columns: Columns = {
        "id": [activity.id for activity in activities],
        "name": [activity.name or activity.id for activity in activities],
        "project": [activity.project for activity in activities],
        "section": [activity.section for activity in activities],
        "start": list(map(in_units, starts)),
        "finish": list(map(in_units, schedule.finishes.values())),
        "duration": [in_units(activity.duration) for activity in activities],
        "unit": [terms.unit] * len(activities),
    }
    if terms.scale.calendar:
        columns["start_date"], columns["finish_date"] = terms.dates(activities, starts)
    columns["resources"] = [terms.demands(activity) or None for activity in activities]
    return {name: values for name, values in columns.items() if values.count(None) < len(values)}


def stacked(plans: dict[str, Columns]) -> Columns:
    """Those of several runs, one below the other."""
    tables = [plan | {"run_id": [run_id] * len(plan["id"])} for run_id, plan in plans.items()]
    names = [name for name in ORDER.split() if any(name in table for table in tables)]
    return {
        name: [cell for table in tables for cell in table.get(name) or [None] * len(table["id"])]
        for name in names
    }


def as_csv(columns: Columns) -> bytes:
    """With the byte-order mark that tells Excel the encoding."""
    writer = csv.writer(text := io.StringIO())
    writer.writerow(columns)
    for row in zip(*columns.values(), strict=True):
        writer.writerow(defused(cell) if isinstance(cell, str) else cell for cell in row)
    return text.getvalue().encode("utf-8-sig")


def as_json(columns: Columns) -> bytes:
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    lines = (json.dumps(row, ensure_ascii=False, default=date.isoformat) for row in rows)
    return ("[" + ",\n ".join(lines) + "]\n").encode()


def as_parquet(columns: Columns) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet

    pyarrow.parquet.write_table(pa.table(columns), file := io.BytesIO())
    return file.getvalue()


def as_workbook(columns: Columns) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    if (count := len(columns["id"])) > SHEET_ROWS:
        raise InputError(f"{count:,} rows are more than a sheet holds. Choose one run, or another format.")
    longest = {name: max(len(str(cell)) for cell in [name, *values]) for name, values in columns.items()}
    if max(longest.values()) > CELL_LETTERS:
        raise InputError(
            f"a text is longer than the {CELL_LETTERS:,} letters that a cell holds. Choose another format."
        )
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Plan")
    for position, letters in enumerate(longest.values(), 1):
        sheet.column_dimensions[get_column_letter(position)].width = min(letters, 50) + 4
    sheet.freeze_panes, sheet.auto_filter.ref = "A2", f"A1:{get_column_letter(len(columns))}{count + 1}"

    def text(value: str, font: Font | None = None) -> Any:
        """Typed as text, also if it looks like a formula or a number, and also after an edit."""
        cell = WriteOnlyCell(sheet, NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", value))
        cell.data_type, cell.number_format = "s", "@"
        if font:
            cell.font = font
        return cell

    sheet.append([text(name, Font(name="Calibri", size=11, bold=True)) for name in columns])
    for row in zip(*columns.values(), strict=True):
        sheet.append([text(cell) if isinstance(cell, str) else cell for cell in row])
    book.save(file := io.BytesIO())
    return file.getvalue()


WRITERS: dict[str, Callable[[Columns], bytes]] = {
    ".csv": as_csv,
    ".xlsx": as_workbook,
    ".json": as_json,
    ".parquet": as_parquet,
}
