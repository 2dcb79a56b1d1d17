"""The statements that are checked: `claim` and `erratum`."""

import re
from collections.abc import Mapping
from itertools import count, pairwise
from typing import Any

from lark import Token, Tree

from derive.kernel.terms import Term, is_integer
from derive.language.conditions import conditions, is_bare
from derive.language.formulas import Formulas
from derive.language.grammar import Node, nodes
from derive.language.quantifiers import named_variable
from derive.language.statements import Statement
from derive.language.theory import Claim, Method, fits
from derive.suggestions import near_miss

_METHOD_FORMS = {
    "uniqueness": "`by uniqueness` proves X(t) = ... or X(k, t) = ..., for an unknown function X",
    "similarity": "`by similarity` proves charpoly(M, ...) = charpoly(U, ...)",
}
_NAME = re.compile(r"(?P<name>[^:#\n]*):(?!=)")


def claimed(formulas: Formulas, statement: Statement, earlier: Mapping[str, Claim]) -> Claim:
    """Read a claim. The caller adds the assumptions that apply to it."""
    source = formulas.source
    line, named = source.line(statement.start), _NAME.match(source.text, statement.start)
    name = (named and " ".join(named["name"].split())) or _unused(f"line {line}", earlier)
    if "=" in name or (" " in name and re.search("[<>≤≥≠]", name)):
        raise source.error(
            statement.start,
            "only the claim's name goes before the colon; put conditions at the end, after `for`",
        )
    if name in earlier:
        cause = f"line {earlier[name].line} already has a claim named {name}"
        raise source.error(statement.start, cause)
    start = named.end() if named else statement.start
    chain, *clauses = nodes(formulas.parse("claim", start, statement.end))
    if not (steps := formulas.steps(chain)):
        raise formulas.error(chain, "a claim needs one of = < <= > >=")
    for sign in (step.place.start for step in steps if step.place):
        if source.text[sign] == "!" and not source.text[sign - 1].isspace():
            raise source.error(sign, "n!=m may mean n! = m or n != m; add a space")
    own, using, method = list[Term](), list[str](), None
    for clause in clauses:
        for last, token in pairwise(clause.scan_values(lambda _: True)):
            if token.type == "RELATION" and token.line != last.line:
                raise formulas.error(
                    token, "conditions and hints must come after the last step of the calculation"
                )
        if clause.data == "where":
            [items] = nodes(clause)
            own += conditions(
                formulas, _premises(formulas, items) if "all" in clause.children else items
            )
        elif clause.data == "using":
            labels: list[Any] = clause.children[1:]
            using += [_lemma(formulas, label, earlier) for label in labels]
        elif method:
            raise formulas.error(clause, "a claim can have only one `by`; split it into two claims")
        else:
            method = _method(formulas, clause)
    if method and not any(fits(method, step.formula) for step in steps):
        raise source.error(statement.start, _METHOD_FORMS[method.name])
    erratum = statement.keyword == "erratum"
    return Claim(name, tuple(steps), (), tuple(own), method, tuple(using), erratum, line)


def _unused(name: str, earlier: Mapping[str, Claim]) -> str:
    return next(new for i in count(1) if (new := f"{name}, {i}" if i > 1 else name) not in earlier)


def _premises(formulas: Formulas, items: Node) -> Node:
    """The conditions after `for all`. A claim is about all values anyway, so names add nothing."""
    premises = [item for item in nodes(items) if not is_bare(item)]
    named = [named_variable(formulas, item) for item in nodes(items) if is_bare(item)]
    bounded = frozenset().union(*(formulas.condition(premise).free for premise in premises))
    for var in (var for var in named if premises and var not in bounded):
        raise formulas.error(
            items,
            f"it is not clear whether the condition applies to {var.name} too; leave out `all`",
        )
    return Tree("items", list[Any](premises))


def _lemma(formulas: Formulas, label: Token, earlier: Mapping[str, Claim]) -> str:
    name = str(label) if label in earlier else str(label).rstrip(".")
    if name not in earlier:
        close = near_miss(name, list(earlier))
        advice = f"; did you mean {close}?" if close else ""
        raise formulas.error(label, f"no earlier claim is named {name}{advice}")
    if earlier[name].erratum:
        raise formulas.error(label, f"{name} is an erratum, and cannot be used")
    return name


def _method(formulas: Formulas, clause: Node) -> Method:
    children: list[Any] = clause.children
    name, last = str(children[1]), children[-1]
    items = nodes(last) if isinstance(last, Tree) else []
    if name == "similarity" and not items and last.type == "FUNCTION":
        return Method("similarity", (formulas.matrix(last),))
    if name == "cases" and items:
        return Method("cases", tuple(map(formulas.condition, items)))
    if name in ("uniqueness", "induction") and len(children) == 2:
        return Method("uniqueness" if name == "uniqueness" else "induction")
    if name == "induction" and len(items) == 1 and is_bare(items[0]):
        var = formulas.term(nodes(items[0])[0])
        if var.op != "variable" or not is_integer(var):
            raise formulas.error(last, "induction needs a variable that is declared `int`")
        return Method("induction", (var,))
    usage = "by induction on n, by cases k = 0, by uniqueness, by similarity through B"
    raise formulas.error(clause, f"the methods are: {usage}")
