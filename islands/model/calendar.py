"""Working days, numbered from 0 at a plan's start."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime

import numpy as np

from islands.errors import InputError, ProblemError, quoted

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Calendar:
    def __init__(self, start: date, workdays: str, holidays: Iterable[date]) -> None:
        mask = [day in weekdays_of(workdays) for day in range(7)]
        self._days = np.busdaycalendar(mask, list(holidays))
        self._start = np.busday_offset(start, 0, "forward", busdaycal=self._days)

    def dates(self, numbers: list[int]) -> list[date]:
        dates = np.busday_offset(self._start, numbers, busdaycal=self._days)
        if len(dates) and dates.max() > np.datetime64(date.max):
            raise InputError(f"the plan runs past the year {date.max.year}, so it cannot have dates.")
        return list(dates.tolist())

    def number(self, day: date) -> int:
        """That of the next working day, if this is none. Negative before the start."""
        working = np.busday_offset(day, 0, "forward", busdaycal=self._days)
        return int(np.busday_count(self._start, working, busdaycal=self._days))

    def works_on(self, day: date) -> bool:
        return bool(np.is_busday(day, busdaycal=self._days))


def iso_date(value: object, key: str) -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text := str(value).strip()):
        with suppress(ValueError):
            return date.fromisoformat(text)
    raise ProblemError(f"{key}: {quoted(text)} is not a date of the form 2027-03-01.", "timescale", key)


def weekdays_of(text: str) -> set[int]:
    """From `mon-fri`, `sun-tue,thu` or a count from Monday. Monday is 0."""
    if re.fullmatch("[1-7]", text):
        return set(range(int(text)))
    days: set[int] = set()
    for part in re.split(r"[,;\s]+", re.sub(r"\s*-\s*", "-", text.strip().casefold())):
        first, dash, last = part.partition("-")
        begin, end = _weekday(first), _weekday(last if dash else first)
        days.update((begin + step) % 7 for step in range((end - begin) % 7 + 1))
    return days


def written_weekdays(days: set[int]) -> str:
    names = [WEEKDAYS[day][:3] for day in sorted(days)]
    return f"{names[0]}-{names[-1]}" if 2 < len(days) == max(days) - min(days) + 1 else ",".join(names)


def _weekday(word: str) -> int:
    for number, name in enumerate(WEEKDAYS):
        if len(word) > 1 and name.startswith(word):
            return number
    cause = f"workdays: {quoted(word)} is no day of the week. Write them as mon-fri or mon,tue,thu."
    raise ProblemError(cause, "timescale", "workdays")
