"""The initial state and the failed states of a graph, from `start` and `failed` or the options."""

import re
from collections.abc import Iterator, Sequence

from derive.errors import InputError
from derive.models.builder import ModelBuilder
from derive.models.graph import Graph
from derive.models.graph_builder import GraphBuilder
from derive.models.model_file.failure_condition import with_negations
from derive.models.model_file.lines import Line
from derive.models.model_file.ranges import Ranges, StatePatterns, split_for
from derive.models.model_file.splitting import masked, split
from derive.models.settings import Indices
from derive.suggestions import listing


def finished_graph(
    builder: ModelBuilder,
    drawing: GraphBuilder,
    lines: Sequence[Line],
    patterns: StatePatterns | None = None,
    outer: Indices | None = None,
) -> Graph:
    choice = _Choice(builder, drawing, patterns or StatePatterns())
    for count, line in enumerate(line for line in lines if line.keyword == "start"):
        with builder.at(line.number, "--start: " * (not line.number)):
            if count:
                raise InputError("the initial state is given twice")
            exact = line.text in drawing.numbers
            name = line.text if exact else Ranges(builder, None).name(line.text, True)(outer or {})
            drawing.start = drawing.known(name)
    for line in (line for line in lines if line.keyword == "failed"):
        with builder.at(line.number, "--failed: " * (not line.number)):
            drawing.failed |= choice.states(line.text, line.number)
    return drawing.graph()


class _Choice:
    def __init__(self, builder: ModelBuilder, drawing: GraphBuilder, patterns: StatePatterns):
        self._builder, self._drawing, self._patterns = builder, drawing, patterns
        self._names = {name.casefold() for name in drawing.numbers}

    def _is_name(self, text: str) -> bool:
        return text.casefold() in self._names

    def states(self, text: str, line: int | None) -> set[int]:
        """The states in a list, those not in a list, or those that meet a condition."""
        body, known = split_for(text := text.strip())[0], self._drawing.known
        if self._is_name(text):
            return {known(text)}
        named = all(
            self._is_name(x) or all(map(self._is_name, x.split())) for x in split(body, "[,;]")
        )
        if not named and re.search(r"count\s*\(", body):
            raise InputError("count(...) can be used only in a model with components")
        if (
            not named
            and re.search("[<>≥≤≠]|=", masked(body, False))
            and not self._is_misspelt(body)
        ):
            return self._meeting(text, line)
        if not named and (negated := re.fullmatch(r"(?i)(?:not\b|!|не\s)\s*(.+)", text)):
            if len(parts := split(text, r"(?i)\sand\s+(?=not\b)")) > 1:
                return set.intersection(*(self.states(part, line) for part in parts))
            inside = negated[1]
            whole = inside[0] == "(" and not masked(inside).strip("\0")
            inside = (
                inside[1:-1] if whole and not self._is_name(re.sub(r",\s", ",", inside)) else inside
            )
            return set(self._drawing.numbers.values()) - self.states(inside, line)
        return set(map(self._known, self._listed(text)))

    def _is_misspelt(self, text: str) -> bool:
        """Whether some text is more like a state named `x=1` than like a condition."""
        return " " not in text and any("=" in name for name in self._names)

    def _known(self, name: str) -> int:
        if name not in self._drawing.numbers and name in self._builder.settings.noticed:
            raise InputError(f"the state {name} needs a number; give it with --set {name}=...")
        return self._drawing.known(name)

    def _listed(self, text: str) -> Iterator[str]:
        """Names, `a..b`, or a formula with `for`."""
        body, clause = split_for(text)
        ranges = Ranges(self._builder, clause)
        words = "".join(rf"|\s{word}\s" for word in ("or", "and") if not self._is_name(word))
        for part in filter(None, split(body, "[,;]")):
            for item in [part] if self._is_name(part) else split(part, f"(?i)(?!){words}"):
                yield from self._item(item, ranges)

    def _item(self, item: str, ranges: Ranges) -> Iterator[str]:
        ends = re.fullmatch(r"(.+?)\s*(?:\.\.\.?|…)\s*(.+)", item)
        if self._is_name(item) and not ranges.computes(item) and not ranges.names:
            yield item
        elif ends and all(ranges.computes(x) or re.fullmatch(r"-?\d+", x) for x in ends.groups()):
            yield from self._listed(f"_k for _k = {ends[1]}..{ends[2]}")
        else:
            joined = ranges.computes(item) and not re.search(r"[\w)]\s+[\w(]", item)
            for each in [item] if joined else split(item, r"\s+"):
                yield from map(ranges.name(each), ranges)

    def _meeting(self, text: str, line: int | None) -> set[int]:
        """The states whose indices meet a condition, such as `k >= 2`."""
        indices, settings = self._patterns.indices, self._builder.settings
        if not indices:
            raise InputError(
                "a condition needs components, or states that are named by the index of a range; "
                "list the failed states by name"
            )
        condition, *others = with_negations(text, self._builder.formulas.comparisons)
        if others:
            raise InputError("join the conditions with `and` or `or`, and not with a comma")
        if not (wanted := indices & settings.notice(condition).free):
            names = ", ".join(sorted(index.name for index in indices))
            raise InputError(f"the condition must contain the index of the states, {names}")
        values = {name: self._patterns.values(name, wanted) for name in self._drawing.numbers}
        if without := [name for name, own in values.items() if own is None]:
            self._builder.warn(line, f"the condition {text} does not apply to {listing(without)}")
        meeting = [name for name, own in values.items() if own and settings.holds(condition, own)]
        if not meeting:
            raise InputError(f"no state meets the condition {text}")
        return set(map(self._drawing.known, meeting))
