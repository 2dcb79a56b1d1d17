"""The subsystems, links and phase coordinates of a model file that describes a network."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from derive.errors import InputError
from derive.kernel.chains.chain import T
from derive.kernel.evaluation import computed
from derive.kernel.terms import ZERO, Term, make, variable
from derive.models.builder import ModelBuilder
from derive.models.graph import MAX_STATES
from derive.models.model_file.lines import ARROW, Line
from derive.models.model_file.ranges import Ranges, split_for
from derive.models.network import Intensities, Network, Phase
from derive.models.settings import Indices, as_term
from derive.suggestions import choices

NETWORK_KEYWORDS = ("subsystem", "link", "phase")
MAX_STRUCTURES = 20
_FORMS = {
    "subsystem": "a subsystem is written `subsystem NAME : INTENSITY`",
    "link": "a link is written `link FROM -> TO` or `link FROM -> TO : INTENSITY`",
    "phase": "a coordinate is written `phase NAME : drift ..., diffusion ...`",
}
_PHASE = ("drift", "diffusion", "mean", "variance")
_X = variable("x")


@dataclass
class _Target:
    own: dict[int, Term] = field(default_factory=dict)
    passed: dict[int, Term] = field(default_factory=dict)
    carried: dict[int, Term] = field(default_factory=dict)


def read_network(builder: ModelBuilder, lines: Sequence[Line]) -> Network:
    reader = _Reader(builder)
    for line in lines:
        if line.keyword not in (*NETWORK_KEYWORDS, "set", "assume"):
            what = f"`{line.keyword}`" if line.number else f"--{line.keyword}"
            cause = (
                _FORMS["link"]
                if line.keyword == "arrow"
                else f"{what} cannot be used with a network"
            )
            raise InputError(cause, builder.name, line.number)
    for keyword in NETWORK_KEYWORDS:
        for line in (line for line in lines if line.keyword == keyword):
            with builder.at(line.number):
                getattr(reader, keyword)(line)
    return reader.network()


class _Reader:
    def __init__(self, builder: ModelBuilder) -> None:
        self._builder, self._settings = builder, builder.settings
        self._numbers: dict[str, int] = {}
        self._links: dict[tuple[int, int], int] = {}
        self._targets: dict[str, _Target] = {}
        self._phases: dict[int, Phase] = {}
        self._plain = Ranges(builder, None)

    def _parts(self, line: Line) -> tuple[str, str, str, Ranges]:
        """What the line names, its target structure, what follows the colon, and its ranges."""
        body, clause = split_for(line.text)
        head, colon, rest = body.partition(":")
        names, *into = re.split(r"(?i)\sinto\s", head.strip())
        if (colon and not rest.strip()) or into[1:] or (into and " " in into[0].strip()):
            raise InputError(_FORMS[line.keyword])
        ranges = self._plain if clause is None else Ranges(self._builder, clause)
        return names, into[0].strip() if into else "", rest.strip(), ranges

    def _target(self, structure: str) -> _Target:
        structure = next(
            (s for s in self._targets if s.casefold() == structure.casefold()), structure
        )
        if structure not in self._targets and len(self._targets) == MAX_STRUCTURES:
            raise InputError(f"the network has over {MAX_STRUCTURES} target structures")
        return self._targets.setdefault(structure, _Target())

    def _intensity(self, term: Term, indices: Indices, line: Line, owner: str) -> Term:
        value, what = self._settings.value(term, indices), f"the intensity of {owner}"
        if isinstance(value, Fraction) or T not in value.free:
            self._builder.check_unit(term, -1, line.number, what)
            return self._builder.rate(value, line.number, what) or ZERO
        self._builder.varying.setdefault(value, (line.number, what))
        return value

    def _known(self, name: str) -> int:
        if name in self._numbers:
            return self._numbers[name]
        alike = [other for other in self._numbers if other.casefold() == name.casefold()]
        if len(alike) != 1:
            advice = choices(name, self._numbers) if self._numbers else _FORMS["subsystem"]
            raise InputError(f"there is no subsystem {name}; {advice}")
        return self._numbers[alike[0]]

    def subsystem(self, line: Line) -> None:
        text, structure, rest, ranges = self._parts(line)
        if ARROW.search(text):
            raise InputError(_FORMS["link"])
        own, *passed = map(
            self._builder.formula, re.split(r"(?i),?\s+passes\s", rest or "0", maxsplit=1)
        )
        named, target = ranges.name(text), self._target(structure) if rest else _Target()
        for indices in ranges:
            i = self._numbers.setdefault(name := named(indices), len(self._numbers))
            if len(self._numbers) > MAX_STATES:
                raise InputError(f"the network has over {MAX_STATES:,} subsystems")
            if i in target.own:
                raise InputError(f"the subsystem {name} is given twice; add up its intensities")
            target.own[i] = target.passed[i] = self._intensity(own, indices, line, name)
            if passed:
                target.passed[i] = self._intensity(passed[0], indices, line, name)

    def link(self, line: Line) -> None:
        text, structure, rest, ranges = self._parts(line)
        if len(ends := ARROW.split(text)) != 2 or ends[0].endswith("<"):
            raise InputError(_FORMS["link"] + ", one per line")
        first, second = map(ranges.name, ends)
        term, target = (
            self._builder.formula(rest or "0"),
            self._target(structure) if rest else _Target(),
        )
        for indices in ranges:
            names = first(indices), second(indices)
            pair, owner = (self._known(names[0]), self._known(names[1])), " -> ".join(names)
            if pair[0] == pair[1]:
                raise InputError(f"the link {owner} leads from a subsystem to itself")
            if (link := self._links.setdefault(pair, len(self._links))) in target.carried:
                raise InputError(f"the link {owner} is given twice; add up its intensities")
            target.carried[link] = self._intensity(term, indices, line, f"the link {owner}")

    def phase(self, line: Line) -> None:
        text, structure, rest, ranges = self._parts(line)
        before, *items = re.split(rf"(?i)(?:^|[,;\s]+)({'|'.join(_PHASE)})\b\s*=?", rest)
        given = {
            key.lower(): self._builder.formula(x)
            for key, x in zip(items[::2], items[1::2], strict=True)
        }
        left_over = before or structure or len(given) * 2 < len(items)
        if left_over or set(given) not in ({*_PHASE[:2]}, {*_PHASE}):
            raise InputError(_FORMS["phase"] + ", and may add `mean ..., variance ...`")
        for indices in ranges:
            i = self._known(name := ranges.name(text)(indices))
            values = {key: as_term(self._settings.value(x, indices)) for key, x in given.items()}
            start = (values["mean"], values["variance"]) if "mean" in values else None
            if i in self._phases:
                raise InputError(f"the subsystem {name} can have only one `phase` line")
            if start and not {T, _X}.isdisjoint(start[0].free | start[1].free):
                raise InputError("the initial mean and variance cannot contain x or t")
            for key in (key for key in _PHASE[1::2] if key in values and not values[key].free):
                if computed(make("<" if key == "diffusion" else "<=", values[key], 0)):
                    raise InputError(f"the {key} has to be positive")
            self._phases[i] = Phase(i, values["drift"], values["diffusion"], start)

    def network(self) -> Network:
        if not self._numbers:
            raise InputError(f"there is no subsystem; {_FORMS['subsystem']}", self._builder.name)
        targets = self._targets or {"": _Target()}
        found = Network(
            tuple(self._numbers),
            tuple(self._links),
            tuple(self._tables(targets)),
            tuple(self._phases.values()),
        )
        if found.phases and any(_X in term.free for term in found.terms):
            raise InputError(
                "x is the phase coordinate, so an intensity cannot contain it", self._builder.name
            )
        return found

    def _tables(self, targets: dict[str, _Target]) -> Iterator[Intensities]:
        sizes = len(self._numbers), len(self._numbers), len(self._links)
        for name, each in targets.items():
            pairs = zip((each.own, each.passed, each.carried), sizes, strict=True)
            own, passed, carried = (tuple(x.get(i, ZERO) for i in range(n)) for x, n in pairs)
            yield Intensities(name or "failed", own, passed, carried)
