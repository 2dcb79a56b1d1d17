"""The values of numbers as they are typed: with commas, repeating digits or a power of ten."""

import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from derive.manuscripts.syntax.nodes import Node, Unreadable
from derive.verdicts.rounding import Printed


def decimal(typed: str, thousands: Callable[[], bool]) -> str:
    """Return a number with a decimal point and no commas.

    `thousands` is called only for an ambiguous number such as 1,000, and says whether its comma
    separates thousands.
    """
    grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", typed)
    if grouped and (typed.count(",") > 1 or "." in typed or thousands()):
        return typed.replace(",", "")
    if typed.count(",") + typed.count(".") > 1:
        raise Unreadable(f"{typed} is not understood as a number")
    return typed.replace(",", ".")


def may_repeat(first: Node, second: Node) -> bool:
    """Whether a decimal is followed at once by digits in brackets."""
    bracketed = (second.op, second.text, [x.op for x in second.args]) == ("list", "(", ["number"])
    fractional = first.op == "number" and not first.text.isdigit()
    return fractional and bracketed and second.args[0].text.isdigit() and first.end == second.start


def repeating_value(node: Node) -> Fraction:
    """0.41(6) is 0.41 + 6/900."""
    start, period = decimal(node.args[0].text, lambda: False), node.args[1].text
    scale = 10 ** len(start.partition(".")[2]) * (10 ** len(period) - 1)
    return Fraction(start) + Fraction(int(period), scale)


def printed_number(tree: Node, thousands: bool) -> Printed | None:
    """If a side is one number, return its value and the unit of its last digit.

    The number may be a percentage or have a power of ten: `3.33 * 10^{-4}` has the unit 10^-6.
    """
    if tree.op == "neg":
        inner = printed_number(tree.args[0], thousands)
        return inner and replace(inner, value=-inner.value)
    digits, scale = tree, Fraction(1)
    if tree.op == "percent":
        digits, scale = tree.args[0], Fraction(1, 100)
    elif tree.op == "run" and [arg.op for arg in tree.args] == ["number", "*", "pow"]:
        digits, (ten, power) = tree.args[0], tree.args[2].args
        size = power.args[0] if power.op == "neg" else power
        if ten.text != "10" or not re.fullmatch(r"\d{1,3}", size.text):
            return None
        scale = Fraction(10) ** (int(size.text) * (-1 if power.op == "neg" else 1))
    if digits.op != "number":
        return None
    typed = decimal(digits.text, lambda: thousands)
    places = len(typed.partition(".")[2])
    return Printed(Fraction(typed) * scale, scale / 10**places, bool(places) or digits is not tree)
