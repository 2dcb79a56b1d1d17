r"""What the subscript of a name may mean.

a_{i,j+1}  a_{2k}     indices
T_{up}  \lambda_{кр}  a word, which is part of the name
p_{ij}  q_{0j}        two indices without a comma; `q_{2j}` and `q_{12}` may also be one
x_\nu                 an index under a sum over \nu, and otherwise part of the name
"""

import re
from collections.abc import Callable, Iterator, Sequence

from derive.manuscripts.syntax.calculations import split
from derive.manuscripts.syntax.nodes import Node, Unreadable
from derive.manuscripts.syntax.tokens import NAME, TEXT, Token
from derive.manuscripts.syntax.typography import DECIMAL_COMMA, LETTERS
from derive.manuscripts.syntax.words import subscript_text
from derive.suggestions import LOOK_ALIKE

Parse = Callable[[Sequence[Token]], Node]
Indices = tuple[Node, ...]


def indices_of(subscript: list[Token], parse: Parse) -> tuple[Indices, Indices]:
    """The indices, which are none for a word, and the other way to read them, if there is one."""
    label = subscript_text(subscript)
    apart = [[token] for token in subscript if token.text != TEXT]
    if re.fullmatch("[i-n]{2,3}|[01][i-n]|[i-n][0-9]", label) and label not in ("in", "min", "lim"):
        each = _parsed(apart, parse)
        return ((), each) if label[-1].isdigit() else (each, ())
    whole = _parsed(split(subscript, ",", DECIMAL_COMMA), parse)
    word = re.search(r"[^\W\d]{2}|^0\d|^\d+[^\W\di-n]|[^\W\d]\d", label) or not label.isascii()
    if re.fullmatch(r"\d[\di-n]", label):
        return () if word else whole, _parsed(apart, parse)
    if not word:
        return whole, ()
    return (), () if any(index.op == "run" for index in whole) else whole


def _parsed(parts: Sequence[Sequence[Token]], parse: Parse) -> Indices:
    try:
        return tuple(map(parse, parts))
    except Unreadable:
        return ()


def letters_in(tokens: Sequence[Token]) -> Iterator[str]:
    """The letters of a script that may be variables: those of `crit i` are only the i.

    All the letters of a short word count. A long one may end in an index, as `criti` does.
    """
    typed = ""
    for token in tokens:
        if token.text == NAME and token.label in LETTERS:
            yield token.label
        yield from letters_in(token.inner)
        yield from token.text[1:2] * (token.text in ("\\imath", "\\jmath"))
        worded = token.text == TEXT or (token.text == NAME and token.label not in LETTERS)
        typed += (
            f" {token.label} "
            if worded
            else " " * token.spaced + token.text[: len(token.text) == 1]
        )
    for word in re.findall(r"[a-zA-Z]+|[^\W\da-zA-Z_]+", typed):
        short = len(word) < (4 if word.isascii() else 2)
        ending = re.search("(?:[ij]|(?<![scnrae])k)$", word)  # but not disk, link or work
        yield from word + word.translate(LOOK_ALIKE) if short else ending[0] if ending else ""
