"""Cutting formulas into chains: rows are joined, and statements and their remarks are parted."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from derive.manuscripts.syntax.document import Formula
from derive.manuscripts.syntax.tokens import ENVIRONMENT, NAME, TEXT, Token, as_text
from derive.manuscripts.syntax.typography import (
    DEFINES,
    EQUALS_WITH_REASON,
    GAP,
    ROW,
    without_typography,
)

EQUALS = ("=", DEFINES, EQUALS_WITH_REASON)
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
_SEPARATORS = (",", ";", ":", "\\Rightarrow", "\\forall", "\\exists", "\\land", "\\wedge", "\\lor")
_ROW_ENVIRONMENTS = re.compile(
    "(fl)?align(ed)?(at)?|split|gather(ed)?|multlined?|(IEEE)?eqnarray|(sub)?equations?|empheq"
)
_CASES = ("cases", "dcases", "rcases")
_PAIRED_COLUMNS = (
    "empheq",
    "align",
    "aligned",
    "alignat",
    "alignedat",
    "flalign",
)  # a second & starts a column
_EQUATION_NUMBER = re.compile(r"\(\s*[\d.*' ]{1,8}[a-zа-я]?\s*\)")


@dataclass(eq=False)
class Calculation:
    formula: Formula
    tokens: list[Token] = field(default_factory=list)
    remark: bool = False  # whether it is a reason or a condition, beside another chain
    words: str = ""  # the text beside it
    incomplete: list[Token] = field(default_factory=list)  # of sides to which more may belong
    # Of sides that may follow another chain.
    uncertain_start: list[Token] = field(default_factory=list)
    shares_row: bool = False  # whether another chain stands before it in its row
    above: "Calculation | None" = None  # to whose last side it may belong, if it has no relation
    ends_in_list: bool = False  # whether more values follow its last, as in k = 0, 1, 2

    def hidden_equals(self) -> Token | None:
        """An equals sign within an environment that is not read, or after a bracket left open."""
        inner = (t for token in self.tokens if token.text == ENVIRONMENT for t in token.inner)
        own = self.tokens if _is_unfinished(self) else ()
        return next((token for token in (*inner, *own) if token.text == "="), None)

    def sides_and_signs(self) -> tuple[list[list[Token]], list[Token]]:
        """Its sides, and the signs between them."""
        sides, signs = [list[Token]()], list[Token]()
        for token, depth in zip(self.tokens, _bracket_depths(self.tokens), strict=True):
            if not depth and token.text in _SIGNS:
                signs.append(token)
                sides.append([])
            else:
                sides[-1].append(token)
        return sides, signs


def _bracket_depths(tokens: Sequence[Token]) -> Iterator[int]:
    """Within how many brackets each token stands. A bracket counts itself."""
    depth = 0
    for token in tokens:
        depth += token.text in OPENING
        yield depth
        depth = max(depth - (token.text in CLOSING), 0)


def split(tokens: Sequence[Token], *marks: str) -> list[list[Token]]:
    """At the marks that stand outside brackets."""
    pieces = [list[Token]()]
    for token, depth in zip(tokens, _bracket_depths(tokens), strict=True):
        if not depth and token.text in marks:
            pieces.append([])
        else:
            pieces[-1].append(token)
    return pieces


def _rows(tokens: Sequence[Token], environment: str) -> Iterator[tuple[str, list[Token]]]:
    """With the environments that only lay rows out opened up, and a system's brace left out."""
    texts, row = [token.text for token in tokens], list[Token]()
    unbalanced = texts.count("\\{") != texts.count("\\}")
    for i, token in enumerate(tokens):
        starts_statement = not row or row[-1].text in (GAP, "&", TEXT, *_SEPARATORS)
        edge = ENVIRONMENT in texts[max(i - 1, 0) : i + 2] or i in (0, len(tokens) - 1)
        if (
            token.text in ("\\{", "\\}")
            and unbalanced
            and edge
            and (starts_statement or token.text == "\\}")
        ):
            continue
        lays_out_rows = _ROW_ENVIRONMENTS.fullmatch(token.label) or (
            token.label in (*_CASES, "array") and starts_statement
        )
        if token.text == ENVIRONMENT and lays_out_rows:
            yield environment, row
            yield from _rows(token.inner, token.label)
            row = []
        elif token.text == ROW:
            yield environment, row
            row = []
        else:
            row.append(token)
    yield environment, row


def _next_text(tokens: Sequence[Token], i: int) -> str:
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
        after = _next_text(row, i)
        if environment in _PAIRED_COLUMNS:
            starts_column = count % 2 == 0 and before not in _JOINING
        else:
            starts_column = before not in _JOINING and after not in _JOINING
        if starts_column and (before or columns[1:]):
            columns.append([])
    return columns


def _is_name(text: Token, before: str) -> bool:
    """Whether a text stands for a quantity, as \\text{MTTF} does."""
    word = re.fullmatch(r"[^\W\d_]\w*", text.label)
    return bool(word) and (
        before in (*_JOINING, *OPENING) or (text.label.isupper() and len(text.label) > 2)
    )


def _statements(cell: Sequence[Token]) -> Iterator[tuple[Token | None, list[Token]]]:
    """A cell's statements, each with what parts it from the one before."""
    separator, piece = None, list[Token]()
    for i, (token, depth) in enumerate(zip(cell, _bracket_depths(cell), strict=True)):
        before = piece[-1].text if piece else ""
        after = _next_text(cell, i)
        joins = after in _JOINING or after in ("_", "^")
        if token.text == TEXT and (_is_name(token, before) or (joins and not piece)):
            named = after not in _OPERATORS or token.label.isalnum()
            if named or piece:
                piece.append(token.replaced_by(NAME, "_".join(token.label.split())))
                continue
        if token.text == GAP and (depth or not piece or joins or before in _JOINING):
            signed = after in ("+", "-") and before not in ("", *_JOINING) and not depth
            if not (signed and any(t.text in RELATIONS for t in piece) and _has_relation(cell[i:])):
                continue
        full_stop = token.text == "." and not (after.isdigit() and not cell[i + 1].spaced)
        words = token.text == TEXT and not joins and before not in _OPERATORS
        periodic = before.isdigit() and after == "(" and not cell[i + 1].spaced  # as in 0,(3)
        if (
            not depth
            and not (periodic and token.text in ".,")
            and (full_stop or words or token.text in (GAP, *_SEPARATORS))
        ):
            yield separator, piece
            separator, piece = token, []
        else:
            piece.append(token)
    yield separator, piece


def _has_relation(tokens: Sequence[Token]) -> bool:
    return len(split(tokens, *_SIGNS)) > 1


def _is_unfinished(calculation: Calculation) -> bool:
    """Whether it has to go on."""
    brackets = sum((t.text in OPENING) - (t.text in CLOSING) for t in calculation.tokens)
    return calculation.tokens[-1].text in _JOINING or brackets > 0


def _extend(calculation: Calculation, piece: Sequence[Token]) -> None:
    """An operator that ends one row and starts the next counts once."""
    if calculation.tokens[-1].text == piece[0].text and piece[0].text in _JOINING:
        calculation.tokens.pop()
    calculation.tokens += piece


class CalculationFinder:
    """Takes formulas in order. A chain may run on from one into the next."""

    def __init__(self) -> None:
        self.calculations: list[Calculation] = []
        # The chain in each column that a row may continue.
        self._latest: dict[int, Calculation] = {}
        self._ended = False  # whether punctuation follows the first column's

    def add(self, formula: Formula) -> None:
        tokens = without_typography(formula.tokens, formula.environment)
        if formula.inline and _is_bracketed_remark(tokens):
            tokens = tokens[1:-1]
        rows = (pair for pair in _rows(tokens, formula.environment) if pair[1])
        count = len(self.calculations)
        for number, (environment, row) in enumerate(rows):
            for column, cell in enumerate(_columns(row, environment)):
                self._add_cell(formula, cell, column, environment, first_row=not number)
        for calculation in self.calculations[count:]:
            if calculation.above and not _has_relation(calculation.tokens):
                calculation.above.incomplete += calculation.above.tokens[-1:]
        signed = tokens and tokens[0].text in _OPERATORS
        joined = re.search(
            r"([-+/·×]\s*|\d\s*?)$" if signed else r"([-+/·×]\s*|\d)$", formula.before[-3:]
        )
        bullet = re.search(r"(^|\n)\s*[-+*]\s+$", formula.before)
        if self.calculations[count:] and formula.inline and joined and not bullet:
            self.calculations[count].incomplete += self.calculations[count].tokens[:1]

    def _add_cell(
        self, formula: Formula, cell: list[Token], column: int, environment: str, first_row: bool
    ) -> None:
        current = self.calculations[-1] if column and self.calculations else None
        words, remark, punctuated = "", bool(column) and environment not in _PAIRED_COLUMNS, False
        for index, (separator, piece) in enumerate(_statements(cell)):
            if separator and (separator.text in (TEXT, "\\Rightarrow", "\\forall")):
                words += f" {separator.label or separator.text}"
                remark |= bool(current) and separator.text != "\\Rightarrow"
                if current:
                    current.words += f" {separator.label or separator.text}"
            punctuated |= bool(separator and separator.text != GAP)
            if separator and separator.text in (",", ".", ";") and not column:
                self._ended = True
            if not piece or (current and _EQUATION_NUMBER.fullmatch(as_text(piece).strip())):
                continue
            if not index and (
                old := self._continued_calculation(formula, piece, column, environment, first_row)
            ):
                _extend(current := old, piece)
            elif current and _is_bracketed_remark(piece):
                current.words += " " + " ".join(t.label for t in piece if t.text == TEXT)
                inner = (part for _, part in _statements(piece[1:-1]) if part)
                self.calculations += [Calculation(formula, part, True) for part in inner]
            elif current and not _has_relation(piece):
                self.calculations[-1].ends_in_list |= punctuated and not words
                current.incomplete += current.tokens[-1:] * (
                    not punctuated and (not column or piece[0].text in _OPERATORS)
                )
            else:
                self.calculations.append(new := Calculation(formula, list(piece), remark, words))
                if not (remark or first_row or column or index or self._ended):
                    new.above = self._latest.get(0)
                if not remark:
                    new.shares_row = bool(current) and not column and "Rightarrow" not in words
                    self._latest[column] = current = new
            self._ended &= bool(column)
            punctuated = False

    def _continued_calculation(
        self, formula: Formula, piece: list[Token], column: int, environment: str, first_row: bool
    ) -> Calculation | None:
        """The chain that a row's first statement goes on with."""
        if not (previous := self._latest.get(column)) or (
            column and previous.formula is not formula
        ):
            return None
        start, prose = piece[0].text, first_row and re.search(r"\w", formula.before)
        if first_row and (
            previous.formula is not self.calculations[-1].formula
            or previous.formula.section != formula.section
        ):
            return None
        if start in _SIGNS:
            previous.uncertain_start += piece[1:2] * bool(prose or previous.shares_row)
            return None if prose and (formula.inline or previous.formula.inline) else previous
        if prose or (first_row and (formula.inline or previous.formula.inline)):
            return None
        if _is_unfinished(previous) and not self._ended:
            return previous
        if self._ended:
            return None
        if start in _OPERATORS:
            single_equation = environment in ("multline", "multlined", "split")
            if (
                start not in "+-"
                or single_equation
                or not _has_relation(piece)
                or not _has_relation(previous.tokens)
            ):
                return previous
            if self._is_indented(formula, piece[0]):
                return previous
            previous.incomplete += previous.tokens[-1:] * (
                environment not in (*_PAIRED_COLUMNS, *_CASES, "eqnarray")
            )
        return None

    @staticmethod
    def _is_indented(formula: Formula, first: Token) -> bool:
        """Whether a row's first cell is empty, while that of some row is not."""
        texts = [t.text for t in formula.tokens if t.text in ("&", ROW) or t.start == first.start]
        at = texts.index(first.text) if first.text in texts else 0
        return texts[max(at - 1, 0)] == "&" and formula.tokens[0].text != "&"


def _is_bracketed_remark(tokens: Sequence[Token]) -> bool:
    """Whether it is a remark in brackets, and no factor."""
    if len(tokens) < 3 or tokens[0].text not in "([" or tokens[-1].text not in ")]":
        return False
    pairs = list(zip(tokens, _bracket_depths(tokens), strict=True))[:-1]
    closes_early = any(depth == 1 and token.text in CLOSING for token, depth in pairs)
    return not closes_early and (_has_relation(tokens[1:-1]) or any(t.text == TEXT for t in tokens))
