"""Converting the parse tree of a formula to a term, keeping each part's position in the text."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from lark import Token

from derive.errors import InputError
from derive.kernel.terms import (
    UNDEFINED,
    Function,
    Term,
    bind,
    fresh,
    is_integer,
    join,
    literal,
    make,
    number,
    variable,
)
from derive.language.grammar import Node, parse
from derive.language.shapes import limit_at_zero
from derive.language.source import Source
from derive.language.theory import Place, Step
from derive.language.tokens import BINDERS, BUILT_IN, Lexer, value_of
from derive.suggestions import LOOK_ALIKE, near_miss

Placed = tuple[Term, Place]
_MAX_ORDER = 10  # of a derivative
_ADVICE = {
    "e": "write exp(x) for e^x",
    "abs": "write sqrt(x^2)",
    "tan": "write sin(x)/cos(x)",
    "tanh": "write sinh(x)/cosh(x)",
    "C": "write binomial(n, k) for a binomial coefficient",
    "inf": "it can be used only in limit(e, t -> inf)",
}


def first_token(node: Node | Token) -> Token:
    return node if isinstance(node, Token) else first_token(node.children[0])


def _place(first: Token | Place, last: Token | Place, *children: Place) -> Place:
    start = first.start if isinstance(first, Place) else first.start_pos
    end = last.end if isinstance(last, Place) else last.end_pos
    return Place(start or 0, end or 0, children)


def _built(op: str, *args: Placed, first: Token | None = None) -> Placed:
    terms, places = zip(*args, strict=True)
    return Term(op, terms), _place(first or places[0], places[-1], *places)


@dataclass(frozen=True)
class Formulas:
    """Builds terms from parse trees.

    An index or a parameter is `local`, and hides a declared name with the same spelling. It gets a
    different variable, so that a definition which uses the declared name keeps its meaning.
    """

    source: Source
    names: Mapping[str, Term | Function]
    local: Mapping[str, Term | Function] = field(default_factory=dict)

    def error(self, node: Node | Token, cause: str) -> InputError:
        return self.source.error(first_token(node).start_pos or 0, cause)

    def parse(self, rule: str, start: int, end: int) -> Node:
        def arity(name: str) -> int | None:
            found = self.local.get(name) or self.names.get(name)
            return found.shown if isinstance(found, Function) else 0 if found else None

        return parse(self.source, rule, Lexer(self.source, arity).tokens(start, end), start)

    def with_local(self, name: str, integer: bool) -> tuple[Formulas, Term]:
        taken = [v for v in self.local.values() if isinstance(v, Term)]
        var = fresh(variable(name + "'", integer), taken)
        return replace(self, local={**self.local, f"{var.name}": var, name: var}), var

    def lookup(self, token: Token) -> Term | Function:
        name = str(token)
        if found := self.local.get(name) or self.names.get(name):
            return found
        known = [other for other in (*self.local, *self.names) if "'" not in other]
        if len(name) > 1 and all(letter in known for letter in name):
            advice = f"did you mean {'*'.join(name)}?"
        elif (latin := name.translate(LOOK_ALIKE)) in known:
            advice = f"it has a Cyrillic letter; did you mean {latin}?"
        elif name in _ADVICE:
            advice = _ADVICE[name]
        elif close := near_miss(name, [*known, *BUILT_IN, *BINDERS]):
            advice = f"did you mean {close}?"
        else:
            advice = f"declare it with `real {name}` or `int {name}`"
        raise self.error(token, f"{name} is not declared; {advice}")

    def variable(self, token: Token) -> Term:
        found = self.lookup(token)
        if not isinstance(found, Term):
            raise self.error(
                token, f"{token} is a function or a defined name, but a variable is needed here"
            )
        return found

    def steps(self, chain: Node) -> list[Step]:
        children: list[Any] = chain.children
        sides, steps = [self.placed(side) for side in children[::2]], []
        for sign, ((left, here), (right, there)) in zip(
            children[1::2], pairwise(sides), strict=True
        ):
            steps.append(
                Step(make(str(sign), left, right), sign.line, _place(sign, sign, here, there))
            )
        relations = {step.formula.op for step in steps}
        if len(steps) > 1 and ("!=" in relations or {"<", ">"} <= {op[0] for op in relations}):
            raise self.error(
                children[-2], "a calculation with several steps cannot mix < with >, or contain !="
            )
        return steps

    def condition(self, node: Node) -> Term:
        children: list[Any] = node.children
        if node.data in ("either", "together"):
            op = "or" if node.data == "either" else "and"
            return join(op, [self.condition(children[0]), self.condition(children[2])])
        if node.data == "range":
            steps, last = self.steps(children[0]), self.term(children[2])
            if [step.formula.op for step in steps] != ["="]:
                raise self.error(node, "a range is written k = a..b")
            index, first = steps[0].formula.args
            if not is_integer(index):
                raise self.error(
                    node, "only an integer can have a range; write a <= x <= b for a real"
                )
            return make("and", make("<=", first, index), make("<=", index, last))
        if len(children) == 1:
            if children[0].data == "group":
                return self.condition(children[0].children[1])
            raise self.error(node, "a condition needs one of = != < <= > >=")
        signs, single = children[1::2], len(children) == 3
        if signs[0].line != signs[-1].line:
            raise self.error(
                signs[-1], "this line would be read as part of the condition on the line before it"
            )
        listing = single and (signs[0] == "!=" or is_integer(self.term(children[0])))
        for side in children[2:] if listing else children[2:-1:2]:
            for token in side.scan_values(lambda t: t.type == "NUMBER" and "," in t):
                raise self.error(
                    token,
                    f"is {token} one number? Use a decimal point, or add a space after the comma",
                )
        return join("and", (step.formula for step in self.steps(node)))

    def term(self, node: Node) -> Term:
        return self.placed(node)[0]

    def placed(self, node: Node) -> Placed:
        placed: Placed = getattr(self, f"_{node.data}")(*node.children)
        return placed

    def _number(self, token: Token) -> Placed:
        value = value_of(token)
        label = value.numerator if value.denominator == 1 else value
        return Term("number", (), label), _place(token, token)

    def _name(self, token: Token) -> Placed:
        found = self.lookup(token)
        return found if isinstance(found, Term) else found(), _place(token, token)

    def _undefined(self, token: Token) -> Placed:
        return UNDEFINED, _place(token, token)

    def _group(self, opening: Token, inside: Any, closing: Token) -> Placed:
        if inside.data != "chain" or len(inside.children) > 1:
            raise self.error(opening, "a number is expected here, not a comparison")
        term, place = self.placed(inside.children[0])
        return term, _place(opening, closing, *place.children)

    def _total(self, *children: Any) -> Placed:
        summands, sign = [], None
        for child in children:
            if isinstance(child, Token):
                sign = child
            else:
                summands.append(
                    self._minus(sign, child) if sign and sign == "-" else self.placed(child)
                )
        return summands[0] if len(summands) == 1 else _built("add", *summands)

    def _minus(self, sign: Token, node: Node) -> Placed:
        return _built("neg", self.placed(node), first=sign)

    def _factors(self, *children: Any) -> Placed:
        factors: list[Placed] = []
        sign, divided, last = None, False, children[0]
        for child in children:
            if isinstance(child, Token):
                sign = child
                continue
            if factors and not sign:
                self._check_juxtaposed(factors[-1][1], last, child, divided)
            factor, divided = self.placed(child), sign == "/"
            if divided:
                top = factors[0] if len(factors) == 1 else _built("mul", *factors)
                factors, factor = [], _built("div", top, factor)
            factors, sign, last = [*factors, factor], None, child
        return factors[0] if len(factors) == 1 else _built("mul", *factors)

    def _check_juxtaposed(self, before: Place, last: Node, node: Node, divided: bool) -> None:
        token = first_token(node)
        if self.source.line(before.end - 1) != token.line:
            raise self.error(
                node, "this line needs an operator or a relation to join it to the line before"
            )
        if token.type == "NUMBER":
            raise self.error(node, f"an operator is missing before {token}")
        if divided:
            raise self.error(node, "a/b c may mean a/(b*c) or (a/b)*c; write * or brackets")
        touching = before.end == token.start_pos and token.type != "OPEN"
        open_ended = last.data in ("power", "root") and self.source.text[before.end - 1] != ")"
        if touching and open_ended:
            raise self.error(node, "a^bc may mean a^(b*c) or (a^b)*c; write * or brackets")

    def _power(self, base: Node, _: Token, exponent: Node) -> Placed:
        return _built("pow", self._base(base), self.placed(exponent))

    def _base(self, node: Node) -> Placed:
        if node.data in ("raised", "root"):
            raise self.error(node, "this power is ambiguous; write it with ^ and brackets")
        return self.placed(node)

    def _raised(self, base: Node, token: Token) -> Placed:
        digits = token.lstrip("−")
        if not (digits == "n" or (digits.isdigit() and len(digits) < 100)):
            raise self.error(token, "write this exponent with ^")
        exponent = self.variable(token.update(value="n")) if digits == "n" else number(int(digits))
        signed = exponent if digits == token else -exponent
        return _built("pow", self._base(base), (signed, _place(token, token)))

    def _factorial(self, node: Node, bang: Token) -> Placed:
        if node.data == "factorial":
            raise self.error(bang, "n!! is not supported; write (n!)! if you mean that")
        term, place = self.placed(node)
        return make("factorial", term), _place(place, bang, place)

    def _root(self, sign: Token, node: Node) -> Placed:
        return _built("sqrt", self.placed(node), first=sign)

    def _choice(self, *children: Any) -> Placed:
        opening, then, _, guard, _, otherwise, closing = children
        term = make("if", self.condition(guard), self.term(then), self.term(otherwise))
        return term, _place(opening, closing)

    def _call(self, name: Token, *children: Any) -> Placed:
        placed = [self.placed(child) for child in children if not isinstance(child, Token)]
        args, places = zip(*placed, strict=True)
        primes = children.index("(")
        function = None if name in BUILT_IN else self.lookup(name)
        if isinstance(function, Term):  # a parameter or an index hides the function
            raise self.error(name, f"{name} is a variable here, and cannot be called")
        wanted = function.shown if function else BUILT_IN[name]
        if len(args) != wanted:
            commas = "; write decimals with a point here" if len(args) > wanted > 1 else ""
            plural = "s" * (wanted > 1)
            raise self.error(
                name, f"{name} takes {wanted} argument{plural}, not {len(args)}{commas}"
            )
        if not primes:
            term = function(*args) if function else make(str(name), *args)
            return term, _place(name, children[-1], *places)
        reals = (
            [i for i, p in enumerate(function.parameters[:wanted]) if not is_integer(p)]
            if function
            else []
        )
        if not function or len(reals) != 1 or primes > _MAX_ORDER:
            raise self.error(
                name, "a prime (') needs a function of one real argument; use diff(e, t)"
            )
        [i] = reals
        x = self.with_local(function.parameters[i].name, False)[1]
        term = _derivative(function(*args[:i], x, *args[i + 1 :]), x, args[i], primes)
        return term, _place(name, children[-1])

    def _over(self, *children: Any) -> Placed:
        op, _, body, _, name, sign, first, _, last, closing = children
        if sign != "=":
            raise self.error(sign, f"the form is {op}(e, k = a..b)")
        inner, index = self.with_local(str(name), True)
        (term, place), (low, here), (high, there) = (
            inner.placed(body),
            self.placed(first),
            self.placed(last),
        )
        return make(str(op), bound(index, term), low, high), _place(op, closing, place, here, there)

    def _diff(self, op: Token, _: Token, body: Node, __: Token, name: Token, *rest: Any) -> Placed:
        at_point = rest[0] == "="
        inner, x = self._varying(name) if at_point else (self, self.variable(name))
        if is_integer(x):
            raise self.error(
                name, f"{name} is an integer, so there is no derivative with respect to it"
            )
        order = 1 if at_point or len(rest) == 1 else literal(self.term(rest[1]))
        if (len(rest) > 1 and rest[0] not in "=,") or order not in range(1, _MAX_ORDER + 1):
            forms = "diff(e, t), diff(e, t = a) and diff(e, t, 2)"
            raise self.error(name, f"the forms are {forms}, up to order {_MAX_ORDER}")
        term, place = inner.placed(body)
        point = self.term(rest[1]) if at_point else x
        slope = _derivative(term, x, point, int(order or 1))
        return slope, _place(op, rest[-1], *[place] * (order == 1))

    def _limit(self, op: Token, _: Token, body: Node, __: Token, name: Token, *rest: Any) -> Placed:
        at_zero = [str(token) for token in rest[-3:-1]] == ["0", "+"]
        if not at_zero and rest[-2].lower() not in ("inf", "infinity", "infty", "oo"):
            raise self.error(name, "a limit is written limit(e, t -> inf) or limit(e, h -> 0+)")
        inner, x = self._varying(name)
        term, place = inner.placed(body)
        if not at_zero:
            return make("limit", bound(x, term)), _place(op, rest[-1], place)
        if is_integer(x):
            raise self.error(name, f"{name} is an integer, and cannot tend to 0")
        return limit_at_zero(term, x), _place(op, rest[-1])

    def _varying(self, name: Token) -> tuple[Formulas, Term]:
        """The variable of a limit or derivative. A declared one also varies inside definitions."""
        if name in self.local or name in self.names:
            return self, self.variable(name)
        return self.with_local(str(name), False)

    def _charpoly(self, *children: Any) -> Placed:
        op, _, name, _, x, _, first, _, last, closing = children
        term = make("charpoly", self.matrix(name), *map(self.term, (first, last, x)))
        return term, _place(op, closing)

    def matrix(self, name: Token) -> Term:
        """A matrix, as its entry M(i, j) with the row i and the column j as bound variables."""
        function = None if name in BUILT_IN else self.lookup(name)
        shown = function.parameters[: function.shown] if isinstance(function, Function) else ()
        if not isinstance(function, Function) or list(map(is_integer, shown)) != [True, True]:
            raise self.error(
                name, "a matrix must be a function of two integers: its row and its column"
            )
        inner, row = self.with_local(shown[0].name, True)
        column = inner.with_local(shown[1].name, True)[1]
        return bound(row, bound(column, function(row, column)))


def bound(var: Term, body: Term) -> Term:
    """Bind a variable, under the name that was typed for it."""
    return Term("bind", bind(var, body).args, variable(var.name.rstrip("'"), is_integer(var)))


def _derivative(body: Term, x: Term, point: Term, order: int) -> Term:
    for remaining in reversed(range(order)):
        body = make("diff", bound(x, body), x if remaining else point)
    return body
