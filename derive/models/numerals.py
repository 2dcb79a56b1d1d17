"""Powers of ten, as they arrive from a spreadsheet, a word processor or a PDF file."""

import re
from collections.abc import Callable, Container

from derive.errors import InputError

_START = r"(?<![\w.,^])"
_DIGITS = r"\d+(?:[.,]\d+)?"
_SIGN = "[-+−–—‐‑]"
_SPACED = re.compile(rf"{_START}({_DIGITS})(\s*)([eEеЕ])(\s*{_SIGN}|)(\s*)(\d+)(?![\w.,])")
_CROSS = re.compile(rf"{_START}({_DIGITS})\s*[xхXХ]\s*(?=10\s*(?:\^|\*\*|⁻|[⁰¹²³⁴⁵⁶⁷⁸⁹]|[-−–]\d))")
_LOST_SUPERSCRIPT = re.compile(
    rf"(?:{_START}({_DIGITS})\s*[*·×⋅∙]\s*10|^10)\s*[-−–—‐‑](\d\d?)(?![\d.,])"
)
_OTHER_POWER = re.compile(r"\d+[.,]\d+[dD][-+]\d+|\d+\.10\s*(?:\^\s*\(?[-−]\S*|⁻\S*)")
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_MONTHS += "|янв|фев|мар|апр|май|июн|июл|авг|сен|окт|ноя|дек"
_DATE = re.compile(
    rf"(?i)\d{{4}}-\d\d-\d\d(?:[ T].*)?|\d\d?([./])\d\d?\1(?:19|20)\d\d"
    rf"|\d\d?[-.](?:{_MONTHS})|(?:{_MONTHS})[-.]\d\d"
)


def with_plain_numbers(text: str, own: Container[str], warn: Callable[[str], None]) -> str:
    """Rewrite `1.6 E-5` and `2x10^-3`, and refuse what has lost its meaning, such as `5*10-4`."""

    def joined(match: re.Match[str]) -> str:
        digits, gap, letter, sign, after, power = match.groups()
        number = f"{digits}e{sign.strip()}{power}"
        if letter in own or not (gap or after or sign != sign.strip()):
            return match[0]
        if not after and (sign or not digits.isdigit()):
            return number
        if not digits.isdigit():
            product = f"{digits}*{letter} {sign.strip()} {power}"
            raise InputError(f"{match[0]} is ambiguous; write {number} or {product}")
        warn(f"{match[0]} is read as a formula in a symbol; for the number, write {number}")
        return match[0]

    if _DATE.fullmatch(text):
        raise InputError(f"{text} is a date; a spreadsheet may have made it from a number")
    text = re.sub(r"(?<=[\d.])\*\^(?=-?\d)", "e", text)  # as Mathematica writes it
    text = _CROSS.sub(r"\1*", _SPACED.sub(joined, text))
    text = re.sub(rf"{_START}(\d),(?=\d{{3}}\s*[*·×⋅]\s*10\s*[\^⁻⁰¹²³⁴⁵⁶⁷⁸⁹])", r"\1.", text)
    text = re.sub(
        rf"{_START}\d{{1,3}}(?:[_\s]\d{{3}})+(?!\d)", lambda m: re.sub(r"\D", "", m[0]), text
    )
    if (match := _LOST_SUPERSCRIPT.search(text)) and (
        match[1] or not re.match(r"\s*[*·×(]|[^\W\d]", text[match.end() :])
    ):
        product = f"({match[1]}*10)" if match[1] else "(10)"
        raise InputError(
            f"{match[0]} is ambiguous; write {match[1] or 1}e-{match[2]} for a power of ten, "
            f"or {product} - {match[2]}"
        )
    if match := _OTHER_POWER.search(text):
        raise InputError(f"{match[0]} is ambiguous; write a power of ten as in 2e-3")
    return text
