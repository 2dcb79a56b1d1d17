"""The tree of one side of a chain. It takes every token or none, and settles no meaning."""

import re
from collections.abc import Sequence
from dataclasses import replace

from derive.manuscripts.syntax.calculations import CLOSING, OPENING, RELATIONS, split
from derive.manuscripts.syntax.nodes import NOT_A_NUMBER, PREFIXES, Node, Unreadable, spanning
from derive.manuscripts.syntax.tokens import BROKEN, ENVIRONMENT, GROUP, NAME, TEXT, Stream, Token
from derive.manuscripts.syntax.typography import DECIMAL_COMMA, DOTS, FUNCTIONS, GAP, ROW
from derive.manuscripts.syntax.words import is_letter, label_of, typed_as, with_words

MAX_TOKENS = 20_000  # of one side
_MAX_DIGITS = 1_000
_ACCENTS = ("\\bar", "\\tilde", "\\hat", "\\check", "\\mathcal")
_DOTS = {"\\dot": 1, "\\ddot": 2}
_ENDS = ("", "+", "-", ",", ";", *CLOSING)
_OTHERWISE = re.compile("otherwise|else|иначе|остальн|противном")
_REASONS = {
    DOTS: "it has an ellipsis",
    "\\infty": "it has an infinite sum or value",
    **dict.fromkeys(("\\int", "\\iint", "\\oint"), "integrals are not read"),
    **dict.fromkeys((ENVIRONMENT, "\\mathbf", "\\boldsymbol", "\\bm", "\\vec"), NOT_A_NUMBER),
    **dict.fromkeys((TEXT, GAP, "&", ROW), "it has words or a gap within it"),
    **dict.fromkeys(RELATIONS, "it has a relation within brackets"),
}


def _refuse(token: Token) -> Unreadable:
    known = token.label if token.text == BROKEN else _REASONS.get(token.text)
    return Unreadable(known or f"{token.label or token.text} is not read here")


def parsed(tokens: Sequence[Token]) -> Node:
    if len(tokens) > MAX_TOKENS:
        raise Unreadable(f"it has over {MAX_TOKENS:,} symbols")
    for command, op in (("\\over", "frac"), ("\\choose", "binomial")):
        if len(halves := split(tokens, command)) == 2:
            return spanning(op, *map(parsed, halves))
    for token in (token for token in tokens if token.text in (DOTS, BROKEN, "\\int")):
        if token.text != DOTS or not re.fullmatch(r"[\d.]+", typed_as(tokens[:-1])):
            raise _refuse(token)
    parser = _Parser(with_words(tokens))
    tree = parser.total()
    if parser.stream:
        raise _refuse(parser.stream.take())
    return tree


def condition(tokens: Sequence[Token]) -> Node:
    """Comparisons, such as 0 <= k < n; or a range, such as k = \\overline{0, n}."""
    sides = split(tokens, *RELATIONS)
    signs = [token.text for token in tokens if token.text in RELATIONS]
    if len(sides) < 2 or len(sides) != len(signs) + 1:
        raise Unreadable("a condition is not read")
    if signs == ["="] and [token.text for token in sides[1]] == ["\\bar", GROUP]:
        ends = split(sides[1][1].inner, ",", DECIMAL_COMMA)
        if len(ends) == 2:
            sides, signs = [ends[0], sides[0], ends[1]], ["<=", "<="]
    trees = list(map(parsed, sides))
    pairs = zip(signs, trees, trees[1:], strict=False)
    return spanning("and", *(spanning("compare", a, b, text=sign) for sign, a, b in pairs))


class _Parser:
    def __init__(self, tokens: Sequence[Token]) -> None:
        self.stream, self._bars = Stream(tokens), 0

    def total(self) -> Node:
        stream, terms = self.stream, list[Node]()
        while (sign := stream.accept("+", "-")) or not terms:
            if terms and sign and sign.text == "+":
                sign = stream.accept("-") or sign
            run = self._run()
            terms.append(spanning("neg", run, at=[sign]) if sign and sign.text == "-" else run)
        return spanning("add", *terms) if terms[1:] else terms[0]

    def _run(self) -> Node:
        """Factors and operators, side by side."""
        stream, items = self.stream, list[Node]()
        while True:
            waiting = not items or items[-1].op in ("*", "/")
            if items and waiting and (minus := stream.accept("-")):
                items.append(spanning("neg", self._factor(), at=[minus]))
            elif not waiting and (stream.peek() in _ENDS or (stream.peek() == "|" and self._bars)):
                break
            elif not waiting and (sign := stream.accept("*", "/")):
                items.append(spanning(sign.text, at=[sign]))
            else:
                items.append(self._factor())
        return spanning("run", *items) if items[1:] or items[0].op in PREFIXES else items[0]

    def _argument(self) -> list[Token]:
        if not self.stream:
            raise Unreadable("it breaks off")
        token = self.stream.take()
        if token.text == "\\frac":  # as in e^\frac12
            return [token, *(token.but(GROUP, inner=self._argument()) for _ in range(2))]
        return list(token.inner) if token.text == GROUP else [token]

    def _scripts(self) -> dict[str, list[Token]]:
        scripts: dict[str, list[Token]] = {}
        while self.stream.peek() in ("^", "_") and self.stream.peek() not in scripts:
            mark = self.stream.take().text
            scripts[mark] = self._argument()
        return scripts

    def _factor(self) -> Node:
        node, stream = self._primary(), self.stream
        while node.op not in PREFIXES and (sign := stream.accept("^", "!", "'", "\\%")):
            raised = self._argument() if sign.text == "^" else [sign]
            if raised and all(token.text == "'" for token in raised):
                node = replace(spanning("prime", node, at=raised), order=len(raised))
            elif sign.text == "^":
                node = self._power(node, raised)
            elif node.op == "factorial":
                raise Unreadable("n!! is not read")
            else:
                node = spanning("factorial" if sign.text == "!" else "percent", node, at=[sign])
        return node

    @staticmethod
    def _power(base: Node, raised: list[Token]) -> Node:
        matrix = base.op == "list" or (base.op == "name" and base.text[0].isupper())
        if (
            typed_as(raised) in ("\\top", "\\intercal")
            or (matrix and typed_as(raised) == "T")
            or typed_as(raised).endswith(")T")
        ):
            raise Unreadable(NOT_A_NUMBER)
        if base.op == "pow":
            raise Unreadable("it has a double superscript")
        return spanning("pow", base, parsed(raised))

    def _primary(self) -> Node:
        stream = self.stream
        if not stream:
            raise Unreadable("it breaks off")
        if stream.peek().isdecimal() or (stream.peek() == "." and stream.peek(1).isdecimal()):
            return self._number()
        token = stream.take()
        text = token.text
        if text == NAME or is_letter(text) or text in (*_ACCENTS, *_DOTS):
            return self._slashed(token) or self._name(token)
        if text in OPENING:
            return self._brackets(token)
        if text == "|":
            return self._absolute(token)
        if text == GROUP:
            if len(token.inner) <= 3 and stream.peek() in ("_", "'"):  # as in {P}_0 and {P_0}'
                stream.push(token.inner)
                return self._primary()
            inside = parsed(token.inner)
            loose = inside.op in ("add", "neg") and not token.label
            return spanning("braces" if loose else "list", inside, at=[token], text="{")
        if text == ENVIRONMENT and token.label in ("cases", "dcases"):
            return _cases(token)
        if text in ("\\frac", "\\binom"):
            top, bottom = self._argument(), self._argument()
            slope = text == "\\frac" and _leibniz(token, top, bottom)
            op = "frac" if text == "\\frac" else "binomial"
            return slope or spanning(op, parsed(top), parsed(bottom), at=[token])
        if text == "\\sqrt":
            degree = [parsed(index)] if (index := stream.optional()) else []
            return spanning("root", parsed(self._argument()), *degree, at=[token])
        if text[1:] in (*FUNCTIONS, "sum", "prod", "lim"):
            return _prefix(token, self._scripts())
        raise _refuse(token)

    def _number(self) -> Node:
        stream, run = self.stream, list[Token]()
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
            raise Unreadable("two numbers stand side by side")
        if re.fullmatch(r"0\d+", typed) or not typed.isascii():
            raise Unreadable(f"{typed} is not read as a number")
        if re.fullmatch(r"[eE][-+]?\d.*", "".join(map(stream.peek, range(3)))):
            raise Unreadable("a number such as 1e-6 has two readings in LaTeX")
        stream.accept(DOTS)
        return spanning("number", at=run, text=typed.replace(" ", ""))

    def _name(self, first: Token) -> Node:
        stream, order, at = self.stream, _DOTS.get(first.text, 0), [first]
        if first.text in (*_ACCENTS, *_DOTS):
            inner = self._argument()
            if not inner or not (inner[0].text == NAME or is_letter(inner[0].text)):
                raise _refuse(first)
            if inner[1:] and inner[1].text not in ("_", "("):
                raise _refuse(first)
            stream.push(inner[1:])
            stem = "" if order else f"{first.text[1:]}_"
            stem += inner[0].label or inner[0].text
        else:
            stem = first.label or first.text
        letter = stream.peek() == NAME or is_letter(stream.peek())
        if (stem == "Delta" and letter) or (stem, stream.peek()) == ("delta", "t"):
            at.append(stream.take())
            stem += f"_{at[-1].label or at[-1].text}"
        lowered, raised = list[Token](), list[Token]()
        while True:
            if prime := stream.accept("'"):
                order, at = order + 1, [*at, prime]
            elif not lowered and stream.accept("_"):
                lowered = self._argument()
            elif not raised and stream.accept("^"):
                raised = self._argument()
                if raised and all(token.text == "'" for token in raised):
                    order, raised = order + len(raised), []
            else:
                break
        label = label_of(lowered)
        tag = re.fullmatch(r"\([\w,]+\)|[*+-]", label_of(raised)) or [t.text for t in raised] == [
            TEXT
        ]
        if tag and stem != "e":
            label, at, lowered, raised = f"{label}^{label_of(raised)}", [*at, *raised], [], []
        name = spanning("name", at=[*at, *lowered], text=stem)
        name = replace(name, args=_indices(lowered), label=label, order=order)
        return self._power(name, raised) if raised else name

    def _slashed(self, first: Token) -> Node | None:
        """dP/dt, and d/dt."""
        if first.text != "d":
            return None
        texts = [self.stream.peek(i) for i in range(10)]
        slash = texts.index("/") if "/" in texts else len(texts)
        if texts[slash + 1 : slash + 2] != ["d"] or slash + 2 >= min(len(self.stream.rest), 10):
            return None
        if {"+", "-", "*"} & set(texts[:slash]):
            return None
        taken = [self.stream.take() for _ in range(slash + 3)]
        return _leibniz(first, [first, *taken[:slash]], taken[slash + 1 :])

    def _brackets(self, opening: Token) -> Node:
        bars, self._bars = self._bars, 0
        items = [self.total()]
        while self.stream.accept(",", ";"):
            items.append(self.total())
        if not (closing := self.stream.accept(CLOSING[OPENING.index(opening.text)])):
            raise _refuse(self.stream.take()) if self.stream else Unreadable("a bracket is open")
        self._bars = bars
        return spanning("list", *items, at=[opening, closing], text=opening.text)

    def _absolute(self, opening: Token) -> Node:
        self._bars += 1
        inside = self.total()
        self._bars -= 1
        if not (closing := self.stream.accept("|")):
            raise _refuse(opening)
        return spanning("abs", inside, at=[opening, closing])


def _indices(lowered: list[Token]) -> tuple[Node, ...]:
    """Subscripts as expressions; none if they are a word."""
    label = label_of(lowered)
    if re.fullmatch("[i-n]{2,3}", label) and label not in ("in", "min", "lim"):
        return tuple(parsed([token]) for token in lowered if token.text != TEXT)
    words = re.search(r"[^\W\d]{2}|^0\d|^\d+[^\W\di-n]|[^\W\d]\d", label) or not label.isascii()
    try:
        return () if words else tuple(map(parsed, split(lowered, ",", DECIMAL_COMMA)))
    except Unreadable:
        return ()


def _leibniz(at: Token, top: list[Token], bottom: list[Token]) -> Node | None:
    """The derivative that a fraction stands for, or the operator d/dt."""
    top, bottom = ([*t[0].inner, *t[1:]] if t and t[0].text == GROUP else t for t in (top, bottom))
    signs = ("d", "\\partial")
    if top[1:] and bottom[1:] and top[0].label == bottom[0].label == "delta":
        raise Unreadable("this derivative is not read")
    if not (top and len(bottom) > 1 and top[0].text in signs and bottom[0].text in signs):
        return None
    if bottom[1].text in ("+", "-", "^", "_", "*", "("):
        return None
    order, below = 1, parsed(bottom[1:])
    if top[1:2] and top[1].text == "^":
        if (
            below.op != "pow"
            or below.args[1].text not in [*"2345"]
            or typed_as(top[2:3]) != below.args[1].text
        ):
            raise Unreadable("this derivative is not read")
        order, below, top = int(below.args[1].text), below.args[0], top[2:]
    if below.op != "name" or below.order:
        raise Unreadable("this derivative is not read")
    operator = replace(spanning("diff", below, at=[at]), order=order)
    if not top[1:]:
        return operator
    body = parsed(top[1:])
    name, *rest = body.args if body.op == "run" else (body,)
    called = [item.op for item in rest] == ["list"] and [x.key for x in rest[0].args] == [below.key]
    if name.op == "name" and (called or not rest):  # dP/dt is P'(t)
        slope = replace(name, order=name.order + order, start=at.start)
        return spanning("list", spanning("run", slope, spanning("list", below, text="(")), text="{")
    return spanning("list", spanning("run", operator, spanning("list", body, text="(")), text="{")


def _prefix(token: Token, scripts: dict[str, list[Token]]) -> Node:
    name, below, above = token.text[1:], scripts.get("_", []), scripts.get("^", [])
    if name in FUNCTIONS:
        if typed_as(above) == "-1" or (below and name != "log"):
            raise _refuse(token)
        one = spanning("number", at=[token], text="1")
        extra = (parsed(script) if script else one for script in (above, below))
        return spanning("function", *extra, at=[token], text=name)
    if name == "lim":
        moving, *goal = split(below, "\\to")
        ends = {"\\infty": "inf", "+\\infty": "inf", "0": "0", "0+": "0+", "0^+": "0+", "+0": "0+"}
        if len(goal) != 1 or typed_as(goal[0]) not in ends or parsed(moving).op != "name":
            raise Unreadable("only limits at 0 and at infinity are read")
        return spanning("lim", parsed(moving), at=[token], text=ends[typed_as(goal[0])])
    index, *first = split(below, "=")
    if len(first) != 1 or not above or parsed(index).op != "name":
        raise Unreadable("a sum or product has no plain limits")
    return spanning(name, parsed(index), parsed(first[0]), parsed(above), at=[token])


def _cases(token: Token) -> Node:
    """Values and conditions by turns; the last value may have none."""
    args: list[Node] = []
    for row in filter(None, split(token.inner, ROW)):
        value, *others = split([t for t in row if t.text != GAP], "&")
        guard = [t for cell in others for t in cell]
        words = " ".join(t.label for t in guard if t.text == TEXT)
        if len(args) % 2 or re.search(r"\b(or|или|odd|even|ч[её]тн|неч[её]тн)", words):
            raise Unreadable("these cases are not read")
        args.append(parsed(_unpunctuated(value)))
        parts = [part for part in split(_unpunctuated(guard), TEXT, ",") if part]
        if parts or not _OTHERWISE.search(words):
            args.append(spanning("and", *map(condition, parts or [[]])))
    return spanning("cases", *args, at=[token])


def _unpunctuated(tokens: list[Token]) -> list[Token]:
    return tokens[:-1] if tokens and tokens[-1].text in ",.;" else tokens
