"""From a path or an open file to text, or to the bytes of a workbook."""

import codecs
import os
import re
from typing import IO, Any

from reliagrowth_kit._checks import InputError, brief, refuse
from reliagrowth_kit.records._grid import MAX_BYTES, limit

Source = str | os.PathLike[str] | IO[str] | IO[bytes]

SAVE_AS = "Save the table as CSV or .xlsx, or paste its cells."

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
