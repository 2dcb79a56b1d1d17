"""The questions that can be put to a network of subsystems."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property, cmp_to_key
from itertools import accumulate, pairwise
from operator import itemgetter

from derive.kernel.chains.chain import T, chain, quantity
from derive.kernel.chains.survival import survival
from derive.kernel.errors import TooLarge
from derive.kernel.numeric import Unsure
from derive.kernel.terms import ONE, ZERO, Function, Term, diff, eq, join, number, variable
from derive.kernel.terms import replace as put
from derive.language.linear_forms import constant
from derive.language.shapes import numeral
from derive.models.inputs import Request
from derive.models.model import Model
from derive.models.network import Network
from derive.names import subscripts
from derive.verdicts.answering import Answering
from derive.verdicts.digits import sign
from derive.verdicts.findings import Declined, Finding, WorkingStep
from derive.verdicts.gate import Gate
from derive.verdicts.networks import intensities
from derive.verdicts.networks.density import Density
from derive.verdicts.solver_interface import FoundValue, NetworkSolver

MAX_CELLS = 250_000  # of a matrix
_MAX_JOINT = 160  # states of the chain of all the subsystems
_MAX_NAMED = 100  # subsystems whose results get symbols of their own, for a document
_ANY_NUMBER = variable("?c")  # no model has a symbol of this name
_STEMS = {"isolated": "Q", "one_link": "P", "cascade": "C"}


class NetworkQuestions(Answering):
    def __init__(self, model: Model, request: Request, solver: NetworkSolver) -> None:
        super().__init__(model, solver)
        assert isinstance(model.structure, Network)
        self._network, self._short = model.structure, subscripts(model.states)
        self._solver, self._gate = solver, Gate(model, request, solver)
        self._flows = cache(
            lambda way: intensities.intensities(self._network, way, self._network.targets)
        )
        self._survival, self._sum = cache(self._survival_of), cache(self._sum_of)
        self._sign = cache(self._sign_of)

    def _found(self, question: str, asked: bool) -> tuple[list[Finding], Sequence[WorkingStep]]:
        return getattr(self, f"_{question}", self._measure)(question), ()

    def _sign_of(self, condition: Term) -> tuple[Term, ...]:
        found = self._gate.accepted("", (condition, self._solver.positive(condition)))
        return found.conditions if found.answered else (condition,)

    def _signs(self, term: Term) -> Iterable[Term]:
        """The conditions under which the intensities that share a symbol with it are positive."""
        own = (x for x in self.model.sign_conditions if not x.free.isdisjoint(term.free))
        return dict.fromkeys(need for condition in own for need in self._sign(condition))

    def _each(
        self, key: str, stem: str, terms: Sequence[Term], find: Callable[[Term], Finding]
    ) -> list[Finding]:
        """A finding for each subsystem. `key` has {} where its name goes."""
        before, _, after = key.partition("{}")
        pairs = zip(self._network.names, terms, strict=True)
        found = [
            replace(find(term), key=before + name + after, symbol=None) for name, term in pairs
        ]
        for i, term in enumerate(terms if self.model.sign_conditions else ()):
            needs = dict.fromkeys((*found[i].conditions, *self._signs(term)))
            found[i] = replace(found[i], conditions=tuple(needs))
        for i, short in enumerate(self._short[:_MAX_NAMED]):
            timed = T in terms[i].free or stem in _STEMS.values()
            named = Function(f"{stem}_{short}", (T,), False, int(timed))
            found[i] = replace(found[i], symbol=named(T) if timed else variable(named.name))
        return found

    def _sum_of(self, term: Term) -> Finding:
        return self._gate.value("", term, FoundValue(self._solver.summed(term)))

    @cached_property
    def _general(self) -> Finding:
        """One theorem serves every intensity that is a number."""
        term = survival("P", _ANY_NUMBER)
        return self._gate.formula("", term, self._solver.survival(term))

    def _survival_of(self, intensity: Term) -> Finding:
        value = None if intensity.free else constant(intensity)
        if value not in (None, 0, 1) and (general := self._general).formula:
            formula = put(general.formula, {_ANY_NUMBER: numeral(Fraction(value or 0))})
            return self._gate.evaluated(replace(general, formula=formula))
        term = survival("P", intensity)
        return self._gate.value("", term, FoundValue(self._solver.survival(term)))

    def _measure(self, key: str) -> list[Finding]:
        return self._each(f"{key}[{{}}]", _STEMS[key], self._flows(key), self._survival)

    def _intensity(self, _: str) -> list[Finding]:
        network, found = self._network, []
        for reading, stem in (("one_link", "f"), ("cascade", "c")):
            key = f"{reading}_intensity[{{}}]"
            found += self._each(key, stem, self._flows(reading), self._sum)
            for r, target in enumerate(network.targets if network.targets[1:] else (), 1):
                terms = intensities.intensities(network, reading, [target])
                found += self._each(f"{key}[{target.structure}]", f"{stem}_{r}", terms, self._sum)
        return found

    def _equations(self, _: str) -> list[Finding]:
        found, flows = [], self._flows("one_link")
        for name, short, intensity in zip(self._network.names, self._short, flows, strict=True):
            key, term = f"equation[{name}]", survival(f"P_{short}", intensity)
            theorem = self._solver.survival_equation(term)
            found.append(self._gate.formula(key, diff(term, T), theorem, unknowns=[term]))
        return [replace(each, equation=True) for each in found]

    def _matrices(self, _: str) -> list[Finding]:
        """They are proved to give the one-link intensities, as nu0 + V^T*nu - A_reduced*mu."""
        network, size = self._network, len(self._network.names)
        if size * max(size, len(network.links)) > MAX_CELLS:
            raise TooLarge(f"a matrix has over {MAX_CELLS:,} cells")
        built, claims = intensities.matrices(network), []
        for i, total in enumerate(self._flows("one_link")):
            terms = []
            for target in network.targets:
                cells = [*(row[i] for row in built["V"]), *(-x for x in built["A_reduced"][i])]
                pairs = zip(cells, (*target.passed, *target.carried), strict=True)
                terms += [target.own[i], *(number(cell) * x for cell, x in pairs if cell)]
            claims.append(eq(join("add", terms), total))
        found = self._gate.accepted("matrices", *((x, self._solver.identity(x)) for x in claims))
        if not found.answered:
            return [found]
        return [
            replace(found, key=f"matrix[{k}]", symbol=variable(k), matrix=m)
            for k, m in built.items()
        ]

    def _influence(self, key: str) -> list[Finding]:
        """The intensity that each subsystem adds to all the others together."""
        network, size = self._network, len(self._network.names)
        passed = [
            join("add", own) for own in zip(*(t.passed for t in network.targets), strict=True)
        ]
        fed, reached = [0] * size, [0] * size
        for source, _ in network.links:
            fed[source] += 1
        for group, mask, _ in intensities.ancestors(size, [(b, a) for a, b in network.links]):
            for node in group:
                reached[node] = mask.bit_count() - 1
        found = []
        for reading, stem, counts in (("one_link", "e", fed), ("cascade", "E", reached)):
            terms = [number(count) * x for count, x in zip(counts, passed, strict=True)]
            found += _ranked(self._each(f"{reading}_{key}[{{}}]", stem, terms, self._sum))
        return found

    def _shocks(self) -> Iterator[tuple[int, Term]]:
        """Each kind of failure: the subsystems that it takes down, as bits, and its intensity."""
        network, down = self._network, dict[int, int]()
        for group, mask, _ in intensities.ancestors(
            len(network.names), [(b, a) for a, b in network.links]
        ):
            down.update(dict.fromkeys(group, mask))
        for target in network.targets:
            for i, (own, passed) in enumerate(zip(target.own, target.passed, strict=True)):
                yield from (
                    [(down[i], own)]
                    if own == passed
                    else [(1 << i, own), (down[i] ^ 1 << i, passed)]
                )
            yield from (
                (down[b], x) for (_, b), x in zip(network.links, target.carried, strict=True)
            )

    def _joint(self, key: str) -> list[Finding]:
        """The cascade's formulas again, from the Markov chain of the sets of failed subsystems."""
        if any(T in term.free for term in self._network.terms):
            raise Declined("the joint chain needs intensities that are constant")
        shocks, arrows, numbers = [s for s in self._shocks() if s[1] != ZERO], [], {0: 0}
        for state in (states := [0]):  # the list grows
            for new, rate in ((state | mask, rate) for mask, rate in shocks if mask & ~state):
                states += [new] * (numbers.setdefault(new, len(states)) == len(states))
                arrows.append((numbers[state], numbers[new], rate))
            if len(states) > _MAX_JOINT:
                raise Declined(f"the joint chain has over {_MAX_JOINT} states")
        whole, found = chain(arrows, 0), []
        for i, (name, cascade) in enumerate(
            zip(self._network.names, self._measure("cascade"), strict=True)
        ):
            working: Mapping[int, Term] = {k: ONE for k, s in enumerate(states) if not s >> i & 1}
            term = quantity(f"J_{self._short[i]}", whole, "at", working)
            theorem = self._solver.confirmed(term, cascade.formula or ZERO)
            found.append(self._gate.value(f"{key}[{name}]", term, FoundValue(theorem)))
        return found

    def _density(self, _: str) -> list[Finding]:
        if not self._network.phases:
            raise Declined("no subsystem has a coordinate; give one with a `phase` line")
        found: list[Finding] = []
        for phase in self._network.phases:
            intensity = self._flows("one_link")[phase.subsystem]
            signs = tuple(self._signs(intensity))
            density = Density(self.model, phase, intensity, signs, self._solver)
            found += density.findings(self._network.names[phase.subsystem])
        return found


def _ranked(found: list[Finding]) -> list[Finding]:
    """The greatest first, if each has one value and their order is certain. Equals share a rank."""
    values = [each.bounds[0] for each in found if each.bounds and len(each.values) == 1]
    if len(values) < len(found):
        return found
    digits = {value: Fraction(each.values[0]) for value, each in zip(values, found, strict=True)}

    def compared(one: Term, other: Term) -> int:
        if digits[one] != digits[other]:  # rounding keeps the order
            return 1 if digits[one] < digits[other] else -1
        if (order := 0 if one == other else sign(other - one)) is None:
            raise Unsure("two values cannot be told apart")
        return order

    with suppress(Unsure):
        distinct = sorted(digits, key=cmp_to_key(compared))
        steps = (compared(one, other) != 0 for one, other in pairwise(distinct))
        level = dict(zip(distinct, accumulate(steps, initial=0), strict=True))
        pairs = sorted(zip(map(level.__getitem__, values), found, strict=True), key=itemgetter(0))
        ranks: dict[int, int] = {}
        return [replace(x, rank=ranks.setdefault(k, i)) for i, (k, x) in enumerate(pairs, 1)]
    return found
