"""What a user adds to a manuscript: `derive:` comments, in the language of proof files."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from derive.kernel.terms import Function, Term, variable
from derive.language.formulas import near_miss
from derive.language.proof_file import Context, read_context
from derive.language.source import Source
from derive.language.tokens import canonical, reserved
from derive.manuscripts.syntax.tokens import Token

_WORD = re.compile(r"([^\W\d]\w*)(\s*\()?")
_STATEMENTS = ["real", "int", "integer", "assume", "define"]


@dataclass(frozen=True)
class Declarations:
    context: Context
    implied: frozenset[Term] = frozenset()  # variables that a comment uses without declaring them


def apply_directive(declarations: Declarations, directive: Token) -> Declarations:
    """After one more comment. It needs no declarations, and may spell \\lambda as LaTeX does."""
    context, implied = declarations.context, set(declarations.implied)
    for statement in filter(str.strip, directive.label.replace("\\", " ").split(";")):
        keyword, _, rest = " ".join(statement.split()).partition(" ")
        if keyword.lower() not in _STATEMENTS:
            suggestion = near_miss(keyword, [*_STATEMENTS, "claim", "skip"])
            cause = "after `derive:` comes real, int, assume, define, claim or skip"
            raise directive.source.error(
                directive.start, cause + f"; is {suggestion} meant?" * bool(suggestion)
            )
        new = _undeclared_variables(keyword.lower(), rest, context.names)
        implied |= set(new.values())
        source = Source(directive.source.name, "\n" * (directive.line - 1) + f"{keyword} {rest}")
        context = read_context(source, context.with_names(new))
    return Declarations(context, frozenset(implied))


def _undeclared_variables(
    keyword: str, text: str, names: Mapping[str, Term | Function]
) -> dict[str, Term]:
    if keyword not in ("assume", "define"):
        return {}
    words = list(_WORD.finditer(text))[keyword == "define" :]
    plain = (canonical(word[1]) for word in words if not word[2] or not reserved(word[1]))
    foreign = (name for name in plain if name not in names and not reserved(name))
    return {name: variable(name) for name in foreign if name not in ("all", "inf", "e", "ln")}
