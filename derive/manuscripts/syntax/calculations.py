"""Cutting formulas into chains: rows are joined, and statements and their remarks are parted."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from derive.manuscripts.syntax.document import Formula
from derive.manuscripts.syntax.tokens import ENVIRONMENT, NAME, TEXT, Token, spelt
from derive.manuscripts.syntax.typography import DEFINES, GAP, REASONED, ROW, cleaned

EQUALS = ("=", DEFINES, REASONED)
RELATIONS = (*EQUALS, "<", ">", "<=", ">=", "!=", "\\approx")
OPENING, CLOSING = ("(", "[", "\\{"), (")", "]", "\\}")
# These end a side, and make no link.
_OTHER_RELATIONS = tuple(
    f"\\{name}"
    for name in [
        "to",
        "in",
        "notin",
        "sim",
        "propto",
        "subset",
        "subseteq",
        "ll",
        "gg",
        "gets",
        "leftarrow",
    ]
)
_SIGNS = (*RELATIONS, *_OTHER_RELATIONS)
_OPERATORS = ("+", "-", "*", "/", "\\pm", "\\mp")
_JOINING = (*_SIGNS, *_OPERATORS)
_PARTING = (",", ";", ":", "\\Rightarrow", "\\forall", "\\exists", "\\land", "\\wedge", "\\lor")
_OF_ROWS = re.compile(
    "(fl)?align(ed)?(at)?|split|gather(ed)?|multlined?|(IEEE)?eqnarray|(sub)?equations?|empheq"
)
_CASES = ("cases", "dcases", "rcases")
_PAIRED = (
    "empheq",
    "align",
    "aligned",
    "alignat",
    "alignedat",
    "flalign",
)  # a second & starts a column
_TAG = re.compile(r"\(\s*[\d.*' ]{1,8}[a-zа-я]?\s*\)")


@dataclass(eq=False)
class Chain:
    formula: Formula
    tokens: list[Token] = field(default_factory=list)
    remark: bool = False  # whether it is a reason or a condition, beside another chain
    words: str = ""  # the text beside it
    cut: list[Token] = field(default_factory=list)  # of sides to which more may belong
    unsure: list[Token] = field(default_factory=list)  # of sides that may follow another chain
    shares_row: bool = False  # whether another chain stands before it in its row
    above: "Chain | None" = None  # to whose last side it may belong, if it has no relation
    listed: bool = False  # whether more values follow its last, as in k = 0, 1, 2

    def hidden(self) -> Token | None:
        """An equals sign within an environment that is not read, or after a bracket left open."""
        inner = (t for token in self.tokens if token.text == ENVIRONMENT for t in token.inner)
        own = self.tokens if _is_open(self) else ()
        return next((token for token in (*inner, *own) if token.text == "="), None)

    def parted(self) -> tuple[list[list[Token]], list[Token]]:
        """Its sides, and the signs between them."""
        sides, signs = [list[Token]()], list[Token]()
        for token, depth in zip(self.tokens, _depths(self.tokens), strict=True):
            if not depth and token.text in _SIGNS:
                signs.append(token)
                sides.append([])
            else:
                sides[-1].append(token)
        return sides, signs


def _depths(tokens: Sequence[Token]) -> Iterator[int]:
    """Within how many brackets each token stands. A bracket counts itself."""
    depth = 0
    for token in tokens:
        depth += token.text in OPENING
        yield depth
        depth = max(depth - (token.text in CLOSING), 0)


def split(tokens: Sequence[Token], *marks: str) -> list[list[Token]]:
    """At the marks that stand outside brackets."""
    pieces = [list[Token]()]
    for token, depth in zip(tokens, _depths(tokens), strict=True):
        if not depth and token.text in marks:
            pieces.append([])
        else:
            pieces[-1].append(token)
    return pieces


def _rows(tokens: Sequence[Token], environment: str) -> Iterator[tuple[str, list[Token]]]:
    """With the environments that only lay rows out opened up, and a system's brace left out."""
    texts, row = [token.text for token in tokens], list[Token]()
    lone = texts.count("\\{") != texts.count("\\}")
    for i, token in enumerate(tokens):
        alone = not row or row[-1].text in (GAP, "&", TEXT, *_PARTING)
        edge = ENVIRONMENT in texts[max(i - 1, 0) : i + 2] or i in (0, len(tokens) - 1)
        if token.text in ("\\{", "\\}") and lone and edge and (alone or token.text == "\\}"):
            continue
        of_rows = _OF_ROWS.fullmatch(token.label) or (token.label in (*_CASES, "array") and alone)
        if token.text == ENVIRONMENT and of_rows:
            yield environment, row
            yield from _rows(token.inner, token.label)
            row = []
        elif token.text == ROW:
            yield environment, row
            row = []
        else:
            row.append(token)
    yield environment, row


def _following(tokens: Sequence[Token], i: int) -> str:
    later = (tokens[k].text for k in range(i + 1, len(tokens)))
    return next((text for text in later if text != GAP), "")


def _columns(row: Sequence[Token], environment: str) -> list[list[Token]]:
    columns, count = [list[Token]()], 0
    for i, token in enumerate(row):
        if token.text != "&":
            columns[-1].append(token)
            continue
        count += 1
        before = next((t.text for t in reversed(columns[-1]) if t.text != GAP), "")
        after = _following(row, i)
        if environment in _PAIRED:
            parts = count % 2 == 0 and before not in _JOINING
        else:
            parts = before not in _JOINING and after not in _JOINING
        if parts and (before or columns[1:]):
            columns.append([])
    return columns


def _is_name(text: Token, before: str) -> bool:
    """Whether a text stands for a quantity, as \\text{MTTF} does."""
    word = re.fullmatch(r"[^\W\d_]\w*", text.label)
    return bool(word) and (
        before in (*_JOINING, *OPENING) or (text.label.isupper() and len(text.label) > 2)
    )


def _pieces(cell: Sequence[Token]) -> Iterator[tuple[Token | None, list[Token]]]:
    """A cell's statements, each with what parts it from the one before."""
    parting, piece = None, list[Token]()
    for i, (token, depth) in enumerate(zip(cell, _depths(cell), strict=True)):
        before = piece[-1].text if piece else ""
        after = _following(cell, i)
        joins = after in _JOINING or after in ("_", "^")
        if token.text == TEXT and (_is_name(token, before) or (joins and not piece)):
            named = after not in _OPERATORS or token.label.isalnum()
            if named or piece:
                piece.append(token.but(NAME, "_".join(token.label.split())))
                continue
        if token.text == GAP and (depth or not piece or joins or before in _JOINING):
            own = after in ("+", "-") and before not in ("", *_JOINING) and not depth
            if not (own and any(t.text in RELATIONS for t in piece) and _has_sign(cell[i:])):
                continue
        stop = token.text == "." and not (after.isdigit() and not cell[i + 1].spaced)
        words = token.text == TEXT and not joins and before not in _OPERATORS
        periodic = before.isdigit() and after == "(" and not cell[i + 1].spaced  # as in 0,(3)
        if (
            not depth
            and not (periodic and token.text in ".,")
            and (stop or words or token.text in (GAP, *_PARTING))
        ):
            yield parting, piece
            parting, piece = token, []
        else:
            piece.append(token)
    yield parting, piece


def _has_sign(tokens: Sequence[Token]) -> bool:
    return len(split(tokens, *_SIGNS)) > 1


def _is_open(chain: Chain) -> bool:
    """Whether it has to go on."""
    brackets = sum((t.text in OPENING) - (t.text in CLOSING) for t in chain.tokens)
    return chain.tokens[-1].text in _JOINING or brackets > 0


def _extend(chain: Chain, piece: Sequence[Token]) -> None:
    """An operator that ends one row and starts the next counts once."""
    if chain.tokens[-1].text == piece[0].text and piece[0].text in _JOINING:
        chain.tokens.pop()
    chain.tokens += piece


class Chains:
    """Takes formulas in order. A chain may run on from one into the next."""

    def __init__(self) -> None:
        self.found: list[Chain] = []
        self._open: dict[int, Chain] = {}  # the chain in each column that a row may continue
        self._ended = False  # whether punctuation follows the first column's

    def add(self, formula: Formula) -> None:
        tokens = cleaned(formula.tokens, formula.environment)
        if formula.inline and _is_bracketed(tokens):
            tokens = tokens[1:-1]
        rows = (pair for pair in _rows(tokens, formula.environment) if pair[1])
        count = len(self.found)
        for number, (environment, row) in enumerate(rows):
            for column, cell in enumerate(_columns(row, environment)):
                self._cell(formula, cell, column, environment, first=not number)
        for chain in self.found[count:]:
            if chain.above and not _has_sign(chain.tokens):
                chain.above.cut += chain.above.tokens[-1:]
        signed = tokens and tokens[0].text in _OPERATORS
        joined = re.search(
            r"([-+/·×]\s*|\d\s*?)$" if signed else r"([-+/·×]\s*|\d)$", formula.before[-3:]
        )
        bullet = re.search(r"(^|\n)\s*[-+*]\s+$", formula.before)
        if self.found[count:] and formula.inline and joined and not bullet:
            self.found[count].cut += self.found[count].tokens[:1]

    def _cell(
        self, formula: Formula, cell: list[Token], column: int, environment: str, first: bool
    ) -> None:
        host = self.found[-1] if column and self.found else None
        words, remark, hard = "", bool(column) and environment not in _PAIRED, False
        for index, (parting, piece) in enumerate(_pieces(cell)):
            if parting and (parting.text in (TEXT, "\\Rightarrow", "\\forall")):
                words += f" {parting.label or parting.text}"
                remark |= bool(host) and parting.text != "\\Rightarrow"
                if host:
                    host.words += f" {parting.label or parting.text}"
            hard |= bool(parting and parting.text != GAP)
            if parting and parting.text in (",", ".", ";") and not column:
                self._ended = True
            if not piece or (host and _TAG.fullmatch(spelt(piece).strip())):
                continue
            if not index and (old := self._continued(formula, piece, column, environment, first)):
                _extend(host := old, piece)
            elif host and _is_bracketed(piece):
                host.words += " " + " ".join(t.label for t in piece if t.text == TEXT)
                inner = (part for _, part in _pieces(piece[1:-1]) if part)
                self.found += [Chain(formula, part, True) for part in inner]
            elif host and not _has_sign(piece):
                self.found[-1].listed |= hard and not words
                host.cut += host.tokens[-1:] * (
                    not hard and (not column or piece[0].text in _OPERATORS)
                )
            else:
                self.found.append(new := Chain(formula, list(piece), remark, words))
                if not (remark or first or column or index or self._ended):
                    new.above = self._open.get(0)
                if not remark:
                    new.shares_row = bool(host) and not column and "Rightarrow" not in words
                    self._open[column] = host = new
            self._ended &= bool(column)
            hard = False

    def _continued(
        self, formula: Formula, piece: list[Token], column: int, environment: str, first: bool
    ) -> Chain | None:
        """The chain that a row's first statement goes on with."""
        if not (old := self._open.get(column)) or (column and old.formula is not formula):
            return None
        start, prose = piece[0].text, first and re.search(r"\w", formula.before)
        if first and (
            old.formula is not self.found[-1].formula or old.formula.section != formula.section
        ):
            return None
        if start in _SIGNS:
            old.unsure += piece[1:2] * bool(prose or old.shares_row)
            return None if prose and (formula.inline or old.formula.inline) else old
        if prose or (first and (formula.inline or old.formula.inline)):
            return None
        if _is_open(old) and not self._ended:
            return old
        if self._ended:
            return None
        if start in _OPERATORS:
            whole = environment in ("multline", "multlined", "split")
            if start not in "+-" or whole or not _has_sign(piece) or not _has_sign(old.tokens):
                return old
            if self._is_indented(formula, piece[0]):
                return old
            old.cut += old.tokens[-1:] * (environment not in (*_PAIRED, *_CASES, "eqnarray"))
        return None

    @staticmethod
    def _is_indented(formula: Formula, first: Token) -> bool:
        """Whether a row's first cell is empty, while that of some row is not."""
        texts = [t.text for t in formula.tokens if t.text in ("&", ROW) or t.start == first.start]
        at = texts.index(first.text) if first.text in texts else 0
        return texts[max(at - 1, 0)] == "&" and formula.tokens[0].text != "&"


def _is_bracketed(tokens: Sequence[Token]) -> bool:
    """Whether it is a remark in brackets, and no factor."""
    if len(tokens) < 3 or tokens[0].text not in "([" or tokens[-1].text not in ")]":
        return False
    pairs = list(zip(tokens, _depths(tokens), strict=True))[:-1]
    closes_early = any(depth == 1 and token.text in CLOSING for token, depth in pairs)
    return not closes_early and (_has_sign(tokens[1:-1]) or any(t.text == TEXT for t in tokens))
