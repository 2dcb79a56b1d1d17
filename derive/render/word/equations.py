"""Giving pandoc's equations (OMML) the structure that Word's own editor would give them.

Pandoc writes a bracket as a mere character, which does not grow, and puts only the next character
under a sum. LibreOffice reads an equation by translating it into its own formula language
(starmath/source/ooxmlimport.cxx), and shows a red ¿ for a lone bracket or an operator without an
operand. Each function here makes one repair to a row, which is a list of elements.
"""

from itertools import groupby
from xml.etree.ElementTree import Element

from derive.render.word import marks
from derive.render.word.ooxml import characters, find, find_all, new, tag, text_of

Row = list[Element]

_ARGUMENTS = {tag(f"m:{name}") for name in ("e", "sub", "sup", "num", "den", "lim", "deg")}
_SCRIPTED = {tag(f"m:{name}") for name in ("sSub", "sSup", "sSubSup", "limLow", "limUpp")}
_OPENING, _CLOSING, _BARS = set("([{⟨⌊⌈"), set(")]}⟩⌋⌉"), {"|": "|", "∥": "‖", "‖": "‖"}
_SIGNS = set("+−±∓")
_RELATIONS = set("=≠<>≤≥⩽⩾≈≡∼∈∉⊂⊆→⇒⇔⟹⟺∣")
_OPERATORS = _SIGNS | _RELATIONS | set("×⋅·/*∗∘∪∩∧∨∖¬")
_LARGE_OPERATORS = set("∑∏∫⋃⋂")
_PRIMES = set("′″‴⁗")
_FONT = "Cambria Math"
_NOTHING = "\u200b"  # an invisible operand, as {} is in LaTeX
_THIN_SPACE, _QUADS = "\u2009", set("\u2001\u2003")


def repair(equation: Element) -> None:
    _repair_rows(equation)
    for element in list(equation.iter()):
        if element is equation or element.tag in _ARGUMENTS:
            row = [part for each in element for part in _primed(each)]
            element[:] = _with_operands([_finished(each) for each in _joined(row)])
    for matrix in find_all(equation, ".//m:m"):
        _align_left(matrix)
    for column in find_all(equation, ".//m:mcPr"):  # pandoc's order is not that of the schema
        column[:] = [*find_all(column, "m:count"), *find_all(column, "m:mcJc")]


def _repair_rows(element: Element) -> None:
    if element.tag == tag("m:oMath") or element.tag in _ARGUMENTS:
        row = [_as_matrix(each) for each in _with_bare_sums(list(element))]
        for each in row:
            _repair_rows(each)
        element[:] = _bracketed([_decorated(each) for each in row])
    else:
        # A bracket that bears an exponent is paired in the row around it.
        is_bracket = _symbol(_base(element)) in _CLOSING
        for child in element:
            if not (is_bracket and child.tag == tag("m:e")):
                _repair_rows(child)


def _run(text: str) -> Element:
    return new("m:r", characters("m:t", text))


def _words(text: str, italic: bool = False) -> Element:
    """Normal text. A space is in the font of the equation, which has spaces of every width."""
    is_space = not text.strip(_NOTHING).strip()
    look = [new("w:rFonts", ascii=_FONT, hAnsi=_FONT)] * is_space + [new("w:i")] * italic
    return new("m:r", new("m:rPr", new("m:nor")), new("w:rPr", *look), characters("m:t", text))


def _symbol(element: Element) -> str:
    """The text of a run, and nothing for any other element."""
    return text_of(element) if element.tag == tag("m:r") else ""


def _base(element: Element) -> Element:
    """What an element's subscript and superscript are attached to, if that is a single element."""
    inside = find_all(element, "m:e/*") if element.tag in _SCRIPTED else []
    return _base(inside[0]) if len(inside) == 1 else element


def _with_base(element: Element, base: Element) -> Element:
    """The element, with `base` in the place of its own."""
    if _base(element) is element:
        return base
    holder = find_all(element, "m:e")[0]
    holder[0] = _with_base(holder[0], base)
    return element


def _as_matrix(element: Element) -> Element:
    """An equation array as a matrix, since LibreOffice prints the & at which its rows align."""
    if element.tag != tag("m:eqArr"):
        return element
    rows: list[list[Row]] = []
    for line in find_all(element, "m:e"):
        rows.append([[]])
        for each in line:
            if _symbol(each) == "&":
                rows[-1].append([])
            elif len(rows[-1]) > 1 or rows[-1][0] or _symbol(each) != _NOTHING:
                rows[-1][-1].append(each)
    count = max(map(len, rows))
    rows = [row + [[] for _ in range(count - len(row))] for row in rows]
    kept = [k for k in range(count) if any(row[k] for row in rows)] or [0]
    sides = ["center" if count == 1 else "left" if k % 2 else "right" for k in kept]
    columns = (
        new("m:mc", new("m:mcPr", new("m:count", val=1), new("m:mcJc", val=side))) for side in sides
    )
    no_gap = new("m:cGpRule", val=3), new("m:cGp", val=0)
    return new(
        "m:m",
        new("m:mPr", new("m:plcHide", val=1), *no_gap, new("m:mcs", *columns)),
        *(new("m:mr", *(new("m:e", *row[k]) for k in kept)) for row in rows),
    )


def _with_bare_sums(row: Row) -> Row:
    """Make each sum, product and integral an n-ary object with nothing in it yet."""
    found: Row = []
    for element in row:
        if element.tag == tag("m:nary"):
            operand = find_all(element, "m:e")[0]
            found += [element, *_with_bare_sums(list(operand))]
            operand.clear()
        elif (sign := _symbol(_base(element))) in _LARGE_OPERATORS:
            found.append(_bare_sum(sign, element))
        else:
            found.append(element)
    return found


def _bare_sum(sign: str, scripted: Element) -> Element:
    """From a sign that pandoc has written as a character, perhaps with limits."""
    below = find_all(scripted, "m:sub/*") or find_all(scripted, ".//m:limLow/m:lim/*")
    above = find_all(scripted, "m:sup/*")
    if scripted.tag in (tag("m:limLow"), tag("m:limUpp")):
        (below if scripted.tag == tag("m:limLow") else above).extend(find_all(scripted, "m:lim/*"))
    hidden = new("m:subHide", val=int(not below)), new("m:supHide", val=int(not above))
    properties = new("m:naryPr", new("m:chr", val=sign), *hidden)
    return new("m:nary", properties, new("m:sub", *below), new("m:sup", *above), new("m:e"))


def _decorated(element: Element) -> Element:
    """Use the bar and the underbrace that stretch."""
    for accent in find_all(element, "m:accPr/m:chr[@m:val='‾']"):
        accent.set(tag("m:val"), "\u0305")
    if element.tag == tag("m:limLow") and text_of(element[-1]) == "⏟":
        return new("m:groupChr", *find_all(element, "m:e"))  # whose default is this brace
    return element


def _bracketed(row: Row) -> Row:
    """Pair the brackets. One whose partner is in another row gets an invisible partner."""
    levels: list[tuple[str, Row]] = [("", [])]  # each open bracket, and what follows it
    symbols = [_symbol(_base(element)) for element in row]

    def close(closing: str) -> Element:
        opening, inside = levels.pop()
        if not levels:
            levels.append(("", []))
        ends = new("m:dPr", new("m:begChr", val=opening), new("m:endChr", val=closing))
        return new("m:d", ends, new("m:e", *_applied(inside)))

    for i, (element, symbol) in enumerate(zip(row, symbols, strict=True)):
        opening, inside = levels[-1]
        after_operand = bool(inside) and _symbol(inside[-1]) not in _OPERATORS
        if symbol in _CLOSING or (_BARS.get(symbol) == opening and after_operand):
            group = close(_BARS.get(symbol, symbol))
            levels[-1][1].append(_with_base(element, group))
        elif _base(element) is element and (
            symbol in _OPENING or (symbol in _BARS and symbol in symbols[i + 1 :])
        ):
            levels.append((_BARS.get(symbol, symbol), []))
        else:
            inside.append(element)
    while levels[1:]:
        group = close("")
        levels[-1][1].append(group)
    return _applied(levels[0][1])


def _ends_term(element: Element) -> bool:
    symbol = _symbol(element)
    return symbol in _SIGNS | _RELATIONS | set(",;.") or symbol[:1] in _QUADS


def _is_function_name(element: Element) -> bool:
    return _is_upright(_base(element)) and len(_symbol(_base(element))) > 1


def _applied(row: Row) -> Row:
    """Put the term that follows a sum into it, and give a function such as `ch` its argument."""
    rest: Row = []
    for element in reversed(row):
        if element.tag == tag("m:nary"):
            start = int(bool(rest) and _symbol(rest[0]) in _SIGNS)
            end = next((i for i in range(start, len(rest)) if _ends_term(rest[i])), len(rest))
            find_all(element, "m:e")[0].extend(rest[:end])
            rest = rest[end:]
        elif _is_function_name(element) and rest and not _ends_term(rest[0]):
            name = _with_base(element, _words(_symbol(_base(element))))
            element = new("m:func", new("m:fName", name), new("m:e", rest.pop(0)))
        elif _symbol(element) == "," and rest and _symbol(_base(rest[0]))[:1].isdigit():
            rest.insert(0, _run(_THIN_SPACE))  # or Word would set 1, 2 as the decimal 1,2
        rest.insert(0, element)
    return rest


def _is_upright(element: Element) -> bool:
    """Whether it is a run of plain upright Latin letters."""
    styles = [each.get(tag("m:val")) for each in find_all(element, "m:rPr/*")]
    return styles == ["p"] and _symbol(element).isalpha() and _symbol(element).isascii()


def _joined(row: Row) -> Row:
    """Make one word of upright letters, such as MTTF."""
    found: Row = []
    for upright, group in groupby(row, _is_upright):
        runs = list(group)
        found += [_words("".join(map(_symbol, runs)))] if upright else runs
    return found


def _primed(element: Element) -> Row:
    """A prime is a raised character already. As a superscript, LibreOffice makes it a mere dot."""
    primes = find_all(element, "m:sup/*") if element.tag in _SCRIPTED else []
    if not primes or not all(_symbol(each) in _PRIMES for each in primes):
        return [element]
    base, below = find_all(element, "m:e")[0], find_all(element, "m:sub")
    base.extend(primes)
    return [new("m:sSub", base, *below)] if below else list(base)


def _finished(element: Element) -> Element:
    """Restore marked text. LibreOffice keeps spaces and lone bars only in normal text."""
    symbol = _symbol(element)
    if mark := marks.read(symbol):
        is_number = mark.kind == "decimal"
        return _run(mark.content) if is_number else _words(mark.content, mark.kind == "italic")
    if symbol.isspace() or symbol == _NOTHING or symbol in _BARS:
        return _words(symbol)
    if symbol and find(element, "m:rPr/m:nor") is not None:  # the schema forbids a style with it
        return _words(symbol, find(element, "m:rPr/m:sty[@m:val='i']") is not None)
    return element


def _with_operands(row: Row) -> Row:
    """Fill each place at which Word would show an empty box, or LibreOffice a ¿."""
    found: Row = []
    for element in row:
        symbol = _symbol(element)
        if symbol in _OPERATORS - _SIGNS and (not found or _symbol(found[-1]) in _OPERATORS):
            found.append(_words(_NOTHING))
        found.append(element)
    if not found or _symbol(found[-1]) in _OPERATORS:
        found.append(_words(_NOTHING))
    return found


def _align_left(matrix: Element) -> None:
    """LibreOffice centres each cell, unless it starts with normal text, which may be empty."""
    sides = [side.get(tag("m:val")) for side in find_all(matrix, "m:mPr/m:mcs/m:mc/m:mcPr/m:mcJc")]
    for row in find_all(matrix, "m:mr"):
        for side, cell in zip(sides, row, strict=False):
            if side == "left":
                cell.insert(0, _words(""))
