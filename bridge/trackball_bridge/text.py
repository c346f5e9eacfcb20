"""Text as people really save it: UTF-8, UTF-16 or UTF-32, with a BOM or without, or a Windows code page."""

import codecs
import io
from typing import IO, TextIO

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose BOM it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGE = "trackball-code-page"


def _as_code_page(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_CODE_PAGE, _as_code_page)


def encoding_of(head: bytes) -> str:
    """The encoding of a text that starts with these bytes."""
    for bom, encoding in _BOMS:
        if head.startswith(bom):
            return encoding
    # With no BOM, the ASCII that all our formats start with gives UTF-16 away by its NULs.
    if head[1:4:2] == b"\0\0":
        return "utf-16-le"
    return "utf-16-be" if head[0:4:2] == b"\0\0" else "utf-8-sig"


def as_text(stream: IO[bytes], head: bytes) -> TextIO:
    """Read `stream`, which starts with `head`, as lines that end in "\\n". Decoding never fails."""
    return io.TextIOWrapper(stream, encoding_of(head), errors=_CODE_PAGE)


def decode(data: bytes) -> str:
    """A whole text, with lines that end in "\\n"."""
    return as_text(io.BytesIO(data), data[:4]).read()


def printable(text: str) -> str:
    """`text` on one line, without the control characters that a device could put in its name."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
