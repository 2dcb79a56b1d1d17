"""Loading a text file, with any common encoding and line endings."""

import codecs
import re
import unicodedata
from bisect import bisect_right
from functools import cached_property
from pathlib import Path

from derive.errors import InputError

MAX_BYTES = 2_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


class Source:
    """Text with plain line ends, and the name to give in errors."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = re.sub("\r\n?|[\u2028\u2029\x85]", "\n", text).rstrip("\x1a")
        self.text = re.sub("[\ufeff\u200b-\u200f\u2060\xad]", "", self.text)
        self.text = unicodedata.normalize("NFC", self.text)
        self.warnings: dict[str, None] = {}  # from whatever has read it

    @staticmethod
    def load(path: str) -> "Source":
        return Source.decoded(*file_content(path))

    @staticmethod
    def decoded(path: str, data: bytes) -> "Source":
        try:
            text = data.decode(_encoding(data))
        except UnicodeError:
            raise InputError("the encoding is not recognised; save it as UTF-8", path) from None
        if "\0" in text:
            raise InputError("this is not a text file", path)
        return Source(path, text)

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *(match.end() for match in re.finditer("\n", self.text))]

    def line(self, offset: int) -> int:
        return bisect_right(self._starts, offset)

    def error(self, offset: int, cause: str) -> InputError:
        return InputError(cause, self.name, self.line(offset))

    def warn(self, offset: int, text: str) -> None:
        self.warnings[str(self.error(offset, f"warning: {text}"))] = None


def file_content(path: str) -> tuple[str, bytes]:
    """The name to give in messages, and the bytes. The path `-` is standard input."""
    piped = path == "-" and not Path(path).is_file()
    name = "stdin" if piped else path
    try:
        with open(0 if piped else path, "rb", closefd=not piped) as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", name) from None
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is over the limit of {MAX_BYTES:,} bytes", name)
    return name, data


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) // 8:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        # Russian words are runs of high bytes; Western accents and signs come one at a time.
        return "cp1251" if re.search(rb"[\xc0-\xff]{2}", data) else "cp1252"
    return "utf-8"
