"""HTML that travels inside LaTeX, spelt in hex so that nothing in it is taken for a command."""

import re
from html import escape

_INLINE, _BLOCK, _END = "\ue000", "\ue001", "\ue002"
TOKEN = re.compile(f"[{_INLINE}{_BLOCK}]([0-9a-f]*){_END}")


def inline(html: str) -> str:
    return f"{_INLINE}{html.encode().hex()}{_END}"


def block(html: str) -> str:
    """Something that stands between paragraphs."""
    return f"\n\n{_BLOCK}{html.encode().hex()}{_END}\n\n"


def is_block(text: str) -> bool:
    return text.startswith(_BLOCK)


def text(plain: str) -> str:
    """A user's text, which stays text."""
    return inline(escape("".join(c if c.isprintable() else " " for c in plain)))


def decoded(source: str) -> str:
    return TOKEN.sub(lambda match: bytes.fromhex(match[1]).decode(), source)
