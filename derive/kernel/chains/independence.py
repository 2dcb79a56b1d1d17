"""A measure of independent components, from the quantities of each, without their joint chain."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, reduce
from itertools import product
from math import comb

from derive.kernel.chains.chain import Kind, quantity, solved_by
from derive.kernel.chains.components import (
    INDEPENDENCE,
    Counts,
    Part,
    System,
    change,
    measured,
    plus,
)
from derive.kernel.errors import TooLarge, require
from derive.kernel.terms import ONE, ZERO, Term, eq, join, number, parts, power, times
from derive.kernel.theorem import Theorem, _theorem

MAX_OUTCOMES = 2_000_000  # pairs of counts that are looked at in one place

Node = tuple[Part, int] | tuple["Node", "Node"]  # so many copies of a part, or two halves
Outcomes = frozenset[Counts]
Solve = Callable[[Term], Theorem]  # from a component's quantity to `quantity = value`


def product_formula(term: Term, solve: Solve) -> Theorem:
    """`measure = formula`: the probabilities of independent events multiply."""
    own = measured(term)
    require(own.kind != "total", "a mean time is no product")
    of, formulas = own.system, _Formulas(own.kind, solve)
    whole = _tree(of, None)
    outcomes = formulas.outcomes(whole)
    if own.event in ("unfailed", "failed"):  # the same as up and down, if no arrow is a repair
        moves = {change(part, i, j) for part in of.parts for i, j, _ in part.chain.arrows}
        after = {plus(counts, move) for counts in filter(of.is_down, outcomes) for move in moves}
        require(all(map(of.is_down, after & outcomes)), "the system may come up again")
    if own.event != "failing":
        down = own.event in ("down", "failed")
        value = formulas.probability(whole, frozenset(c for c in outcomes if of.is_down(c) == down))
    else:
        value = join("add", (flow for part in of.parts for flow in _failing(of, part, formulas)))
    used = list(formulas.theorems.values())
    needs = [of.positive, *(need for theorem in used for need in theorem.hypotheses)]
    return _theorem(eq(term, value), needs, *used, cites=INDEPENDENCE)


def _failing(of: System, part: Part, formulas: "_Formulas") -> Iterator[Term]:
    """A copy's flow from one tally to another, times the probability that this fails the system."""
    others, flows = _tree(of, part), dict[tuple[Counts, Counts], dict[int, list[Term]]]()
    for i, j, rate in part.chain.arrows:
        flows.setdefault((part.tallies[i], part.tallies[j]), {}).setdefault(i, []).append(rate)
    for (before, after), rates in flows.items():
        critical = frozenset(
            counts
            for counts in formulas.outcomes(others)
            if not of.is_down(plus(counts, before)) and of.is_down(plus(counts, after))
        )
        if critical:
            flow = formulas.solved(part, {i: join("add", each) for i, each in rates.items()})
            yield times(number(part.copies), flow, formulas.probability(others, critical))


def _tree(of: System, without: Part | None) -> Node:
    """All the components, or all but one copy of a part. Halving keeps the formulas short."""

    def halved(nodes: Sequence[Node]) -> Node:
        half = len(nodes) // 2
        return (halved(nodes[:half]), halved(nodes[half:])) if half else nodes[0]

    require(len(set(of.parts)) == len(of.parts), "a part is listed twice")
    return halved([halved([(p, p.copies - (p is without)) for p in f]) for f in of.families])


def _shares(copies: int, kinds: int) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Each way to share copies among kinds, after its multinomial coefficient."""
    if kinds == 1:
        yield 1, (copies,)
        return
    for first in reversed(range(copies + 1)):
        for ways, rest in _shares(copies - first, kinds - 1):
            yield ways * comb(copies, first), (first, *rest)


class _Formulas:
    def __init__(self, kind: Kind, solve: Solve) -> None:
        self._kind, self._solve = kind, solve
        self.theorems: dict[object, Theorem] = {}
        self.outcomes = cache(self._outcomes)
        self.probability = cache(self._chance)
        self._spreads = cache(self._spread)

    def solved(self, part: Part, weights: Mapping[int, Term]) -> Term:
        if (key := (part, *weights.items())) not in self.theorems:
            wanted = quantity("p", part.chain, self._kind, weights)
            self.theorems[key] = solved_by(self._solve, wanted)
        return self.theorems[key].statement.args[1]

    @staticmethod
    def _spread(part: Part, copies: int) -> list[tuple[Counts, int, dict[Counts, int]]]:
        """For each way to share the copies among the tallies: the counts, and how many ways."""
        tallies = list(dict.fromkeys(part.tallies[state] for state in part.chain.rows))
        if comb(copies + len(tallies) - 1, copies) * 20 > MAX_OUTCOMES:
            raise TooLarge("the components' counts can take too many values")
        found = []
        for ways, shares in _shares(copies, len(tallies)):
            held = dict(zip(tallies, shares, strict=True))
            counts = reduce(plus, (tuple(n * c for c in tally) for tally, n in held.items()))
            found.append((counts, ways, held))
        return found

    def _outcomes(self, node: Node) -> Outcomes:
        if isinstance(node[0], Part):
            return frozenset(counts for counts, _, _ in self._spreads(*node))
        left, right = map(self.outcomes, node)
        if len(left) * len(right) > MAX_OUTCOMES:
            raise TooLarge("the components' counts can take too many values")
        return frozenset(plus(a, b) for a, b in product(left, right))

    def _chance(self, node: Node, wanted: Outcomes) -> Term:
        """The probability that a node's counts are among some, or 1 minus that of the others."""
        others = self.outcomes(node) - wanted
        if not wanted or not others:
            return ONE if wanted else ZERO
        if isinstance(node[0], Part) and node[1] == 1:
            part = node[0]
            return self.solved(part, {i: ONE for i in part.chain.rows if part.tallies[i] in wanted})
        if len(wanted) > 8 * len(others) or len(others) > 8 * len(wanted):
            return (
                self._sum(node, wanted)
                if len(wanted) < len(others)
                else ONE - self._sum(node, others)
            )
        return min(self._sum(node, wanted), ONE - self._sum(node, others), key=lambda x: x.size)

    def _sum(self, node: Node, wanted: Outcomes) -> Term:
        terms = []
        if isinstance(part := node[0], Part):
            for counts, ways, held in self._spreads(*node):
                if counts in wanted:
                    each = [
                        (self.probability((part, 1), frozenset([c])), n)
                        for c, n in held.items()
                        if n
                    ]
                    terms.append(times(number(ways), *(power(p, n) for p, n in each)))
            return join("add", terms)
        left, right = node
        needing: dict[Outcomes, set[Counts]] = {}  # what the right half then has to give
        for a in sorted(self.outcomes(left)):
            if rest := frozenset(b for b in self.outcomes(right) if plus(a, b) in wanted):
                needing.setdefault(rest, set()).add(a)
        for rest, firsts in needing.items():
            terms += parts(
                times(self.probability(left, frozenset(firsts)), self.probability(right, rest)),
                "add",
            )
        return join("add", terms)
