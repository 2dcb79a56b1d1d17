"""Join the single letters and digits of TeX into words and numbers.

To TeX, `sin` and `MTTF` are sequences of letters, like the product `abc`. Here the first becomes a
function and the second a name, while the third remains a product.
"""

import re
from collections.abc import Sequence

from derive.manuscripts.syntax.nodes import Unreadable
from derive.manuscripts.syntax.tokens import NAME, Token, TokenStream, as_text
from derive.manuscripts.syntax.typography import DECIMAL_COMMA, FUNCTIONS


def compact_text(tokens: Sequence[Token]) -> str:
    """Write tokens as text without spaces. A decimal comma becomes a point."""
    text = as_text(t.replaced_by(",") if t.text == DECIMAL_COMMA else t for t in tokens).replace(
        " ", ""
    )
    return text.replace(",", ".") if re.fullmatch(r"\d+,\d+", text) else text


def subscript_text(tokens: Sequence[Token]) -> str:
    """Write a subscript as it appears in a name, without spaces and backslashes."""
    commas = (t.replaced_by(",") if t.text == DECIMAL_COMMA else t for t in tokens)
    return as_text(commas).replace(" ", "").replace("\\infty", "inf").replace("\\", "")


def join_words(tokens: Sequence[Token]) -> list[Token]:
    """Join letters that spell a function without its backslash, or a name such as MTTF.

    Raises `Unreadable` for a word such as `max`, which must not be taken for a product.
    """
    stream, found = TokenStream(tokens), list[Token]()
    while stream:
        run = [stream.take()]
        scripted = found and found[-1].text in ("^", "_", "\\frac")
        while not scripted and is_letter(run[0].text) and is_letter(stream.peek()):
            if stream.rest[-1].spaced:
                break
            run.append(stream.take())
        word, whole = "".join(t.text for t in run), run[0]._replace(end=run[-1].end)
        if word in FUNCTIONS and (len(word) > 2 or word == "ln"):
            run = [whole.replaced_by(f"\\{word}")]
        elif run[1:] and (not word.isascii() or (word.isupper() and len(word) > 2)):
            run = [whole.replaced_by(NAME, word)]
        elif run[1:] and re.search(
            "sqrt|lim|max|min|mod|var|cov|det|sin|cos|log|exp", word.lower()
        ):
            raise Unreadable(f"{word} looks like a function, and is not understood here")
        found += run
    return found


def is_letter(text: str) -> bool:
    return len(text) == 1 and text.isalpha()
