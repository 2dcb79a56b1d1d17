"""Conditions on a list of names: `x, y < 0` and `0 < p, q < 1` bound every name of the list."""

import re
from collections.abc import Iterator, Sequence

from derive.manuscripts.syntax.tokens import NAME, Token

Statement = tuple[Token | None, list[Token]]  # with the separator before it

# One letter for each token: x is a name, _ starts a subscript, < and > are inequalities, = is any
# other relation, and . is anything else.
_NAME = r"x(?:_.)?"
_LIST = re.compile(
    rf"(?:^|(?<=;))(?P<below>[^<>=,;]+(?P<sign>[<>]))?{_NAME}(?:,{_NAME})+"
    r"(?P<above>(?(sign)(?P=sign)|[<>])[^<>=,;]+)(?=$|[,;])"
)
_LETTERS = {"<": "<", "<=": "<", ">": ">", ">=": ">", "_": "_", "=": "=", "!=": "=", NAME: "x"}


def shared_bounds(statements: Sequence[Statement]) -> Iterator[list[Token]]:
    """The whole condition on each name of such a list."""
    shape, places = "", list[int]()  # for each letter, the statement that it belongs to
    for i, (separator, piece) in enumerate(statements):
        shape += "," if separator and separator.text == "," else ";"
        shape += "".join(_LETTERS.get(t.text) or ".x"[t.text.isalpha()] for t in piece)
        places += [i] * (1 + len(piece))
    for match in _LIST.finditer(shape):
        first, last = places[match.start()], places[match.end() - 1]
        below = statements[first][1][: len(match["below"] or "")]
        above = statements[last][1][-len(match["above"]) :]
        for i in range(first, last + 1):
            yield below * (i != first) + statements[i][1] + above * (i != last)
