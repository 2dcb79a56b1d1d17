"""The grammar of formulas and of the statements that hold them."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedToken
from lark.lexer import Lexer

from derive.language.source import Source

Node = Tree[Token]

# Punctuation stays in the trees, which gives every term its place in the text. One start rule,
# led by a token that names the kind of statement, keeps the parser's tables small.
_GRAMMAR = """
statement: CLAIM claim | ASSUME assume | DEFINE define
claim: chain (where | method | using)*
where: FOR ALL? items
method: BY WORD+ (items | FUNCTION)?
using: USING LABEL+
assume: items where?
define: CASE case ((CASE | COMMA CASE? | ELSE) case)* where?
case: formula (IF condition | OTHERWISE)?

items: item (COMMA item)*
?item: condition | range
range: chain DOTS formula
?condition: both | condition OR both -> either
?both: chain | both AND chain -> together
chain: formula (RELATION formula)*

?formula: terms | (PLUS | MINUS) terms ((PLUS | MINUS) signed)* -> total
        | terms ((PLUS | MINUS) signed)+ -> total
?signed: terms | MINUS terms -> minus
?terms: power | power ((TIMES | OVER) factor | power)+ -> factors
?factor: power | MINUS power -> minus
?power: tight | tight POWER factor
?tight: atom | tight RAISED -> raised | tight BANG -> factorial
?atom: NUMBER -> number | NAME -> name | UNDEFINED -> undefined | ROOT atom -> root
     | OPEN condition CLOSE -> group
     | OPEN formula IF condition ELSE formula CLOSE -> choice
     | FUNCTION PRIME* OPEN formula (COMMA formula)* CLOSE -> call
     | (SUM | PRODUCT) OPEN formula COMMA NAME RELATION formula DOTS formula CLOSE -> over
     | DIFF OPEN formula COMMA NAME ((RELATION | COMMA) formula)? CLOSE -> diff
     | LIMIT OPEN formula COMMA NAME ARROW (PLUS? NAME | NUMBER PLUS?) CLOSE -> limit
     | CHARPOLY OPEN FUNCTION COMMA formula COMMA formula DOTS formula CLOSE -> charpoly

%declare NUMBER NAME FUNCTION LABEL WORD RAISED RELATION PLUS MINUS TIMES OVER POWER OPEN CLOSE
%declare COMMA DOTS ARROW BANG PRIME ROOT FOR ALL BY USING IF ELSE OTHERWISE AND OR UNDEFINED
%declare SUM PRODUCT DIFF LIMIT CHARPOLY CLAIM ASSUME DEFINE CASE
"""

_USAGE = {
    "SUM": "sum(e, k = a..b)",
    "PRODUCT": "product(e, k = a..b)",
    "DIFF": "diff(e, t)",
    "LIMIT": "limit(e, t -> inf)",
    "CHARPOLY": "charpoly(M, x, a..b)",
}


class _ReadyTokens(Lexer):
    """Passes Lark the tokens that `tokens.Lexer` has made."""

    def __init__(self, _: object) -> None:
        pass

    def lex(self, tokens: Any) -> Iterator[Token]:  # type: ignore[override]
        yield from tokens


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer=_ReadyTokens, start="statement")


def nodes(node: Node) -> list[Node]:
    return [child for child in node.children if isinstance(child, Tree)]


def parse(source: Source, rule: str, tokens: Sequence[Token], start: int) -> Node:
    """The tree of one statement, which begins at the offset `start`."""
    if rule == "define":  # an = that starts a line starts a case, and is not part of a condition
        for last, token in zip((None, *tokens), tokens, strict=False):
            if token == "=" and (not last or last.type == "COMMA" or last.line != token.line):
                token.type = "CASE"
    given: Any = [Token(rule.upper(), rule), *tokens]
    try:
        return nodes(_parser().parse(given))[0]
    except UnexpectedToken as error:
        token = error.token
        stopped = token.type == "$END"
        before = [t for t in tokens if stopped or (t.start_pos or 0) < (token.start_pos or 0)]
        offset = (before[-1].start_pos if before else start) if stopped else token.start_pos
        raise source.error(offset or 0, _syntax_error(source, token, before)) from None


def _syntax_error(source: Source, token: Token, before: Sequence[Token]) -> str:
    unclosed: list[Token | None] = []  # the token before each bracket that is still open
    for previous, each in zip((None, *before), before, strict=False):
        if each.type == "OPEN":
            unclosed.append(previous)
        elif each.type == "CLOSE" and unclosed:
            unclosed.pop()
    last = before[-1] if before else None
    if last and last.type == "FUNCTION":
        return f"{last} is a function: give its arguments in brackets"
    if last and last.type == "BY":
        return (
            "`by` must be followed by induction, cases, uniqueness or similarity; "
            "for a lemma, write `using`"
        )
    if token.type == "$END":
        if unclosed:
            return "a bracket is not closed"
        return f"something is missing after '{last}'" if last else "a formula is missing"
    if token.type == "CLOSE" and not unclosed:
        return "a closing bracket has no opening one"
    if token.type == "PRIME":
        return "a prime must follow a function's name, as in P'(t); otherwise write diff(e, t)"
    head = unclosed[-1] if unclosed else None
    if head and head.type == "NAME" and token.type == "COMMA":
        if head.lower() in ("integral", "integrate", "int"):
            return "the language has no integrals; claim the derivative of the result instead"
        return f"{head} is not a known function"
    cause = f"unexpected '{source.text[token.start_pos : token.end_pos]}'"
    if head and head.type in _USAGE:
        return f"{cause}; the form is {_USAGE[head.type]}"
    return cause + ("; a bracket is still open" if unclosed else "")
