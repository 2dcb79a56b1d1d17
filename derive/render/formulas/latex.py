"""Terms as LaTeX, in textbook notation: subscripts, primes and stacked fractions.

The result is a list of pieces with estimated widths, which line_breaking.py breaks into lines.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from derive.kernel.domain import Definition
from derive.kernel.terms import COMPARISONS, UNDEFINED, Term, is_integer, make, subterms
from derive.language.shapes import from_above
from derive.names import GREEK
from derive.render.formulas.escape import escape
from derive.render.formulas.line_breaking import (
    LINE,
    TALL,
    Piece,
    Pieces,
    bracketed,
    breakable,
    height,
    tex,
    width,
)
from derive.render.formulas.root_sums import DISCRIMINANT, ROOTSUM
from derive.render.formulas.text import digits, opened, range_of

RELATIONS = {"=": "=", "!=": r"\ne", "<": "<", "<=": r"\le", ">": ">", ">=": r"\ge"}
_MAX_WIDTH = 0.55 * LINE  # a wider fraction, root or power is written in a breakable form
_SCRIPT_SIZE = 0.74  # the width of a subscript or superscript, relative to normal text
_GREEK_NAMES = frozenset(GREEK.values())
_OPEN_ENDED = ("sum", "product", "limit")  # these need brackets if a factor follows


def name(text: str) -> Piece:
    """The name of a variable. Both lambda_1 and lambda1 are printed as λ₁."""
    stem, index, primes = _name_parts(text)
    letter = _word(stem)
    if not index:
        return Piece(letter.tex + primes, letter.width + 0.3 * len(primes))
    below = [_word(part) for part in index.split("_")]
    subscript = ",".join(part.tex for part in below)
    return Piece(
        f"{letter.tex}{primes}_{{{subscript}}}", letter.width + _SCRIPT_SIZE * width(below) + 0.2
    )


def _name_parts(text: str) -> tuple[str, str, str]:
    bare = text.rstrip("'")
    match = re.fullmatch(r"([^_]+)_([^_]+(?:_[^_]+)*)|([^_0-9]+)([0-9]+)", bare)
    stem, index = (match[1] or match[3], match[2] or match[4]) if match else (bare, "")
    return stem, index, text[len(bare) :]


def _word(text: str) -> Piece:
    size = sum(0.9 if c in "mMWw" or c.isupper() else 0.5 if c.isdigit() else 0.6 for c in text)
    if text in _GREEK_NAMES:
        return Piece(f"\\{text} ", 0.8 if text[0].isupper() else 0.62)
    if re.fullmatch("[A-Za-z]|[0-9]+", text):
        return Piece(text, size)
    return Piece(rf"\text{{\itshape {escape(text)}}}", size if text.isascii() else 3 * size)


def quoted(text: str) -> Piece:
    """A user's name, such as that of a timer, as upright text."""
    return Piece(rf"\text{{{escape(text)}}}", 0.6 * len(text))


def words(text: str, depth: int | None = None) -> Piece:
    return Piece(rf"\text{{{text}}}", 0.5 * len(text), depth=depth)


def sign(symbol: str, depth: int, small: bool = False) -> Piece:
    return Piece(f" {symbol} ", 0.78 if small else 1.34, depth=depth)


def pieces(term: Term, small: bool = False) -> Pieces:
    """A term or a formula. `small` is for scripts, where fractions are written with a slash."""
    args = term.args
    match term.op:
        case "number":
            chunks = re.findall(".{1,30}", digits(term.label))
            return [Piece(c, 0.5 * len(c), depth=9 if i else None) for i, c in enumerate(chunks)]
        case "variable":
            return [name(term.name)]
        case "undefined":
            return [words("undefined")]
        case "add":
            found = (
                pieces(args[0], small) if args[0].op != "add" else bracketed(pieces(args[0], small))
            )
            for arg in args[1:]:
                minus = arg.op == "neg"
                found += [
                    sign("-" if minus else "+", 1, small),
                    *_operand(arg.args[0] if minus else arg, small),
                ]
            return found
        case "neg":
            return [Piece("-", 0.78), *_operand(args[0], small)]
        case "mul":
            return _product(args, small)
        case "div":
            return _quotient(args[0], args[1], small)
        case "1/factorial":
            return pieces(make("div", 1, make("factorial", args[0])), small)
        case "factorial":
            return [*_base(args[0], small), Piece("!", 0.3)]
        case "pow":
            return _power(_base(args[0], small), args[1]) or _operator_call("pow", args, small)
        case "exp" if not any(v.name == "e" for v in term.free):
            return _power([Piece("e", 0.47)], args[0]) or _operator_call("exp", args, small)
        case "sqrt" if width(inside := pieces(args[0], small)) < _MAX_WIDTH:
            return [Piece(rf"\sqrt{{{tex(inside)}}}", width(inside) + 1, max(height(inside), 1))]
        case "binomial" if max(map(width, rows := [pieces(a, small) for a in args])) < _MAX_WIDTH:
            stacked = rf"\binom{{{tex(rows[0])}}}{{{tex(rows[1])}}}"
            return [Piece(stacked, max(map(width, rows)) + 1.5, TALL * (not small))]
        case "call" if term.label is ROOTSUM:
            below = pieces(make("=", args[2], 0), True)
            symbol = Piece(rf"\sum_{{{tex(below)}}}", _SCRIPT_SIZE * width(below) + 0.35, TALL)
            return [symbol, *pieces(args[0], small)]
        case "call" if term.label is DISCRIMINANT:
            return [Piece(r"\operatorname{disc}", 2), *_operand(args[0], small)]
        case "call":
            return _call(term, 0, small)
        case "if":
            return cases(term, small)
        case "sum" | "product" | "limit" | "diff" | "charpoly":
            return _binder(term, small)
    return _formula(term) if term.kind != "n" else _operator_call(term.op, args, small)


def _operand(term: Term, small: bool) -> Pieces:
    inner = pieces(term, small)
    return bracketed(inner, small) if term.op in ("add", "neg") else inner


def _base(term: Term, small: bool) -> Pieces:
    inner = pieces(term, small)
    whole = term.op in ("number", "variable", "call", "binomial", "if")
    return inner if whole and "'" not in inner[-1].tex else bracketed(inner, small)


def _power(base: Pieces, exponent: Term) -> Pieces | None:
    above = pieces(exponent, small=True)
    if _SCRIPT_SIZE * width(above) > _MAX_WIDTH or any(
        part.op == "if" for part in subterms(exponent)
    ):
        return None
    return [*base, Piece(f"^{{{tex(above)}}}", _SCRIPT_SIZE * width(above) + 0.1)]


def _product(factors: Sequence[Term], small: bool) -> Pieces:
    found: Pieces = []
    for i, factor in enumerate(factors):
        inner, last = pieces(factor, small), i == len(factors) - 1
        absorbs_next = not last and (
            factor.op in _OPEN_ENDED or _absorbs_next_factor(factor, inner)
        )
        if factor.op in ("add", "neg") or absorbs_next or (factor.op == "mul" and i):
            inner = bracketed(inner, small)
        if i:
            numeric = re.match(r"[0-9]|\\frac\{[0-9]", inner[0].tex)
            if (
                numeric
                and factors[i - 1].op not in ("number", "div")
                and inner[0].tex.startswith("\\")
            ):
                numeric = None
            needs_space = (
                r"\text" in found[-1].tex + inner[0].tex or factors[i - 1].op == "factorial"
            )
            gap = (
                Piece(r" \cdot ", 0.73)
                if numeric
                else Piece(r"\,", 0.17)
                if needs_space
                else Piece("", 0.05)
            )
            found.append(replace(gap, depth=2, resume="" if numeric else r"\times "))
        found += inner
    return found


def _absorbs_next_factor(term: Term, inner: Pieces) -> bool:
    """Whether a following factor would seem to be part of it, as after a/b, d/dt or a sum."""
    if term.op == "mul":
        return term.args[-1].op in _OPEN_ENDED
    return (term.op == "div" and len(inner) > 1) or (term.op == "diff" and "frac" in inner[0].tex)


def _quotient(top: Term, bottom: Term, small: bool) -> Pieces:
    above, below = pieces(top, small), pieces(bottom, small)
    size = max(width(above), width(below))
    if not small and size < _MAX_WIDTH:
        return [Piece(rf"\frac{{{tex(above)}}}{{{tex(below)}}}", size + 0.3, TALL)]
    if top.op in ("add", "div", *_OPEN_ENDED) or _absorbs_next_factor(top, above):
        above = bracketed(above, small)
    if bottom.op in ("add", "neg", "mul", "div", *_OPEN_ENDED):
        below = bracketed(below, small)
    return [*above, Piece("/", 0.5, depth=0), *below]


def listed(items: Iterable[Pieces], gap: str = ", ") -> Pieces:
    found: Pieces = []
    for item in items:
        found += [Piece(gap, 0.45 + 1.0 * ("quad" in gap)), *breakable(item, 0)] if found else item
    return found


def _operator_call(operator: str, args: Iterable[Term], small: bool) -> Pieces:
    inside = bracketed(listed(pieces(arg, small) for arg in args))
    return [Piece(rf"\operatorname{{{operator}}}", 0.55 * len(operator) + 0.2), *inside]


def _call(term: Term, primes: int, small: bool) -> Pieces:
    function = term.label
    pairs = list(zip(function.parameters[: function.shown], term.args, strict=False))
    indices = listed((pieces(arg, True) for p, arg in pairs if is_integer(p)), ",")
    head = name(function.name + "'" * primes)
    # An integer-valued function often appears inside a subscript, so it keeps its arguments in
    # brackets. The exception is a defined function of several arguments, such as a matrix.
    keeps_brackets = function.integer and (len(pairs) < 2 or not isinstance(function, Definition))
    if indices and "_" not in head.tex and not keeps_brackets and width(indices) < 10:
        head = Piece(f"{head.tex}_{{{tex(indices)}}}", head.width + _SCRIPT_SIZE * width(indices))
        pairs = [(p, arg) for p, arg in pairs if not is_integer(p)]
    if not pairs:
        return [head]
    *inside, closing = bracketed(listed(pieces(arg, small) for _, arg in pairs), small)
    if all(not arg.args for _, arg in pairs):  # as in P(t), which needs no larger outer brackets
        closing = replace(closing, height=0)
    return [head, *inside, closing]


def cases(term: Term, small: bool = False) -> Pieces:
    rows: list[tuple[Pieces, Pieces]] = []
    while term.op == "if":
        rows.append((pieces(term.args[1], True), [words("if "), *_formula(term.args[0])]))
        term = term.args[2]
    if term != UNDEFINED:
        rows.append((pieces(term, True), [words("otherwise")]))
    size = (
        1.15 * max(width(value) for value, _ in rows) + max(width(guard) for _, guard in rows) + 2.5
    )
    if small or size > 0.7 * LINE:
        return bracketed(
            listed(([*v, Piece(r"\ ", 0.4), *breakable(g, 1)] for v, g in rows), r";\ ")
        )
    body = r" \\ ".join(rf"\displaystyle {tex(value)} & {tex(guard)}" for value, guard in rows)
    return [Piece(rf"\begin{{cases}} {body} \end{{cases}}", size, TALL)]


def _binder(term: Term, small: bool) -> Pieces:
    if term.op == "charpoly":
        matrix = name(term.args[0].args[0].args[0].label.name)
        first, last = (tex(pieces(limit, True)) for limit in term.args[1:3])
        inside = [*_operand(term.args[3], small), Piece(" I - ", 1.8), matrix]
        return [Piece(r"\det", 1.6), *bracketed(inside), Piece(f"_{{{first}..{last}}}", 2)]
    var, body = opened(term.args[0], term)
    if term.op == "diff":
        return _derivative(term, var, body, small)
    if term.op == "limit":
        end, (var, body) = ("0+", zero) if (zero := from_above(term)) else (r"\infty", (var, body))
        operator = Piece(rf"\lim_{{{name(var.name).tex} \to {end}}}", 2.6, 1)
    else:
        low, high = (pieces(limit, True) for limit in term.args[1:])
        size = max(1.5, _SCRIPT_SIZE * (width(low) + 1.6), _SCRIPT_SIZE * width(high)) + 0.35
        if size > _MAX_WIDTH:
            return _operator_call(
                term.op, (body, make("=", var, term.args[1]), term.args[2]), small
            )
        symbol = "sum" if term.op == "sum" else "prod"
        limits = f"_{{{name(var.name).tex}={tex(low)}}}^{{{tex(high)}}}"
        operator = Piece(f"\\{symbol}{limits}", size + small * size, TALL * (not small))
    inner = _operand(body, small)
    return [operator, *(p if p.depth is None else replace(p, depth=p.depth + 2) for p in inner)]


def _derivative(term: Term, var: Term, body: Term, small: bool) -> Pieces:
    point, order = term.args[1], 1
    while body.op == "diff" and body.args[1] == var and var not in body.args[0].free:
        body, order = opened(body.args[0], body)[1], order + 1
    if body.op == "call" and order < 4:
        own = body.args[: body.label.shown]
        reals = [a for p, a in zip(body.label.parameters, own, strict=False) if not is_integer(p)]
        if reals == [var] and sum(var in arg.free for arg in body.args) == 1:
            at_point = tuple(point if arg == var else arg for arg in body.args)
            return _call(Term("call", at_point, body.label), order, small)
    power, x = f"^{{{order}}}" * (order > 1), name(var.name)
    inner = pieces(body, small)
    found = [Piece(rf"\frac{{d{power}}}{{d{x.tex}{power}}}", x.width + 1.4, TALL * (not small))]
    found += inner if body.op in ("variable", "call", "exp") else bracketed(inner)
    if point == var:
        return found
    at = pieces(make("=", var, point), True)
    return [*found, Piece(rf"\bigg|_{{{tex(at)}}}", 0.4 + _SCRIPT_SIZE * width(at), TALL)]


def _formula(term: Term) -> Pieces:
    args = term.args
    if term.op in COMPARISONS:
        return [*pieces(args[0]), sign(RELATIONS[term.op], 0), *pieces(args[1])]
    if bounds := range_of(term):
        return [*pieces(make("<=", *bounds[:2])), sign(r"\le", 0), *pieces(bounds[2])]
    if (
        term.op == "and"
        and len(args) == 2
        and {a.op for a in args} <= {"<", "<="}
        and args[0].args[1] == args[1].args[0]
    ):
        return [*pieces(args[0]), sign(RELATIONS[args[1].op], 0), *pieces(args[1].args[1])]
    if term.op in ("and", "or"):
        found: Pieces = []
        for arg in args:
            inner = _formula(arg)
            nested = (
                arg.op in ("and", "or")
                and arg.op != term.op
                and any(r"\text" in p.tex for p in inner)
            )
            found += [words(f" {term.op} ", 0)] * bool(found) + (
                bracketed(inner) if nested else inner
            )
        return found or [words("true" if term.op == "and" else "false")]
    if term.op in ("integer", "defined"):
        return [
            *pieces(args[0]),
            words(" is an integer" if term.op == "integer" else " is defined"),
        ]
    conclusion, where = quantified(term)
    return [*_formula(conclusion), words(" for all ", 0), *where]


def quantified(formula: Term) -> tuple[Term, Pieces]:
    """A formula's conclusion, and the list of its variables and premises."""
    items: list[Term] = []
    while formula.op in ("forall", "implies"):
        if formula.op == "forall":
            var, formula = opened(formula.args[0], formula)
            items.append(var)
        else:
            premise, formula = formula.args
            items = [item for item in items if item not in premise.free] + [premise]
    return formula, listed((pieces(item) for item in items), r",\ ")
