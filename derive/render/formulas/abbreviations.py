"""Short names for the parts that formulas repeat, so that each part is printed once.

For example, (1 - X)*X and X^2, with a long sum X, become (1 - P)*P and P^2, "where P = X".
There are four passes: the polynomials of root sums (p), square roots (omega), sums that contain
t (P), and long sums without t (D). Each of the last three counts how often every subterm occurs,
replaces the chosen ones by new variables, and appends their definitions. Later passes shorten
those definitions too. If a letter is already in use, the next one in its list is taken.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from derive.kernel.terms import ONE, Function, Term, eq, replace, subterms, variable
from derive.render.formulas.root_sums import spelt

_T = variable("t")
_MIN_SUM_SIZE = 12  # a sum with at least this many symbols is worth naming
_MAX_NAMES = 24  # a pass that would need more names than this gives none


def named(
    formulas: Sequence[Term], symbols: Iterable[str], known: Iterable[Term] = ()
) -> tuple[list[Term], list[Term]]:
    """The formulas with repeated parts replaced by names, and the definitions of those names.

    `symbols` are names to avoid. The `known` equations define names that are already chosen.
    """
    table = {each.args[1]: each.args[0] for each in known}
    given = [replace(formula, table) if table else formula for formula in formulas]
    abbreviator = _Abbreviator(
        [*given, *(eq(name, part) for part, name in table.items())], set(symbols)
    )
    abbreviator.name_root_polynomials()
    abbreviator.name(["omega", "w"], _is_repeated_sqrt)
    abbreviator.name(["P", "G"], _is_repeated_sum_with_time)
    abbreviator.name(["D", "Z"], _is_repeated_constant_sum)
    return abbreviator.terms[: len(formulas)], abbreviator.terms[len(formulas) :]


def _is_repeated_sqrt(part: Term, count: int) -> bool:
    return part.op == "sqrt" and part.size > 4 and count > 1


def _is_repeated_sum_with_time(part: Term, count: int) -> bool:
    """Whether it is a long, repeated sum that contains t, and has no such sum inside it."""
    inner = (p for arg in part.args for p in subterms(arg))
    innermost = (
        part.op == "add"
        and _T in part.free
        and not any(p.op == "add" and _T in p.free for p in inner)
    )
    return innermost and count > 1 and part.size >= _MIN_SUM_SIZE


def _is_repeated_constant_sum(part: Term, count: int) -> bool:
    """Whether it is a long sum without t that is repeated often enough for a name to pay."""
    plain = part.op == "add" and _T not in part.free
    return (
        plain
        and count > 1
        and part.size >= _MIN_SUM_SIZE
        and part.size * count >= 3 * _MIN_SUM_SIZE
    )


class _Abbreviator:
    def __init__(self, terms: list[Term], taken: set[str]) -> None:
        self.terms = terms  # the definitions are appended
        calls = (part for term in terms for part in subterms(term) if part.op == "call")
        self._taken = taken | {var.name for term in terms for var in term.free}
        self._taken |= {call.label.name for call in calls}

    def _unused_names(self, stems: Sequence[str], count: int) -> list[str]:
        for stem in (*stems, stems[0] * 2):
            names = [f"{stem}_{i + 1}" for i in range(count)] if count > 1 else [stem]
            if self._taken.isdisjoint([stem, *names]):
                break
        self._taken.update(names)
        return names

    def name_root_polynomials(self) -> None:
        """Write each root sum with a named polynomial p(r) and its derivative p'(r)."""
        parts = [p for t in self.terms for p in subterms(t) if p.op in ("rootsum", "discriminant")]
        polynomials = {
            spelt(part).args[0 if part.op == "discriminant" else 2]: None for part in parts
        }
        names = dict(
            zip(polynomials, self._unused_names(["p", "q", "h"], len(polynomials)), strict=False)
        )
        definitions: dict[Term, None] = {}

        def abbreviate(polynomial: Term, _: Term, r: Term) -> tuple[Term, Term]:
            p, derivative = (
                Function(names[polynomial] + prime, (r,), False, 1)(r) for prime in ("", "'")
            )
            if polynomial not in (known.args[1] for known in definitions):
                definitions[eq(p, polynomial)] = None
            return p, derivative

        table = {part: spelt(part, abbreviate) for part in dict.fromkeys(parts)}
        self.terms = [replace(term, table) for term in self.terms] + list(definitions)

    def name(self, stems: Sequence[str], wanted: Callable[[Term, int], bool]) -> None:
        """Name each part for which `wanted(part, number of occurrences)` is true."""
        counts: Counter[Term] = Counter()
        pending = list(reversed(self.terms))
        while pending:
            counts[part := pending.pop()] += 1
            if counts[part] == 1 or part.op != "add":
                pending += reversed([arg for arg in part.args if arg.size > 4])
        for part in [part for part in counts if part.op == "add" and ONE - part in counts]:
            counts[part] += 1  # the 1 - P counts as a further use of P
        chosen = [part for part, n in counts.items() if not part.loose and wanted(part, n)]
        if 0 < len(chosen) <= _MAX_NAMES:
            table = dict(
                zip(chosen, map(variable, self._unused_names(stems, len(chosen))), strict=True)
            )
            self.terms = [replace(term, table) for term in self.terms]
            self.terms += [eq(name, part) for part, name in table.items()]
