"""From a path or an open file to text, and from text to rows of cells."""

import codecs
import csv
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import compress, islice
from typing import IO, Any, NamedTuple

from reliagrowth_kit._checks import InputError, brief, refuse

Source = str | os.PathLike[str] | IO[str] | IO[bytes]

MAX_BYTES = 5 * 2**20
"""The largest file or text. A workbook may unpack to ten times as much."""
MAX_ROWS = 100_000
"""The most rows, trials or failure times in a record."""
MAX_COLUMNS = 1_000
"""The most columns in a table with a header."""
MAX_CELLS = 20_000_000
HEAD = 100
"""The header is sought among this many rows."""

WHOLE_LINE, WORKBOOK, ALIGNED = "", "workbook", "  "
SAVE_AS = "Save the table as CSV or .xlsx, or paste its cells."
UNSAVED = (
    "holds a formula with no saved value. "
    "Open the workbook in a spreadsheet program and save it, or paste the values."
)

_FORMATS = {
    "an old Office file (.xls) or a workbook with a password": (b"\xd0\xcf\x11\xe0",),
    "a PDF": (b"%PDF",),
    "a picture": (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"),
    "a compressed archive": (b"\x1f\x8b",),
    "rich text (.rtf)": (b"{\\rtf",),
}
# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
}
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_CODE_PAGES += ["cp874", "cp932", "gb18030", "cp949", "cp950"]
# What other code pages look like as Western text: runs of accents, or a sign inside a word.
_GARBLED = re.compile(r"[À-ÿ]{3}|[^\x00-\x7f]{4}|[a-z][¡£¥¦¨ª¯³¹¼-¿][a-zà-ÿ]|\ufffd")
_BINARY = re.compile(r"[\x00-\x08\x0e-\x1f\ud800-\udfff]")
_EDGES = " \t\n\u2007\u2009\u200b\u200e\u200f\u202a\u202c\u202f\u2060\u3000"
_RULE = re.compile(r"[-=_+|:\s]{3,}")
_END = "\x01"


class Exact(str):
    """A number from a workbook, whose point is decimal whatever the user's locale."""


class Unsaved(str):
    """A formula whose value the workbook does not hold."""


class Grid(NamedTuple):
    """The rows that are not empty, their numbers in the user's editor, and what separated them."""

    rows: list[list[str]]
    numbers: list[int]
    separator: str


def at(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def filled(row: Iterable[str]) -> list[str]:
    return [cell for cell in row if cell]


def grouped(groups: Sequence[Hashable], values: Iterable[Any]) -> dict[Any, list[Any]]:
    """Return the values of each group, in the order of their rows."""
    if len(set(groups)) < 2:
        return {groups[0] if groups else "": list(values)}
    found = defaultdict(list)
    for group, value in zip(groups, values, strict=False):
        found[group].append(value)
    return found


def limit(over: bool, what: str, mend: str) -> None:
    if over:
        raise InputError(f"The record is over the limit of {what}. {mend}")


def limit_rows(count: int, *, spare: int = 0) -> None:
    limit(count > MAX_ROWS + spare, f"{MAX_ROWS:,} rows or values", "Use a part of it.")


def load(source: Source, encoding: str | None, notes: list[str]) -> str | bytes:
    """Return the text of a source, or its bytes if it is a zip archive, as a workbook is."""
    content = _fetch(source)
    size = len(content.encode(errors="replace") if isinstance(content, str) else content)
    mend = "Keep only the columns and sheets that are needed."
    limit(size > MAX_BYTES, f"{MAX_BYTES // 2**20} MB", mend)
    if isinstance(content, bytes):
        if content.startswith(b"PK\x03\x04"):
            return content
        for name, starts in _FORMATS.items():
            if content.startswith(starts):
                raise InputError(f"The file is {name}, which cannot be read. {SAVE_AS}")
        content = _decode(content, encoding, notes)
    text = content.rstrip("\x1a\x00").replace("\ufeff", "")
    # Text copied from a terminal has colour codes, and from a chat or wiki a fence around it.
    if "\x1b" in text or "```" in text:
        text = re.sub(r"\x1b\[[\d;]{0,20}m|(?m:^```[a-z]{0,9}(?=\r?$))", "", text)
    if _BINARY.search(text):
        raise InputError(f"The file is binary, or text in an unknown encoding. {SAVE_AS}")
    if re.match(r"\s*(<\?xml|<!doctype|<html|<table|\[?\s*\{\s*\")", text[:200], re.IGNORECASE):
        raise InputError(f"The file is HTML, XML or JSON, which cannot be read. {SAVE_AS}")
    for ending in ("\r\r\n", "\r\n", "\r", "\f", "\v", "\u2028", "\u2029"):
        text = text.replace(ending, "\n")
    return text


def _fetch(source: Any) -> str | bytes:
    """Read just past the limit, so that a huge file costs no more than a large one."""
    content = None
    try:
        if hasattr(source, "read"):
            content = source.read(MAX_BYTES + 1)
        elif isinstance(source, str | os.PathLike):
            with open(os.path.expanduser(source), "rb") as file:
                content = file.read(MAX_BYTES + 1)
    except UnicodeError:
        raise InputError(
            "source was opened as text in an encoding that it does not have. "
            "Pass its path, or open it with mode 'rb'."
        ) from None
    except (OSError, ValueError, TypeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"source {brief(str(source))} cannot be read ({reason}). "
            "It must be a path or an open file; for text itself, pass io.StringIO(text)."
        ) from None
    if not isinstance(content, str | bytes):
        refuse("source", source, "a path or an open file")
    return content


def _decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    encoding = next((name for name, mark in _MARKS.items() if content.startswith(mark)), encoding)
    if encoding is None:
        # Without a mark, UTF-16 shows by the zero byte beside each digit and Latin letter.
        even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
        if abs(even - odd) > len(content[:2000]) / 8:
            encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        return content.decode(encoding or "utf-8")
    except LookupError:
        refuse("encoding", encoding, "the name of a text encoding, such as 'cp1252'")
    except ValueError:
        if encoding:
            raise InputError(f"The file is not valid {brief(encoding)} text. {SAVE_AS}") from None
    lenient = content.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", lenient)) > 2 * lenient.count("\ufffd"):
        notes.append("bytes that are not UTF-8 shown as \ufffd")
        return lenient
    encoding = _code_page(content[:20_000])
    notes.append(f"code page {encoding} assumed (if letters look wrong, save as CSV UTF-8)")
    return content.removeprefix(codecs.BOM_UTF8).decode(encoding, errors="replace")


def _code_page(sample: bytes) -> str:
    """Take Western text at face value: a detector has too few letters to go on in a short log."""
    if not _GARBLED.search(sample.decode("cp1252", errors="replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    # English headers and digits would drown the few foreign words.
    cells = [cell for cell in re.split(rb'[,;\t\r\n"]', sample) if not cell.isascii()]
    for match in from_bytes(b" ".join(cells), cp_isolation=_CODE_PAGES, threshold=0.5):
        # Chinese is valid as Korean too, but then it is strewn with Chinese characters.
        if match.encoding != "cp949" or not re.search("[\u4e00-\u9fff]", str(match)):
            return match.encoding
    return "cp1252"


def normal(text: str) -> str:
    """Give accented letters and spaces their usual form."""
    return unicodedata.normalize("NFC", text.replace("\ufeff", "")).replace("\xa0", " ")


def clean(cell: str) -> str:
    """Trim a cell, and put it on one line."""
    if not cell.isprintable():
        cell = re.sub(r"[\x00-\x1f\u2028\u2029]+", " ", cell)
    return cell.strip().strip(_EDGES)


def make(rows: list[list[str]], numbers: Iterable[int], separator: str, ruled: bool = True) -> Grid:
    """Return the grid of the rows that are neither empty nor only a rule."""
    keep = list(map(any, rows))
    if ruled:
        keep = [k and not _RULE.fullmatch("".join(row)) for k, row in zip(keep, rows, strict=True)]
    return Grid(list(compress(rows, keep)), list(compress(numbers, keep)), separator)


def head(text: str, separator: str) -> Grid:
    """Take a forgiving look at the first rows."""
    lines = text[:200_000].split("\n")
    full = list(islice((i for i, line in enumerate(lines, 1) if line.strip(" \t,;")), 2 * HEAD))
    return split("\n".join(lines[: max(full, default=0)]), separator, check=False)


def split(text: str, separator: str, *, check: bool = True) -> Grid:
    lines = text.split("\n")
    numbers: Iterable[int] = range(1, len(lines) + 1)
    if separator == WHOLE_LINE:
        rows = [[line.strip(" \t,;|")] for line in lines]
        if '"' in text:  # A bare "" stays: it is how a program writes an empty cell in one column.
            rows = [[re.sub(r'^"([^"]+)"$', r"\1", row[0])] for row in rows]
    elif separator == ALIGNED:
        rows = [[c.strip('"') for c in re.split(r"\s{2,}|\t", line.strip())] for line in lines]
    elif separator == " ":
        rows, numbers = _quoted([line.replace("\t", " ").strip() for line in lines], " ", check)
    elif '"' in text:
        rows, numbers = _quoted(lines, separator, check)
    else:
        rows = [line.split(separator) for line in lines]
    # Most files need no trimming, and searching the whole text once is far quicker than trying.
    bare = f"\n{text}\n".replace(separator or "\n", "\n")
    if not bare.isascii() or any(mark in bare for mark in ("\n ", " \n", "\t", '"')):
        rows = [list(map(clean, row)) for row in rows]
    ruled = re.search(r"\n[-=_+|:]{1,999}[\s\"]", bare) or " --" in bare
    return make(rows, numbers, separator, bool(ruled))


def _quoted(lines: list[str], separator: str, check: bool) -> tuple[list[list[str]], list[int]]:
    # A quote that is never closed swallows the end mark, and so gives itself away.
    feed = (line + "\n" for line in [*lines, _END])
    reader = csv.reader(feed, delimiter=separator, skipinitialspace=True)
    rows, numbers, number = [], [], 1
    try:
        for cells in reader:
            if cells == [_END]:
                break
            if check and reader.line_num > number and _swallows_rows(cells, separator):
                raise csv.Error
            rows.append(cells)
            numbers.append(number)
            number = reader.line_num + 1
    except csv.Error:
        if check:
            raise InputError(
                f'Row {number} has a quotation mark (") that is not closed, or a very long cell. '
                "Close the quotation, or remove the mark."
            ) from None
    return rows, numbers


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Tell a note of several lines from whole rows caught between two stray quotes."""
    later = ((c, line) for c, cell in enumerate(cells) for line in cell.split("\n")[1:])
    rows = (line for c, line in later if line.count(separator) >= max(c, 1))
    return _END in "".join(cells) or any(re.match(r"\S*\d|\S+[,;\t]\S", line) for line in rows)
