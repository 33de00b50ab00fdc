"""Text files in whatever encoding they were saved."""

import codecs

from ldnet.base.errors import InputError
from ldnet.base.files import PathLike, existing_file

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def read_text(path: PathLike, max_bytes: int) -> str:
    """Read UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252. Every line end becomes a line feed."""
    file = existing_file(path, max_bytes)
    content = file.read_bytes()
    encoding = _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{file}: is not valid {encoding.upper()} text. Save it again as UTF-8.") from error
        text = content.decode("cp1252", errors="replace")
    text = text.replace("\ufeff", "").rstrip("\0\x1a")  # DOS tools end a file with Ctrl-Z
    if "\0" in text:
        raise InputError(f"{file}: is not a text file. Save it as UTF-8 text.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that the zero bytes of mostly Latin UTF-16 betray."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:4096]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
