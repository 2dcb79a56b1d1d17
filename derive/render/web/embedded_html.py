"""HTML embedded in LaTeX source while that source is being converted to a web page.

The HTML is written in hexadecimal between private-use characters, so that no part of it can be
mistaken for a LaTeX command. `decoded` restores it at the end.
"""

import re
from html import escape

_INLINE, _BLOCK, _END = "\ue000", "\ue001", "\ue002"
TOKEN = re.compile(f"[{_INLINE}{_BLOCK}]([0-9a-f]*){_END}")


def inline(html: str) -> str:
    return f"{_INLINE}{html.encode().hex()}{_END}"


def block(html: str) -> str:
    """HTML that goes between paragraphs, such as a table."""
    return f"\n\n{_BLOCK}{html.encode().hex()}{_END}\n\n"


def is_block(text: str) -> bool:
    return text.startswith(_BLOCK)


def text(plain: str) -> str:
    """A user's text, escaped so that it is read neither as HTML nor as LaTeX."""
    return inline(escape("".join(c if c.isprintable() else " " for c in plain)))


def decoded(source: str) -> str:
    return TOKEN.sub(lambda match: bytes.fromhex(match[1]).decode(), source)
