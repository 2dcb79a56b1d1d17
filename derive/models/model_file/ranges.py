"""`for` clauses in a model file, and state names that are computed from their indices."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction

from derive.errors import InputError
from derive.kernel.terms import Term, variable
from derive.language.tokens import canonical
from derive.models.builder import ModelBuilder
from derive.models.model_file.splitting import masked, split, unquoted
from derive.models.rates import comparisons, formula
from derive.models.settings import Indices

Name = Callable[[Indices], str]

_WORD = re.compile(r"(?<![^\W\d])[^\W\d]\w*")
_ARITHMETIC = re.compile(r"[\w\s()+*/^·−–-]+")
_INSIDE = re.compile(
    r"(?<=\[)[^][]+(?=\])|(?<=\w_)(?:\([^(),]+\)|\{[^{}]+\}|[^\W_]+(?=_|$))|(?<=\().+(?=\)$)"
)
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

    def name(self, text: str, spaces: bool = False) -> Name:
        """A state: plain text, a formula such as k+1, or text around some, such as S[k+1]."""
        pieces, whole = self.pieces(text.strip(), spaces), self._settings.whole
        if all(isinstance(piece, str) for piece in pieces):
            fixed = "".join(map(str, pieces))
            return lambda _: fixed
        what = f"the state {text.strip()}"
        return lambda indices: "".join(
            [x if isinstance(x, str) else str(whole(x, indices, what)) for x in pieces]
        )

    def pieces(self, text: str, spaces: bool) -> list[str | Term]:
        """The fixed and the computed parts of a state's name."""
        if text.isalnum() and not self.names and not self._settings:
            return [text]
        if quoted := unquoted(text):
            return [quoted]
        called = re.match(r"([^\W\d]\w*)\(", text)
        labelled = called and called[1] not in ("min", "max") and not self.computes(called[1])
        if self.computes(text) and not labelled:
            return [self._computed(text)]
        text = re.sub(r"\s*,\s*", ",", text)
        foreign = r'[,:]|\s[-=<>+*]|[=<>+*-]\s|\s.*"|".*\s' if spaces else r"[\s,:]"
        if not text or re.search(foreign, masked(text)):
            cause = f"'{text}' cannot name a state" if text else "a state is missing"
            raise InputError(f"{cause}; put a name with spaces, commas or colons in quotes")
        pieces, position = list[str | Term](), 0
        for match in _INSIDE.finditer(text):
            if inside := self._inside(match[0], text[match.start() - 1]):
                pieces += [text[position : match.start()], *inside]
                position = match.end()
        for index in self.names if not pieces else ():
            if re.fullmatch(rf"\w+{index}[-+]\d+", text):
                raise InputError(
                    f"the index in {text} would not be computed; put it in square brackets"
                )
        return [*pieces, text[position:]]

    def _inside(self, text: str, after: str) -> list[str | Term]:
        """The pieces of what is in brackets or after an underscore, if any is computed."""
        items = split(inside := text.strip("{}"), ",")
        indexed = not self.names.isdisjoint(map(canonical, _WORD.findall(inside)))
        if not items[1:] and not (
            self.computes(inside) and (after == "[" or inside != text or indexed)
        ):
            return []
        each = [self._computed(item) if self.computes(item) else item for item in items]
        return [piece for item in each for piece in (",", item)][1:]

    def _computed(self, text: str) -> str | Term:
        term = self._settings.notice(formula(text))
        if self.names.isdisjoint(var.name for var in term.free):
            value = self._settings.value(term, {})
            if not isinstance(value, Fraction) or value.denominator != 1:  # then it is just a name
                return text
        return term


class StatePatterns:
    """What the indices mean in the names of states: in `S[i][j]`, i is the first number."""

    def __init__(self) -> None:
        self._patterns: dict[tuple[str, tuple[Term, ...]], None] = {}

    def add(self, ranges: Ranges, state: str) -> None:
        pieces = ranges.pieces(state, True) if ranges.names else []
        indices = tuple(piece for piece in pieces if isinstance(piece, Term))
        if indices and all(x.op == "variable" and x.name in ranges.names for x in indices):
            parts = (r"(-?\d+)" if isinstance(x, Term) else re.escape(x) for x in pieces)
            self._patterns["".join(parts), indices] = None

    @property
    def indices(self) -> set[Term]:
        return {index for _, indices in self._patterns for index in indices}

    def values(self, state: str, wanted: set[Term]) -> Indices | None:
        """The values of some indices in a state, or None if its name does not have them all."""
        found: dict[Term, Fraction] = {}
        for pattern, indices in self._patterns:
            if (match := re.fullmatch(pattern, state)) and len(set(indices)) == len(indices):
                for index, value in zip(indices, map(Fraction, match.groups()), strict=True):
                    if index in wanted and found.setdefault(index, value) != value:
                        raise InputError(f"{index.name} has two meanings in the state {state}")
        return found if found.keys() == wanted else None


def split_for(text: str) -> tuple[str, str | None]:
    word = re.search(r"(?i)(?:^|[\s,])for(?:\s|$)", masked(text, False))
    body, clause = (text[: word.start()], text[word.end() :]) if word else (text, None)
    return body.strip().rstrip(","), clause
