"""The condition under which a model of components has failed."""

import re
from collections.abc import Callable, Mapping
from itertools import accumulate

from derive.errors import InputError
from derive.kernel.chains.components import Counts
from derive.kernel.terms import Term, join, opposite, replace, variable
from derive.models.builder import ModelBuilder
from derive.models.graph import Graph
from derive.models.model_file.ranges import Ranges
from derive.models.model_file.splitting import split
from derive.models.rates import comparisons
from derive.models.settings import as_term
from derive.suggestions import choices

_COUNT = re.compile(r"(?i)\bcount\s*\(([^()]*)\)|([^\W\d][\w-]*(?:\[[^][]*\])*\.[^\s(),]+)")
_FORM = "write a condition such as `failed count(down) >= 2` or `failed pump.down or valve.down`"


def with_negations(text: str, read: Callable[[str], list[Term]]) -> list[Term]:
    """Read conditions that may contain `not`, which binds more tightly than `and` and `or`."""
    if not re.search(r"(?i)\bnot\b|!(?!=)\s*[\w(]", text):
        return read(text)

    def condition(part: str) -> Term:
        for op in ("or", "and"):
            if len(pieces := split(part, rf"(?i)\b{op}\b")) > 1:
                return join(op, map(condition, pieces))
        if negated := re.fullmatch(r"(?i)(?:not\b|!)\s*(.+)", part):
            return opposite(condition(negated[1]))
        depths = accumulate((c == "(") - (c == ")") for c in part[:-1])
        if part.startswith("(") and all(depths):
            return condition(part[1:-1].strip())
        return join("and", read(part))

    return list(map(condition, split(text, ",")))


class Counters:
    """The counts in a condition: `count(down)` for all components, `count(pump.down)` for pumps."""

    def __init__(self, builder: ModelBuilder, members: Mapping[str, tuple[str, Graph]]) -> None:
        self._builder, self._members = builder, members
        self._counted: dict[Term, set[tuple[str, str]]] = {}  # components and their states
        self._conditions: list[Term] = []

    @property
    def variables(self) -> list[Term]:
        return list(self._counted)

    @property
    def condition(self) -> Term | None:
        return join("or", self._conditions) if self._conditions else None

    def tallies(self, member: str) -> tuple[Counts, ...]:
        states = self._members[member][1].states
        return tuple(tuple(int((member, s) in c) for c in self._counted.values()) for s in states)

    def read(self, text: str) -> None:
        """Add a failure condition. The system has failed when any of its conditions holds."""
        names: dict[Term, Term] = {}

        def counted(match: re.Match[str]) -> str:
            items = [item.strip() for item in (match[2] or match[1]).split(",")]
            counter = variable(f"count({', '.join(items)})")
            self._counted[counter] = {pair for item in items for pair in self._selected(item)}
            names[variable(name := f"_c{len(names)}")] = counter
            return f" ({name} >= 1) " if match[2] else f" {name} "

        plain = _COUNT.sub(counted, text)
        if not names or not re.search("[<>=≤≥≠]", plain):
            raise InputError(_FORM)
        for condition in with_negations(plain, comparisons):
            known = replace(as_term(self._builder.settings.value(condition, {})), names)
            for name in sorted(var.name for var in known.free - self._counted.keys()):
                raise InputError(
                    f"the condition needs a number for {name}; give it with --set {name}=..."
                )
            self._conditions.append(known)

    def _selected(self, item: str) -> set[tuple[str, str]]:
        everything = [(name, s) for name, (_, g) in self._members.items() for s in g.states]
        owner, dot, state = item.partition(".")
        if dot and all(item != s for _, s in everything):
            owner = Ranges(self._builder, None).name(owner)({}) if "[" in owner else owner
            everything = [p for p in everything if owner in (p[0], self._members[p[0]][0])]
            if not everything:
                raise InputError(f"there is no component {owner}; {choices(owner, self._members)}")
        else:
            state = item
        found = {pair for pair in everything if pair[1] == state}
        found = found or {pair for pair in everything if pair[1].casefold() == state.casefold()}
        if not found:
            advice = choices(state, dict.fromkeys(s for _, s in everything))
            raise InputError(f"there is no state {item}; {advice}")
        return found
