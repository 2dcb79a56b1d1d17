r"""Expand the macros that a document defines, and read the files that it includes.

After `\newcommand{\sq}[1]{(#1)^2}`, the tokens of `\sq{a}` are replaced by those of `(a)^2`. They
are put back at the front of the stream, so macros inside them are expanded in turn.

TeX is never run. A macro can call itself for ever, so the limits below bound the work.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from derive.language.source import Source
from derive.manuscripts.syntax.tokens import (
    BROKEN,
    PARAGRAPH,
    Token,
    TokenStream,
    as_text,
    tokenise,
)

MAX_EXPANSION = 20_000  # tokens from one use of a macro, including the macros inside it
MAX_TOKENS = 3_000_000  # tokens that macros and included files may add to a document
MAX_FILES = 300
MISSING_FILE = "<missing>"  # stands for an included file that was not found
USER_ENVIRONMENT = "<own>"  # the start of an environment that the document defines
_PRIMITIVE = "<primitive>"  # labels a built-in command saved by \let, which is not expanded again
_NEWCOMMAND = ("\\newcommand", "\\renewcommand", "\\providecommand", "\\DeclareRobustCommand")
_DEF = ("\\def", "\\gdef", "\\edef", "\\xdef")
_INPUT = ("\\input", "\\include", "\\subfile")
_CONDITIONALS = ("\\ifx", "\\ifnum", "\\ifdim", "\\ifdefined", "\\ifmmode", "\\iftrue", "\\iffalse")


@dataclass(frozen=True)
class _Macro:
    body: list[Token]
    endings: tuple[tuple[str, ...], ...] = ()  # for each argument, its delimiter in a \def, if any
    default: list[Token] | None = None  # the default of an optional first argument
    opening: tuple[str, ...] = ()  # the tokens that must follow the macro's name


class MacroExpander:
    """Iterates over the tokens of a document, with macros expanded and files included."""

    def __init__(self, source: Source, tokens: Iterable[Token]) -> None:
        self._source, self._stream = source, TokenStream(tokens)
        self._macros: dict[str, _Macro] = {}
        self._files = {Path(source.name).resolve()}
        self._tokens_left = MAX_TOKENS
        # The length of the stream behind the outermost macro that is being expanded, and the number
        # of tokens that this macro has produced so far.
        self._outer_depth, self._expanded = 0, 0

    def __iter__(self) -> Iterator[Token]:
        r"""Yield the tokens. `\begin` and `\end` have the environment's name as their label."""
        stream = self._stream
        while stream:
            if len(stream.rest) <= self._outer_depth or not self._expanded:
                self._outer_depth, self._expanded = len(stream.rest) - 1, 0
            token = stream.take()
            text = token.text
            if text[0] != "\\":
                yield token
            elif token.label == _PRIMITIVE:
                yield token.replaced_by(text)
            elif text in ("\\begin", "\\end"):
                name = as_text(stream.argument()).strip()
                if (text, name) == ("\\end", "document") and token.source is self._source:
                    return
                if macro := self._macros.get(f"{text} {name}"):
                    yield from [token.replaced_by(USER_ENVIRONMENT, name)] * (text == "\\begin")
                    yield from self._expand(token, macro)
                else:
                    yield token.replaced_by(text, name)
            elif text in self._macros:
                yield from self._expand(token, self._macros[text])
            elif text in (*_INPUT, "\\usepackage"):
                yield from self._include(token)
            elif text == "\\iffalse":
                self._skip_false_branch()
            elif not self._take_definition(token):
                yield token

    def _count_tokens(self, token: Token, count: int) -> None:
        self._tokens_left -= count
        if self._tokens_left < 0:
            cause = f"macros and \\input expand to more than {MAX_TOKENS:,} tokens"
            raise token.source.error(token.start, cause)

    def _expand(self, call: Token, macro: _Macro) -> Iterator[Token]:
        """Take a macro's arguments and push its expansion. Yield a BROKEN token if that fails."""
        stream, arguments = self._stream, list[list[Token]]()
        fits = all(stream.accept(text) for text in macro.opening)
        for i, ending in enumerate(macro.endings if fits else ()):
            if i == 0 and macro.default is not None:
                given = stream.optional()
                arguments.append(_located_at(macro.default, call) if given is None else given)
            else:
                arguments.append(stream.until(*ending) if ending else stream.argument())
        self._outer_depth = min(self._outer_depth, len(stream.rest))
        made, body = list[Token](), TokenStream(_located_at(macro.body, call))
        while body and len(made) <= MAX_EXPANSION:
            token = body.take()
            if token.text == "#" and body.peek() in map(str, range(1, len(arguments) + 1)):
                made += arguments[int(body.take().text) - 1]
            else:
                made.append(body.accept("#") or token if token.text == "#" else token)
        self._expanded += 1 + len(made)
        self._count_tokens(call, 1 + len(made))
        if self._expanded > MAX_EXPANSION or not fits:
            del stream.rest[self._outer_depth :]
            yield call.replaced_by(BROKEN, f"the macro {call.text} cannot be expanded")
        elif made:
            stream.push([made[0]._replace(spaced=call.spaced), *made[1:]])

    def _take_definition(self, token: Token) -> bool:
        r"""If the token starts a definition, such as `\def`, store the macro and return True."""
        stream, text = self._stream, token.text
        if text in (*_NEWCOMMAND, "\\newenvironment", "\\renewenvironment"):
            stream.accept("*")
            name = as_text(stream.argument()).strip()
            count = as_text(stream.optional() or []).strip()
            endings = ((),) * int(count if count in [*"123456789"] else 0)
            default = stream.optional()
            macro = _Macro(stream.argument(), endings, default)
            if text not in _NEWCOMMAND:
                self._macros[f"\\begin {name}"] = macro
                self._macros[f"\\end {name}"] = _Macro(stream.argument())
            elif text != "\\providecommand" or name not in self._macros:
                self._macros[name] = macro
        elif text in _DEF and stream:
            name, pattern = stream.take().text, "\0".join(t.text for t in stream.until("{"))
            opening, *others = ([*filter(None, part.split("\0"))] for part in pattern.split("#"))
            ends = tuple(tuple(part[1:]) for part in others)
            self._macros[name] = _Macro(stream.until("}"), ends, None, tuple(opening))
        elif text == "\\let" and len(stream.rest) > 2:
            name, _, old = stream.take().text, stream.accept("="), stream.take()
            saved = old.replaced_by(old.text, _PRIMITIVE * (old.text[0] == "\\"))
            self._macros[name] = self._macros.get(old.text) or _Macro([saved])
        elif text == "\\DeclareMathOperator":
            stream.accept("*")
            name = as_text(stream.argument()).strip()
            body = [
                token.replaced_by("\\operatorname"),
                token.replaced_by("{"),
                *stream.argument(),
                token.replaced_by("}"),
            ]
            self._macros[name] = _Macro(body)
        else:
            return False
        return True

    def _skip_false_branch(self) -> None:
        r"""Skip from `\iffalse` to the matching `\else` or `\fi`."""
        depth = 1
        while self._stream and depth:
            text = self._stream.take().text
            depth += (text in _CONDITIONALS) - (text == "\\fi" or (text, depth) == ("\\else", 1))

    def _include(self, token: Token) -> Iterator[Token]:
        """Push the tokens of an included file. No file is read twice.

        A package is read only if its `.sty` file is found beside the document.
        """
        stream, package = self._stream, token.text == "\\usepackage"
        stream.optional()
        braced, named = stream.peek() == "{", stream.argument()
        while not braced and stream and not stream.rest[-1].spaced and len(stream.peek()) == 1:
            named.append(stream.take())
        for name in reversed(as_text(named).split(",") if package else [as_text(named)]):
            path = self._find_file(name.strip(), token.source, ".sty" if package else ".tex")
            if not path and not package:
                yield token.replaced_by(MISSING_FILE, name.strip())
            elif path and path.resolve() not in self._files:
                self._files.add(path.resolve())
                if len(self._files) > MAX_FILES:
                    raise token.source.error(
                        token.start, f"more than {MAX_FILES} files are included"
                    )
                tokens = list(tokenise(Source.load(str(path))))
                self._count_tokens(token, len(tokens))
                stream.push([*tokens, token.replaced_by(PARAGRAPH)] if package else tokens)
                self._expanded = 0

    def _find_file(self, name: str, asking: Source, suffix: str) -> Path | None:
        folders = (Path(source.name).parent for source in (self._source, asking))
        names = [name + suffix, *[name] * (Path(name).suffix in (".tex", ".sty", ".ltx", ".inc"))]
        try:
            return next((f / n for f in folders for n in names if (f / n).is_file()), None)
        except (OSError, ValueError):
            return None


def _located_at(tokens: Iterable[Token], call: Token) -> list[Token]:
    """Give the tokens of a macro's body the position of the call, for use in messages."""
    return [Token(t.text, call.start, call.end, call.source, t.spaced, t.label) for t in tokens]
