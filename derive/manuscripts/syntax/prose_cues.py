"""Patterns for the English and Russian words that show how a formula is meant.

For example, "solve" before `2x = 6` shows that it is an equation and not a wrong identity. These
cues help to decide what is checked and what is skipped. They never prove a step.
"""

import re


def _any_stem(*stems: str) -> re.Pattern[str]:
    """Match a word that starts with one of the stems. Spaces separate stems; `_` is a space."""
    return re.compile(rf"\b(?:{'|'.join(' '.join(stems).split())})".replace("_", r"\s+"), re.I)


# The formula is an equation to be solved, or a condition.
EQUATION = _any_stem(
    r"solv equat condition root if\b iff\b when suppos assum such_that setting find requir",
    "provided constraint satisf intersect balance",
    "уравнени услови если когда реш[аие] корн найд найти приравн предполож потребу",
)
# The formula is meant to hold for all values.
IDENTITY = _any_stem(
    "identit expand simplif factori[sz] for_(all|every|any) тождеств раскр упро[сщ]"
)
# The step may rely on a reason that is given in words.
REASON = _any_stem(
    r"since because using use[sd]?\b by\b from\b recall substitut assum given equal same identical",
    "symmetr complement normali[sz] sums?_to adds?_up as\\b with\\b in_view",
    "так_как поскольку учит уч[её]т подстав использ согласно равн одинаков нормиров в_силу из\\b",
)
# The formula is meant only for some values, such as even n or small t.
RESTRICTED = _any_stem(
    r"even\b odd\b negative small\b large\b (first|second|third|leading)(_|-)order meets?\b",
    "break-even (не)?ч[её]тн отрицательн мал(ых|ом|ой|о)\\b больш(их|ом)",
    "halv doubl(ed|es|ing) вдвое увелич уменьш",
)
# The formula is an assumption for the rest of the paragraph.
SUPPOSED = _any_stem(r"suppos assum let\b пусть предполож")
# Values that were given to the variables earlier do not apply.
GENERAL = _any_stem("in_general for_(all|every|any) в_общем для_(всех|люб)")
# The variables may be negative too.
ALL_REALS = _any_stem("(all|any|every)_real (всех|любых|любого)_(веществ|действит)")
# A unit of measurement after a number.
UNIT = re.compile(
    r"[\s~\\]*(%|(ms|s|sec|seconds?|min|minutes?|h|hours?|days?|weeks?|months?|years?|[kcm]m?"
    r"|per|percent|в|мс|с|сек|мин|минут\w*|ч|час\w*|сут\w*|дн\w*|год\w*|лет|[кс]?м)\b)"
)
# Different symbols may have the same value, as for identical units.
ALIKE = _any_stem(
    "equal same identical alike symmetr coincid match interchang homogen common",
    "равн одинаков совпада симметри однотипн идентичн",
)
# An equation such as a = b describes one case, and is not a definition.
SPECIAL_CASE = _any_stem(
    r"if\b when at\b for\b case suppos assum setting take taking при\b если когда для\b случа"
)
# The formula is wrong on purpose, or does not use ordinary arithmetic.
NOT_MEANT = _any_stem(
    r"contradict absurd mod(ulo|ular)?\b field binary boolean base_\d wrong incorrect fallac",
    r"mistake false\b fails\b would\b rounded_(up|down) не_выполн округл\w*_в",
    "противореч модул двоичн булев неверн ошибочн",
)
# The formula may hold only approximately.
APPROXIMATION = _any_stem(r"approximat(ion|e\b) poisson stirling taylor order приближени асимптот")
# The name that follows is a matrix or a vector.
MATRIX = re.compile(r"(?i)\b(matri(x|ces)|vectors?|operator|матриц\w*|вектор\w*)\s*$")
# The prose between a formula and the first definition that explains it, as in "where $D = a + b$".
WHERE = re.compile(r"(?i)\W*(where|here|in which|где|здесь)\b[^.]{0,60}|,?\s*with")
# The short prose between two such definitions.
AND = re.compile(r"(?i)[^.\n]{0,60}(\n[^.\n]{0,60})?")
