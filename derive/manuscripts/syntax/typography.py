r"""Remove from a formula everything that only affects its appearance.

For example, `\left( a \times \dfrac{1}{2} \right)` becomes `( a * \frac {1} {2} )`. Different
spellings of one symbol become one token. Sizes, colours, labels and thin spaces are dropped. A pair
of braces or an environment becomes one token that contains the tokens inside it.

A wide space such as `\quad` is kept as GAP, because it often separates two statements.
"""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from derive.manuscripts.syntax.prose_cues import UNIT
from derive.manuscripts.syntax.tokens import (
    BROKEN,
    ENVIRONMENT,
    GROUP,
    NAME,
    TEXT,
    Token,
    TokenStream,
    as_text,
)
from derive.names import GREEK

MAX_NESTING = 60
GAP, ROW, DECIMAL_COMMA, DOTS, BRACE = "<gap>", "\\\\", "<comma>", "\\dots", "<brace>"
# Special equals signs: "equal by definition", and one with a note above it or written \equiv.
DEFINES, EQUALS_WITH_REASON = ":=", "<reasoned>"
FUNCTIONS = [
    "exp",
    "ln",
    "log",
    "lg",
    "sin",
    "cos",
    "tan",
    "cot",
    "sinh",
    "cosh",
    "tanh",
    "tg",
    "ctg",
    "sh",
    "ch",
    "th",
]

# Each standard token, with the other ways to type it.
_SYNONYMS = {
    "*": "\\cdot \\times \\ast \\cdotp \\centerdot · ⋅ × ∙",
    "/": "\\div ÷ \\slash",
    "-": "− – —",
    "<=": "\\le \\leq \\leqslant \\leqq ≤ ⩽",
    ">=": "\\ge \\geq \\geqslant \\geqq ≥ ⩾",
    "<": "\\lt",
    ">": "\\gt",
    "!=": "\\ne \\neq ≠",
    "\\approx": "≈ ≃ \\simeq \\doteq \\approxeq \\cong \\thickapprox",
    DEFINES: "\\coloneqq \\coloneq \\triangleq \\defeq ≔",
    EQUALS_WITH_REASON: "\\equiv ≡",
    "\\Rightarrow": "\\implies \\Longrightarrow \\iff \\Leftrightarrow \\Longleftrightarrow "
    "\\therefore \\Leftarrow \\impliedby \\leadsto ⇒ ⇔",
    "\\to": "\\rightarrow \\longrightarrow \\downarrow → \\mapsto \\longmapsto",
    "\\frac": "\\dfrac \\tfrac \\cfrac \\nicefrac \\sfrac",
    "\\binom": "\\dbinom \\tbinom",
    DOTS: "\\ldots \\cdots \\dotsb \\dotsc \\dotsm \\vdots \\ddots …",
    ROW: "\\cr \\newline",
    GAP: "\\quad \\qquad \\hfill \\enspace \\enskip",
    "|": "\\lvert \\rvert \\vert",
    "[": "\\lbrack",
    "]": "\\rbrack",
    "\\{": "\\lbrace",
    "\\}": "\\rbrace",
    "'": "′ ’ \\prime",
    "\\infty": "∞",
    "\\sum": "∑",
    "\\partial": "∂",
    "\\bar": "\\overline",
    "\\tilde": "\\widetilde",
    "\\hat": "\\widehat",
}
_STANDARD_FORM = {typed: meant for meant, ways in _SYNONYMS.items() for typed in ways.split()}
_STANDARD_FORM |= {letter: f"\\{name}" for letter, name in GREEK.items()}
LETTERS = {*GREEK.values(), "ell", "hbar"}
LETTERS |= {f"var{name}" for name in ("epsilon", "phi", "theta", "rho", "sigma", "kappa", "pi")}
_THIN_SPACES = ("\\,", "\\;", "\\:", "\\ ", "~", "\\>", "\\thinspace", "\\space")
_SIZES = re.compile(r"\\(left|right|middle|mleft|mright|[bB]igg?[lrm]?)")
_IGNORED = re.compile(
    r"\\(!|(display|text|script)style|(no)?limits|nonumber|notag|(allow|no)break|relax"
    r"|qed(here)?|xspace|(math)?strut|rm|it(shape)?|upshape|normalfont|small|[lL]arge|protect|hline)"
)
_IGNORED_WITH_ARGUMENT = re.compile(r"\\(label|tag|[vh]?phantom|color|vspace|eqno|noalign)")
# These commands are replaced by their argument.
_WRAPPERS = re.compile(
    r"\\(boxed|math[lrc]lap|smash|ensuremath|lefteqn|shove(left|right)|math(op|rel|bin|open|close)"
    r"|underline|textcolor|alert|num)"
)
_TEXT_COMMANDS = re.compile(
    r"\\(text(rm|it|bf|sf|up|normal|tt|sc)?|[mh]box|emph|(short)?intertext)"
)
_UPRIGHT = re.compile(r"\\(math(rm|it|sf|tt|normal)|operatorname)")
_RUSSIAN = re.compile("[а-яё]")
_WITH_COLUMNS = ("array", "alignat", "alignedat", "IEEEeqnarray", "subarray", "empheq")
_MARKS = {DOTS: "…", "\\bar": "‾"}
_SUPERSCRIPTS, _SUBSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻ⁿ", "₀₁₂₃₄₅₆₇₈₉"


def without_typography(
    tokens: Sequence[Token], environment: str = "", depth: int = 0
) -> list[Token]:
    """Return the tokens of a formula in standard form. `depth` counts the enclosing groups."""
    if depth > MAX_NESTING and tokens:
        return [tokens[0].replaced_by(BROKEN, f"braces are nested more than {MAX_NESTING} deep")]
    stream, found = TokenStream(tokens), list[Token]()
    if environment in ("aligned", "gathered", "array", "alignedat") and stream.peek(2) == "]":
        stream.optional() if stream.peek() == "[" and stream.peek(1) in "tbc" else None
    if environment in _WITH_COLUMNS:
        stream.optional()
        stream.argument()
    while stream:
        for token in _take_next(stream, found[-1] if found else None, depth + 1):
            again = found and found[-1].text == token.text and token.text in "=+-*"
            if again and (token.text == "=" or found[-1].line != token.line):
                found.pop()  # a sign at the end of a line is repeated on the next line
            found.append(token)
    return _with_decimal_commas(found)


def _take_next(stream: TokenStream, last: Token | None, depth: int) -> Iterator[Token]:
    """Take one construct from the stream, and yield its standard tokens, if any."""
    token = stream.take()
    text = _STANDARD_FORM.get(token.text, token.text)
    if text == "{":
        yield from _group(token, stream, last, depth)
    elif text == "\\begin":
        name = token.label.rstrip("*")
        yield token.replaced_by(
            ENVIRONMENT, name, without_typography(_environment(stream), name, depth)
        )
    elif text in _THIN_SPACES:
        wide = stream.accept(*_THIN_SPACES) and (text, stream.peek()) != ("\\,", "")
        yield from [token.replaced_by(GAP)] * bool(wide and text != "\\,")
    elif text == ROW:
        stream.accept("*")
        length = re.match(r"\[-?[\d.]+(pt|mm|cm|em|ex|in)\]", "".join(map(stream.peek, range(10))))
        stream.optional() if length else None
        yield token.replaced_by(ROW)
    elif last and last.text.isdigit() and (unit := _unit(token, stream)):
        yield unit
    elif text[0] == "\\" and len(text) > 1:
        yield from _command(token.replaced_by(text), stream, depth)
    elif text in ":<>" and stream.peek() == "=":
        yield token.replaced_by(text + stream.take().text)
    elif text == "." and stream.peek() == stream.peek(1) == ".":
        del stream.rest[-2:]
        yield token.replaced_by(DOTS)
    elif text in _SUPERSCRIPTS or text in _SUBSCRIPTS:
        script, run = _SUPERSCRIPTS if text in _SUPERSCRIPTS else _SUBSCRIPTS, [token]
        while more := stream.accept(*script):
            run.append(more)
        plain = [each.replaced_by(unicodedata.normalize("NFKC", each.text)) for each in run]
        yield token.replaced_by("^" if script == _SUPERSCRIPTS else "_")
        yield token.replaced_by(GROUP, inner=without_typography(plain, depth=depth))
    else:
        yield token._replace(text=text)


def _unit(token: Token, stream: TokenStream) -> Token | None:
    r"""Take a unit after a number, such as `\mathrm{h}^{-1}` or a Russian word, as a TEXT token."""
    if _TEXT_COMMANDS.fullmatch(token.text) or token.text == "\\mathrm":
        ahead = "".join(map(stream.peek, range(12)))
        if not (ahead[:1] == "{" and UNIT.fullmatch(ahead[1:].partition("}")[0])):
            return None
        words = as_text(stream.argument())
    elif _RUSSIAN.fullmatch(token.text) and stream.peek() != "_":
        words = token.text
        while _RUSSIAN.fullmatch(stream.peek()):
            words += stream.take().text
    else:
        return None
    if stream.accept("^"):
        stream.argument()
    return token.replaced_by(TEXT, f" {words}")


def _environment(stream: TokenStream) -> list[Token]:
    r"""Take the contents of an environment, up to the matching `\end`."""
    found, depth = list[Token](), 1
    while stream and (depth := depth + (stream.peek() == "\\begin") - (stream.peek() == "\\end")):
        found.append(stream.take())
    stream.accept("\\end")
    return found


def _group(opening: Token, stream: TokenStream, last: Token | None, depth: int) -> Iterator[Token]:
    """Take a group in braces. Braces that only adjust spacing, as in `{=}`, are removed."""
    raw = stream.until("}")
    if raw and raw[0].text in ("\\bf", "\\mathbf", "\\cal"):
        yield opening.replaced_by(BROKEN, "bold and calligraphic symbols are not supported")
        return
    inner = without_typography(raw, depth=depth)
    texts = [token.text for token in inner]
    argument = last and (last.text in ("^", "_", GROUP) or last.text[1:].isalpha())
    if texts == [","]:
        yield opening.replaced_by(DECIMAL_COMMA if last and last.text.isdigit() else ",")
    elif not argument and (
        "=" in texts or texts in ([], ["+"], ["-"], ["*"], ["."], [ENVIRONMENT])
    ):
        yield from inner
    elif inner or (last and last.text in ("^", "_")):
        end = max([opening.end, *(token.end + 1 for token in raw[-1:] if token.end > opening.end)])
        yield opening._replace(end=end).replaced_by(GROUP, inner=inner)


def _command(token: Token, stream: TokenStream, depth: int) -> Iterator[Token]:
    """Take the arguments of a command, and yield the tokens that replace it."""
    text = token.text
    if text[1:] in LETTERS:
        yield token.replaced_by(NAME, text[1:])
    elif _SIZES.fullmatch(text):
        stream.accept(".")
    elif _IGNORED_WITH_ARGUMENT.fullmatch(text) or text == "\\hspace":
        stream.accept("*")
        stream.until(ROW) if text == "\\eqno" else stream.argument()
        yield from [token.replaced_by(GAP)] * (text == "\\hspace")
    elif _WRAPPERS.fullmatch(text):
        stream.argument() if text == "\\textcolor" else None
        stream.push(stream.argument())
    elif text in ("\\underbrace", "\\overbrace", "\\cancel", "\\bcancel"):
        yield token.replaced_by(GROUP, BRACE, without_typography(stream.argument(), depth=depth))
        if "brace" in text and stream.accept("_" if "under" in text else "^"):
            stream.argument()
        elif "cancel" in text and stream.peek() in ("^", "_"):
            yield token.replaced_by(
                BROKEN, "\\cancel with a superscript or subscript is not supported"
            )
    elif text in ("\\overset", "\\stackrel", "\\underset"):
        above, sign = as_text(stream.argument()), as_text(stream.argument()).strip()
        defines = re.search("def|Delta|triangle|опр", above)
        yield token.replaced_by(
            (DEFINES if defines else EQUALS_WITH_REASON) if sign == "=" else text
        )
    elif text == "\\displaybreak":
        stream.optional()
    elif text == "\\not" and stream.accept("="):
        yield token.replaced_by("!=")
    elif _TEXT_COMMANDS.fullmatch(text) or _UPRIGHT.fullmatch(text):
        stream.accept("*")
        yield from _text_or_name(token, stream.argument(), depth)
    elif not _IGNORED.fullmatch(text):
        yield token


def _text_or_name(token: Token, inside: list[Token], depth: int) -> Iterator[Token]:
    r"""Decide whether `\text{...}` or `\mathrm{...}` is a function, a name or ordinary text."""
    token = token._replace(end=max([token.end, *(each.end + 1 for each in inside[-1:])]))
    words = as_text(each for each in inside if not _IGNORED.fullmatch(each.text))
    words = words.lstrip() if inside and _IGNORED.fullmatch(inside[0].text) else words
    upright = _UPRIGHT.fullmatch(token.text)
    if words.strip() in FUNCTIONS:
        yield token.replaced_by(f"\\{words.strip()}")
    elif len(words.strip()) == 1 and (upright or words in ("e", "d", ",", ".")):
        yield from without_typography([token.replaced_by(words.strip())])
    elif upright and re.fullmatch(r"\s*[^\W\d_]+", words):
        yield token.replaced_by(NAME, words.strip())
    elif upright and "operator" not in token.text and not re.search(r"[^\W\d_]{2}", words):
        yield token.replaced_by(GROUP, inner=without_typography(inside, depth=depth))
    elif not words.strip():
        yield token.replaced_by(GAP)
    else:
        rows = [token.replaced_by(ROW)] * ("inter" in token.text)
        yield from (*rows, token.replaced_by(TEXT, words), *rows)


def _with_decimal_commas(tokens: list[Token]) -> list[Token]:
    """Mark the commas that are part of a number, as in `0,5` or `1,000,000` but not `1,2,3`."""
    shape = "".join(
        " " * t.spaced + (t.text if len(t.text) == 1 else _MARKS.get(t.text, "?")) for t in tokens
    )
    places = [i for i, token in enumerate(tokens) for _ in range(1 + token.spaced)]
    for run in re.finditer(r"(?<![\d.])\d+(,\d+)+(\.\d+)?(,? ?…)?", shape):
        thousands = re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+)?", run[0])
        if thousands or re.fullmatch(r"\d+,\d+ ?…?", run[0]):
            for i in (places[k] for k in range(*run.span()) if shape[k] == ","):
                tokens[i] = tokens[i].replaced_by(DECIMAL_COMMA)
    for run in re.finditer(r"(?<![\d.,])\d+([.,])(?:\(\d+\)|‾)", shape):  # a repeating decimal
        i = places[run.start(1)]
        if run[0][-1] == ")" or as_text(tokens[i + 2 : i + 3]).strip().isdigit():
            tokens[i] = tokens[i].replaced_by(DECIMAL_COMMA)
    return tokens
