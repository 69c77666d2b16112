"""A table as text for a terminal, CSV, Markdown or LaTeX. Names stay text in each."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from islands.errors import printable
from islands.formats.tables import defused

LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
}
LATEX |= {">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"}
LATEX |= {sign: f"\\{sign}" for sign in "#$%&_{}"}


class Column(NamedTuple):
    key: str  # its name in CSV
    title: str
    form: str | None = None  # how to write its numbers; None for text


class Table(NamedTuple):
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]

    def cells(self, escape: Callable[[str], str] = str) -> list[list[str]]:
        """With the header."""
        forms = [column.form for column in self.columns]
        body = [list(map(_cell, row, forms)) for row in self.rows]
        return [
            [escape(printable(cell)) for cell in row]
            for row in ([each.title for each in self.columns], *body)
        ]


def _cell(value: Any, form: str | None) -> str:
    return "-" if value is None else format(value, form or "")


def as_terminal(table: Table) -> str:
    """Text goes left and numbers right. Nothing is wrapped or cut, whatever the terminal's width."""
    cells = table.cells()
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    pads = [str.ljust if column.form is None else str.rjust for column in table.columns]
    lines = (
        "  ".join(pad(cell, width) for cell, pad, width in zip(row, pads, widths, strict=True))
        for row in cells
    )
    return "\n".join(line.rstrip() for line in (table.title, *lines) if line)


def as_csv(table: Table) -> str:
    """Numbers in full."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(column.key for column in table.columns)
    for row in table.rows:
        writer.writerow(defused(printable(cell)) if isinstance(cell, str) else cell for cell in row)
    return text.getvalue().removesuffix("\n")


def as_markdown(table: Table) -> str:
    header, *rows = table.cells(lambda text: re.sub(r"([\\`*_\[\]<>|&~$!])", r"\\\1", text))
    rule = ["---" if column.form is None else "---:" for column in table.columns]
    return "\n".join([f"**{table.title}**", "", *(f"| {' | '.join(row)} |" for row in (header, rule, *rows))])


def as_latex(table: Table) -> str:
    """Needs no package."""
    header, *rows = (
        " & ".join(row) + r" \\" for row in table.cells(lambda text: text.translate(str.maketrans(LATEX)))
    )
    alignment = "".join("l" if column.form is None else "r" for column in table.columns)
    lines = [
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\hline",
        header,
        r"\hline",
        *rows,
        r"\hline",
        r"\end{tabular}",
    ]
    return "\n".join([f"% {table.title}", *lines])


FORMATS = {"terminal": as_terminal, "csv": as_csv, "markdown": as_markdown, "latex": as_latex}
