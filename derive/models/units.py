"""Units of time and of rates. Everything that has a unit is converted to hours.

`2 per year` is rewritten as `2/(8760*HOUR)`. The variable `HOUR` has the value 1, and its power in
a formula tells a rate (-1) from a time (1).
"""

import re
from collections.abc import Callable, Container
from fractions import Fraction

from derive.errors import InputError
from derive.kernel.terms import variable

HOUR = variable("_hour")
_TIMES = {  # in hours, with the words for each
    "second": (Fraction(1, 3600), "sec secs second seconds сек секунда секунду секунды секунд"),
    "minute": (Fraction(1, 60), "min mins minute minutes мин минута минуту минуты минут"),
    "hour": (Fraction(1), "hr hrs hour hours ч час часа часов"),
    "day": (Fraction(24), "day days сут сутки суток день дня дней"),
    "week": (Fraction(168), "wk week weeks нед неделя неделю недели недель"),
    "month": (Fraction(730), "month months мес месяц месяца месяцев"),
    "year": (Fraction(8760), "yr yrs year years annum год года лет"),
}
_WORDS = {word: name for name, (_, words) in _TIMES.items() for word in words.split()}
# A single letter is usually a symbol. It is a unit after `per`, and in `0.1 1/h`.
_LETTERS = {"h": "hour", "d": "day", "y": "year", "a": "year", "s": "second"}
_LETTERS |= {"с": "second", "г": "year"}
_RATES = {"fit": "1e9", "fits": "1e9", "фит": "1e9", "fpmh": "1e6"}  # the hours for one failure
_OTHERS = ("mo", "ms", "Hz", "kHz", "Mh", "мс", "Гц")  # these only get a warning
_LARGE = {"thousand": "1e3", "million": "1e6", "billion": "1e9"}

_NUMBER = r"(?:\d+(?:[.,]\d+)?|\.\d+)(?:[eEеЕ][-+−–]?\d+)?"
_TEN = r"10\s*(?:(?:\^|\*\*)\s*(?:[-+−]?\d+|\([-+−]?\d+\))|⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
_AMOUNT = rf"(?<![\w.,^])(?:(?:{_NUMBER}\s*[*·×⋅]\s*)?{_TEN}|{_NUMBER})"
_UNIT = r"(?P<unit>[^\W\d_¹²³]+)\b\.?(?!\d)"
_ALONE = r"(?!\s*(?:[(\[^²³⁻]|\*\*))"
_EVENTS = r"(?:\s+(?:failures?|faults?|repairs?|events?|times?|occ"
_EVENTS += r"|ремонт\w*|восстановлен\w*|отк\w*\.?|раза?))"
_INVERSE = r"(?P<unit>[^\W\d_]+)\s*(?:(?:\^|\*\*)\s*(?:[-−]1|[({][-−]1[)}])|⁻¹|[-−]1$)(?![\d.,])"
_PERIOD = rf"(?P<amount>{_AMOUNT}|{'|'.join(_LARGE)})?\s*{_UNIT}"

_PER = re.compile(rf"(?i){_EVENTS}?\s+(?P<per>per|в|за|(?<=times )an?)\s+{_PERIOD}")
_STATED_RATES = [
    re.compile(rf"(?<=[\w)⁰¹²³⁴⁵⁶⁷⁸⁹]),?\s+{opening}1\s*/\s*{_UNIT}{closing}$")
    for opening, closing in (("", ""), (r"\(", r"\)"), (r"\[", r"\]"))
] + [re.compile(rf"(?i){_EVENTS}\s*/\s*{_PERIOD}")]
_AFTER_NUMBER = [
    re.compile(rf"(?P<amount>{_AMOUNT})\s*{form}") for form in (rf"/\s*{_UNIT}{_ALONE}", _INVERSE)
]
_AMOUNT_OF = re.compile(rf"(?P<amount>(?>{_AMOUNT}))\s*{_UNIT}{_ALONE}")
_AFTER_FORMULA = re.compile(rf"(?:(?<=\))\s*|(?<=\w)\s+)(?P<over>/)?{_UNIT}$")


def time_unit(word: str) -> str | None:
    """The English name of the unit of time that a word or a letter stands for."""
    return _WORDS.get(word.lower()) or _LETTERS.get(word)


def is_unit(word: str) -> bool:
    """Whether a word of several letters is a unit of time or of rates."""
    return word.lower() in _WORDS or word.lower() in _RATES


class Units:
    """Rewrites the units in the formulas of one model."""

    def __init__(self, own: Container[str], warn: Callable[[str], None], certain: bool) -> None:
        """Names in `own` stay symbols. If it is `certain` that units are in use, `2/h` has one."""
        self._own, self._warn, self.certain = own, warn, certain
        self.found = False
        self.depends_on_certainty = False

    def rewritten(self, text: str) -> str:
        typed, text = text, _PER.sub(self._per, re.sub(r"[(\[](per [^][()]+)[)\]]$", r" \1", text))
        for pattern in _STATED_RATES:
            text = pattern.sub(self._per, text)
        for pattern in _AFTER_NUMBER:
            text = pattern.sub(self._rate, text)
        text = _AFTER_FORMULA.sub(self._suffix, _AMOUNT_OF.sub(self._amount, text))
        self.found |= text != typed
        self._warn_of_symbols(text)
        return text

    def _in_hours(self, word: str, letters: bool) -> str | None:
        if word in self._own:
            return None
        if word.lower() in _RATES:
            return f"(1/({_RATES[word.lower()]}*{HOUR.name}))"
        name = time_unit(word) if letters or is_unit(word) else None
        return name and f"({_TIMES[name][0]}*{HOUR.name})"

    def _per(self, match: re.Match[str]) -> str:
        said, amount = (match.groupdict().get(key) or "" for key in ("per", "amount"))
        name = time_unit(match["unit"])
        bracketed = match[0].endswith(")") and (
            match["unit"] in self._own or not is_unit(match["unit"])
        )
        if name and not (bracketed and (match["unit"] != "h" or "h" in self._own)):
            return f"/({_LARGE.get(amount.lower(), amount or '1')}*{_TIMES[name][0]}*{HOUR.name})"
        if said.lower() == "per":
            raise InputError(
                f"{match['unit']} is not a unit of time; choose from {', '.join(_TIMES)}"
            )
        return match[0]

    def _rate(self, match: re.Match[str]) -> str:
        """`0.01/h` is a rate per hour, but `2/h` may well be a formula."""
        hourly = match["unit"] == "h" and (self.certain or not match["amount"].isdigit())
        unit = self._in_hours(match["unit"], hourly)
        return f"{match['amount']}/{unit}" if unit else match[0]

    def _amount(self, match: re.Match[str]) -> str:
        before = match.string[: match.start()].rstrip()
        if before[-1:].isdigit():
            raise InputError(f"an operator is missing before {match[0]}")
        below = before.endswith("/")  # 1/8h is no formula
        unit = self._in_hours(match["unit"], match["unit"] == "h" and (self.certain or below))
        return f"({match['amount']}*{unit})" if unit else match[0]

    def _suffix(self, match: re.Match[str]) -> str:
        unit = self._in_hours(match["unit"], False)
        return f"{match['over'] or '*'}{unit}" if unit else match[0]

    def _warn_of_symbols(self, text: str) -> None:
        letter = re.fullmatch(
            rf"(?:[\d.,]+\s*/\s*\()?\s*(?P<amount>{_AMOUNT})\s*(?P<over>/?)\s*(?P<unit>[hdymsсг])"
            r"(?:\s*\^?\s*\(?-1\)?|⁻¹)?\s*\)?",
            re.sub(r"(?<=\d)\s*\(1\s*/", "/", text),
        )
        plain = letter and letter["amount"] == "1" and letter["over"] and letter["unit"] != "h"
        words = [
            word
            for word in re.findall(r"(?<![^\W\d])[^\W\d]\w*\b(?!\s*\()", text)
            if is_unit(word) or word in _OTHERS
        ]
        for word in [*words, letter["unit"]] if letter and not plain else words:
            if word not in self._own:
                self.depends_on_certainty |= word == "h"
                self._warn(
                    f"{word} is read as a symbol, and not as a unit; "
                    "for a unit, write 2 per hour or 1/(1000 hours)"
                )


def rate_unit(text: str) -> str | None:
    """If some text is only a rate's unit, such as `1/h` or `FIT`, its usual spelling."""
    text = re.sub(r"^[(\[]\s*(.*?)\s*[)\]]$", r"\1", text.strip())
    if text.lower() in _RATES:
        return text
    over = rf"(?i)(?:{_EVENTS}?\s+(?:per|в|за)\s|(?:{_EVENTS}|\s+[1f])?\s*/)\s*"
    match = re.fullmatch(over + _PERIOD, f" {text}")
    if not (match := match or re.fullmatch(_INVERSE, text)) or not (
        name := time_unit(match["unit"])
    ):
        return None
    return " ".join(filter(None, ["per", match.groupdict().get("amount"), name]))
