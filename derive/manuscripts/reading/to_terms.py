r"""Turn the syntax tree of a side into a term of the kernel.

The main work is to group a run of factors. Where the notation allows two groupings, the likelier is
taken, and `NameResolver.takes_alternative` is asked so that the other can be tried later:

    notation           likelier           alternative
    a/bc               a/(bc)             (a/b)c
    2\frac12           2 + 1/2            2 * 1/2
    1,000              1.000              1000
    0.41(6)            0.41666...         0.41 * 6
    \sum_k a + b       (sum of a) + b     sum of (a + b)
    \frac{d}{dt} fg    (fg)'              f'g
    \ln(x)^2           (ln x)^2           ln(x^2)
    \ln 2 \, t         ln(2t)             (ln 2)t
    \log x             base e             base 10 or 2

Each term comes with its `Place` in the file, so that a message can underline the wrong part.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace as replace_node
from fractions import Fraction

from derive.kernel.terms import (
    ONE,
    UNDEFINED,
    Term,
    bind,
    join,
    literal,
    make,
    number,
    replace,
    variable,
)
from derive.language.formulas import Placed
from derive.language.shapes import limit_at_zero
from derive.language.theory import Place
from derive.manuscripts.reading.history import POSTFIXES, Usage, base_of, names_in
from derive.manuscripts.reading.name_lookup import NameResolver
from derive.manuscripts.reading.numbers import decimal, may_repeat, repeating_value
from derive.manuscripts.reading.two_sided import sides_may_differ
from derive.manuscripts.syntax.nodes import PREFIXES, Node, Unreadable, make_node

_SYNONYMS = {"ln": "log", "tg": "tan", "ctg": "cot", "sh": "sinh", "ch": "cosh", "th": "tanh"}
_QUOTIENTS = {"tan": ("sin", "cos"), "cot": ("cos", "sin"), "tanh": ("sinh", "cosh")}
_SIGNS = ("*", "/")


def _compound(op: str, *args: Placed, at: Node | None = None) -> Placed:
    """Apply an operator to terms, keeping the place of each."""
    terms, places = zip(*args, strict=True)
    spans = [*places, *filter(None, [at])]
    return Term(op, terms), Place(min(x.start for x in spans), max(x.end for x in spans), places)


def _placed_as_whole(term: Term, first: Node | Place, last: Node | Place | None = None) -> Placed:
    """Give a term one place, from `first` to `last`, and none for its parts."""
    return term, Place(first.start, max(first.end, (last or first).end))


def _product(factors: Sequence[Placed]) -> Placed:
    return factors[0] if len(factors) == 1 else _compound("mul", *factors)


class TermBuilder:
    """Builds the terms for one reading of a step."""

    def __init__(self, names: NameResolver) -> None:
        self._names = names
        names.read = self.term

    def term(self, node: Node) -> Term:
        return self.placed(node)[0]

    def placed(self, node: Node) -> Placed:
        """Return the term and its place. A node with the op "frac" goes to `_frac`, and so on."""
        if node.op == "name" or node.op in POSTFIXES:
            return self._factor([node])[0]
        placed: Placed = getattr(self, f"_{node.op}")(node)
        return placed

    def _number(self, node: Node) -> Placed:
        value = Fraction(decimal(node.text, lambda: self._names.takes_alternative("thousands")))
        return _placed_as_whole(
            Term("number", (), value if value.denominator > 1 else int(value)), node
        )

    def _repeating(self, node: Node) -> Placed:
        return _placed_as_whole(number(repeating_value(node)), node)

    def _add(self, node: Node) -> Placed:
        """Build a sum of terms.

        The body of a sum, product or limit ends at the next + or -. If its index appears after
        that, the author meant something else, and the side is unreadable.
        """
        summands = list(node.args)
        head, *rest = summands[0].args if summands[0].op == "run" else summands[:1]
        if rest and head.op in ("sum", "diff") and self._names.takes_alternative("wide"):
            body = replace_node(
                node, args=(replace_node(summands[0], args=tuple(rest)), *summands[1:])
            )
            return self._factors([head, body])
        for i, summand in enumerate(summands):
            run = summand.args[0] if summand.op == "neg" else summand
            big = (x for x in run.args if x.op in ("sum", "prod", "lim")) if run.op == "run" else ()
            own = (x.args[0].key for x in big if not self._names.is_bound(x.args[0].key))
            if any(_mentions(later, key) for key in own for later in summands[i + 1 :]):
                raise Unreadable("it is not clear where a sum or a limit ends; add brackets")
        opened = (x.args[0] if x.op == "braces" else x for x in summands)
        return _compound("add", *map(self.placed, opened))

    def _neg(self, node: Node) -> Placed:
        return _compound("neg", self._operand(node.args[0]), at=node)

    def _operand(self, node: Node) -> Placed:
        """Build an operand. `2{a+b}` is refused, because it is printed as 2a + b."""
        if node.op == "braces":
            raise Unreadable("braces {...} are not printed; use brackets (...) to group terms")
        return self.placed(node)

    def _braces(self, node: Node) -> Placed:
        return self.placed(node.args[0])

    def _list(self, node: Node) -> Placed:
        if len(node.args) > 1:
            raise Unreadable("there is a list where a single value is expected")
        if node.text == "\\{" and node.args[0].op in ("name", "number"):
            raise Unreadable("sets are not supported")
        if node.text == "[" and node.args[0].op == "name":
            raise Unreadable("square brackets around a single name, as in [x], are ambiguous")
        term, place = self.placed(node.args[0])
        return term, Place(node.start, node.end, place.children)

    def _frac(self, node: Node) -> Placed:
        return _compound("div", *map(self.placed, node.args), at=node)

    def _binomial(self, node: Node) -> Placed:
        return _compound("binomial", *map(self.placed, node.args), at=node)

    def _root(self, node: Node) -> Placed:
        if not node.args[1:]:
            return _compound("sqrt", self.placed(node.args[0]), at=node)
        return _placed_as_whole(self.term(node.args[0]) ** (ONE / self.term(node.args[1])), node)

    def _abs(self, node: Node) -> Placed:
        self._names.add_doubt(
            "the bars |...| may mean the size of a set or a determinant",
            *names_in(node),
            capital=True,
        )
        return _placed_as_whole(make("sqrt", self.term(node.args[0]) ** 2), node)

    def _compare(self, node: Node) -> Placed:
        if node.text not in ("=", "!=", "<", "<=", ">", ">="):
            raise Unreadable("one of its conditions is not understood")
        return _compound(node.text, *map(self.placed, node.args))

    def _and(self, node: Node) -> Placed:
        return _placed_as_whole(join("and", map(self.term, node.args)), node)

    def _cases(self, node: Node) -> Placed:
        terms = list(map(self.term, node.args))
        term = terms.pop() if len(terms) % 2 else UNDEFINED
        while terms:
            term = make("if", terms.pop(), terms.pop(), term)
        return _placed_as_whole(term, node)

    def _run(self, node: Node) -> Placed:
        return self._factors(list(node.args))

    def _factors(self, items: list[Node]) -> Placed:
        """Multiply and divide a run of factors. `a/bc` is a/(bc), or alternatively (a/b)c."""
        factors: list[Placed] = []
        while items:
            sign = items.pop(0).op if items[0].op in _SIGNS else ""
            if not items or items[0].op in _SIGNS or (sign and not factors):
                raise Unreadable("an operator or a function is missing its argument")
            if factors and not sign and items[0].op == "number":
                raise Unreadable("an operator is missing before a number")
            factor, items = self._factor(items)
            if sign == "/":
                below = [factor]
                while _is_juxtaposed(items) and not self._names.takes_alternative("slash"):
                    factor, items = self._factor(items)
                    below.append(factor)
                factors = [_compound("div", _product(factors), _product(below))]
            elif (
                not sign
                and _is_mixed_number(factors, factor)
                and not self._names.takes_alternative("mixed")
            ):
                factors[-1] = _compound("add", factors[-1], factor)
            else:
                factors.append(factor)
        return _product(factors)

    def _factor(self, items: list[Node]) -> tuple[Placed, list[Node]]:
        """Build the first factor of a run, and return it with the remaining items."""
        first, *rest = items
        if first.op in PREFIXES:
            return self._apply_prefix(first, rest)
        name, brackets = base_of(first), base_of(rest[0]) if rest else None
        if brackets and may_repeat(first, brackets) and not self._names.takes_alternative("period"):
            [period] = brackets.args
            self._names.add_note(f"{first.text}({period.text}) is a repeating decimal")
            exact = self._repeating(make_node("repeating", first, period, at=[brackets]))
            return self._with_postfixes(rest[0], exact), rest[1:]
        if name.op != "name":
            if brackets and self._is_applied(name, brackets):
                raise Unreadable("a combination of functions, as in (f + g)(x), is not supported")
            return self._with_postfixes(first, self._operand(name)), rest
        self._names.reject_false_products(name, brackets)
        if self._names.is_binomial(first):
            return _placed_as_whole(
                make("binomial", *map(self.term, (*name.args, first.args[1]))), first
            ), rest
        if brackets and self._names.is_call(name, brackets):
            value = self._names.value(name, [self.term(arg) for arg in brackets.args])
            called = self._with_postfixes(first, _placed_as_whole(value, name, brackets))
            return self._with_postfixes(rest[0], called), rest[1:]
        return self._with_postfixes(
            first, _placed_as_whole(self._names.value(name, None), name)
        ), rest

    def _is_applied(self, first: Node, second: Node) -> bool:
        """Whether brackets with only functions in them are followed by brackets with none."""
        if not first.op == second.op == "list" or first.text == "{" or second.text != "(":
            return False
        one, two = ([x for x in each.walk() if x.op == "name"] for each in (first, second))
        known = self._names.is_function
        return (
            bool(one)
            and all(map(known, one))
            and not any(map(known, two))
            and not Usage([first]).arguments
        )

    def _with_postfixes(self, node: Node, inside: Placed) -> Placed:
        """Apply the postfixes of `node`, such as powers and primes, to its base `inside`."""
        if node.op not in POSTFIXES:
            return inside
        if node.op == "prime":
            with self._names.binding():
                body = self.term(node.args[0]) if base_of(node).op != "name" else inside[0]
            return _placed_as_whole(self._names.derivative(body, None, node.order), inside[1], node)
        base = self._with_postfixes(node.args[0], inside)
        if node.op == "percent":
            return _placed_as_whole(base[0] / 100, node)
        if node.op == "factorial":
            return _compound("factorial", base, at=node)
        exponent = self.placed(node.args[1])
        if base[0] == make("exp", 1):
            return _compound("exp", exponent, at=node)
        if literal(exponent[0]) == -1 and base[0].op == "call":
            self._names.add_doubt("the power -1 may mean an inverse function")
        return _compound("pow", base, exponent)

    def _apply_prefix(self, head: Node, rest: list[Node]) -> tuple[Placed, list[Node]]:
        """Apply a function, sum, product, limit or d/dt, and return the remaining items too."""
        if not rest or rest[0].op in _SIGNS:
            raise Unreadable("an operator or a function is missing its argument")
        if head.op == "function":
            return self._function(head, rest)
        count = len(rest)
        if head.op in ("prod", "diff"):
            last = max((i for i, x in enumerate(rest) if _mentions(x, head.args[0].key)), default=0)
            ends = (i for i, x in enumerate(rest) if i and x.op == head.op == "prod")
            short = min(
                last + 1 if head.op == "prod" else self._first_factor_length(rest), *ends, count
            )
            count = short if short < count and self._names.takes_alternative(head.op) else count
        index = variable(head.args[0].key)
        with self._names.binding(index.name):
            body, place = self._factors(rest[:count])
        span = head, rest[count - 1]
        if head.op == "diff":
            derivative = self._names.derivative(body, index, head.order)
            return (derivative, Place(head.start, place.end, (place,) * (head.order == 1))), rest[
                count:
            ]
        if head.op == "lim":
            return _placed_as_whole(self._limit(body, index, head.text), *span), rest[count:]
        whole = variable(index.name, True)
        binder = bind(whole, replace(body, {index: whole})), place
        limits = map(self.placed, head.args[1:])
        return _compound("sum" if head.op == "sum" else "product", binder, *limits, at=head), rest[
            count:
        ]

    @staticmethod
    def _first_factor_length(items: list[Node]) -> int:
        called = base_of(items[0]).op == "name" and items[1:] and base_of(items[1]).op == "list"
        return 2 if called or items[0].op == "function" else 1

    def _limit(self, body: Term, index: Term, goal: str) -> Term:
        """Build a limit. `goal` is "inf", "0+" or "0". A limit at 0 is taken from above."""
        if index not in body.free:
            raise Unreadable(f"the expression under the limit does not contain {index.name}")
        if goal == "0" and sides_may_differ(body, index):
            raise Unreadable(
                "this limit may differ from the left and from the right; for one side, write 0^+"
            )
        if goal == "0":
            self._names.add_note(f"{index.name} tends to 0 from above")
        if goal != "inf":
            return limit_at_zero(body, index)
        moving = variable(index.name, index.name in "kmnN")
        return make("limit", bind(moving, replace(body, {index: moving})))

    def _function(self, head: Node, rest: list[Node]) -> tuple[Placed, list[Node]]:
        """Apply a function such as sin, and return the remaining items too.

        Its argument is in brackets, or else extends to the next operator, bracket or function.
        """
        if base_of(rest[0]).op == "list" and base_of(rest[0]).text != "{":
            if rest[0].op == "pow" and self._names.takes_alternative("power within"):
                return self._apply_function(head, self.placed(rest[0])), rest[1:]
            return self._with_postfixes(
                rest[0], self._apply_function(head, self.placed(base_of(rest[0])))
            ), rest[1:]
        stops = (*_SIGNS, *PREFIXES, "list")
        count = next((i for i, x in enumerate(rest) if i and base_of(x).op in stops), len(rest))
        count = len(rest) if rest[0].op in PREFIXES else count
        if count < len(rest) and (after := base_of(rest[count])).op in ("/", "list"):
            last = base_of(rest[count - 1])
            called = last.op == "name" and self._names.is_call(last, after)
            if called != self._names.takes_alternative("long argument"):
                count = min(count + 1 + (after.op == "/"), len(rest))
        elif (
            count > 1
            and _stands_apart(*rest[:2])
            and self._names.takes_alternative("short argument")
        ):
            count = 1
        return self._apply_function(head, self._factors(rest[:count])), rest[count:]

    def _apply_function(self, head: Node, argument: Placed) -> Placed:
        r"""Apply a function with its power and base, as in `\sin^2 x` or `\log_2 x`."""
        name, (power, *base) = _SYNONYMS.get(head.text, head.text), map(self.term, head.args)
        term, base = argument[0], [number(10)] if name == "lg" else base
        if head.text == "log" and not base:
            base = [number(b) for b in (10, 2) if self._names.takes_alternative(f"base {b}")]
        if name in ("sin", "cos", "tan", "cot"):
            if (literal(term) or 0) >= 10:
                raise Unreadable("an angle may be in degrees")
            self._names.add_doubt(
                "pi is read as a variable, and this step may need its value",
                *(v.name for v in term.free),
                only="pi",
            )
        if base:
            value = make("log", term) / make("log", base[0])
            placed = _placed_as_whole(value, head, argument[1])
        elif name in _QUOTIENTS:
            top, bottom = (make(op, term) for op in _QUOTIENTS[name])
            placed = _placed_as_whole(top / bottom, head, argument[1])
        else:
            placed = _compound(name, argument, at=head)
        return placed if power == ONE else _compound("pow", placed, self.placed(head.args[0]))


def _mentions(node: Node, key: str) -> bool:
    """Whether an index appears in a tree, outside any sum, product or limit that binds it."""
    if node.op == "name":
        return node.key == key or key in names_in(*node.args, *node.other_indices)
    args: Iterator[Node] = iter(node.args)
    for arg in args:
        if arg.op in ("sum", "prod", "lim") and arg.args[0].key == key:
            return False
        if _mentions(arg, key):
            return True
    return False


def _is_juxtaposed(items: Sequence[Node]) -> bool:
    return bool(items) and items[0].op not in _SIGNS


def _is_mixed_number(factors: Sequence[Placed], new: Placed) -> bool:
    """Whether an integer followed by a proper fraction may be a mixed number, such as 2½."""
    if not (factors and new[0].op == "div"):
        return False
    whole, top, bottom = (literal(x) or Fraction(0) for x in (factors[-1][0], *new[0].args))
    return whole > 0 and 0 < top < bottom and {x.denominator for x in (whole, top, bottom)} == {1}


def _stands_apart(first: Node, second: Node) -> bool:
    r"""Whether the second factor may be outside the function's argument, as in `\ln 2 \, t`."""
    return second.start - first.end > 1 or second.op == "frac" or base_of(second).text == "e"
