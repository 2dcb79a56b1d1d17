"""List the small changes to a term that could undo a typical mistake.

For `2*a + b`, they include `2*a - b` (sign), `3*a + b` (number), `2*b + b` (name), `a + b`
(surplus) and `2*a + 2*b` (factor). An integer k can also become k + 1 or k - 1 (index).
`diagnosis.py` tries them in turn on a refuted step, and suggests one that makes the step true.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from derive.kernel.terms import ONE, ZERO, Term, bind, is_integer, join, number, parts, unbind
from derive.language.theory import Place
from derive.verdicts.verdict import Fix

KINDS = ("sign", "number", "index", "name", "surplus", "factor")  # the likeliest first


@dataclass(frozen=True)
class Edit:
    """One change: the subterm `old` becomes `new`. `fix` describes it for the user."""

    kind: str
    old: Term
    new: Term
    whole: Callable[[Term], Term]  # builds the whole term, given a replacement for `old`
    fix: Fix

    @property
    def result(self) -> Term:
        return self.whole(self.new)


def edits(term: Term, place: Place, names: Sequence[Term]) -> list[Edit]:
    """List the single edits of a term, the likeliest kinds first.

    `place` is the term's position in the source. `names` are the variables that the author may have
    confused with each other or left out as a factor.
    """
    found = _edits(term, place, names, None, lambda new: new)
    return sorted(found, key=lambda edit: KINDS.index(edit.kind))


def _edits(
    term: Term,
    place: Place,
    names: Sequence[Term],
    parent: str | None,
    whole: Callable[[Term], Term],
) -> Iterator[Edit]:
    if term.op == "bind":
        visible = [name for name in names if name.name != term.label.name]
        index, body = unbind(term, frozenset(visible))
        yield from _edits(body, place, [*visible, index], None, lambda new: whole(bind(index, new)))
        return
    for kind, new in _replacements(term, names, parent) if term.kind == "n" else ():
        fix = (
            Fix("sign", place)
            if kind == "sign"
            else Fix("replace", place, new, _needs_brackets(new, parent))
        )
        yield Edit(kind, term, new, whole, fix)
    for i, (arg, inner) in enumerate(zip(term.args, place.children, strict=False)):
        before, after = term.args[:i], term.args[i + 1 :]
        yield from _edits(arg, inner, names, term.op, partial(_with_argument, whole, term, i))
        if term.op in ("mul", "add"):
            yield Edit("surplus", term, join(term.op, before + after), whole, Fix("remove", inner))


def _needs_brackets(term: Term, parent: str | None) -> bool:
    """Whether a term needs brackets as an argument of this operator."""
    if parent in ("mul", "neg"):
        return term.op in ("add", "neg")
    return parent in ("div", "pow", "factorial", "sqrt") and term.op in ("add", "neg", "mul", "div")


def _with_argument(whole: Callable[[Term], Term], term: Term, i: int, new: Term) -> Term:
    """Build the whole term, with argument `i` of the subterm `term` replaced by `new`."""
    return whole(Term(term.op, (*term.args[:i], new, *term.args[i + 1 :]), term.label))


def _replacements(
    term: Term, names: Sequence[Term], parent: str | None
) -> Iterator[tuple[str, Term]]:
    """Yield (kind, replacement) pairs for a subterm. `parent` is the operator above it."""
    if parent == "diff":
        return
    limit = parent in ("sum", "product") and term.op == "number"
    if parent not in ("mul", "div", "neg") and term != ZERO and not limit:
        yield "sign", term.args[0] if term.op == "neg" else -term
    if term.op == "number":
        yield from (("number", number(term.label + step)) for step in (1, -1))
    if term.op == "variable":
        if is_integer(term):
            yield from (("index", term + 1), ("index", term - 1))
        alike = (name for name in names if is_integer(name) == is_integer(term))
        yield from (("name", name) for name in alike if name != term)
    if parent in (None, "add", "neg", "exp") and term.op != "neg" and term != ZERO:
        for factor in (number(2), *names):
            factors = sorted((factor, *parts(term, "mul")), key=lambda f: f.op != "number")
            yield "factor", join("mul", (each for each in factors if each != ONE))
            yield "factor", term / factor
