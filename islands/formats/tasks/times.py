"""The durations and dates of a task list, in working days."""

from dataclasses import replace
from fractions import Fraction
from functools import partial

from islands.errors import quoted
from islands.formats.tasks import notation
from islands.formats.tasks.columns import unit_of, word_of
from islands.formats.tasks.dates import Dates, looks_like_date
from islands.formats.tasks.notation import NOTHING, CellError, Span
from islands.formats.tasks.sheet import Sheet
from islands.formats.tasks.task import Task
from islands.model.calendar import weekdays_of
from islands.model.timescale import DAYS, UNITS, Timescale

DATED = ("release", "due", "fixed", "constraint date")
CONSTRAINTS = {"assoonaspossible": None, "startnoearlierthan": "release", "muststarton": "fixed"}
PLURAL_UNITS = ("years", "seconds", *(word for word in notation.UNITS if word.endswith("s")))
SERIAL_DATES = range(36_526, 73_051)  # the years 2000 to 2099, as a spreadsheet counts days


class Times:
    """Reads the tasks' durations, and so learns the list's unit."""

    def __init__(self, sheet: Sheet, tasks: list[Task], scale: Timescale) -> None:
        self._sheet, self.scale = sheet, scale
        self._dates = Dates(sheet.text(task.line, role) for task in tasks for role in DATED)
        stated = self._stated_unit()
        spans = {task: self._duration(task) for task in tasks if not task.members}
        units = {span.unit or stated for span in spans.values() if span.number}
        if None in units and "days" not in units and len(units) > 1:
            sheet.findings.notice("durations without a unit are taken as days.")
        self.scale = replace(scale, unit=stated or _nearest_to_days({unit or "days" for unit in units}))
        for task, span in spans.items():
            task.duration = self.days(span)

    def days(self, span: Span) -> Fraction:
        unit = span.unit or self.scale.unit
        if unit in ("weeks", "months") and len(weekdays_of(self.scale.workdays)) != DAYS["weeks"]:
            self._sheet.findings.notice(
                "a week counts as 5 working days and a month as 20, whatever the workdays."
            )
        return span.number * self.scale.days_in(unit)

    def read_dates(self, task: Task) -> None:
        sheet, line = self._sheet, task.line
        columns = {"release": "release", "due": "due", "fixed": "fixed"}
        if (kind := word_of(sheet.text(line, "constraint"))) and kind not in CONSTRAINTS:
            cause = f"{quoted(sheet.text(line, 'constraint'))} is not supported."
            sheet.fault(
                line,
                "constraint",
                f"{cause} Choose As Soon As Possible, Start No Earlier Than or Must Start On.",
            )
        elif role := CONSTRAINTS.get(kind):
            columns[role] = "constraint date"
            if sheet.text(line, "constraint date").casefold() in NOTHING:
                sheet.fault(line, "constraint", "this constraint has no date.")
        for role, column in columns.items():
            setattr(task, role, sheet.read(line, column, partial(self._time, role=role)))

    def _stated_unit(self) -> str | None:
        unit = unit_of(self._sheet.title("duration"))
        if unit and unit not in UNITS and unit.endswith(PLURAL_UNITS):
            cause = f"this unit is not supported. Choose working time in {', '.join(UNITS)}."
            self._sheet.fault(self._sheet.header, "duration", cause)
        return unit if unit in UNITS else None

    def _duration(self, task: Task) -> Span:
        if not self._sheet.text(task.line, "duration"):
            way_out = "Give it one, or 0 for a milestone; a summary needs an outline level."
            self._sheet.fault(task.line, "duration", f"{task.label} has no duration. {way_out}")
        return self._sheet.read(task.line, "duration", self._span) or Span(Fraction(0))

    def _span(self, text: str) -> Span:
        if looks_like_date(text):
            raise CellError(f"{quoted(text)} is a date. Did a spreadsheet turn a number into one?")
        return notation.span(text, self._sheet.mark)

    def _time(self, text: str, role: str) -> Fraction | None:
        """A date, or the working time since the start."""
        if text.casefold() in NOTHING:
            return None
        if not looks_like_date(text):
            span = notation.span(text, self._sheet.mark)
            if span.unit is None and int(span.number) in SERIAL_DATES:
                raise CellError(
                    f"{quoted(text)} may be a date that lost its format. Write the date, or add a unit."
                )
            return self.days(span)
        day, calendar = self._dates.read(text, ending=role == "due"), self.scale.calendar
        if not calendar:
            raise CellError(f"{quoted(text)} is a date, so the plan needs a first day. Give it with --start.")
        number, works = calendar.number(day), calendar.works_on(day)
        if role == "fixed" and not works:
            raise CellError(f"{day} is no working day. Move it, or change --workdays or --holidays.")
        if role != "release" and number < 0:
            raise CellError(f"{day} is before the plan's start, {self.scale.start}.")
        return Fraction(max(number, 0) + (role == "due" and works))


def _nearest_to_days(units: set[str]) -> str:
    places = [UNITS.index(unit) for unit in units or {"days"}]
    return UNITS[min(max(UNITS.index("days"), min(places)), max(places))]
