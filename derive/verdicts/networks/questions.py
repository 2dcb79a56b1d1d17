"""The questions that can be put to a network of subsystems."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property

from derive.kernel import logic
from derive.kernel.algebra import algebra
from derive.kernel.chains.chain import T, chain, quantity
from derive.kernel.chains.survival import staying
from derive.kernel.errors import TooLarge, require
from derive.kernel.terms import ONE, ZERO, Function, Term, eq, join, number, times, variable
from derive.kernel.theorem import Theorem
from derive.language.linear_forms import constant
from derive.models.inputs import Request
from derive.models.model import Model, Network
from derive.names import subscripts
from derive.prover.scope import computed
from derive.solver.asking import Asking
from derive.solver.chains.chain_solver import MAX_IN_TIME, ChainSolver
from derive.solver.networks.integrals import gathered
from derive.solver.side_conditions import SideConditions, balanced
from derive.verdicts.findings import Declined, Finding
from derive.verdicts.gate import Values
from derive.verdicts.networks import intensities
from derive.verdicts.networks.density import Density

MAX_CELLS = 250_000  # of a matrix
_C = variable("c")
_MAX_NAMED = 100  # subsystems whose results get symbols of their own, for a document
_STEMS = {"isolated": "Q", "one_link": "P", "cascade": "C"}


def _equal(left: Term, right: Term) -> Theorem:
    return algebra(eq(left, right), lambda _: False)


class NetworkQuestions(Asking):
    def __init__(self, model: Model, request: Request) -> None:
        super().__init__(model, request)
        assert isinstance(model.structure, Network)
        self._network, self._short = model.structure, subscripts(model.states)
        self._conditions = SideConditions(model.symbols, model.assumptions, model.unsigned)
        self._values, self._gathered = Values(self._conditions, request), cache(gathered)
        self._flows = cache(
            lambda way: intensities.intensities(self._network, way, self._network.targets)
        )
        self._chance, self._sum = cache(self._chance_for), cache(self._sum_of)

    def _each(
        self, key: str, stem: str, terms: Sequence[Term], find: Callable[[Term], Finding]
    ) -> list[Finding]:
        """A finding for each subsystem. `key` has {} where its name goes."""
        before, _, after = key.partition("{}")
        pairs = zip(self._network.names, terms, strict=True)
        found = [
            replace(find(term), key=before + name + after, symbol=None) for name, term in pairs
        ]
        for i, term in enumerate(terms if self._model.unsigned else ()):  # that it is an intensity
            taken = (need for need in self._model.unsigned if not need.free.isdisjoint(term.free))
            found[i] = replace(found[i], conditions=(*found[i].conditions, *map(balanced, taken)))
        for i, short in enumerate(self._short[:_MAX_NAMED]):
            timed = T in terms[i].free or stem in _STEMS.values()
            named = Function(f"{stem}_{short}", (T,), False, int(timed))
            found[i] = replace(found[i], symbol=named(T) if timed else variable(named.name))
        return found

    def _sum_of(self, term: Term) -> Finding:
        goal = eq(term, self._gathered(term)[0])
        theorem = (not goal.free and computed(goal)) or _equal(*goal.args)
        return self._values.evaluated("", term, theorem)

    @cached_property
    def _constant(self) -> Callable[[Fraction], Finding]:
        """One theorem serves every intensity that is a number."""
        return self._values.family(staying("P", _C, _C * T)[0], _C)

    def _chance_for(self, intensity: Term) -> Finding:
        total, integral = self._gathered(intensity)
        if not intensity.free and (value := constant(total)) not in (None, 0, 1):
            require(total == intensity or computed(eq(intensity, total)), "not their sum")
            return self._constant(Fraction(value or 0))
        theorem, _ = staying("P", intensity, integral)
        return self._values.evaluated("", theorem.statement.args[0], theorem)

    def _measure(self, key: str) -> list[Finding]:
        return self._each(f"{key}[{{}}]", _STEMS[key], self._flows(key), self._chance)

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
        found = []
        for name, short, term in zip(
            self._network.names, self._short, self._flows("one_link"), strict=True
        ):
            intensity, integral = self._gathered(term)
            raw = staying(f"P_{short}", term, integral)[1]
            slope, flow = raw.statement.args
            tidy = times(-ONE, intensity, flow.args[0].args[1]) if intensity != ZERO else ZERO
            found.append(
                self._values.equation(
                    f"equation[{name}]", slope, logic.chain(raw, _equal(flow, tidy))
                )
            )
        return found

    def _matrices(self, _: str) -> list[Finding]:
        """They are proved to give the one-link intensities, as nu0 + V^T*nu - A_reduced*mu."""
        network, size = self._network, len(self._network.names)
        if size * max(size, len(network.links)) > MAX_CELLS:
            raise TooLarge(f"a matrix has over {MAX_CELLS:,} cells")
        built, found = intensities.matrices(network), Finding(key="")
        for i, total in enumerate(self._flows("one_link")):
            terms = []
            for target in network.targets:
                cells = [*(row[i] for row in built["V"]), *(-x for x in built["A_reduced"][i])]
                pairs = zip(cells, (*target.passed, *target.carried), strict=True)
                terms += [target.own[i], *(number(cell) * x for cell, x in pairs if cell)]
            claim = eq(join("add", terms), total)
            if not (
                found := self._values.accepted("matrices", _equal(*claim.args), claim)
            ).answered:
                return [found]
        return [Finding(key=f"matrix[{k}]", symbol=variable(k), matrix=m) for k, m in built.items()]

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
            if len(states) > MAX_IN_TIME:
                raise Declined(f"the joint chain has over {MAX_IN_TIME} states")
        whole, found = chain(arrows, 0), []
        for i, (name, cascade) in enumerate(
            zip(self._network.names, self._measure("cascade"), strict=True)
        ):
            working: Mapping[int, Term] = {k: ONE for k, s in enumerate(states) if not s >> i & 1}
            term = quantity(f"J_{self._short[i]}", whole, "at", working)
            theorem = ChainSolver(whole, self._conditions, working).formula(term)
            same = _equal(theorem.statement.args[1], cascade.formula or ZERO)
            found.append(self._values.evaluated(f"{key}[{name}]", term, logic.chain(theorem, same)))
        return found

    def _density(self, _: str) -> list[Finding]:
        if not self._network.phases:
            raise Declined("no subsystem has a coordinate; give one with a `phase` line")
        found: list[Finding] = []
        for phase in self._network.phases:
            intensity, integral = self._gathered(self._flows("one_link")[phase.subsystem])
            density = Density(self._model, phase, intensity, integral)
            found += density.findings(self._network.names[phase.subsystem])
        return found


def _ranked(found: list[Finding]) -> list[Finding]:
    """The greatest first, if each has one value. Equal values share a rank."""
    if any(len(each.values) != 1 for each in found):
        return found
    ranks: dict[Fraction, int] = {}
    pairs = sorted(((Fraction(each.values[0]), each) for each in found), key=lambda p: -p[0])
    return [replace(each, rank=ranks.setdefault(x, i)) for i, (x, each) in enumerate(pairs, 1)]
