r"""Apply the `derive:` comments with which a user adds to a manuscript.

For example, `% derive: assume p + q = 1` adds an assumption for the rest of the document. The
comments use the language of proof files, except that variables need not be declared and `lambda`
may be written `\lambda`.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from derive.kernel.terms import Function, Term, variable
from derive.language.proof_file import Context, read_context
from derive.language.source import Source
from derive.language.tokens import canonical, reserved
from derive.manuscripts.syntax.tokens import Token
from derive.suggestions import near_miss

_WORD = re.compile(r"([^\W\d]\w*)(\s*\()?")
_STATEMENTS = ["real", "int", "integer", "assume", "define"]


@dataclass(frozen=True)
class Declarations:
    """The names, definitions and assumptions from a context file and from the comments so far."""

    context: Context
    implied: frozenset[Term] = frozenset()  # variables used in a comment but not declared


def apply_directive(declarations: Declarations, directive: Token) -> Declarations:
    """Return the declarations after one more comment. Raises `InputError` if it is invalid."""
    context, implied = declarations.context, set(declarations.implied)
    for statement in filter(str.strip, directive.label.replace("\\", " ").split(";")):
        keyword, _, rest = " ".join(statement.split()).partition(" ")
        if keyword.lower() not in _STATEMENTS:
            suggestion = near_miss(keyword, [*_STATEMENTS, "claim", "skip"])
            cause = "`derive:` must be followed by real, int, assume, define, claim or skip"
            raise directive.source.error(
                directive.start, cause + f"; did you mean {suggestion}?" * bool(suggestion)
            )
        new = _undeclared_variables(keyword.lower(), rest, context.names)
        implied |= set(new.values())
        # The blank lines give an error the line number of the comment.
        source = Source(directive.source.name, "\n" * (directive.line - 1) + f"{keyword} {rest}")
        context = read_context(source, context.with_names(new))
        directive.source.warnings |= source.warnings
    return Declarations(context, frozenset(implied))


def _undeclared_variables(
    keyword: str, text: str, names: Mapping[str, Term | Function]
) -> dict[str, Term]:
    """Make a real variable for each unknown name in an `assume` or `define` statement."""
    if keyword not in ("assume", "define"):
        return {}
    words = list(_WORD.finditer(text))[keyword == "define" :]
    plain = (canonical(word[1]) for word in words if not word[2] or not reserved(word[1]))
    foreign = (name for name in plain if name not in names and not reserved(name))
    return {name: variable(name) for name in foreign if name not in ("all", "inf", "e", "ln")}
