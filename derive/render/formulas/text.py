"""Terms in the formula syntax, in ASCII. Reading the text gives the same term back."""

from decimal import Decimal
from fractions import Fraction
from itertools import count

from derive.kernel.terms import COMPARISONS, Term, body_at, is_integer, subterms, variable
from derive.language.shapes import from_above
from derive.render.formulas.root_sums import spelt

_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # operator precedence, lowest first
_PRECEDENCE = {"add": _SUM, "neg": _SUM, "mul": _PRODUCT, "div": _PRODUCT, "1/factorial": _PRODUCT}


def digits(value: int | Fraction) -> str:
    """A number as it was typed: an integer, or a terminating decimal."""
    places = max(value.denominator.bit_length() - 1, 0)
    scaled = Fraction(value) * 10**places
    if scaled.denominator != 1:
        return f"({digits(value.numerator)}/{digits(value.denominator)})"
    text = str(Decimal(scaled.numerator)).rjust(places + 1, "0")  # str(int) stops at 4,300 digits
    return f"{text[:-places]}.{text[-places:]}".rstrip("0") if places else text


def opened(binder: Term, around: Term) -> tuple[Term, Term]:
    """The bound variable and body of a sum, limit or the like, renamed only to avoid a clash."""
    point = around.args[1] if around.op == "diff" else None
    if point and point.op == "variable" and not is_integer(point) and point not in binder.free:
        return point, body_at(binder, point)
    beside = around if around.op in ("sum", "product") else binder  # not k from 1 to k
    taken = {var.name for var in beside.free}
    taken |= {part.label.name for part in subterms(binder) if part.op == "call"}
    stem = binder.label.name.rstrip("'")
    name = next(n for i in count() if (n := f"{stem}_{i}" if i else stem) not in taken)
    var = variable(name, is_integer(binder.label))
    return var, body_at(binder, var)


def shown_arguments(call: Term) -> tuple[tuple[Term, ...], list[tuple[Term, Term]]]:
    """A call's own arguments, and the outer variables that have been given other values."""
    shown = call.label.shown
    outer = zip(call.label.parameters[shown:], call.args[shown:], strict=True)
    return call.args[:shown], [(name, value) for name, value in outer if name != value]


def range_of(condition: Term) -> tuple[Term, Term, Term] | None:
    """(first, k, last), if the condition is first <= k <= last."""
    if condition.op == "and" and [part.op for part in condition.args] == ["<=", "<="]:
        (first, index), (again, last) = (part.args for part in condition.args)
        if index == again:
            return first, index, last
    return None


def text(term: Term) -> str:
    args = term.args
    match term.op:
        case "number":
            return digits(term.label)
        case "variable":
            return term.name
        case "undefined":
            return "undefined"
        case "add":
            rest = (
                f" - {_operand(a.args[0], _PRODUCT)}"
                if a.op == "neg"
                else f" + {_operand(a, _PRODUCT)}"
                for a in args[1:]
            )
            first = text(args[0]) if args[0].op == "neg" else _operand(args[0], _PRODUCT)
            return first + "".join(rest)
        case "neg":
            return f"-{_operand(args[0], _PRODUCT)}"
        case "mul":
            first = text(args[0]) if args[0].op == "div" else _operand(args[0], _POWER)
            return "*".join([first, *(_operand(arg, _POWER) for arg in args[1:])])
        case "div":
            return f"{_operand(args[0], _PRODUCT)}/{_operand(args[1], _POWER)}"
        case "pow":
            return f"{_operand(args[0], _ATOM)}^{_operand(args[1], _ATOM)}"
        case "1/factorial":
            return f"1/factorial({text(args[0])})"
        case "if":
            return f"({text(args[1])} if {text(args[0])} else {text(args[2])})"
        case "call":
            own, outer = shown_arguments(term)
            changed = ", ".join(f"{text(name)} = {text(value)}" for name, value in outer)
            brackets = f"({', '.join(map(text, own))})" if own else ""
            return f"{term.label.name}{brackets}" + (f"[{changed}]" if changed else "")
        case "sum" | "product" | "diff" | "limit" | "forall":
            return _binder(term)
        case "rootsum" | "discriminant":
            return text(spelt(term))
        case "charpoly":
            matrix = args[0].args[0].args[0].label.name
            return f"charpoly({matrix}, {text(args[3])}, {text(args[1])}..{text(args[2])})"
    return _formula(term) if term.kind != "n" else f"{term.op}({', '.join(map(text, args))})"


def _binder(term: Term) -> str:
    var, body = opened(term.args[0], term)
    match term.op:
        case "diff":
            at = "" if term.args[1] == var else f" = {text(term.args[1])}"
            return f"diff({text(body)}, {var.name}{at})"
        case "limit" if zero := from_above(term):
            return f"limit({text(zero[1])}, {zero[0].name} -> 0+)"
        case "limit":
            return f"limit({text(body)}, {var.name} -> inf)"
        case "forall":
            return f"for all {var.name}: {text(body)}"
    return f"{term.op}({text(body)}, {var.name} = {text(term.args[1])}..{text(term.args[2])})"


def _formula(term: Term) -> str:
    args = term.args
    if term.op in COMPARISONS:
        return f"{text(args[0])} {term.op} {text(args[1])}"
    if term.op == "implies":
        return f"if {text(args[0])}, {text(args[1])}"
    if term.op in ("integer", "defined"):
        return f"{text(args[0])} is {'an integer' if term.op == 'integer' else 'defined'}"
    if bounds := range_of(term):
        return " <= ".join(map(text, bounds))
    items = (f"({text(a)})" if a.op in ("and", "or") and not range_of(a) else text(a) for a in args)
    return f" {term.op} ".join(items) or ("0 = 0" if term.op == "and" else "0 = 1")


def _operand(term: Term, level: int) -> str:
    """The text, in brackets if its operator has a lower precedence than `level`."""
    own = _POWER if term.op == "pow" else _PRECEDENCE.get(term.op, _ATOM)
    return text(term) if own >= level else f"({text(term)})"
