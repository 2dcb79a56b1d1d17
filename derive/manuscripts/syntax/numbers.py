"""Parse a number, which TeX sees as a sequence of digits."""

import re

from derive.manuscripts.syntax.nodes import Node, Unreadable, make_node
from derive.manuscripts.syntax.tokens import Token, TokenStream
from derive.manuscripts.syntax.typography import DECIMAL_COMMA, DOTS
from derive.manuscripts.syntax.words import compact_text

_MAX_DIGITS = 1_000


def parse_number(stream: TokenStream) -> Node:
    """Parse a number. It may have a decimal comma, or digits in groups as in `1 000`."""
    run = list[Token]()
    while stream.peek().isdecimal() or (
        stream.peek() in (".", DECIMAL_COMMA) and stream.peek(1).isdecimal()
    ):
        run.append(stream.take())
    typed = "".join(
        " " * (a.end < b.start and a.text.isdigit() and b.text.isdigit())
        + b.text.replace(DECIMAL_COMMA, ",")
        for a, b in zip([run[0], *run], run, strict=False)
    )
    grouped = re.fullmatch(r"\d{1,3}( \d{3})+([.,][\d ]+)?|\d+[.,]\d{3}[\d ]*", typed)
    if (" " in typed and not grouped) or len(typed) > _MAX_DIGITS or typed.count(".") > 1:
        raise Unreadable("a number is too long, or two numbers have no operator between them")
    if re.fullmatch(r"0\d+", typed) or not typed.isascii():
        raise Unreadable(f"{typed} is not understood as a number")
    if re.fullmatch(r"[eE][-+]?\d.*", "".join(map(stream.peek, range(3)))):
        raise Unreadable("a number such as 1e-6 is ambiguous in LaTeX; write 10^{-6}")
    number = make_node("number", at=run, text=typed.replace(" ", ""))
    if repeating := _period(stream, number):
        return repeating
    stream.accept(DOTS)
    return number


def _period(stream: TokenStream, number: Node) -> Node | None:
    r"""Parse the repeating digits of `0.41\overline{6}` or `0.(3)`.

    `0.41(6)` may also be a product, so its brackets are left for `reading/to_terms.py`.
    """
    whole = number.text.isdigit()
    mark = whole and stream.peek() in (".", DECIMAL_COMMA)
    ahead = compact_text(stream.rest[:-16:-1][mark:])
    period = re.match(r"\((\d+)\)", ahead) if mark else None
    if period:
        taken = [stream.take() for _ in range(1 + len(period[0]))]
    elif (mark or not whole) and (period := re.match(r"\\bar(\d)", ahead)):
        taken = [stream.take() for _ in range(2 + mark)]
        if not (period := re.fullmatch(r"(\d+)", compact_text(taken[1 + mark :]))):
            raise Unreadable("the digits under a bar are not understood")
    else:
        return None
    return make_node("repeating", number, make_node("number", at=taken, text=period[1]))
