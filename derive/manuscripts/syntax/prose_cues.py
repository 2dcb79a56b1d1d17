"""What the prose beside a formula hints at, in English and Russian. A hint never proves a link."""

import re


def _any_stem(*stems: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(' '.join(stems).split())})".replace("_", r"\s+"), re.I)


EQUATION = _any_stem(
    r"solv equat condition root if\b iff\b when suppos assum such_that setting find requir",
    "provided constraint satisf intersect balance",
    "уравнени услови если когда реш[аие] корн найд найти приравн предполож потребу",
)
IDENTITY = _any_stem(
    "identit expand simplif factori[sz] for_(all|every|any) тождеств раскр упро[сщ]"
)
REASON = _any_stem(
    r"since because using use[sd]?\b by\b from\b recall substitut assum given equal same identical",
    "symmetr complement normali[sz] sums?_to adds?_up as\\b with\\b in_view",
    "так_как поскольку учит уч[её]т подстав использ согласно равн одинаков нормиров в_силу из\\b",
)
RESTRICTED = _any_stem(
    r"even\b odd\b negative small\b large\b (first|second|third|leading)(_|-)order meets?\b",
    "break-even (не)?ч[её]тн отрицательн мал(ых|ом|ой|о)\\b больш(их|ом)",
    "halv doubl(ed|es|ing) вдвое увелич уменьш",
)
SUPPOSED = _any_stem(r"suppos assum let\b пусть предполож")
GENERAL = _any_stem("in_general for_(all|every|any) в_общем для_(всех|люб)")
ALL_REALS = _any_stem("(all|any|every)_real (всех|любых|любого)_(веществ|действит)")
UNIT = re.compile(
    r"[\s~\\]*(%|(ms|s|sec|seconds?|min|minutes?|h|hours?|days?|weeks?|months?|years?|[kcm]m?"
    r"|per|percent|в|мс|с|сек|мин|минут\w*|ч|час\w*|сут\w*|дн\w*|год\w*|лет|[кс]?м)\b)"
)
ALIKE = _any_stem(
    "equal same identical alike symmetr coincid match interchang homogen common",
    "равн одинаков совпада симметри однотипн идентичн",
)
SPECIAL_CASE = _any_stem(
    r"if\b when at\b for\b case suppos assum setting take taking при\b если когда для\b случа"
)
NOT_MEANT = _any_stem(
    r"contradict absurd mod(ulo|ular)?\b field binary boolean base_\d wrong incorrect fallac",
    r"mistake false\b fails\b would\b rounded_(up|down) не_выполн округл\w*_в",
    "противореч модул двоичн булев неверн ошибочн",
)
APPROXIMATION = _any_stem(r"approximat(ion|e\b) poisson stirling taylor order приближени асимптот")
MATRIX = re.compile(r"(?i)\b(matri(x|ces)|vectors?|operator|матриц\w*|вектор\w*)\s*$")
WHERE = re.compile(r"(?i)\W*(where|here|in which|где|здесь)\b[^.]{0,60}|,?\s*with")
AND = re.compile(r"(?i)[^.\n]{0,60}(\n[^.\n]{0,60})?")
