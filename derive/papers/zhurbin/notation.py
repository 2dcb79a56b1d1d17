"""The functions of the proof file, with a number substituted for n."""

from dataclasses import dataclass
from itertools import pairwise

from derive.kernel.terms import Term, eq, number, replace, variable
from derive.language.theory import Claim, Step, Theory

LAMBDA, MU, T, X = map(variable, ("lambda", "mu", "t", "x"))
S = LAMBDA + MU


@dataclass(frozen=True)
class Notation:
    theory: Theory
    n: int

    def call(self, name: str, *args: Term | int) -> Term:
        """A function of the proof file, so that no formula is typed a second time."""
        function = self.theory.definitions[name].function
        return replace(function(*args), {variable("n", True): number(self.n)})

    def claim(self, name: str, *sides: Term, using: tuple[str, ...] = ()) -> Claim:
        """The claim that all the sides are equal, for positive rates."""
        steps = tuple(Step(eq(left, right)) for left, right in pairwise(sides))
        return Claim(name, steps, self.theory.claims["slope"].assumptions, using=using)


def slope_of(chance: Term) -> Term:
    """The name of a probability's derivative, for the left side of an equation."""
    return variable(f"{chance.name}'")
