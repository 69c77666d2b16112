"""The sheets of an .xlsx workbook as text, the way a CSV file would have them."""

import io
import warnings
import zipfile
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from islands.errors import InputError
from islands.formats.tables import SPACE, Grid, text_grids
from islands.formats.text import ZIP, text_of
from islands.model import limits


def grids_of(data: bytes, path: Path, encoding: str | None = None) -> Iterable[Grid]:
    """Of a workbook, or else of text."""
    return sheets_of(data, path) if data.startswith(ZIP) else text_grids(text_of(data, path, encoding), path)


def sheets_of(data: bytes, path: Path) -> list[Grid]:
    """The visible ones first."""
    try:
        _check_archive(data, path)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            return _sheets(data, path)
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever zip and XML raise
        raise InputError("the workbook is damaged or cut off. Save it again as .xlsx.", path) from None


def _check_archive(data: bytes, path: Path) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not any(name.startswith("xl/") and name.endswith("workbook.xml") for name in archive.namelist()):
            raise InputError("this is a zip archive, but no .xlsx workbook. Save it as .xlsx or .csv.", path)
        if sum(entry.file_size for entry in archive.infolist()) > limits.FILE_BYTES:
            cause = f"unpacked, the workbook is larger than the limit of {limits.FILE_BYTES >> 20} MB."
            raise InputError(cause, path)


def _sheets(data: bytes, path: Path) -> list[Grid]:
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=wanted).worksheets
        for wanted in (True, False)
    )
    grids = []
    for sheet, twin in sorted(
        zip(values, formulas, strict=True), key=lambda pair: pair[0].sheet_state != "visible"
    ):
        rows = enumerate(zip(_rows(sheet), _rows(twin), strict=True), 1)
        lines = [(line, cells) for line, both in rows if any(cells := list(map(_text, *both)))]
        width = max((len(cells) for _, cells in lines), default=0)
        padded = [(line, cells + [""] * (width - len(cells))) for line, cells in lines]
        grids.append(Grid(path, padded, sheet=sheet.title))
    return grids


def _rows(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs state them wrongly
    return sheet.iter_rows()


def _text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:
        # A formula that was never worked out stands for itself, so that it is not taken as empty.
        unknown = formula.data_type == "f" and cell.data_type != "str"
        return str(getattr(formula.value, "text", formula.value)) if unknown else ""
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes").removesuffix(" 00:00")
    if type(value) in (int, float):
        number = Decimal(f"{value:.15g}")  # the digits that a spreadsheet keeps
        return f"{(number * 100).normalize():f}%" if cell.number_format.endswith("%") else f"{number:f}"
    return str(value).replace("_x000D_", "").strip(SPACE)
