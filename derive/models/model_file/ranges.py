"""`for` clauses in a model file, and state names that are computed from their indices."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction

from derive.errors import InputError
from derive.kernel.terms import Term, variable
from derive.language.tokens import canonical
from derive.models.builder import ModelBuilder
from derive.models.rates import Indices, comparisons, formula

Name = Callable[[Indices], str]

_WORD = re.compile(r"(?<![^\W\d])[^\W\d]\w*")
_ARITHMETIC = re.compile(r"[\w\s()+*/^·−–-]+")
_INSIDE = re.compile(r"(?<=\[)[^][]+(?=\])|(?<=\w_)(?:\([^()]+\)|\{[^{}]+\}|[^\W_]+(?=_|$))")
_RANGE = re.compile(r"\s*(\w+)\s*(?:=|\sin\s|∈)\s*(.+?)\s*(?:\.\.\.?|…)\s*(.+?)\s*", re.IGNORECASE)


class Ranges:
    """What follows `for`: ranges `k = a..b` and conditions, separated by commas."""

    def __init__(self, builder: ModelBuilder, text: str | None) -> None:
        self._builder, self._settings = builder, builder.settings
        self._items: list[tuple[Term, Term, Term] | Term] = []
        self.names: set[str] = set()
        for item in re.split(r"(?i)[,;](?![^()]*\))|\sfor\s", text) if text is not None else ():
            if match := _RANGE.fullmatch(item):
                self.names.add(name := canonical(match[1]))
                first, last = (self._settings.notice(formula(end)) for end in match.groups()[1:])
                self._items.append((variable(name), first, last))
            elif self._items and item.strip():
                self._items += map(self._settings.notice, comparisons(item))
            else:
                raise InputError("a range is written `for k = first..last`")

    def __iter__(self) -> Iterator[Indices]:
        return self._from(0, {})

    def _from(self, position: int, indices: Indices) -> Iterator[Indices]:
        if position == len(self._items):
            yield indices
        elif isinstance(item := self._items[position], Term):
            if self._settings.holds(item, indices):
                yield from self._from(position + 1, indices)
        else:
            first, last = (self._settings.whole(end, indices, "the range") for end in item[1:])
            if (
                first > last
                and not item[2].free
                and (last <= 1 or not item[1].free)
                and not indices
            ):
                raise InputError(f"the range {first}..{last} is empty; put its smaller end first")
            self._builder.spend(max(last - first + 1, 0))
            for k in range(first, last + 1):
                yield from self._from(position + 1, {**indices, item[0]: Fraction(k)})

    def computes(self, text: str) -> bool:
        """Whether some text is a formula in the indices and the names that have values."""
        words = {canonical(word) for word in _WORD.findall(text)} - {"min", "max"}
        known = {word for word in words if word in self.names or word in self._settings}
        computed = bool(words) and (words == known or not words.isdisjoint(self.names))
        return computed and bool(_ARITHMETIC.fullmatch(text))

    def name(self, text: str) -> Name:
        """A state: plain text, a formula such as k+1, or text around one, such as S[k+1]."""
        if (text := text.strip()).isalnum() and not self.names and not self._settings:
            return _fixed(text)
        if self.computes(text):
            return self._computed(text, text)
        if re.search(r"[\s,:]", _INSIDE.sub("", text)) or not text:
            cause = f"'{text}' cannot name a state" if text else "a state is missing"
            raise InputError(f"{cause}; a name cannot contain spaces, commas or colons")
        pieces, position = list[Name](), 0
        for match in _INSIDE.finditer(text):
            inside = match[0].strip("{}")
            if self.computes(inside) and (
                text[match.start() - 1] == "["
                or inside != match[0]
                or not self.names.isdisjoint(_WORD.findall(inside))
            ):
                pieces += [_fixed(text[position : match.start()]), self._computed(inside, text)]
                position = match.end()
        for index in self.names if not pieces else ():
            if re.fullmatch(rf"\w+{index}[-+]\d+", text):
                raise InputError(
                    f"the index in {text} would not be computed; put it in square brackets"
                )
        pieces.append(_fixed(text[position:]))
        return lambda indices: "".join(piece(indices) for piece in pieces)

    def _computed(self, text: str, whole: str) -> Name:
        term = self._settings.notice(formula(text))
        if self.names.isdisjoint(var.name for var in term.free):
            value = self._settings.value(term, {})
            if not isinstance(value, Fraction) or value.denominator != 1:  # then it is just a name
                return _fixed(text)
        return lambda indices: str(self._settings.whole(term, indices, f"the state {whole}"))


def _fixed(text: str) -> Name:
    return lambda _: text


def split_for(text: str) -> tuple[str, str | None]:
    body, *rest = re.split(r"(?i)(?:^|[\s,])for(?:\s|$)", text, maxsplit=1)
    return body.strip().rstrip(","), rest[0] if rest else None


def listed_states(builder: ModelBuilder, text: str) -> Iterator[str]:
    """The states after `failed`: names, `a..b`, or a formula with `for`."""
    body, clause = split_for(text)
    ranges = Ranges(builder, clause)
    for item in filter(None, map(str.strip, re.split(r"[,;]", body))):
        if (ends := re.fullmatch(r"(.+?)\s*(?:\.\.\.?|…)\s*(.+)", item)) and all(
            ranges.computes(end) or re.fullmatch(r"-?\d+", end) for end in ends.groups()
        ):
            yield from listed_states(builder, f"_k for _k = {ends[1]}..{ends[2]}")
            continue
        joined = ranges.computes(item) and not re.search(r"[\w)]\s+[\w(]", item)
        for name in [ranges.name(each) for each in ([item] if joined else item.split())]:
            yield from map(name, ranges)
