"""Numbers, spans of time, links and assignments, as they are written in a cell."""

import re
from collections.abc import Container
from fractions import Fraction
from typing import NamedTuple
from unicodedata import normalize

from islands.errors import quoted
from islands.formats.tables import WHOLE

UNIT_WORDS = {
    "minutes": "m min mins minute minutes",
    "hours": "h hr hrs hour hours",
    "days": "d dy dys day days wd workday workdays workingday workingdays",
    "weeks": "w wk wks week weeks",
    "months": "mo mos mon mons month months",
}
UNITS = {word: unit for unit, words in UNIT_WORDS.items() for word in words.split()}
NUMBER = r"[0-9]{1,18}/[1-9][0-9]{0,5}|[0-9]{0,18}[.,][0-9]{1,20}|[0-9]{1,18}\.?"
QUANTITY = re.compile(rf"([-+]?)\s*({NUMBER})\s*([^\W\d][^\d?]*?|e?%|)\.?\s*\??")
GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
LINK = re.compile(r"(.+?)\s*(FS|SS|FF|SF)?\s*([-+]\s*[0-9.,][^-+]*)?", re.IGNORECASE | re.DOTALL)
# A comma in a lag is a decimal mark if a unit follows: in "4FS+0,5 days", but not in "4FS+1,5".
DECIMAL_LAG = re.compile(rf"([-+]\s*[0-9]+),([0-9]+\s*(?:{'|'.join(UNITS)})\b)", re.IGNORECASE)
ASSIGNMENT = re.compile(r"([^\[\]]+?)\s*(?:\[([^\[\]]*)\])?")
SIGNS = str.maketrans({"\u2212": "-", "\u2013": "-"})
NOTHING = {"", "-", "--", "\u2013", "\u2014", "na", "n/a", "none"}


class CellError(ValueError):
    """Why a cell cannot be read. Whoever catches it knows the place."""


class Span(NamedTuple):
    number: Fraction
    unit: str | None = None


class Lead(NamedTuple):
    """An entry in a list of predecessors."""

    task: str
    kind: str = "FS"
    lag: Span = Span(Fraction(0))


def key_of(name: str) -> str:
    """Equal for names that a person takes as the same."""
    return " ".join(normalize("NFKC", name).casefold().split())


def plain_id(text: str) -> str:
    """3, for the 3.0 that a spreadsheet makes of it."""
    return whole[1] if (whole := WHOLE.fullmatch(text)) else text


def span(text: str, mark: str | None, *, signed: bool = False) -> Span:
    """`mark` is the file's decimal mark, if that is known."""
    count, word = _quantity(text, mark, signed, "a number or a time such as 3 days")
    if word.endswith("%"):
        raise CellError(f"{quoted(text)}: times in percent are not supported. Give it in days.")
    if word.startswith("elapsed") or (word[:1] == "e" and word[1:] in UNITS):
        raise CellError(f"{quoted(text)}: elapsed time is not supported. Give it in working days.")
    if word and word not in UNITS:
        raise CellError(f"{quoted(text)} has an unknown unit. Choose from {', '.join(UNIT_WORDS)}.")
    return Span(count, UNITS.get(word))


def amount(text: str, mark: str | None) -> Fraction:
    expected = "an amount such as 2, 0.5 or 50%"
    count, word = _quantity(text, mark, False, expected)
    if word not in ("", "%"):
        raise CellError(f"{quoted(text)} is not {expected}.")
    return count / 100 if word else count


def entries(text: str, known: Container[str]) -> list[str]:
    """Of a list of tasks. `known` has the keys of their ids and names."""
    if key_of(text) in known:
        return [text]
    if plain_id(text) in known and ("0" not in known or "," not in text):
        return [plain_id(text)]
    if text.casefold() in NOTHING:
        return []
    text = DECIMAL_LAG.sub(r"\1.\2", text)
    if re.fullmatch(r"[0-9]+(\s+[0-9]+)+", text):
        return text.split()
    parts = [part.strip() for part in re.split(r"[;\n]", text)]
    if len(parts) > 1:  # then a comma in a lag is a decimal mark
        parts = [re.sub(r"([-+]\s*[0-9]+),([0-9]+)$", r"\1.\2", part) for part in parts]
    pieces = (piece for part in parts for piece in ([part] if key_of(part) in known else part.split(",")))
    return [piece.strip() for piece in pieces if piece.strip()]


def lead(text: str, known: Container[str], mark: str | None) -> Lead:
    if key_of(text) in known or not (match := LINK.fullmatch(text[:500].translate(SIGNS))):
        return Lead(text)
    # An id may itself end in what looks like a type or a lag.
    for end in range(min(len(text), 500) - 1, match.end(1), -1):
        if (
            key_of(text[:end]) in known
            and (longer := LINK.fullmatch("?" + text[end:].translate(SIGNS)))
            and longer[1] == "?"
        ):
            return _lead(text[:end].strip(), longer, mark)
    task = plain_id(text[: match.end(1)])
    return _lead(task, match, mark) if match[2] or key_of(task) in known else Lead(plain_id(text))


def assignments(text: str, known: Container[str]) -> list[tuple[str, str]]:
    """Each resource with the text of its amount. `known` has the keys of the resources."""
    if text.casefold() in NOTHING:
        return []
    parts = []
    for part in re.split(r"[;\n]", text):
        whole = key_of(part.partition("[")[0]) in known and "]" not in part.rstrip()[:-1]
        parts += [part] if whole else re.split(r",(?![^\[]*\])", part)
    found = []
    for part in filter(None, map(str.strip, parts)):
        if not (match := ASSIGNMENT.fullmatch(part)) or (
            re.fullmatch(r"[0-9.%\s]+|=.*\(.*", match[1]) and key_of(match[1]) not in known
        ):
            raise CellError(f"{quoted(part)} is not a resource such as Crane or Crew[200%].")
        found.append((match[1], "1" if match[2] is None else match[2].strip()))
    return found


def _lead(task: str, match: re.Match[str], mark: str | None) -> Lead:
    return Lead(task, (match[2] or "FS").upper(), span(match[3] or "0", mark, signed=True))


def _quantity(text: str, mark: str | None, signed: bool, expected: str) -> tuple[Fraction, str]:
    if text.startswith("="):
        raise CellError(
            f"{quoted(text)} is a formula without a saved value. Open the file and save it again."
        )
    if not (match := QUANTITY.fullmatch(" ".join(text[:200].translate(SIGNS).split()))):
        raise CellError(f"{quoted(text)} is not {expected}.")
    sign, digits, word = match.groups()
    if (grouped := GROUPED.fullmatch(digits)) and grouped[1] != mark:
        thousands = digits.replace(grouped[1], "")
        raise CellError(f"{quoted(digits)} may be a decimal or {thousands}. Write {digits}0 or {thousands}.")
    count = Fraction(digits.replace(",", "."))
    if count.denominator > 10**6 and abs((near := count.limit_denominator(10_000)) - count) < 1e-8:
        count = near  # a third, to as many digits as a spreadsheet keeps
    if sign == "-" and count and not signed:
        raise CellError(f"{quoted(text)} cannot be negative.")
    return -count if sign == "-" else count, word.casefold().replace(" ", "")
