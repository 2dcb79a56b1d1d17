"""The unknowns of a step: which can be treated as plain variables, and which are integers.

If a step uses P only in forms such as `P_0(t)` and `P_1'(t)`, each of these can be treated as one
variable, which makes proofs and counterexamples simpler. If it also contains `P_{k+1}(t)`, P
remains an unknown function.

A variable is an integer if it is declared as one, or appears in a subscript, a limit of a sum or
product, or a factorial. The letters i to n and N are also integers in an exponent.
"""

from collections.abc import Collection, Iterator, Sequence

from derive.kernel.terms import (
    Function,
    Term,
    body_at,
    is_integer,
    replace,
    subterms,
    transform,
    variable,
)

_INTEGER_LETTERS = (*"ijklmn", "N")  # the letters that are taken to be integers in an exponent


class Symbols:
    """Creates the unknown functions of a step, so that all its readings share them."""

    def __init__(self) -> None:
        self._functions: dict[tuple[str, int, int], Function] = {}
        self._indices: dict[Function, int] = {}  # how many arguments of each are subscripts

    def call(self, name: str, indices: Sequence[Term], arguments: Sequence[Term]) -> Term:
        """Return `name_indices(arguments)` as a call, or as a variable if it has neither."""
        if not (given := (*indices, *arguments)):
            return variable(name)
        if (key := (name, len(indices), len(arguments))) not in self._functions:
            parameters = tuple(variable(f"x_{i + 1}") for i in range(len(given)))
            self._functions[key] = Function(name, parameters, False, len(given))
            self._indices[self._functions[key]] = len(indices)
        return self._functions[key](*given)

    def _variable_name(self, term: Term, order: int = 0) -> str | None:
        """Return a name such as `P_0'(t)` for a call at variables or numbers, or its derivative."""
        if term.op == "diff" and not term.loose and term.args[1].op in ("variable", "number"):
            x = variable("x''")
            inner = self._variable_name(body_at(term.args[0], x), order + 1)
            plain = inner and inner.count(x.name) == 1 and inner.endswith(f"({x.name})")
            return inner.replace(x.name, repr(term.args[1])) if inner and plain else None
        if term.label not in self._indices or term.op != "call":
            return None
        if any(arg.op not in ("variable", "number") for arg in term.args):
            return None
        count, texts = self._indices[term.label], list(map(repr, term.args))
        below, within = ",".join(texts[:count]), ", ".join(texts[count:])
        return (
            str(term.label.name)
            + f"_{below}" * bool(below)
            + "'" * order
            + f"({within})" * bool(within)
        )

    def calls_to_variables(self, terms: Sequence[Term]) -> list[Term]:
        """Replace such calls by variables, for each function that is called in no other way."""
        kept: set[Function] = set()

        def survey(part: Term, _: int) -> Term | None:
            if self._variable_name(part):
                return part
            kept.update([part.label] if part.op == "call" else [])
            return None

        def visit(part: Term, _: int) -> Term | None:
            name = self._variable_name(part)
            free = name and kept.isdisjoint(p.label for p in subterms(part) if p.op == "call")
            return variable(name) if name and free else None

        for term in terms:
            transform(term, survey)
        return [transform(term, visit) for term in terms]

    def integers(self, terms: Sequence[Term], declared: Collection[Term]) -> dict[Term, Term]:
        """Map each variable that must be an integer to the integer variable of the same name."""
        found = {
            var
            for term in terms
            for part in subterms(term)
            for var in self._integer_variables(part)
        }
        found -= set(declared)
        found |= {variable(var.name) for var in declared if is_integer(var)}
        return {var: variable(var.name, True) for var in found if not is_integer(var)}

    def _integer_variables(self, part: Term) -> Iterator[Term]:
        """Yield the variables that this term uses in places where integers are expected."""
        if part.op in ("sum", "product", "factorial", "binomial"):
            for arg in part.args[part.op != "factorial" :]:
                yield from arg.free
        if part.op == "call":
            pairs = enumerate(zip(part.label.parameters, part.args, strict=True))
            for i, (parameter, arg) in pairs:
                whole = is_integer(parameter) or i < self._indices.get(part.label, 0)
                yield from arg.free if whole else ()
        if part.op in ("pow", "binomial"):
            yield from (
                var for var in part.args[part.op == "pow"].free if var.name in _INTEGER_LETTERS
            )


def with_integers(term: Term, integers: dict[Term, Term]) -> Term:
    return replace(term, integers) if integers else term
