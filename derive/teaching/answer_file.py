"""A file of answers about a model: a proof file in which the model's quantities have names."""

import re
from collections.abc import Mapping
from dataclasses import replace

from derive.kernel.chains.chain import T
from derive.kernel.terms import Function, Term, by_name, make
from derive.language.proof_file import Context, read_proof
from derive.language.source import Source
from derive.language.statements import Statement, split
from derive.language.theory import Theory
from derive.language.tokens import LETTER, canonical, reserved
from derive.models.model import Model
from derive.names import state_numbers, subscripts
from derive.verdicts.model_names import INFINITY, ModelNames

_NAME = r"([^\W\d]\w*)"
_WORD = re.compile(rf"{_NAME}(\s*['′’]+)?(\s*\()?")
_LEIBNIZ = re.compile(rf"\bd\s*{_NAME}(?:\(t\))?\s*/\s*dt\b|\bd\s*/\s*dt\s*\*?\s*{_NAME}(?:\(t\))?")
_AT_INFINITY = re.compile(rf"{_NAME}\((?:inf|∞)\)")
_OWN = re.compile(r"\s*(define|real|int)\s+", re.IGNORECASE)
_DECLARED = re.compile(rf"{_NAME}(\s*\([^()]*\))?")
_NUMBERED = re.compile(r"^\s*\d{1,2}(\)|\.(?=\s+[^\W\d]))\s*")
_LIMIT = re.compile(r"\blim(it)?\s*\(.*?(->|→)[^()]*\)", re.IGNORECASE)
_RUSSIAN_AVAILABILITY = ("Kг", "K_г", "Кг", "К_г")  # with a Latin K, and with a Cyrillic one
_RUSSIAN_MTTF = ("T_ср", "Т_ср")
_RUSSIAN_IN_TIME = re.compile(rf"\b({'|'.join(_RUSSIAN_AVAILABILITY)})(?=\s*['′’]*\(\s*t\s*\))")
_IN_TIME = re.compile(r"\bt\b|(?<=[^\W_a-zA-Z])t\b|['′’]")


def model_context(
    model: Model, own: ModelNames, context: Context
) -> tuple[Context, dict[str, str]]:
    """A context with the model's names, and a map from names such as P0 to their limits, pi0."""
    symbols, states = by_name(model.symbols), own.graph.states
    names: dict[str, Term | Function] = {}
    steady: dict[str, str] = {}
    numbers = state_numbers(states)
    for i, (probability, limit) in enumerate(zip(own.probabilities, own.limits, strict=True)):
        ways = (probability.label.name[2:], states[i], numbers.get(i, ""))
        for index in (way for way in ways if re.fullmatch(r"\w+", way)):
            for bar in ("_", "") if index[0].isdigit() or index[0].isupper() else ("_",):
                names[canonical(f"pi{bar}{index}")] = limit.label
                for name in (canonical(f"{stem}{bar}{index}") for stem in "Pp"):
                    names[name], steady[name] = probability.label, canonical(f"pi{bar}{index}")
    if own.graph.failed:
        names |= {x.label.name: x.label for x in (own.availability, own.reliability, own.mttf)}
        names |= dict.fromkeys(("A_inf", "K", *_RUSSIAN_AVAILABILITY), own.steady.label)
        names |= dict.fromkeys(("mttf", *_RUSSIAN_MTTF), own.mttf.label)
        steady["A"] = "A_inf"
    names |= model.values | {var.name: var for var in (*symbols, T)}
    known = (*(make(">", var, 0) for var in symbols), *model.assumptions, *model.sign_conditions)
    steady = {name: new for name, new in steady.items() if isinstance(names[name], Function)}
    return Context(context.assistant, names, (*known, make(">=", T, 0))), steady


def misleading_names(model: Model) -> dict[str, str]:
    """The subscripts that are in the name of one state but stand for another, with that other."""
    endings = {state: "".join(re.findall(r"\d+", state)[-1:]) for state in model.states}
    pairs = zip(subscripts(model.states), model.states, strict=True)
    return {x: state for x, state in pairs if x != endings[state] and x in endings.values()}


def warn_of_names(source: Source, misleading: Mapping[str, str]) -> None:
    first = {m[1]: m for m in reversed([*re.finditer(r"(?:[Pp]|pi|π)_?\{?(\d+)", source.text)])}
    for number in sorted(first.keys() & misleading.keys()):
        state = misleading[number]
        source.warn(first[number].start(), f"the subscript {number} stands for the state {state}")


def read_answers(source: Source, context: Context, steady: Mapping[str, str]) -> Theory:
    names = {"e": make("exp", 1), "inf": INFINITY, **context.names}
    for name in _RUSSIAN_MTTF:  # a file that declares or defines this name keeps it
        own = re.search(rf"(?im)^\s*(define\s+|(real|int)\b[^#\n]*\b){name}\b", source.text)
        if own and isinstance(names.get(name), Function):
            del names[name]
    context = replace(context, names=names)
    known, lines = set(context.names), list[str]()
    for number, line in enumerate(source.text.replace("≈", "=").split("\n"), 1):
        lines.append(_stated(_NUMBERED.sub("", line), context.names, known))
        for call in re.finditer(r"\b([AR])\(t\)", line.partition("#")[0]):
            if isinstance(context.names.get(call[1]), Term):
                cause = (
                    f"{call[1]} is a symbol of the model; "
                    f"rename it in the model if you want to use {call[0]}"
                )
                raise source.error(len("\n".join(source.text.split("\n")[:number])), cause)
    text = "\n".join(lines)
    pieces = split(Source(source.name, text), bare=True)[1]
    for piece in reversed([piece for piece in pieces if isinstance(piece, Statement)]):
        if piece.keyword in ("claim", "erratum", "define", "assume"):
            spelt = _spelt_out(text[piece.start : piece.end], context.names, steady)
            text = text[: piece.start] + spelt + text[piece.end :]
    theory = read_proof(spelt_out := Source(source.name, text), context, bare=True)
    source.warnings |= spelt_out.warnings
    return theory


def _stated(line: str, given: Mapping[str, Term | Function], known: set[str]) -> str:
    """Rewrite a line of a student's answer as a statement of a proof file.

    `define` for a quantity of the model becomes `claim`, and a declaration of one is dropped. An
    equation for a new name becomes `define`, unless the name looks like a quantity that the model
    does not have, such as P7.
    """
    if not (own := _OWN.match(line)):
        new = re.match(rf"{_NAME}\s*=", line)
        name = canonical(new[1]) if new else "for"
        if name in known or reserved(name) or re.match(r"(?i)(pi|p)(_|\d)|[KT]|mt", name):
            return line
        known.add(name)
        return f"define {line}"
    rest = line[own.end() :]
    first = [canonical(match[1]) for match in _DECLARED.finditer(rest)]
    known.update(first[:1] if own[1].lower() == "define" else first)
    if own[1].lower() != "define":
        return own[0] + _DECLARED.sub(lambda m: "" if canonical(m[1]) in given else m[0], rest)
    return f"claim {rest}" if first and isinstance(given.get(first[0]), Function) else line


def _spelt_out(text: str, names: Mapping[str, Term | Function], steady: Mapping[str, str]) -> str:
    """Expand textbook notation: dP0/dt becomes P0'(t).

    A bare P0 means P0(t) in a statement that mentions time, and its steady-state value otherwise.
    """

    def depends_on_time(word: str) -> bool:
        found = names.get(canonical(word))
        return isinstance(found, Function) and found.parameters[:1] == (T,)

    def separated(match: re.Match[str]) -> str:
        """λP0 is a product."""
        letters = (
            [] if match[1].isascii() or depends_on_time(match[1]) else LETTER.findall(match[1])
        )
        if "".join(letters) == match[1] and any(map(depends_on_time, letters)):
            return " ".join(letters) + match[0].removeprefix(match[1])
        return match[0]

    def spelt(match: re.Match[str]) -> str:
        if match[3] or not depends_on_time(match[1]):
            return match[0]
        return f"{match[0]}(t)" if timed else steady.get(canonical(match[1]), match[0])

    label = re.match(r"[^:#\n]*:(?!=)|", text)
    head = label[0] if label else ""
    text = re.sub("#.*", "", text.removeprefix(head))
    if depends_on_time("A"):
        text = _RUSSIAN_IN_TIME.sub(
            lambda m: "A" if isinstance(names.get(m[1]), Function) else m[0], text
        )
    text = _LEIBNIZ.sub(
        lambda m: f"{name}'(t)" if depends_on_time(name := m[1] or m[2]) else m[0], text
    )
    text = _AT_INFINITY.sub(lambda m: steady.get(canonical(m[1]), m[0]), text)
    timed = _IN_TIME.search(_LIMIT.sub("", text))
    return head + _WORD.sub(spelt, _WORD.sub(separated, text))
