"""The functions of the proof file, with a number substituted for n."""

from dataclasses import dataclass
from itertools import pairwise

from derive.kernel.terms import Term, eq, number, replace, variable
from derive.language.theory import Claim, Step, Theory
from derive.papers.guided import Guided
from derive.prover.search import Tactic

LAMBDA, MU, T, X = map(variable, ("lambda", "mu", "t", "x"))
S = LAMBDA + MU


@dataclass(frozen=True)
class Notation:
    theory: Theory
    n: int

    def call(self, name: str, *args: Term | int) -> Term:
        """A function of the proof file, so that no formula is typed a second time."""
        return self.at_n(self.theory.definitions[name].function(*args))

    def at_n(self, term: Term) -> Term:
        return replace(term, {variable("n", True): number(self.n)})

    def claim(
        self, name: str, *sides: Term, using: tuple[str, ...] = (), by: Tactic | None = None
    ) -> Claim:
        """The claim that all the sides are equal, for positive rates."""
        steps = tuple(Step(eq(left, right)) for left, right in pairwise(sides))
        assumptions = self.theory.claims["slope"].assumptions
        if by:
            return Guided(name, steps, assumptions, using=using, tactic=by)
        return Claim(name, steps, assumptions, using=using)


def slope_of(chance: Term) -> Term:
    """The name of a probability's derivative, for the left side of an equation."""
    return variable(f"{chance.name}'")
