"""A network of subsystems that pass their failures on along links."""

from __future__ import annotations

from dataclasses import dataclass

from derive.kernel.terms import Term


@dataclass(frozen=True)
class Phase:
    """A subsystem's coordinate x, which moves as dx = drift*dt + sqrt(diffusion)*dW."""

    subsystem: int
    drift: Term
    diffusion: Term
    start: tuple[Term, Term] | None  # the mean and variance of the initial Gaussian density


@dataclass(frozen=True)
class Intensities:
    """The intensities of switching from the initial structure to `structure`.

    They may depend on t.
    """

    structure: str
    own: tuple[Term, ...]  # of each subsystem
    passed: tuple[Term, ...]  # with which each subsystem makes those that it feeds fail
    carried: tuple[Term, ...]  # of each link


@dataclass(frozen=True)
class Network:
    names: tuple[str, ...]
    links: tuple[tuple[int, int], ...]
    targets: tuple[Intensities, ...]
    phases: tuple[Phase, ...] = ()

    @property
    def terms(self) -> set[Term]:
        return {x for each in self.targets for x in (*each.own, *each.passed, *each.carried)}
