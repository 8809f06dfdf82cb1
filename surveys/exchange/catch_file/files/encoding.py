"""Which encoding a text file is in."""

import codecs
import re

from surveys.exchange.catch_file.base.preview import Question
from surveys.exchange.catch_file.base.problems import BadFile, Fault, Findings, quoted

WHICH_ENCODING = Question("encoding", "Which encoding has the file, such as cp1250 or mac_roman?")
# UTF-32 comes first: its little-endian mark begins with UTF-16's.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel writes as "CSV", "CSV (Macintosh)" and "CSV (MS-DOS)" in the Americas and W. Europe.
WESTERN_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_LOWER = "àáâãäåæçèéêëíîïñóôõöøùúûüœß"
_UPPER = _LOWER[:-1].upper()
_NOT_WESTERN = re.compile(
    rf"[^\x00-\x7f{_LOWER}{_UPPER}\xa0°±µ²½¼¾×·–—‘’“”…€£«»]"
    rf"|[a-z][{_UPPER}]|[A-Za-z][°±²½¼¾·‘“”…€£«»][a-z]"
    r"|[^\x00-\x7f\xa0]{3}"
)
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")


def find_encoding(content: bytes, named: str | None, findings: Findings) -> str:
    """Return an encoding in which all of `content` can be read, or raise `BadFile`."""
    marked = next((name for mark, name in BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if declared := marked or named or _unmarked_utf16(content):
        _check(content, declared)
        return declared
    start = content[:4096]
    if start.startswith(b"%PDF") or len(_CONTROL.findall(start)) > len(start) / 50:
        raise BadFile(Fault("This is not a table. Save it as CSV or as an Excel workbook."))
    try:
        content.decode("utf-8")
    except UnicodeDecodeError as error:
        return _code_page(content, error.start, findings)
    return "utf-8"


def _unmarked_utf16(content: bytes) -> str | None:
    even, odd = content[:2000:2], content[1:2000:2]
    for name, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if high.count(0) > len(high) * 0.7 and low.count(0) < len(low) * 0.05:
            return name
    return None


def _check(content: bytes, encoding: str) -> None:
    try:
        content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        message = f"This is not {encoding} text. Save the file as CSV UTF-8, or give --encoding."
        raise BadFile(Fault(message, line, question=WHICH_ENCODING)) from None
    except (LookupError, UnicodeError):
        message = f"--encoding {encoding} names no encoding. Try utf-8, cp1252 or mac_roman."
        raise BadFile(Fault(message)) from None


def _code_page(content: bytes, position: int, findings: Findings) -> str:
    """A code page does not name itself, so take one only if every word then looks right."""
    line = len(content[: position + 1].splitlines())
    cells = [cell for cell in re.split(rb"[,;\t\r\n]", content) if not cell.isascii()]
    sample = b"\n".join(dict.fromkeys(cells))
    for name in WESTERN_CODE_PAGES:
        if not _NOT_WESTERN.search(sample.decode(name, "replace")):
            findings.note(
                f"The file is not UTF-8 and was read as {name}, which gives "
                f"{quoted(cells[0].decode(name))} on line {line}. If that is misspelt, give "
                "--encoding."
            )
            return name

    from charset_normalizer import from_bytes

    names = dict.fromkeys(["cp1252", "cp1250", *(m.encoding for m in from_bytes(sample[:20_000]))])
    readings = (f"{n} gives {quoted(cells[0].decode(n, 'replace'))}" for n in list(names)[:5])
    message = (
        "The file is not UTF-8, and its encoding is unclear. Save it as CSV UTF-8, or name the "
        f"encoding with --encoding: {'; '.join(readings)}."
    )
    raise BadFile(Fault(message, line, question=WHICH_ENCODING))
