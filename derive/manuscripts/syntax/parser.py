r"""Parse one side of a calculation into a syntax tree, by recursive descent.

In outline, the grammar is

    expression = [sign] run {sign run}
    run        = factor {["*" | "/"] factor}
    factor     = primary {"^" argument | "!" | "'" | "%"}
    primary    = number | name | brackets | fraction | root | cases | prefix operator

A run is kept flat. How far `\sin`, `\sum` or `/` reaches within it, and whether `f(x)` is a call,
is decided later in `reading/to_terms.py`.

The parser uses every token of the side, or else raises `Unreadable`. It never drops a token that it
does not understand.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from derive.manuscripts.syntax.calculations import CLOSING, OPENING, RELATIONS, split
from derive.manuscripts.syntax.nodes import MATRIX_REASON, PREFIXES, Node, Unreadable, make_node
from derive.manuscripts.syntax.numbers import parse_number
from derive.manuscripts.syntax.subscripts import indices_of, letters_in
from derive.manuscripts.syntax.tokens import (
    BROKEN,
    ENVIRONMENT,
    GROUP,
    NAME,
    TEXT,
    Token,
    TokenStream,
)
from derive.manuscripts.syntax.typography import DECIMAL_COMMA, DOTS, FUNCTIONS, GAP, ROW
from derive.manuscripts.syntax.words import compact_text, is_letter, join_words, subscript_text

MAX_TOKENS = 20_000  # in one side
_ACCENTS = ("\\bar", "\\tilde", "\\hat", "\\check", "\\mathcal")
_DOT_ORDERS = {"\\dot": 1, "\\ddot": 2}
_RUN_ENDS = ("", "+", "-", ",", ";", *CLOSING)
_OTHERWISE = re.compile("otherwise|else|иначе|остальн|противном")
_REASONS = {
    DOTS: "formulas with an ellipsis (...) are not supported",
    "\\infty": "infinite sums and infinite values are not supported",
    **dict.fromkeys(("\\int", "\\iint", "\\oint"), "integrals are not supported"),
    **dict.fromkeys((ENVIRONMENT, "\\mathbf", "\\boldsymbol", "\\bm", "\\vec"), MATRIX_REASON),
    **dict.fromkeys((TEXT, GAP, "&", ROW), "a side is interrupted by words or by a wide space"),
    **dict.fromkeys(RELATIONS, "a sign such as = or < appears inside brackets"),
}


def _unreadable(token: Token) -> Unreadable:
    """Return the error that explains why this token cannot be read here."""
    known = token.label if token.text == BROKEN else _REASONS.get(token.text)
    return Unreadable(known or f"{token.label or token.text} is not understood here")


def parse_side(tokens: Sequence[Token]) -> Node:
    """Parse a side, or a part of one such as an exponent. Raises `Unreadable`."""
    if len(tokens) > MAX_TOKENS:
        raise Unreadable(f"a side has more than {MAX_TOKENS:,} symbols")
    for command, op in (("\\over", "frac"), ("\\choose", "binomial")):
        if len(halves := split(tokens, command)) == 2:
            return make_node(op, *map(parse_side, halves))
    for token in (token for token in tokens if token.text in (DOTS, BROKEN, "\\int")):
        if token.text != DOTS or not re.fullmatch(r"[\d.]+", compact_text(tokens[:-1])):
            raise _unreadable(token)
    parser = _Parser(join_words(tokens))
    tree = parser.expression()
    if parser.stream:
        raise _unreadable(parser.stream.take())
    return tree


def parse_condition(tokens: Sequence[Token]) -> Node:
    r"""Parse comparisons such as `0 <= k < n`, or a range such as `k = \overline{0, n}`."""
    sides = split(tokens, *RELATIONS)
    signs = [token.text for token in tokens if token.text in RELATIONS]
    if len(sides) < 2 or len(sides) != len(signs) + 1:
        raise Unreadable("one of its conditions is not understood")
    if signs == ["="] and [token.text for token in sides[1]] == ["\\bar", GROUP]:
        ends = split(sides[1][1].inner, ",", DECIMAL_COMMA)
        if len(ends) == 2:
            sides, signs = [ends[0], sides[0], ends[1]], ["<=", "<="]
    trees = list(map(parse_side, sides))
    pairs = zip(signs, trees, trees[1:], strict=False)
    return make_node("and", *(make_node("compare", a, b, text=sign) for sign, a, b in pairs))


class _Parser:
    def __init__(self, tokens: Sequence[Token]) -> None:
        self.stream, self._open_bars = TokenStream(tokens), 0

    def expression(self) -> Node:
        """Parse a sum of terms."""
        stream, terms = self.stream, list[Node]()
        while (sign := stream.accept("+", "-")) or not terms:
            if terms and sign and sign.text == "+":
                sign = stream.accept("-") or sign
            run = self._run()
            terms.append(make_node("neg", run, at=[sign]) if sign and sign.text == "-" else run)
        return make_node("add", *terms) if terms[1:] else terms[0]

    def _run(self) -> Node:
        """Parse one term: a sequence of factors, with any `*` and `/` between them."""
        stream, items = self.stream, list[Node]()
        while True:
            needs_factor = not items or items[-1].op in ("*", "/")
            if items and needs_factor and (minus := stream.accept("-")):
                items.append(make_node("neg", self._factor(), at=[minus]))
            elif not needs_factor and (
                stream.peek() in _RUN_ENDS or (stream.peek() == "|" and self._open_bars)
            ):
                break
            elif not needs_factor and (sign := stream.accept("*", "/")):
                items.append(make_node(sign.text, at=[sign]))
            else:
                items.append(self._factor())
        return make_node("run", *items) if items[1:] or items[0].op in PREFIXES else items[0]

    def _argument(self) -> list[Token]:
        """Take the argument of a command or script: a group in braces, or a single token."""
        if not self.stream:
            raise Unreadable("a side is empty or ends too early")
        token = self.stream.take()
        if token.text == "\\frac":  # as in e^\frac12
            return [token, *(token.replaced_by(GROUP, inner=self._argument()) for _ in range(2))]
        return list(token.inner) if token.text == GROUP else [token]

    def _scripts(self) -> dict[str, list[Token]]:
        """Take a subscript and a superscript, in either order."""
        scripts: dict[str, list[Token]] = {}
        while self.stream.peek() in ("^", "_") and self.stream.peek() not in scripts:
            mark = self.stream.take().text
            scripts[mark] = self._argument()
        return scripts

    def _factor(self) -> Node:
        node, stream = self._primary(), self.stream
        while node.op not in PREFIXES and (sign := stream.accept("^", "!", "'", "\\%")):
            superscript = self._argument() if sign.text == "^" else [sign]
            if superscript and all(token.text == "'" for token in superscript):
                node = replace(make_node("prime", node, at=superscript), order=len(superscript))
            elif sign.text == "^":
                node = self._power(node, superscript)
            elif node.op == "factorial":
                raise Unreadable("double factorials (n!!) are not supported")
            else:
                node = make_node("factorial" if sign.text == "!" else "percent", node, at=[sign])
        return node

    @staticmethod
    def _power(base: Node, superscript: list[Token]) -> Node:
        is_matrix = base.op == "list" or (base.op == "name" and base.text[0].isupper())
        if (
            compact_text(superscript) in ("\\top", "\\intercal")
            or (is_matrix and compact_text(superscript) == "T")
            or compact_text(superscript).endswith(")T")
        ):
            raise Unreadable(MATRIX_REASON)
        if base.op == "pow":
            raise Unreadable("it has a double superscript")
        return make_node("pow", base, parse_side(superscript))

    def _primary(self) -> Node:
        stream = self.stream
        if not stream:
            raise Unreadable("a side is empty or ends too early")
        if stream.peek().isdecimal() or (stream.peek() == "." and stream.peek(1).isdecimal()):
            return parse_number(stream)
        token = stream.take()
        text = token.text
        if text == NAME or is_letter(text) or text in (*_ACCENTS, *_DOT_ORDERS):
            return self._slash_derivative(token) or self._name(token)
        if text in OPENING:
            return self._brackets(token)
        if text == "|":
            return self._absolute(token)
        if text == GROUP:
            if len(token.inner) <= 3 and stream.peek() in ("_", "'"):  # as in {P}_0 and {P_0}'
                stream.push(token.inner)
                return self._primary()
            inside = parse_side(token.inner)
            loose = inside.op in ("add", "neg") and not token.label
            return make_node("braces" if loose else "list", inside, at=[token], text="{")
        if text == ENVIRONMENT and token.label in ("cases", "dcases"):
            return _cases(token)
        if text in ("\\frac", "\\binom"):
            top, bottom = self._argument(), self._argument()
            derivative = text == "\\frac" and _leibniz_derivative(token, top, bottom)
            if derivative and stream.peek() == "(" and "(" not in compact_text(top):
                derivative = self._at_a_point(derivative, top[0].text != "d")
            op = "frac" if text == "\\frac" else "binomial"
            return derivative or make_node(op, parse_side(top), parse_side(bottom), at=[token])
        if text == "\\sqrt":
            degree = [parse_side(index)] if (index := stream.optional()) else []
            return make_node("root", parse_side(self._argument()), *degree, at=[token])
        if text[1:] in (*FUNCTIONS, "sum", "prod", "lim"):
            return _prefix_operator(token, self._scripts())
        raise _unreadable(token)

    def _name(self, first: Token) -> Node:
        r"""Parse a name with its accent, primes, subscript and superscript.

        `\Delta t` is one name. A superscript such as `(1)`, `*` or a word is part of the name, and
        any other superscript is a power.
        """
        stream, order, at = self.stream, _DOT_ORDERS.get(first.text, 0), [first]
        if first.text in (*_ACCENTS, *_DOT_ORDERS):
            inner = self._argument()
            if not inner or not (inner[0].text == NAME or is_letter(inner[0].text)):
                raise _unreadable(first)
            if inner[1:] and inner[1].text not in ("_", "("):
                raise _unreadable(first)
            stream.push(inner[1:])
            stem = "" if order else f"{first.text[1:]}_"
            stem += inner[0].label or inner[0].text
        else:
            stem = first.label or first.text
        letter = stream.peek() == NAME or is_letter(stream.peek())
        if (stem == "Delta" and letter) or (stem, stream.peek()) == ("delta", "t"):
            at.append(stream.take())
            stem += f"_{at[-1].label or at[-1].text}"
        subscript, superscript = list[Token](), list[Token]()
        while True:
            if prime := stream.accept("'"):
                order, at = order + 1, [*at, prime]
            elif not subscript and stream.accept("_"):
                subscript = self._argument()
            elif not superscript and stream.accept("^"):
                superscript = self._argument()
                if superscript and all(token.text == "'" for token in superscript):
                    order, superscript = order + len(superscript), []
            else:
                break
        label, letters = subscript_text(subscript), frozenset(letters_in(subscript))
        tag = re.fullmatch(r"\([\w,]+\)|[*+-]", subscript_text(superscript)) or [
            t.text for t in superscript
        ] == [TEXT]
        if tag and stem != "e":
            label = f"{label}^{subscript_text(superscript)}"
            at, letters = [*at, *superscript], letters.union(letters_in(superscript))
            subscript = []
            superscript = []
        name = make_node("name", at=[*at, *subscript], text=stem)
        args, others = indices_of(subscript, parse_side)
        name = replace(
            name, args=args, label=label, order=order, other_indices=others, letters=letters
        )
        return self._power(name, superscript) if superscript else name

    def _slash_derivative(self, first: Token) -> Node | None:
        """Parse `dP/dt` or `d/dt`, if one of them starts here."""
        if first.text != "d":
            return None
        texts = [self.stream.peek(i) for i in range(10)]
        slash = texts.index("/") if "/" in texts else len(texts)
        if texts[slash + 1 : slash + 2] != ["d"] or slash + 2 >= min(len(self.stream.rest), 10):
            return None
        if {"+", "-", "*"} & set(texts[:slash]):
            return None
        taken = [self.stream.take() for _ in range(slash + 3)]
        return _leibniz_derivative(first, [first, *taken[:slash]], taken[slash + 1 :])

    def _at_a_point(self, derivative: Node, partial: bool) -> Node:
        r"""Parse the brackets of `\frac{dR}{dt}(0)`, unless they are plainly a factor."""
        name, variable = derivative.args[0].args if derivative.op == "list" else (derivative, None)
        if name.op != "name" or not variable:
            return derivative
        rest = list(self.stream.rest)
        brackets = self._brackets(self.stream.take())
        inside = {node.key for node in brackets.walk() if node.op == "name"}
        single = [node.op for node in brackets.args] in (["name"], ["number"])
        if name.key in inside or not (single or variable.args[0].key in inside):
            self.stream.rest = rest
            return derivative
        if not single or (partial and variable.args[0].key not in inside):
            raise Unreadable("the brackets after a derivative may be its argument or a factor")
        return make_node("list", make_node("run", name, brackets), text="{")

    def _brackets(self, opening: Token) -> Node:
        bars, self._open_bars = self._open_bars, 0
        items = [self.expression()]
        while self.stream.accept(",", ";"):
            items.append(self.expression())
        if not (closing := self.stream.accept(CLOSING[OPENING.index(opening.text)])):
            if self.stream:
                raise _unreadable(self.stream.take())
            raise Unreadable("a bracket is not closed")
        self._open_bars = bars
        return make_node("list", *items, at=[opening, closing], text=opening.text)

    def _absolute(self, opening: Token) -> Node:
        self._open_bars += 1
        inside = self.expression()
        self._open_bars -= 1
        if not (closing := self.stream.accept("|")):
            raise _unreadable(opening)
        return make_node("abs", inside, at=[opening, closing])


def _leibniz_derivative(at: Token, top: list[Token], bottom: list[Token]) -> Node | None:
    """Parse a fraction as a derivative or as the operator d/dt. Return None if it is neither."""
    top, bottom = ([*t[0].inner, *t[1:]] if t and t[0].text == GROUP else t for t in (top, bottom))
    signs = ("d", "\\partial")
    if top[1:] and bottom[1:] and top[0].label == bottom[0].label == "delta":
        raise Unreadable("this notation for a derivative is not supported")
    if not (top and len(bottom) > 1 and top[0].text in signs and bottom[0].text in signs):
        return None
    if bottom[1].text in ("+", "-", "^", "_", "*", "("):
        return None
    order, below = 1, parse_side(bottom[1:])
    if top[1:2] and top[1].text == "^":
        if (
            below.op != "pow"
            or below.args[1].text not in [*"2345"]
            or compact_text(top[2:3]) != below.args[1].text
        ):
            raise Unreadable("this notation for a derivative is not supported")
        order, below, top = int(below.args[1].text), below.args[0], top[2:]
    if below.op != "name" or below.order:
        raise Unreadable("this notation for a derivative is not supported")
    operator = replace(make_node("diff", below, at=[at]), order=order)
    if not top[1:]:
        return operator
    body = parse_side(top[1:])
    name, *rest = body.args if body.op == "run" else (body,)
    called = [item.op for item in rest] == ["list"] and [x.key for x in rest[0].args] == [below.key]
    if name.op == "name" and (called or not rest):  # dP/dt is P'(t)
        derivative = replace(name, order=name.order + order, start=at.start)
        return make_node(
            "list", make_node("run", derivative, make_node("list", below, text="(")), text="{"
        )
    return make_node(
        "list", make_node("run", operator, make_node("list", body, text="(")), text="{"
    )


def _prefix_operator(token: Token, scripts: dict[str, list[Token]]) -> Node:
    """Make the node of a function, limit, sum or product, without what it acts on."""
    name, below, above = token.text[1:], scripts.get("_", []), scripts.get("^", [])
    if name in FUNCTIONS:
        if compact_text(above) == "-1" or (below and name != "log"):
            raise _unreadable(token)
        power = parse_side(above) if above else make_node("number", at=[token], text="1")
        return make_node(
            "function", power, *map(parse_side, [below] * bool(below)), at=[token], text=name
        )
    if name == "lim":
        moving, *goal = split(below, "\\to")
        ends = {"\\infty": "inf", "+\\infty": "inf", "0": "0", "0+": "0+", "0^+": "0+", "+0": "0+"}
        if len(goal) != 1 or compact_text(goal[0]) not in ends or parse_side(moving).op != "name":
            raise Unreadable("only limits at 0 and at infinity are supported")
        return make_node("lim", parse_side(moving), at=[token], text=ends[compact_text(goal[0])])
    index, *first = split(below, "=")
    if len(first) != 1 or not above or parse_side(index).op != "name":
        raise Unreadable("a sum or product needs both limits, as in \\sum_{k=1}^{n}")
    return make_node(name, parse_side(index), parse_side(first[0]), parse_side(above), at=[token])


def _cases(token: Token) -> Node:
    """Parse `cases` into value, condition, value, ... The last value may have no condition."""
    args: list[Node] = []
    for row in filter(None, split(token.inner, ROW)):
        value, *others = split([t for t in row if t.text != GAP], "&")
        guard = [t for cell in others for t in cell]
        words = " ".join(t.label for t in guard if t.text == TEXT)
        if len(args) % 2 or re.search(r"\b(or|или|odd|even|ч[её]тн|неч[её]тн)", words):
            raise Unreadable("the conditions of these cases are not understood")
        args.append(parse_side(_without_punctuation(value)))
        parts = [part for part in split(_without_punctuation(guard), TEXT, ",") if part]
        if parts or not _OTHERWISE.search(words):
            args.append(make_node("and", *map(parse_condition, parts or [[]])))
    return make_node("cases", *args, at=[token])


def _without_punctuation(tokens: list[Token]) -> list[Token]:
    return tokens[:-1] if tokens and tokens[-1].text in ",.;" else tokens
