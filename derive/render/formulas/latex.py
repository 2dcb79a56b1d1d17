"""Terms as LaTeX, in textbook notation: subscripts, primes and stacked fractions.

The result is a list of pieces with estimated widths, which line_breaking.py breaks into lines.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from derive.kernel.domain import Definition
from derive.kernel.terms import (
    COMPARISONS,
    ONE,
    UNDEFINED,
    Function,
    Term,
    is_integer,
    make,
    subterms,
)
from derive.language.shapes import from_above
from derive.render.formulas.letters import name, sign, words
from derive.render.formulas.line_breaking import (
    LINE,
    SCRIPT_SIZE,
    TALL,
    Piece,
    Pieces,
    bracketed,
    breakable,
    height,
    stacked,
    tex,
    width,
)
from derive.render.formulas.root_sums import DISCRIMINANT, ROOTSUM
from derive.render.formulas.symbols import (
    Part,
    Symbol,
    filled,
    is_condition,
    mentions,
    split_arguments,
)
from derive.render.formulas.text import digits, opened, range_of

RELATIONS = {"=": "=", "!=": r"\ne", "<": "<", "<=": r"\le", ">": ">", ">=": r"\ge"}
_OPEN_ENDED = ("sum", "product", "limit")  # these need brackets if a factor follows
_TIMES, _DOT = Piece(r" \times ", 1.23, depth=2), Piece(r" \cdot ", 0.73, depth=2)
_RUSSIAN_FUNCTIONS = {"sinh": "sh", "cosh": "ch", "log": "ln"}


@dataclass(frozen=True, eq=False)
class Form(Function):
    """A way of writing that no operator of the kernel has, such as dots. It is only printed."""

    write: Callable[[Printer, Sequence[Term], bool], Pieces]
    open_ended: bool = False


@dataclass(frozen=True, eq=False)
class Printer:
    line: float = LINE  # its width in ems
    russian: bool = False  # the notation
    symbols: Mapping[str, Symbol] = field(default_factory=dict)
    derivative: str = ""  # "prime", "dot" or "partial", if the author has chosen
    renamed: Mapping[str, str] = field(default_factory=dict)  # functions, such as MTTF

    @property
    def widest(self) -> float:
        """A wider fraction, root or power is written in a form that can be broken."""
        return min(0.7 * self.line, self.line - 6.5)

    def pieces(self, term: Term, small: bool = False) -> Pieces:
        """A term or a formula. `small` is for scripts, where fractions are written with a slash."""
        args = term.args
        match term.op:
            case "number":
                return self.number(digits(term.label))
            case "variable":
                own = self.symbol(term.name)
                return [filled(own, (), small) if own else name(term.name)]
            case "undefined":
                return [words("undefined")]
            case "add":
                return self._sum(args, small)
            case "neg":
                return [Piece("-", 0.78), *self.operand(args[0], small)]
            case "mul":
                return self._product(args, small)
            case "div":
                return self._quotient(args[0], args[1], small)
            case "1/factorial":
                return self.pieces(make("div", 1, make("factorial", args[0])), small)
            case "factorial":
                return [*self.base(args[0], small), Piece("!", 0.3)]
            case "pow" if found := self._power(args[0], args[1], small):
                return found
            case "exp" if not any(v.name == "e" for v in term.free):
                if found := self._raised([Piece("e", 0.47)], args[0]):
                    return found
            case "sqrt":
                if width(inside := self.pieces(args[0], small)) < self.widest:
                    tall = max(height(inside), 1)
                    return [Piece(rf"\sqrt{{{tex(inside)}}}", width(inside) + 1, tall)]
                return [*bracketed(inside, small), Piece("^{1/2}", 1.3)]
            case "binomial" if found := self._binomial(args, small):
                return found
            case "call":
                return self._call(term, small)
            case "if":
                return self._cases(term, small)
            case "sum" | "product" | "limit" | "diff" | "charpoly":
                return self._binder(term, small)
        if term.kind != "n":
            return self._formula(term)
        return self._operator_call(term.op, args, small)

    def number(self, typed: str) -> Pieces:
        """A number in digits. A long one may be broken."""
        chunks = re.findall(f".{{1,{min(30, int(2 * self.widest) - 2)}}}", typed)
        return [
            Piece(
                c.replace(".", "{,}") if self.russian else c, 0.5 * len(c), depth=9 if i else None
            )
            for i, c in enumerate(chunks)
        ]

    def symbol(self, named: str) -> Sequence[Part]:
        own = self.symbols.get(named)
        return () if not own else own.russian if self.russian and own.russian else own.parts

    def listed(self, items: Iterable[Pieces], space: str = " ") -> Pieces:
        found, given = list[Piece](), list(items)
        gap = Piece(separator(map(tex, given)) + space, 0.45 + 0.33 * ("\\" in space))
        for item in given:
            found += [gap, *breakable(item, 0)] if found else item
        return found

    def operand(self, term: Term, small: bool) -> Pieces:
        inner = self.pieces(term, small)
        return bracketed(inner, small) if term.op in ("add", "neg") else inner

    def base(self, term: Term, small: bool) -> Pieces:
        inner = self.pieces(term, small)
        whole = term.op in ("number", "variable", "call", "binomial", "if")
        raised = re.search(r"'|\^\{[^{}]*(\{[^{}]*\}[^{}]*)*\}(_\{.*\})?$", inner[-1].tex)
        plain = whole and not raised and not _is_open_ended(term)
        return inner if plain else bracketed(inner, small)

    def _sum(self, terms: Sequence[Term], small: bool) -> Pieces:
        found = self.pieces(terms[0], small)
        found = bracketed(found, small) if terms[0].op == "add" else found
        for term in terms[1:]:
            minus = term.op == "neg"
            found.append(sign("-" if minus else "+", 1, small))
            found += self.operand(term.args[0] if minus else term, small)
        return found

    def _power(self, base: Term, exponent: Term, small: bool) -> Pieces | None:
        """The power of a function with a symbol of its own is written as in P^2(t)."""
        own = self.symbol(base.label.name) if base.op == "call" else ()
        head, rest = split_arguments(own) if own else ((), ())
        if rest and not mentions(head, "^", "'") and exponent.op != "neg":
            letter, *arguments = self._own_call(base, 0, small)
            return (raised := self._raised([letter], exponent)) and [*raised, *arguments]
        return self._raised(self.base(base, small), exponent)

    def _raised(self, base: Pieces, exponent: Term) -> Pieces | None:
        above = self.pieces(exponent, small=True)
        size = SCRIPT_SIZE * width(above)
        if size > self.widest or any(part.op == "if" for part in subterms(exponent)):
            return None
        return [*base, Piece(f"^{{{tex(above)}}}", size + 0.1)]

    def _binomial(self, args: Sequence[Term], small: bool) -> Pieces | None:
        rows = [self.pieces(arg, small or self.russian) for arg in args]
        (top, bottom), size = map(tex, rows), max(map(width, rows))
        if size > self.widest - 1.5:
            return None
        if self.russian:
            return [Piece(f"C_{{{top}}}^{{{bottom}}}", 0.9 + SCRIPT_SIZE * size)]
        return [Piece(rf"\binom{{{top}}}{{{bottom}}}", size + 1.5, TALL * (not small))]

    def _product(self, factors: Sequence[Term], small: bool) -> Pieces:
        found: Pieces = []
        for i, factor in enumerate(factors):
            inner, last = self.pieces(factor, small), i == len(factors) - 1
            absorbs_next = not last and _absorbs_next_factor(factor, inner)
            if factor.op in ("add", "neg") or absorbs_next or (factor.op == "mul" and i):
                inner = bracketed(inner, small)
            if i:
                found.append(_gap(factors[i - 1], found[-1].tex, inner[0].tex))
            found += inner
        if any(piece.tex == _DOT.tex for piece in found):  # 1·2·3·...·n has one kind of sign
            return [_DOT if piece == _TIMES else piece for piece in found]
        return found

    def _quotient(self, top: Term, bottom: Term, small: bool) -> Pieces:
        """A fraction that is too wide is written as a product, since a bar cannot be broken."""
        above, below = self.pieces(top, small), self.pieces(bottom, small)
        size = max(width(above), width(below))
        if not small and size < self.widest:
            return [Piece(rf"\frac{{{tex(above)}}}{{{tex(below)}}}", size + 0.3, TALL)]
        if not small and width(below) < self.widest:
            return self._product([ONE / bottom, top], small)
        if top.op in ("add", "div") or _absorbs_next_factor(top, above):
            above = bracketed(above, small)
        if not small:
            inverse = [*bracketed(below), Piece("^{-1}", 1.1)]
            return inverse if top == ONE else [*above, _gap(top, "", ""), *inverse]
        if bottom.op in ("add", "neg", "mul", "div") or _is_open_ended(bottom):
            below = bracketed(below, small)
        return [*above, Piece("/", 0.5), *breakable(below, 2)]

    def _operator_call(self, operator: str, args: Iterable[Term], small: bool) -> Pieces:
        inside = bracketed(self.listed(self.pieces(arg, small) for arg in args))
        return [self._operator(operator), *inside]

    def _operator(self, operator: str) -> Piece:
        word = _RUSSIAN_FUNCTIONS.get(operator, operator) if self.russian else operator
        return Piece(rf"\operatorname{{{word}}}", 0.55 * len(word) + 0.2)

    def named(self, text: str) -> Piece:
        """A function by itself, without arguments."""
        return self._operator(text) if text in _RUSSIAN_FUNCTIONS else name(self._renamed(text))

    def _renamed(self, text: str) -> str:
        """A quantity that is found for each state, such as MTTF_2, keeps its index."""
        stem, bar, index = text.partition("_") if text.startswith("MTTF_") else (text, "", "")
        return self.renamed.get(stem, stem) + bar + index

    def _call(self, term: Term, small: bool, primes: int = 0) -> Pieces:
        function, args = term.label, term.args
        if isinstance(function, Form):
            return function.write(self, args, small)
        if function is ROOTSUM:
            below = self.pieces(make("=", args[2], 0), True)
            symbol = Piece(rf"\sum_{{{tex(below)}}}", SCRIPT_SIZE * width(below) + 0.35, TALL)
            return [symbol, *self.pieces(args[0], small)]
        if function is DISCRIMINANT:
            return [Piece(r"\operatorname{disc}", 2), *self.operand(args[0], small)]
        if self.is_condition(term):  # 1 if it holds, and otherwise 0
            return [Piece("[", 0.3), *self.condition(term, small), Piece("]", 0.3)]
        if self.symbol(function.name):
            return self._own_call(term, primes, small)
        pairs = list(zip(function.parameters[: function.shown], args, strict=False))
        indices = self.listed((self.pieces(arg, True) for p, arg in pairs if is_integer(p)), "")
        dotted = primes and self.derivative == "dot"
        head = name(self._renamed(function.name) + "'" * (0 if dotted else primes))
        if dotted:
            head = replace(head, tex=rf"\{'d' * primes}ot{{{head.tex}}}")
        # An integer-valued function often appears inside a subscript, so it keeps its arguments in
        # brackets. The exception is a defined function of several arguments, such as a matrix.
        keeps_brackets = function.integer and (
            len(pairs) < 2 or not isinstance(function, Definition)
        )
        if indices and "_" not in head.tex and not keeps_brackets and width(indices) < 10:
            head = Piece(
                f"{head.tex}_{{{tex(indices)}}}", head.width + SCRIPT_SIZE * width(indices)
            )
            pairs = [(p, arg) for p, arg in pairs if not is_integer(p)]
        if not pairs:
            return [head]
        *inside, closing = bracketed(self.listed(self.pieces(a, small) for _, a in pairs), small)
        if all(
            not arg.args for _, arg in pairs
        ):  # as in P(t), which needs no larger outer brackets
            closing = replace(closing, height=0)
        return [head, *inside, closing]

    def is_condition(self, term: Term) -> bool:
        """Whether this is a call of a function whose symbol is a relation."""
        own = self.symbol(term.label.name) if term.op == "call" else ()
        return bool(own) and is_condition(own)

    def condition(self, term: Term, small: bool = False) -> Pieces:
        return self._own_call(term, 0, small)

    def _own_call(self, term: Term, primes: int, small: bool) -> Pieces:
        """A call in the author's symbol: the letter with its indices, and then any arguments."""
        head, rest = split_arguments(self.symbol(term.label.name))
        if primes and self.derivative == "dot":
            head = [Part("\\" + "d" * primes + "ot", inside=(head[0],)), *head[1:]]
        elif primes and mentions(head, "^", "'"):
            head = [Part("(", 0.39), *head, Part(")", 0.39), Part("'" * primes, 0.3 * primes)]
        elif primes:
            head = [head[0], Part("'" * primes, 0.3 * primes), *head[1:]]
        arguments = [
            (self.pieces(arg, small), self.pieces(arg, True), _is_short(arg))
            for arg in term.args[: term.label.shown]
        ]
        return [filled(parts, arguments, small) for parts in (head, rest) if parts]

    def _cases(self, term: Term, small: bool) -> Pieces:
        rows: list[tuple[Pieces, Pieces]] = []
        while term.op == "if":
            guard = [words("if "), *self._formula(term.args[0])]
            rows.append((self.pieces(term.args[1], True), guard))
            term = term.args[2]
        if term != UNDEFINED:
            rows.append((self.pieces(term, True), [words("otherwise")]))
        values, guards = (max(map(width, column)) for column in zip(*rows, strict=True))
        if small or (size := 1.15 * values + guards + 2.5) > self.widest:
            found: Pieces = []
            for value, guard in rows:
                found += [Piece(r";\ ", 0.78), *breakable(value, 0)] if found else value
                found += [Piece(r"\ ", 0.4), *breakable(guard, 1)]
            return bracketed(found)
        body = stacked([rf"\displaystyle {tex(value)} & {tex(guard)}" for value, guard in rows])
        return [Piece(rf"\begin{{cases}} {body} \end{{cases}}", size, TALL)]

    def _binder(self, term: Term, small: bool) -> Pieces:
        if term.op == "charpoly":
            matrix = name(term.args[0].args[0].args[0].label.name)
            first, last = (tex(self.pieces(limit, True)) for limit in term.args[1:3])
            inside = [*self.operand(term.args[3], small), Piece(" I - ", 1.8), matrix]
            return [Piece(r"\det", 1.6), *bracketed(inside), Piece(f"_{{{first}..{last}}}", 2)]
        var, body = opened(term.args[0], term)
        if term.op == "diff":
            return self._derivative(term, var, body, small)
        if term.op == "limit":
            zero = from_above(term)
            end, (var, body) = ("0+", zero) if zero else (r"\infty", (var, body))
            operator = Piece(rf"\lim_{{{tex(self.pieces(var, True))} \to {end}}}", 2.8, 1)
            return self.applied(operator, body, small)
        below = [*self.pieces(var, True), Piece("=", 0.78), *self.pieces(term.args[1], True)]
        symbol = r"\sum" if term.op == "sum" else r"\prod"
        operator = large_operator(symbol, [below], self.pieces(term.args[2], True), small)
        if operator.width > self.widest:
            parts = body, make("=", var, term.args[1]), term.args[2]
            return self._operator_call(term.op, parts, small)
        return self.applied(operator, body, small)

    def applied(self, operator: Piece, body: Term, small: bool) -> Pieces:
        """A sum's sign, or the like, and what it acts on."""
        inner = self.operand(body, small)
        deeper = [p if p.depth is None else replace(p, depth=p.depth + 2) for p in inner]
        if inner[0].tex.startswith((r"\Big", r"\big", r"\left")):  # it would touch the limits
            operator = replace(operator, tex=operator.tex + r"\,")
        return [operator, *(breakable(deeper, 12) if operator.width > 5 else deeper)]

    def _derivative(self, term: Term, var: Term, body: Term, small: bool) -> Pieces:
        point, order = term.args[1], 1
        while body.op == "diff" and body.args[1] == var and var not in body.args[0].free:
            body, order = opened(body.args[0], body)[1], order + 1
        if body.op == "call" and order < 4 and self.derivative != "partial":
            own = zip(body.label.parameters[: body.label.shown], body.args, strict=False)
            reals = [arg for parameter, arg in own if not is_integer(parameter)]
            marked = reals == [var] or (self.derivative == "dot" and reals[-1:] == [var])
            if marked and sum(var in arg.free for arg in body.args) == 1:
                at_point = tuple(point if arg == var else arg for arg in body.args)
                return self._call(Term("call", at_point, body.label), small, order)
        inner = self.pieces(body, small)
        if self.derivative == "prime" and point == var and order < 4 and _only_of(var, body):
            return [*bracketed(inner, small), Piece("'" * order, 0.3 * order)]
        power, x = f"^{{{order}}}" * (order > 1), self.pieces(var)
        d, tall = r"\partial " if self.derivative == "partial" else "d", TALL * (not small)
        if self.derivative == "partial" and body.op == "call":
            top, size, inner = tex(inner), width(inner), []
        else:
            top, size = "", width(x)
            inner = inner if body.op in ("variable", "call", "exp") else bracketed(inner)
        found = [
            Piece(rf"\frac{{{d}{power}{top}}}{{{d}{tex(x)}{power}}}", size + 1.4, tall),
            *inner,
        ]
        if point == var:
            return found
        at = self.pieces(make("=", var, point), True)
        return [*found, Piece(rf"\bigg|_{{{tex(at)}}}", 0.4 + SCRIPT_SIZE * width(at), TALL)]

    def index_range(self, first: Term, index: Term, last: Term) -> Pieces:
        """`k = 0, ..., n`, which is `k = 0, n` under a bar in Russian notation."""
        low, high = self.pieces(first), self.pieces(last)
        found = [*self.pieces(index), sign("=", 3)]
        if first == last:
            return found + low
        if self.russian and (size := width(low + high) + 0.6) < self.widest + 2:
            return [
                *found,
                Piece(rf"\overline{{{tex(low)}, {tex(high)}}}", size, height(low + high)),
            ]
        return [*found, *low, Piece(r", \dots, ", 2.3), *breakable(high, 3)]

    def _formula(self, term: Term) -> Pieces:
        args = term.args
        if term.op == "=" and args[1] == ONE and self.is_condition(args[0]):
            return self.condition(args[0])
        if term.op in COMPARISONS:
            return [*self.pieces(args[0]), sign(RELATIONS[term.op], 0), *self.pieces(args[1])]
        bounds = range_of(term)
        if bounds and self.russian and bounds[1].op == "variable" and is_integer(bounds[1]):
            return self.index_range(*bounds)
        if (
            term.op == "and"
            and len(args) == 2
            and {a.op for a in args} <= {"<", "<="}
            and args[0].args[1] == args[1].args[0]
        ):
            last = self.pieces(args[1].args[1])
            return [*self.pieces(args[0]), sign(RELATIONS[args[1].op], 0), *last]
        if term.op in ("and", "or"):
            found: Pieces = []
            for arg in args:
                inner = self._formula(arg)
                mixed = arg.op in ("and", "or") and arg.op != term.op
                nested = mixed and any(r"\text" in p.tex for p in inner)
                found += [words(f" {term.op} ", 0)] * bool(found)
                found += bracketed(inner) if nested else inner
            return found or [words("true" if term.op == "and" else "false")]
        if term.op in ("integer", "defined"):
            said = " is an integer" if term.op == "integer" else " is defined"
            return [*self.pieces(args[0]), words(said)]
        conclusion, where = quantified(term)
        listing = self.listed(map(self.pieces, where), r"\ ")
        return [*self._formula(conclusion), words(" for all ", 0), *listing]


def separator(items: Iterable[str]) -> str:
    """What stands between the items of a list: a semicolon, if there are decimal commas."""
    return ";" if any("{,}" in item for item in items) else ","


def large_operator(symbol: str, below: Sequence[Pieces], above: Pieces, small: bool) -> Piece:
    """The sign of a sum or a product, with one or more lines below it."""
    size = max(1.5, SCRIPT_SIZE * max(map(width, [*below, above]))) + 0.35
    lines = r" \\ ".join(map(tex, below))
    limits = rf"_{{\substack{{{lines}}}}}" if below[1:] else f"_{{{lines}}}"
    limits += f"^{{{tex(above)}}}" * bool(above)
    return Piece(symbol + limits, size + 1.2 * small, TALL * (not small))


def _is_short(term: Term) -> bool:
    """Whether it is one name or one digit, which needs no brackets beside another sign."""
    return not term.args and (term.op != "number" or term.label < 10)


def _only_of(var: Term, term: Term) -> bool:
    """Whether a term is plainly a function of this variable, so that a prime is not ambiguous."""
    calls = [part for part in subterms(term) if part.op == "call"]
    places = [arg for call in calls for arg in call.args[: call.label.shown]] or [term]
    return {v for place in places for v in place.free if not is_integer(v)} == {var}


def _gap(factor: Term, before: str, after: str) -> Piece:
    """What stands between two factors: nothing, unless they could be misread as one."""
    if r"\dots" in (before, after):
        return _TIMES
    fraction = after.startswith(r"\frac")
    mixed_number = fraction and after[6].isdigit() and factor.op == "number"
    touching = fraction and before.startswith(r"\frac")
    if after[:1].isdigit() or mixed_number or touching or r"\end{array}" in before + after:
        return _DOT
    if r"\text" in before + after or factor.op == "factorial":
        return Piece(r"\,", 0.17, depth=2, resume=r"\times ")
    return Piece("", 0.05, depth=2, resume=r"\times ")


def _is_open_ended(term: Term) -> bool:
    return term.op in _OPEN_ENDED or (isinstance(term.label, Form) and term.label.open_ended)


def _absorbs_next_factor(term: Term, inner: Pieces) -> bool:
    """Whether a following factor would seem to be part of it, as after a/b, d/dt or a sum."""
    if term.op == "mul":
        return _is_open_ended(term.args[-1])
    if term.op == "div":
        open_ended = _is_open_ended(term.args[0]) and bool(inner[1:])
        return open_ended or any(piece.tex == "/" for piece in inner)
    return _is_open_ended(term) or (
        term.op == "diff" and "frac" in inner[0].tex and bool(inner[1:])
    )


def quantified(formula: Term) -> tuple[Term, list[Term]]:
    """A formula's conclusion, and the list of its variables and premises."""
    items: list[Term] = []
    while formula.op in ("forall", "implies"):
        if formula.op == "forall":
            var, formula = opened(formula.args[0], formula)
            items.append(var)
        else:
            premise, formula = formula.args
            items = [item for item in items if item not in premise.free] + [premise]
    return formula, items
