"""Text files in whichever encoding an editor chose."""

import codecs
import locale
import re
from pathlib import Path

from jetmeasure.errors import JetmeasureError
from jetmeasure.files import read_bytes

MAX_BYTES = 10_000_000
# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | Path) -> str:
    """The text of a file in UTF-8, UTF-16 or a legacy code page, with no BOM and with "\\n" line ends."""
    return decode(read_bytes(Path(path), MAX_BYTES), Path(path))[0]


def decode(data: bytes, path: Path) -> tuple[str, str | None]:
    """The text, and the name of the code page if one had to be guessed."""
    marked = _utf16_or_32(data)
    data = data.removeprefix(codecs.BOM_UTF8)
    # The file was most likely saved on this machine, so its code page is tried before the Western one.
    for encoding in [marked] if marked else ["utf-8", locale.getencoding(), "cp1252", "latin-1"]:
        try:
            text = _mostly_utf8(data) if encoding == "utf-8" else data.decode(encoding)
        except (UnicodeDecodeError, LookupError):
            continue
        text = text.lstrip("\ufeff").rstrip("\x1a\0")
        if "\0" in text:
            break
        lines = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        return lines, None if encoding in (marked, "utf-8") else encoding
    raise JetmeasureError(f"{path} is not text, or is damaged. Save it again as UTF-8 text.")


def _mostly_utf8(data: bytes) -> str:
    """UTF-8, also where a few bytes from a Western code page have been pasted in."""
    text = data.decode("utf-8", errors="surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    strays = len(stray.findall(text))
    if 3 * strays > len(text) - len(text.encode("ascii", errors="ignore")):
        return data.decode("utf-8")
    return stray.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", errors="replace"), text)


def _utf16_or_32(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
