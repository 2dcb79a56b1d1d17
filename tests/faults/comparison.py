"""Whether results that were found with a planted fault are wrong, given those without it.

A fault may turn any result into `undecided`. It may also change the form of a formula, or add a
condition, so formulas and conditions are compared by their values, in code that is not derive's.
"""

import itertools
import re
from decimal import Decimal
from fractions import Fraction

import mpmath
from chains import DIGITS, close, evaluate

DECIDED = ("proved", "refuted", "numeric")
_EXACT = ("matrix", "rank")
_GRID = (Fraction(1, 2), Fraction(1), Fraction(2))  # where conditions such as a != b fail
_WORDS = {"exp", "log", "sqrt", "sin", "cos", "sinh", "cosh", "rootsum", "inf", "and", "or"}
_UNKNOWN_CALL = re.compile(rf"\b(?!(?:{'|'.join(_WORDS)})\b)([A-Za-z]\w*'*)\(([^()]*)\)")


def wrong_results(right, found):
    """A line for each result that is wrong."""
    for name, result in found.items():
        if result["verdict"] in DECIDED and result != right.get(name):
            with mpmath.workdps(DIGITS):
                try:
                    fault = _fault(right.get(name), result)
                except (ArithmeticError, NameError, SyntaxError, TypeError) as error:
                    fault = f"it could not be compared ({error})"
            if fault:
                yield f"{name}: {fault}: {result}, and not {right.get(name)}"


def _fault(right, found):
    if right and right.get("false"):
        return "wrong verdict" * (found["verdict"] != "refuted")
    if not right or right["verdict"] not in DECIDED:
        return "wrong verdict"
    if (right["verdict"] == "refuted") != (found["verdict"] == "refuted"):
        return "wrong verdict"
    if any(right.get(key) != found.get(key) for key in _EXACT) or not _same_digits(right, found):
        return "wrong value"
    if "blocks" in right:  # a finer lumping is valid too
        whole = [set(block) for block in right["blocks"]]
        fits = all(any(set(own) <= block for block in whole) for own in found["blocks"])
        return "wrong lumping" * (not fits)
    if right.get("rare") != found.get("rare"):
        return ""  # it names the symbols that it takes to be small
    return _lost_condition(right, found) or _wrong_formula(right, found)


def _same_digits(right, found):
    """The digits of a `numeric` result are not claimed to be proved."""
    pairs = ((right.get(key), found.get(key)) for key in ("value", "values"))
    return found["verdict"] == "numeric" or all(
        _numbers(a) == _numbers(b) for a, b in pairs if a and b
    )


def _numbers(digits):
    """100 is exact, and 100.000 comes from bounds. Both are right."""
    return [Decimal(each) for each in ([digits] if isinstance(digits, str) else digits)]


def _named(formula):
    """With a symbol in place of each call of an unknown function, such as g(a) or P_1(t)."""
    return _UNKNOWN_CALL.sub(lambda call: "f_" + call[0].encode().hex(), formula)


def _symbols(*formulas):
    names = {name for each in formulas for name in re.findall(r"\b[A-Za-z]\w*", _named(each))}
    return sorted(names - _WORDS - {"is", "an", "integer"})


def _hold(conditions, point):
    conditions = [re.sub(r"(\w+) is an integer", r"\1 = 1 or \1 = 2", x) for x in conditions]
    try:
        return all(evaluate(re.sub(" = ", " == ", _named(x)), point) for x in conditions)
    except (ZeroDivisionError, TypeError):  # it is undefined, or complex
        return False


def _lost_condition(right, found):
    needs = right["conditions"]
    if "roots" in found:  # another list of roots needs other conditions: that its parts are real
        parts = (root[part] for root in found["roots"] for part in ("real", "imaginary"))
        needs = [f"({part})^2 >= 0" for part in parts if part]
    missing = [need for need in needs if need not in found["conditions"]]
    symbols = _symbols(*missing, *found["conditions"])
    for values in itertools.product(_GRID, repeat=len(symbols)) if missing else ():
        point = dict(zip(symbols, values, strict=True))
        if _hold(found["conditions"], point) and not _hold(missing, point):
            return "lost condition"
    return ""


def _formulas(result):
    """The formula itself and, for roots, the polynomial that has them."""
    factors = [
        "({})^{multiplicity}".format(
            root["polynomial"]
            or f"(x - ({root['real']}))^2 + ({root['imaginary']})^2" * bool(root["imaginary"])
            or f"x - ({root['real']})",
            **root,
        )
        for root in result.get("roots", ())
    ]
    return [result.get("expr"), "*".join(factors)]


def _wrong_formula(right, found):
    for mine, theirs in zip(_formulas(found), _formulas(right), strict=True):
        unevaluated = [bool(re.search(r"\bg\(", x or "")) for x in (mine, theirs)] == [
            True,
            False,
        ]  # a timer's transform
        if mine and theirs and mine != theirs and not unevaluated:
            symbols = _symbols(mine, theirs)
            point = {name: Fraction(2 + i * i, 7 + i) for i, name in enumerate(symbols)}
            point |= {name: point[name] / 10**20 for name in found.get("rare", ())}
            if not close(evaluate(_named(mine), point), evaluate(_named(theirs), point), 15):
                return "wrong formula"
    return ""
