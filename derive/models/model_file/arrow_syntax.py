"""Splitting a line with an arrow into its states and rates."""

import re
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from derive.doubts import prose_in
from derive.errors import InputError
from derive.models.model_file.lines import AFTER, ANY_ARROW, BACKWARDS, BOTH_WAYS, FORM, Line
from derive.models.model_file.ranges import split_for
from derive.models.model_file.splitting import masked, split, unquoted
from derive.models.rates import MAX_FORMULA
from derive.models.units import rate_unit

_ON_THE_ARROW = re.compile(r"(\S+)\s+[-−–—]+\s*([^\s>−–—-].*?)\s*[-−–—]*[-−–—]>\s*(\S+)")
_BEFORE_THE_TARGET = re.compile(r"\|([^|]+)\|\s*(\S+)")
_INTRODUCTION = re.compile(
    r"(?i)^(?:(?:at|with)\s+)?(?:rate|с интенсивностью)(?:\s*=\s*|\s+(?=[\w(]))"
)
_MAX_WORDS = 10  # of a name that is looked for at the start of a rate
_OPERATORS = "+-−–*·×/^"


@dataclass(frozen=True)
class TypedArrow:
    source: str
    target: str
    rate: str
    clause: str | None  # what follows `for`


class ArrowSyntax:
    """The arrows of one graph. Without a colon, the other lines help to tell where a name ends."""

    def __init__(self, lines: Sequence[Line], own: Container[str]) -> None:
        self._lines, self._own = lines, own  # the names that have values

    @cached_property
    def _ends(self) -> list[list[str]]:
        """The states of each line, as far as they are certain."""
        heads = (split(line.text, ":", False) for line in self._lines)
        return [split(head[0], ANY_ARROW, False)[: 1 + bool(head[1:])] for head in heads]

    @cached_property
    def _names(self) -> set[str]:
        return {unquoted(name) or name for ends in self._ends for name in ends}

    def arrows(self, text: str) -> Iterator[TypedArrow]:
        head, *rest = split(text, ":", False)
        body, clause = split_for(":".join(rest) if rest else head)
        if not rest and len(body) > MAX_FORMULA:
            raise InputError(f"this line is too long; {FORM}")
        if not rest and (match := _ON_THE_ARROW.fullmatch(masked(body, False))):
            source, rate, target = (body[slice(*match.span(i))] for i in (1, 2, 3))
            yield TypedArrow(source, target, re.sub(r"^\[(.*)\]$", r"\1", rate), clause)
            return
        ends = head if rest else body
        if len(states := split(ends, ANY_ARROW, False)) != 2:
            raise InputError(f"{FORM}, one per line")
        source, (target, rate) = states[0], (states[1], body) if rest else self._uncoloned(*states)
        if "rate" not in self._own:
            rate = _INTRODUCTION.sub("", rate)
        if not rate:
            raise InputError(f"the rate is missing; {FORM}")
        if BOTH_WAYS.search(masked(ends, False)):
            there, back = _two_rates(rate)
            yield from (
                TypedArrow(source, target, there, clause),
                TypedArrow(target, source, back, clause),
            )
        elif BACKWARDS.search(masked(ends, False)):
            yield TypedArrow(target, source, rate, clause)
        else:
            yield TypedArrow(source, target, rate, clause)

    def _uncoloned(self, source: str, rest: str) -> tuple[str, str]:
        """The target and the rate. It is refused if the target could end anywhere else."""
        if match := _BEFORE_THE_TARGET.fullmatch(rest):
            return match[2], unquoted(match[1]) or match[1]
        gap = re.search(r"\s*[,;]\s*|\s+[=@]\s*|\s+|$", masked(rest))
        assert gap
        target, rate = rest[: gap.start()], rest[gap.end() :]
        rate = re.sub(r"^\[(.*)\]$", r"\1", rate)
        plain = _INTRODUCTION.sub("", rate)
        words = rest.split(maxsplit=_MAX_WORDS)
        longer = (" ".join(words[:k]) in self._names for k in range(2, len(words) + 1))
        doubtful = (
            not gap[0].strip()
            and unquoted(target) is None
            and (
                any(longer)
                or len(split(source, r"\s+")) > 1
                or (_has_loose_factor(plain) and target not in self._names)
                or (rate in self._names and rate.isalpha() and len(rate) > 1)
                or (
                    target not in self._names
                    and rate in prose_in(rest, self._own)
                    and len(rate) > 3
                )
            )
        )
        if rate and (doubtful or rate[0] in _OPERATORS or target[-1:] in _OPERATORS):
            raise InputError(f"it is not clear where the state ends and the rate starts; {FORM}")
        return target, rate

    def require_a_name(self, name: str) -> None:
        """Refuse `rate up -> down : a`, where a word has slipped into the name of a state."""
        if " " not in name:
            return
        words = name.split()
        parts = {" ".join(words[1:]), " ".join(words[:-1])} & self._names
        if parts and not re.search("[-+*/^\"']", name) and self._uses[name] == 1:
            raise InputError(
                f"'{name}' may be the state {min(parts)} with a stray word; "
                "if it is the name of a state, put it in quotes"
            )

    @cached_property
    def _uses(self) -> Counter[str]:
        """How often each name occurs. An arrow that leads both ways counts twice."""
        twice = (1 + bool(BOTH_WAYS.search(line.text)) for line in self._lines)
        return Counter(
            name for ends, count in zip(self._ends, twice, strict=True) for name in ends * count
        )


def _has_loose_factor(rate: str) -> bool:
    """Whether a rate starts like `2 a`, so that its first word could belong to the state."""
    first, *rest = split(rate, r"\s+")
    if (
        not rest
        or AFTER.fullmatch(rate)
        or first[-1] in f"{_OPERATORS},"
        or rest[0][0] in _OPERATORS
    ):
        return False
    return not rate_unit(" ".join(rest).partition(",")[0])


def _two_rates(text: str) -> tuple[str, str]:
    for separator in (";", r",\s", ","):
        if len(rates := split(text, separator)) > 1:
            break
    if len(rates) != 2 or not all(rates) or re.fullmatch(r"[^,.]*\d,\d[^,.]*", text):
        raise InputError(
            "an arrow that leads both ways needs two rates, as in `a <-> b : there, back`, "
            "with a space after the comma"
        )
    return rates[0], rates[1]
