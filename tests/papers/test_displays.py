"""Each printed formula with dots or a sum over a set, expanded for n = 1 to 6.

The kernel proves the expansion equal to the term that was checked.
"""

from functools import cache
from itertools import combinations, product

import pytest
from expansion import entries, equalities, expanded, whole

from derive.files import packaged
from derive.kernel.terms import ZERO, eq, number, replace, subterms, variable
from derive.kernel.theorem import states
from derive.language.source import Source
from derive.prover.prover import Prover
from derive.render.numbered.arranging import arranged
from derive.render.numbered.forms import DOTS, kind_of
from derive.workers.proof_job import ProofJob

SIZES = range(1, 7)
N, K, R, S, J, SIZE = (variable(name, True) for name in ("n", "k", "r", "s", "j", "size"))
P, Q = variable("p"), variable("q")


@cache
def job(paper):
    return ProofJob(Source.load(str(packaged("proofs") / f"{paper}.proof")))


def formula(label, paper="zhurbin"):
    return job(paper).presentation.formulas[label]


def function(name):
    return job("zhurbin").presentation.function(name)


def clauses(label, paper="zhurbin"):
    return [clause for row in arranged(formula(label, paper)).rows for clause in row]


def at(term, values):
    return replace(term, {var: number(value) for var, value in values.items()})


def equal(left, right, hypotheses=()):
    goal, prover = eq(left, right), Prover(steps=200_000)
    return states(prover.prove(goal, hypotheses), goal, hypotheses)


def same_sides(shown, checked, values, hypotheses=(), members=None):
    pairs = zip(shown.args, checked.args, strict=True)
    return all(
        equal(expanded(at(one, values), members), at(other, values), hypotheses)
        for one, other in pairs
    )


def test_every_formula_with_dots_or_a_set_is_expanded_below():
    def abridged(clause):
        found = (part for step in clause.steps for part in subterms(step)) if clause else ()
        return not clause or any(kind_of(part) in ("dots", "sum", "run") for part in found)

    def labels(paper):
        general = (x for x in job(paper).presentation.formulas if not x.endswith("-n"))
        return " ".join(x for x in general if any(map(abridged, clauses(x, paper))))

    assert labels("zhurbin") == "3 5 5-printed 8 9 10 10-printed 12 13 14 15 17 18 19"
    assert labels("emelyanov") == ""
    assert labels("lobaty") == "5 11 12 13"


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("label", ["12", "13", "14", "15"])
def test_nested_sums(label, n):
    [clause], [item] = clauses(label), formula(label).items
    for k in range(2, n + 2):
        assert same_sides(clause.steps[0], item.steps[0], {N: n, K: k})


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("label", ["17", "19"])
def test_sums_with_dots(label, n):
    [clause], [item] = clauses(label), formula(label).items
    rates = job("zhurbin").claims["states"].assumptions
    assert same_sides(clause.steps[0], item.steps[0], {N: n}, rates)


def test_a_wrong_limit_in_a_display_would_be_noticed():
    [clause], [item] = clauses("12"), formula("12").items
    wrong = replace(clause.steps[0], {-(K - 3): -(K - 2)})
    assert wrong != clause.steps[0]
    sides = (expanded(at(step.args[1], {N: 5, K: 5})) for step in (wrong, item.steps[0]))
    assert len(set(map(whole, sides))) == 2


@pytest.mark.parametrize("n", SIZES)
def test_the_list_of_roots(n):
    first, second, dots, last = (c and at(c.steps[0], {N: n}) for c in clauses("18"))
    [checked] = formula("18").items[0].steps
    assert dots is None
    assert [whole(each.args[0].args[0]) for each in (first, second, last)] == [1, 2, n]
    for j in range(1, n + 1):
        value = first.args[1] + (second.args[1] - first.args[1]) * (j - 1)
        assert equal(last.args[1] if j == n else value, at(checked.args[1], {J: j}))


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("label", ["3", "5", "5-printed", "10", "10-printed"])
def test_initial_values(label, n):
    [item] = (item for item in formula(label).items if any(f.listed for f in item.families))
    [chain] = (c.steps for c in clauses(label) if any(DOTS in step.args for step in c.steps))
    values, [family] = {N: n, SIZE: 2**n}, item.families
    said = equalities([at(step, values) for step in chain])
    indices = range(whole(family.first), whole(at(family.last, values)) + 1)
    checked = [at(item.steps[0], {**values, K: k}) for k in indices]
    assert [each.args[0] for each in said] == [each.args[0] for each in checked]
    unknowns = {each.args[0]: variable(f"y_{i}") for i, each in enumerate(checked)}
    said, checked = ([replace(each, unknowns) for each in side] for side in (said, checked))
    assert all(equal(*each.args, checked) for each in said)
    assert all(equal(*each.args, said) for each in checked)


class Graph:
    """The states of n units, numbered from 1 level by level. Each is its set of failed units."""

    def __init__(self, n):
        sets = (set(c) for level in range(n + 1) for c in combinations(range(n), level))
        self.failed = dict(enumerate(sets, 1))

    def level(self, k):
        return len(self.failed[k])

    def near(self, k, i):
        return len(self.failed[k] ^ self.failed[i]) == 1

    def on_level(self, r):
        return [k for k in self.failed if self.level(k) == r]

    def facts(self, k):
        """The values of the proof file's `near` and `level` that the equation of state k needs."""
        near = [eq(function("near")(k, i), int(self.near(k, i))) for i in self.failed]
        return near + [eq(function("level")(i), self.level(i)) for i in self.failed]

    def members(self, index, conditions):
        meaning = {"near": self.near, "on": lambda i, r: self.level(i) == r, "other": int.__ne__}

        def holds(condition, i):
            args = at(condition, {index: i}).args[:2]
            return meaning[condition.label.name](*map(whole, args))

        return [i for i in self.failed if all(holds(c, i) for c in conditions)]


@pytest.mark.parametrize("n", SIZES)
def test_the_real_graph_has_the_properties_that_the_proof_file_assumes(n):
    graph = Graph(n)
    for k, i in product(graph.failed, repeat=2):
        assert graph.near(k, i) == graph.near(i, k)
        assert not graph.near(k, i) or abs(graph.level(k) - graph.level(i)) == 1
    for k in graph.failed:
        r = graph.level(k)
        links = [sum(graph.near(k, i) for i in graph.on_level(x)) for x in (r + 1, r - 1)]
        assert links == [n - r, r]
    for r in range(n + 1):
        ends = (whole(at(function(name)(r), {N: n})) for name in ("lowest", "highest"))
        assert tuple(ends) == (graph.on_level(r)[0], graph.on_level(r)[-1])


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("label", ["3", "5", "5-printed"])
def test_sums_over_neighbours(label, n):
    """For the first state, the last one, and one in the middle."""
    graph = Graph(n)
    shown, items = clauses(label), formula(label).items
    for k in {1, 2 ** (n - 1) + 1, 2**n}:
        row = 0 if label == "3" or k == 1 else 2 if k == 2**n else 1
        values = {N: n, SIZE: 2**n, K: k, R: graph.level(k)}
        right, checked = (at(x.steps[0].args[1], values) for x in (shown[row], items[row]))
        assert equal(expanded(right, graph.members), checked, graph.facts(k))


@pytest.mark.parametrize("n", SIZES)
def test_the_rows_of_the_matrix_of_weights(n):
    graph, values = Graph(n), {N: n, SIZE: 2**n}
    [clause] = clauses("8")
    start, weights = (x for x in subterms(at(clause.steps[0], values)) if kind_of(x) == "matrix")
    first, second, dots, last = weights.args
    assert dots == DOTS
    assert list(map(whole, entries(start.args[0]))) == [1] + [0] * (2**n - 1)
    for i, row in {1: first, 2: second, 2**n: last}.items():
        real = [(P if i < j else Q) if graph.near(i, j) else ZERO for j in graph.failed]
        assert entries(row) == real
        for j, entry in enumerate(real, 1):
            assert equal(entry, at(function("jump")(i, j), values))


@pytest.mark.parametrize("n", SIZES)
def test_the_groups_of_equally_likely_states(n):
    first, second, dots, last = clauses("9")
    [item] = formula("9").items
    assert dots is None
    groups = {whole(at(c.brace.args[0], {N: n})): c for c in (last, second, first)}
    for r in groups.keys() & range(1, n):
        said = equalities([at(step, {N: n}) for step in groups[r].steps])
        own = Graph(n).on_level(r)
        assert [whole(each.args[0].args[0]) for each in said] == own[:-1]
        checked = [at(item.steps[0], {N: n, R: r, S: s}) for s in own]
        ends = {x.args[1].args[0]: number(own[-1]) for x in checked}
        assert all(equal(*pair) for pair in ends.items())
        assert all(equal(*x.args, [replace(c, ends) for c in checked]) for x in said)


@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("label", ["5", "11", "12", "13"])
def test_sums_over_the_other_structures(label, n):
    shown, checked = clauses(label, "lobaty")[0], formula(label, "lobaty").items[0]
    for s in {1, n}:
        values = {variable("n_s", True): n, S: s}
        others = [u for u in range(1, n + 1) if u != s]
        right = expanded(at(shown.steps[0].args[1], values), lambda *_, found=others: found)
        assert equal(right, at(checked.steps[0].args[1], values))
