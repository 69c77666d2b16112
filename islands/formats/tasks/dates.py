"""Dates as spreadsheets write them. Whether the day or the month comes first is never guessed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, time

from islands.errors import quoted
from islands.formats.tasks.notation import CellError
from islands.model.calendar import WEEKDAYS

MONTHS = "january february march april may june july august september october november december"
CLOCK = re.compile(r"[\st,]+(\d{1,2}):(\d\d)(?::\d\d(?:\.\d+)?)?\s*([ap]m)?z?$")
PARTS = re.compile(
    r"(?:([a-z]{2,9})\.?,?\s+)??(\d{1,4}|[a-z]{3,9})([-./\s]+)(\d{1,2}|[a-z]{3,9})[-./,\s]+(\d{1,4})"
)
MORNING, EVENING = time(9), time(16)


class Dates:
    """Learns the order from all the dates of a file."""

    def __init__(self, cells: Iterable[str]) -> None:
        orders = set()
        for text in cells:
            with suppress(CellError):
                if len(readings := _readings(text)[0]) == 1:
                    orders |= readings.keys() - {"sure"}
        self._order = orders.pop() if len(orders) == 1 else None

    def read(self, text: str, *, ending: bool = False) -> date:
        """A time of day may only mark the day's start or, if `ending`, its end."""
        readings, clock = _readings(text)
        if clock != time() and (clock < EVENING if ending else clock > MORNING):
            raise CellError(
                f"{quoted(text)} has a time within the day, which is not supported. Give the date alone."
            )
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if self._order:
            return readings[self._order]
        either = " or ".join(map(str, readings.values()))
        raise CellError(f"{quoted(text)} may have the day or the month first. Write it as {either}.")


def looks_like_date(text: str) -> bool:
    return PARTS.fullmatch(_split(text)[0]) is not None


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", " ".join(text[:100].casefold().split()))
    clock = CLOCK.search(text)
    return text[: clock.start()] if clock else text, clock


def _readings(text: str) -> tuple[dict[str, date], time]:
    """The dates that it can be, by the order that gives each, and the time of day."""
    rest, clock = _split(text)
    readings, moment = {}, time()
    if match := PARTS.fullmatch(rest):
        weekday, first, mark, second, third = match.groups()
        if len(first) == 4 and first.isdecimal():
            orders = {"sure": (first, second, third)}
        elif first.isalpha():
            orders = {"sure": (third, first, second)}
        elif second.isalpha() or mark[0] == ".":
            orders = {"sure": (third, second, first)}
        else:
            orders = {"day": (third, second, first), "month": (third, first, second)}
        for order, (year, month, day) in orders.items():
            with suppress(ValueError):
                found = date(int(year) + 2000 * (len(year) == 2), _month(month), int(day))
                if len(year) in (2, 4) and WEEKDAYS[found.weekday()].startswith(weekday or ""):
                    readings[order] = found
    try:
        if clock:
            hour = int(clock[1]) % 12 + 12 * (clock[3] == "pm") if clock[3] else int(clock[1])
            moment = time(hour, int(clock[2]))
    except ValueError:
        readings = {}
    if not readings:
        raise CellError(f"{quoted(text)} is no date, or names the wrong weekday. Write it as in 2027-03-01.")
    return readings, moment


def _month(word: str) -> int:
    named = (number for number, name in enumerate(MONTHS.split(), 1) if name.startswith(word))
    return next(named, None) or int(word)
