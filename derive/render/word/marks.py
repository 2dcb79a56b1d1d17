"""What pandoc cannot convert, carried past it as hexadecimal text and restored in its output."""

import re
from dataclasses import dataclass
from typing import Literal, cast

Kind = Literal["number", "part", "picture", "caption", "upright", "italic", "decimal"]
_START, _END = "\ue000", "\ue001"  # private-use characters, which users' text never brings here
_MARK = re.compile(f"{_START}([a-z]+):([0-9a-f]*){_END}")


@dataclass(frozen=True)
class Mark:
    """In text: an equation's number, a part of a long display, a picture, or a caption's start.

    In a formula: upright or italic words, or a number with a decimal comma.
    """

    kind: Kind
    content: str = ""

    def _encoded(self) -> str:
        return f"{_START}{self.kind}:{self.content.encode().hex()}{_END}"

    @property
    def in_text(self) -> str:
        """LaTeX, of which pandoc makes a run with nothing else in it."""
        return rf"\texttt{{{self._encoded()}}}"

    @property
    def in_formula(self) -> str:
        return rf"\text{{{self._encoded()}}}"


def left_in(text: str) -> Mark | None:
    """A mark that has not been restored."""
    found = _MARK.search(text)
    return read(found[0]) if found else None


def read(text: str) -> Mark | None:
    found = _MARK.fullmatch(text)
    return Mark(cast(Kind, found[1]), bytes.fromhex(found[2]).decode()) if found else None
