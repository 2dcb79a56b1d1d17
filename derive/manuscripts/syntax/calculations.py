r"""Cut formulas into calculations, such as `a = b = c`.

One formula can contain several calculations, and one calculation can run over several rows or
formulas. For example,

    f &= (a + b)^2     && (a > 0) \\
      &= a^2 + 2ab + \\
      &  + b^2, \quad g = 1

gives the calculations `f = (a + b)^2 = a^2 + 2ab + b^2` and `g = 1`, and the remark `a > 0`.

A formula is cut into rows at `\\`, a row into columns at `&`, and a cell into statements at
punctuation, words and wide spaces outside brackets. The first statement of a cell continues the
calculation above it if it starts with a relation sign, if that calculation is unfinished, or if it
starts with an operator and is not an equation of its own.

Where the layout does not show whether a piece belongs to a side, the side is marked (see
`incomplete` and `uncertain_start`), so that a wrong guess cannot refute a correct step.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from derive.manuscripts.syntax.document import Formula
from derive.manuscripts.syntax.shared_bounds import shared_bounds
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
# These signs end a side, but the two sides do not form a step that can be checked.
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
# In these environments the first & aligns, the second starts a new column, and so on.
_PAIRED_COLUMNS = (
    "empheq",
    "align",
    "aligned",
    "alignat",
    "alignedat",
    "flalign",
)
_EQUATION_NUMBER = re.compile(r"\(\s*[\d.*' ]{1,8}[a-zа-я]?\s*\)")


@dataclass(eq=False)
class Calculation:
    """The tokens of one calculation, with what its layout says about it."""

    formula: Formula
    tokens: list[Token] = field(default_factory=list)
    remark: bool = False  # a reason or a condition beside another calculation
    words: str = ""  # the text beside it
    # Tokens of sides that may be missing a part.
    incomplete: list[Token] = field(default_factory=list)
    # Tokens of sides whose predecessor is unclear.
    uncertain_start: list[Token] = field(default_factory=list)
    shares_row: bool = False  # whether another calculation comes before it in its row
    # The calculation in the row above; if this one has no relation sign, it may be the rest of that
    # one's last side.
    above: "Calculation | None" = None
    ends_in_list: bool = False  # whether a list of values ends it, as in k = 0, 1, 2
    implied: bool = False  # a condition such as x < 0 in `x, y < 0`; it is not a step

    def hidden_equals(self) -> Token | None:
        """Find an equals sign inside an unsupported environment or an unclosed bracket."""
        inner = (t for token in self.tokens if token.text == ENVIRONMENT for t in token.inner)
        own = self.tokens if _is_unfinished(self) else ()
        return next((token for token in (*inner, *own) if token.text == "="), None)

    def sides_and_signs(self) -> tuple[list[list[Token]], list[Token]]:
        """Return the sides, and the relation signs between them."""
        sides, signs = [list[Token]()], list[Token]()
        for token, depth in zip(self.tokens, _bracket_depths(self.tokens), strict=True):
            if not depth and token.text in _SIGNS:
                signs.append(token)
                sides.append([])
            else:
                sides[-1].append(token)
        return sides, signs


def _bracket_depths(tokens: Sequence[Token]) -> Iterator[int]:
    """Yield the number of brackets around each token. A bracket counts as inside itself."""
    depth = 0
    for token in tokens:
        depth += token.text in OPENING
        yield depth
        depth = max(depth - (token.text in CLOSING), 0)


def split(tokens: Sequence[Token], *marks: str) -> list[list[Token]]:
    """Split the tokens at those of the given marks that are outside all brackets."""
    pieces = [list[Token]()]
    for token, depth in zip(tokens, _bracket_depths(tokens), strict=True):
        if not depth and token.text in marks:
            pieces.append([])
        else:
            pieces[-1].append(token)
    return pieces


def _rows(tokens: Sequence[Token], environment: str) -> Iterator[tuple[str, list[Token]]]:
    """Yield each row, with the name of the environment that it is in.

    Environments that only arrange rows, such as `aligned`, are opened. The single large brace
    beside a system of equations is dropped.
    """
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
    """Return the text of the next token after position `i`, ignoring wide spaces."""
    later = (tokens[k].text for k in range(i + 1, len(tokens)))
    return next((text for text in later if text != GAP), "")


def _columns(row: Sequence[Token], environment: str) -> list[list[Token]]:
    """Split a row into cells. An `&` that only aligns a sign does not start a new cell."""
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
    r"""Whether a text is the name of a quantity, as in `\text{MTTF}`."""
    word = re.fullmatch(r"[^\W\d_]\w*", text.label)
    return bool(word) and (
        before in (*_JOINING, *OPENING) or (text.label.isupper() and len(text.label) > 2)
    )


def _statements(cell: Sequence[Token]) -> Iterator[tuple[Token | None, list[Token]]]:
    """Yield the statements of a cell, each with the separator that comes before it."""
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
        # A repeating decimal, as in 0,(3).
        periodic = before.isdigit() and after == "(" and not cell[i + 1].spaced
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
    """Whether a calculation ends in a sign or an operator, or has an unclosed bracket."""
    brackets = sum((t.text in OPENING) - (t.text in CLOSING) for t in calculation.tokens)
    return calculation.tokens[-1].text in _JOINING or brackets > 0


def _extend(calculation: Calculation, piece: Sequence[Token]) -> None:
    """Append a piece. A sign that ends one row and is repeated on the next counts once."""
    if calculation.tokens[-1].text == piece[0].text and piece[0].text in _JOINING:
        calculation.tokens.pop()
    calculation.tokens += piece


class CalculationFinder:
    """Collects the calculations of a document. Add its formulas in order."""

    def __init__(self) -> None:
        self.calculations: list[Calculation] = []
        self._latest: dict[int, Calculation] = {}  # by column, what the next row may continue
        self._ended = False  # whether punctuation has ended the calculation in the first column

    def add(self, formula: Formula) -> None:
        """Add the calculations of a formula. The first may continue an earlier formula."""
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
        # In "2 + $x = 3$" the first side starts in the prose, so it is incomplete.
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
        """Let each statement of a cell continue a calculation, start one, or be a remark."""
        current = self.calculations[-1] if column and self.calculations else None
        statements = list(_statements(cell))
        self.calculations += [
            Calculation(formula, x, True, implied=True) for x in shared_bounds(statements)
        ]
        words, remark, punctuated = "", bool(column) and environment not in _PAIRED_COLUMNS, False
        for index, (separator, piece) in enumerate(statements):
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
        """Return the calculation that the first statement of a cell continues, if any."""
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
        """Whether the row that starts with `first` has an empty first cell, unlike the top row."""
        texts = [t.text for t in formula.tokens if t.text in ("&", ROW) or t.start == first.start]
        at = texts.index(first.text) if first.text in texts else 0
        return texts[max(at - 1, 0)] == "&" and formula.tokens[0].text != "&"


def _is_bracketed_remark(tokens: Sequence[Token]) -> bool:
    """Whether the tokens are a remark in brackets, such as `(x > 0)`, and not a factor."""
    if len(tokens) < 3 or tokens[0].text not in "([" or tokens[-1].text not in ")]":
        return False
    pairs = list(zip(tokens, _bracket_depths(tokens), strict=True))[:-1]
    closes_early = any(depth == 1 and token.text in CLOSING for token, depth in pairs)
    return not closes_early and (_has_relation(tokens[1:-1]) or any(t.text == TEXT for t in tokens))
