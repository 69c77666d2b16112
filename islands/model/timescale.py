"""What a problem's periods stand for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property

from islands.errors import ProblemError, quoted
from islands.model import limits
from islands.model.calendar import Calendar, iso_date, weekdays_of, written_weekdays

UNITS = ("minutes", "hours", "days", "weeks", "months")
DAYS = {"days": 1, "weeks": 5, "months": 20}  # working days, as in Microsoft Project


@dataclass(frozen=True)
class Timescale:
    """So many `periods` make one `unit` of working time. A `start` puts the plan on a calendar."""

    unit: str = "days"
    periods: int = 1
    hours_per_day: float = 8
    start: date | str | None = None
    workdays: str = "mon-fri"
    holidays: Sequence[date | str] | str = ()

    def __post_init__(self) -> None:
        if self.unit not in UNITS:
            cause = f"there is no unit {quoted(str(self.unit))}. Choose from {', '.join(UNITS)}."
            raise ProblemError(cause, "timescale", "unit")
        if type(self.periods) is not int or not 0 < self.periods <= limits.PERIODS:
            cause = f"a unit has from 1 to {limits.PERIODS:,} periods, not {self.periods!r}."
            raise ProblemError(cause, "timescale", "periods")
        if type(self.hours_per_day) not in (int, float) or not 0 < self.hours_per_day <= 24:
            cause = f"a working day has more than 0 and at most 24 hours, not {self.hours_per_day!r}."
            raise ProblemError(cause, "timescale", "hours_per_day")
        holidays = (
            self.holidays.replace(",", " ").split() if isinstance(self.holidays, str) else self.holidays
        )
        tidy = {
            "hours_per_day": plain(Fraction(self.hours_per_day)),
            "start": None if self.start is None else iso_date(self.start, "start"),
            "workdays": written_weekdays(weekdays_of(str(self.workdays))),
            "holidays": tuple(sorted({iso_date(day, "holidays") for day in holidays})),
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Leaves out the calendar, which cannot be pickled."""
        return Timescale, tuple(getattr(self, name) for name in self.__dataclass_fields__)

    @cached_property
    def calendar(self) -> Calendar | None:
        """Internal."""
        holidays = (iso_date(day, "holidays") for day in self.holidays)
        return Calendar(self.start, self.workdays, holidays) if isinstance(self.start, date) else None

    def days_in(self, unit: str) -> Fraction:
        hour = 1 / Fraction(str(self.hours_per_day))
        return Fraction(DAYS[unit]) if unit in DAYS else hour / {"hours": 1, "minutes": 60}[unit]

    @cached_property
    def days_per_period(self) -> Fraction:
        return self.days_in(self.unit) / self.periods

    def in_units(self, periods: float | Fraction) -> float:
        return plain(Fraction(periods) / self.periods)

    def per_objective(self, kind: str) -> int:
        """What divides its values. `due-date` is no time: a task list's weights put it in the unit."""
        return 1 if kind == "due-date" else self.periods

    def first_day(self, start: int) -> int:
        """The number of the working day on which work from this time begins."""
        return start * self.days_per_period.numerator // self.days_per_period.denominator

    def last_day(self, finish: int) -> int:
        """The number of the last working day before this time."""
        return max(math.ceil(finish * self.days_per_period) - 1, 0)


def plain(number: Fraction) -> float:
    """An `int` where it is whole."""
    return int(number) if number.denominator == 1 else float(number)
