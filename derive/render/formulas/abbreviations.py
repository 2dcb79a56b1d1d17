"""Names for the parts that some formulas repeat, so that each is printed once."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from derive.kernel.terms import ONE, Function, Term, eq, replace, subterms, variable
from derive.render.formulas.root_sums import spelt

_T = variable("t")
_LONG = 12  # symbols of a sum that is worth a name
_MOST = 24  # names of one kind


def named(
    formulas: Sequence[Term], symbols: Iterable[str], known: Iterable[Term] = ()
) -> tuple[list[Term], list[Term]]:
    """The formulas with names in them, and the equations that say what the names stand for.

    The `known` equations name some parts already.
    """
    table = {each.args[1]: each.args[0] for each in known}
    given = [replace(formula, table) if table else formula for formula in formulas]
    naming = _Naming([*given, *(eq(name, part) for part, name in table.items())], set(symbols))
    naming.spell_roots()
    naming.name(
        ["omega", "w"], lambda part, count: part.op == "sqrt" and part.size > 4 and count > 1
    )
    naming.name(["P", "G"], _in_time)
    naming.name(["D", "Z"], _long)
    return naming.terms[: len(formulas)], naming.terms[len(formulas) :]


def _in_time(part: Term, count: int) -> bool:
    inner = (p for arg in part.args for p in subterms(arg))
    innermost = (
        part.op == "add"
        and _T in part.free
        and not any(p.op == "add" and _T in p.free for p in inner)
    )
    return innermost and count > 1 and part.size >= _LONG


def _long(part: Term, count: int) -> bool:
    plain = part.op == "add" and _T not in part.free
    return plain and count > 1 and part.size >= _LONG and part.size * count >= 3 * _LONG


class _Naming:
    def __init__(self, terms: list[Term], taken: set[str]) -> None:
        self.terms = terms  # the definitions are appended
        calls = (part for term in terms for part in subterms(term) if part.op == "call")
        self._taken = taken | {var.name for term in terms for var in term.free}
        self._taken |= {call.label.name for call in calls}

    def _names(self, stems: Sequence[str], count: int) -> list[str]:
        for stem in (*stems, stems[0] * 2):
            names = [f"{stem}_{i + 1}" for i in range(count)] if count > 1 else [stem]
            if self._taken.isdisjoint([stem, *names]):
                break
        self._taken.update(names)
        return names

    def spell_roots(self) -> None:
        parts = [p for t in self.terms for p in subterms(t) if p.op in ("rootsum", "discriminant")]
        polynomials = {
            spelt(part).args[0 if part.op == "discriminant" else 2]: None for part in parts
        }
        names = dict(zip(polynomials, self._names(["p", "q", "h"], len(polynomials)), strict=False))
        definitions: dict[Term, None] = {}

        def abbreviate(whole: Term, _: Term, r: Term) -> tuple[Term, Term]:
            p, slope = (Function(names[whole] + prime, (r,), False, 1)(r) for prime in ("", "'"))
            if whole not in (known.args[1] for known in definitions):
                definitions[eq(p, whole)] = None
            return p, slope

        table = {part: spelt(part, abbreviate) for part in dict.fromkeys(parts)}
        self.terms = [replace(term, table) for term in self.terms] + list(definitions)

    def name(self, stems: Sequence[str], wanted: Callable[[Term, int], bool]) -> None:
        counts: Counter[Term] = Counter()
        pending = list(reversed(self.terms))
        while pending:
            counts[part := pending.pop()] += 1
            if counts[part] == 1 or part.op != "add":
                pending += reversed([arg for arg in part.args if arg.size > 4])
        for part in [part for part in counts if part.op == "add" and ONE - part in counts]:
            counts[part] += 1  # 1 - P reads better than its two pairs of brackets
        chosen = [part for part, n in counts.items() if not part.loose and wanted(part, n)]
        if 0 < len(chosen) <= _MOST:
            table = dict(zip(chosen, map(variable, self._names(stems, len(chosen))), strict=True))
            self.terms = [replace(term, table) for term in self.terms]
            self.terms += [eq(name, part) for part, name in table.items()]
