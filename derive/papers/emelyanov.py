"""Emelyanov and Kruglov's standby pair: what the solver finds, beside the paper's formulas."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from derive.kernel.terms import ONE, ZERO, Term, eq, join, make, variable
from derive.language.theory import Theory
from derive.models.inputs import Request
from derive.papers.model_paper import Checked, Load, ModelPaper, plain
from derive.solver.entry_points import questions
from derive.verdicts.findings import Finding

_REGENERATION = range(3)
_EXPONENTIAL = ("repair1=exponential(mu_1)", "repair2=exponential(mu_2)")
_SAMPLE = ("lambda=1/10", "rho=1/2", "p=3/4")
_DISTRIBUTIONS = {  # with the means 1 and 5
    "exponential": ("exponential(1)", "exponential(1/5)"),
    "Erlang, 2 stages": ("erlang(2, mean=1)", "erlang(2, mean=5)"),
    "uniform from 0": ("uniform(0, 2)", "uniform(0, 10)"),
    "lognormal, sigma 1": ("lognormal(-1/2, 1)", "lognormal(log(5) - 1/2, 1)"),
    "fixed": ("fixed(1)", "fixed(5)"),
}


class Instance(ModelPaper):
    def __init__(self, theory: Theory, load: Load) -> None:
        super().__init__(theory, load, "rows")
        self.model = self.load("emelyanov")[0]

    def found(self, question: str, **options: object) -> dict[str, Finding]:
        return {f.key: f for f in self.section("emelyanov", question, **options).findings}

    def shown(self, question: str, prefix: str = "") -> list[Term]:
        """The results as equations, to print in the article."""
        found = (f for key, f in self.found(question).items() if key.startswith(prefix))
        return [eq(f.symbol or ZERO, plain(f)) for f in found]

    def _jump(self, i: int, j: int) -> Term:
        found = self.found("regeneration").get(f"embedded[S{i},S{j}]")
        return plain(found) if found else ZERO

    @cached_property
    def jumps(self) -> list[list[Term]]:
        return [[self._jump(i, j) for j in _REGENERATION] for i in _REGENERATION]

    def embedded(self) -> Iterator[Checked]:
        yield from (f for key, f in self.found("regeneration").items() if "embedded" in key)
        for i, row in enumerate(self.jumps):
            for j, jump in enumerate(row):
                yield self.equal(f"agrees[embedded[S{i},S{j}]]", jump, self.call("P", i, j))

    def minors(self) -> Iterator[Checked]:
        for k in _REGENERATION:
            (a, b), (c, d) = (
                [r for j, r in enumerate(row) if j != k]
                for i, row in enumerate(self.jumps)
                if i != k
            )
            yield self.equal(
                f"agrees[minor[{k}]]", (ONE - a) * (ONE - d) - b * c, self.call("h", k)
            )

    def times(self) -> Iterator[Checked]:
        for key, name in (("cycle_time", "m"), ("cycle_up_time", "u")):
            for i in _REGENERATION:
                yield from self.compared(
                    self.found("regeneration")[f"{key}[S{i}]"], self.call(name, i)
                )

    def availability(self) -> Iterator[Checked]:
        [found] = self.found("steady_availability").values()
        yield from self.compared(found, self.call("X") / self.call("V"), "positive")
        states = list(self.found("steady").values())
        for i in _REGENERATION:
            yield from self.compared(
                states[i], self.call("delta", i) * self.call("u", i), "positive"
            )
        yield from states[3:]
        yield self.equal("agrees[total]", join("add", map(plain, states)), ONE, "positive")

    def entries(self) -> Iterator[Checked]:
        for i in _REGENERATION:
            rate = self.call("delta", i)
            yield from self.compared(
                self.found("entry_rate")[f"entry_rate[S{i}]"], rate, "positive"
            )
            yield from self.compared(
                self.found("return_time")[f"return_time[S{i}]"], ONE / rate, "positive"
            )

    def mttf(self) -> Iterator[Checked]:
        for i, found in enumerate(self.found("mttf_from").values()):
            yield from self.compared(found, self.call("W", i), "certain")

    def ways(self) -> Iterator[Checked]:
        for i in _REGENERATION:
            for state, found in enumerate(self.found("first_failure", start=f"S{i}").values()):
                printed = self.call("F", i, 1 + state // 2, 1 + state % 2)
                yield from self.compared(
                    replace(found, key=f"{found.key}[S{i}]"), printed, "certain"
                )

    @cached_property
    def markov(self) -> list[tuple[Finding, Finding]]:
        """With exponential repairs: each result by the cycles, and from the seven-state chain."""
        model, chain = self.load("emelyanov", values=_EXPONENTIAL)
        ways = questions(model, Request(), by_cycles=True), chain
        first, second = (
            [
                found
                for q in ("steady_availability", "mttf_from")
                for found in way.answer(q).findings
            ]
            for way in ways
        )
        return list(zip(first, second, strict=True))

    def exponential(self) -> Iterator[Checked]:
        assumptions = tuple(make(">", variable(f"mu_{i}"), 0) for i in (1, 2))
        for mine, theirs in self.markov:
            yield replace(mine, key=f"by_cycles[{mine.key}]")
            yield replace(theirs, key=f"seven_states[{mine.key}]")
            yield replace(
                self.equal(f"same[{mine.key}]", plain(mine), plain(theirs)), conditions=assumptions
            )

    @cached_property
    def values(self) -> dict[str, list[Finding]]:
        """For each kind of repair, the availability and the mean times to failure."""
        found = {}
        for name, (first, second) in _DISTRIBUTIONS.items():
            given = (*_SAMPLE, f"repair1={first}", f"repair2={second}")
            sections = (
                self.found(q, values=given, digits=10) for q in ("steady_availability", "mttf_from")
            )
            found[name] = [each for section in sections for each in section.values()]
        return found

    @property
    def sample(self) -> list[Term]:
        return self.load("emelyanov", values=_SAMPLE)[0].settings

    def numbers(self) -> Iterator[Checked]:
        """The proved values. Those from numerical integration are printed, but are not claims."""
        for name, row in self.values.items():
            law = name.split()[0].rstrip(",").lower()
            yield from (replace(f, key=f"{f.key}[{law}]") for f in row if f.verdict != "numeric")
