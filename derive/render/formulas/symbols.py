r"""The symbol by which a name is printed, such as `a_{n,k}` for the function a(n, k).

A symbol is typed in a small part of LaTeX. It is taken apart here and put together again, so no
other command of a user's reaches the document, and its width is known.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from derive.language.tokens import canonical
from derive.names import GREEK
from derive.render.formulas.letters import letter, quoted
from derive.render.formulas.line_breaking import (
    SCRIPT_SIZE,
    Piece,
    Pieces,
    bracketed,
    height,
    tex,
    width,
)

_MAX_LENGTH = 200
_TOKEN = re.compile(r"\\text\s*\{[^{}]*\}|\\[a-zA-Z]+|\\[|,{}]|[^\W\d_a-zA-Z]+|[a-zA-Z]+|\S")
_WITH_ARGUMENT = (
    *("_", "^", r"\bar", r"\overline", r"\tilde", r"\hat", r"\dot", r"\vec"),
    *(r"\mathbf", r"\mathrm", r"\mathcal", r"\boldsymbol", r"\operatorname"),
)
_LETTERS = (*GREEK.values(), "varepsilon", "varphi", "vartheta", "ell", "infty")
_RELATIONS = ("=", "<", ">", r"\le", r"\ge", r"\ne", r"\in", r"\notin", r"\mid", r"\to")
_OPENING, _CLOSING = ("(", "[", r"\{"), (")", "]", r"\}")
_SEPARATORS = (",", ";", *_OPENING, *_CLOSING, *_RELATIONS)
_WIDTHS = {
    r"\,": 0.17,
    **dict.fromkeys(("(", ")", "[", "]", "'", "|"), 0.39),
    **dict.fromkeys((",", ";", "*", "/", r"\|", r"\{", r"\}"), 0.5),
    **dict.fromkeys(("+", "-", *_RELATIONS), 1.34),
}


@dataclass(frozen=True)
class Part:
    """A letter or a sign, a parameter, or a command with its argument."""

    text: str
    size: float = 0.0
    parameter: int | None = None
    inside: tuple["Part", ...] = ()


@dataclass(frozen=True)
class Symbol:
    parts: tuple[Part, ...]
    russian: tuple[Part, ...] = ()  # in Russian notation, if that differs


def parsed(typed: str, parameters: Sequence[str] = ()) -> tuple[Part, ...]:
    """Raises ValueError, with the cause."""
    if len(typed) > _MAX_LENGTH:
        raise ValueError(f"a symbol has at most {_MAX_LENGTH} characters")
    tokens = list(_tokens(typed.strip().strip("$"), parameters))[::-1]
    parts = _sequence(tokens, {name: i for i, name in enumerate(parameters)})
    if tokens or not parts:
        raise ValueError("a closing brace has no opening one" if tokens else "a symbol is missing")
    depth = 0
    for part in parts:
        depth += (part.text in _OPENING) - (part.text in _CLOSING)
        if not depth and part.text in ("+", "-", "/"):
            raise ValueError("a symbol cannot be a sum, a difference or a quotient; add brackets")
    if depth:
        raise ValueError("the brackets of this symbol do not match")
    return parts


def _tokens(typed: str, parameters: Sequence[str]) -> Iterator[str]:
    """As in TeX, `ij` is two letters, unless it is the name of a parameter."""
    for token in _TOKEN.findall(re.sub(r"\\(left|right)\b", "", typed)):
        whole = token in parameters or not token.isalpha()
        for each in [token] if whole else re.findall("[а-яёА-ЯЁ]+|.", token):
            yield "\\" + GREEK[each] if each in GREEK else each


def _sequence(tokens: list[str], parameters: Mapping[str, int]) -> tuple[Part, ...]:
    """Read up to a closing brace. `tokens` is a stack."""
    parts: list[Part] = []
    scripts = ""  # those that the last letter has already
    while tokens and tokens[-1] != "}":
        if (token := tokens[-1]) in "_^'":
            if not parts or token in scripts.replace("'", "") or (token == "'" and "^" in scripts):
                raise ValueError(f"{token} cannot stand here")
            scripts += token
        else:
            scripts = ""
        parts += _argument(tokens, parameters)
    return tuple(parts)


def _argument(tokens: list[str], parameters: Mapping[str, int]) -> tuple[Part, ...]:
    if not tokens or tokens[-1] == "}":
        raise ValueError("something is missing at the end of this symbol")
    token = tokens.pop()
    if token == "{":
        inside = _sequence(tokens, parameters)
        if not tokens or not inside:
            raise ValueError("a brace is not closed, or has nothing in it")
        tokens.pop()
        return inside
    if token in _WITH_ARGUMENT:
        if tokens[-1:] in (["_"], ["^"]):
            raise ValueError(f"{tokens[-1]} cannot stand here")
        return (Part(token, inside=_argument(tokens, parameters)),)
    if (name := canonical(token.lstrip("\\"))) in parameters:
        return (Part(token, parameter=parameters[name]),)
    return (_sign_or_letter(token),)


def _sign_or_letter(token: str) -> Part:
    if token in _WIDTHS:
        return Part(token, _WIDTHS[token])
    if token.isascii() and token.isalnum():
        return Part(token, letter(token).width)
    if token[0] == "\\" and token[1:] in _LETTERS:
        return Part(token, letter(token[1:]).width if token[1:] in GREEK.values() else 0.7)
    if token.isalpha() or token.startswith(r"\text"):
        words = quoted(token.partition("{")[2].removesuffix("}") or token)
        return Part(words.tex, words.width)
    raise ValueError(f"{token} cannot be used in a symbol")


def mentions(parts: Sequence[Part], *texts: str) -> bool:
    return any(part.text in texts for part in parts)


def parameters_in(parts: Sequence[Part]) -> set[int]:
    own = {part.parameter for part in parts if part.parameter is not None}
    return own.union(*(parameters_in(part.inside) for part in parts))


def is_condition(parts: Sequence[Part]) -> bool:
    r"""Whether it is a relation, such as `i \in A`, and not the name of a number."""
    return any(part.text in _RELATIONS for part in split_arguments(parts)[0])


def split_arguments(parts: Sequence[Part]) -> tuple[Sequence[Part], Sequence[Part]]:
    """`R_k` and `(t)`, for `R_k(t)`."""
    depth = 0
    for i in reversed(range(1, len(parts)) if parts[-1].text in _CLOSING else ()):
        depth += (parts[i].text in _CLOSING) - (parts[i].text in _OPENING)
        if not depth:
            return parts[:i], parts[i:]
    return parts, ()


Arguments = Sequence[tuple[Pieces, Pieces, bool]]  # normal size, script size, and whether simple


def filled(parts: Sequence[Part], arguments: Arguments, small: bool = False) -> Piece:
    """The symbol, with the arguments in place of its parameters."""
    found: Pieces = []
    for i, part in enumerate(parts):
        before, after = (parts[j] if 0 <= j < len(parts) else None for j in (i - 1, i + 1))
        if part.parameter is not None:
            *sizes, simple = arguments[part.parameter]
            value = sizes[small]
            # Two indices that stand side by side get a comma, unless each is one character.
            if before and before.parameter is not None:
                other = arguments[before.parameter][1]
                found += [Piece(",", 0.3)] * (max(width(value), width(other)) > 0.95)
            others = [p for p in (before, after) if p and p.parameter is None]
            alone = all(p.text in _SEPARATORS for p in others)
            found += value if simple or alone else bracketed(value, True)
        elif part.inside:
            script = part.text in "_^"
            inner = filled(part.inside, arguments, small or script)
            size = SCRIPT_SIZE * inner.width + 0.05 if script else inner.width
            if script and before and before.text in ("_", "^", "'"):  # one stands above the other
                size = max(size - found[-1].width, 0)
            found.append(Piece(f"{part.text}{{{inner.tex}}}", size))
        else:
            spaced = part.text + " " * bool(re.fullmatch(r"\\[a-zA-Z]+", part.text))
            found.append(Piece(spaced, min(part.size, 0.78) if small else part.size))
    whole = Piece(tex(found), width(found), height(found))
    return replace(whole, tex=whole.tex + " ") if re.search(r"\\[a-zA-Z]+$", whole.tex) else whole
