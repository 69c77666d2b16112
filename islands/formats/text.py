"""Turns a file into text with plain line ends, whichever way it was saved."""

import codecs
import re
import warnings
from pathlib import Path

from islands.errors import InputError, InputWarning, printable, quoted
from islands.model import limits

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Without a mark, by which of the first four bytes are zero. Every format begins with ASCII.
ZEROS = {"0111": "utf-32-le", "1110": "utf-32-be", "0101": "utf-16-le", "1010": "utf-16-be"}
ZIP = b"PK\x03\x04"
PACKED = {
    ZIP: "this is a zip archive or a workbook, not a text file.",
    b"\x1f\x8b": "this is compressed with gzip, not a text file.",
    b"%PDF": "this is a PDF, not a text file.",
    b"\xd0\xcf\x11\xe0": "this is an .xls or .mpp file, or has a password. Save it as a plain .xlsx or .csv.",
}
CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
DOS_END_OF_FILE = "\x1a"


def read_text(path: Path, encoding: str | None = None) -> str:
    return text_of(read_bytes(path), path, encoding)


def text_of(data: bytes, path: Path, encoding: str | None = None) -> str:
    for magic, cause in PACKED.items():
        if data.startswith(magic):
            raise InputError(cause, path)
    text = _decode(data, encoding or _marked_encoding(data), path)
    text = text.lstrip("\ufeff").rstrip(DOS_END_OF_FILE)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if control := CONTROL.search(text):
        cause = f"this is not a text file, or is damaged: it holds the character {quoted(control[0])}."
        raise InputError(cause, path, f"line {line_of(text, control.start())}")
    if not text or text.isspace():
        raise InputError("the file is empty.", path)
    return text


def line_of(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe has no size to ask for.
            too_large = path.stat().st_size > limits.FILE_BYTES
            data = b"" if too_large else file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.", path) from None
    if too_large or len(data) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES >> 20} MB.", path)
    return data


def _marked_encoding(data: bytes) -> str | None:
    marked = next((encoding for mark, encoding in MARKS.items() if data.startswith(mark)), None)
    return marked or ZEROS.get("".join("1" if byte == 0 else "0" for byte in data[:4]))


def _decode(data: bytes, encoding: str | None, path: Path) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"there is no text encoding {quoted(str(encoding))}.", path) from None
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding or "utf-8", errors="replace")
        place = f"line {line_of(before, len(before))}"
        cut_off = error.end == len(data) and error.reason in ("unexpected end of data", "truncated data")
    if cut_off:
        raise InputError("the file is cut off within a character.", path, place)
    way_out = "Save it as UTF-8, or name its encoding with --encoding."
    # A code page hardly ever gives valid UTF-8 beyond ASCII, so where there is some, a byte is damaged.
    if encoding or not data.decode(errors="ignore").isascii():
        raise InputError(f"the text is not valid {encoding or 'UTF-8'}. {way_out}", path, place)
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError:
        raise InputError(f"the text is neither UTF-8 nor Windows-1252. {way_out}", path, place) from None
    if not CONTROL.search(text.rstrip(DOS_END_OF_FILE)):
        # Nothing in a file tells one code page from another. Only names can be affected.
        notice = f"{printable(str(path))}, {place}: not UTF-8, so read as Windows-1252."
        warnings.warn(f"{notice} If names look wrong, use --encoding.", InputWarning, stacklevel=5)
    return text
