"""A file of answers about a model: a proof file in which the model's quantities have names."""

import re

from derive.kernel.chains.chain import T
from derive.kernel.terms import Function, Term, by_name, make
from derive.markov.model import Model
from derive.markov.teaching.unknowns import Unknowns
from derive.prover.claims import Theory
from derive.prover.proving import Prover
from derive.read.proof import read_proof
from derive.read.text import Source
from derive.read.tokens import LETTER, canonical

_WORD = re.compile(r"([^\W\d]\w*)(\s*['′’]+)?(\s*\()?")
_LEIBNIZ = re.compile(r"\bd\s*([^\W\d]\w*)(?:\(t\))?\s*/\s*dt\b")
_OWN = re.compile(r"\s*(define|real)\s+", re.IGNORECASE)
_DECLARED = re.compile(r"([^\W\d]\w*)(\s*\([^()]*\))?")
_LIMIT = re.compile(r"\blim(it)?\s*\(.*?(->|→)[^()]*\)", re.IGNORECASE)
_IN_TIME = re.compile(r"\bt\b|['′’]")


def _indices(states: tuple[str, ...], i: int, short: str) -> list[str]:
    """How a state may stand in a subscript. Among S0, S1, S2 the number is enough."""
    stems = {state.rstrip("0123456789") for state in states}
    number = states[i].removeprefix(min(stems)) if len(stems) == 1 else ""
    named = [short] if short == states[i] or not number.isdigit() else []
    return [index for index in (*named, states[i], number) if re.fullmatch(r"\w+", index)]


def read_answers(model: Model, own: Unknowns, source: Source, prover: Prover) -> Theory:
    symbols, states = by_name(model.symbols), own.graph.states
    names: dict[str, Term | Function] = {}
    steady: dict[str, str] = {}  # what a name means in a line that does not speak of time
    for i, (chance, limit) in enumerate(zip(own.chances, own.limits, strict=True)):
        for index in _indices(states, i, chance.label.name[2:]):
            for bar in ("_", "") if index[0].isdigit() or index[0].isupper() else ("_",):
                names[canonical(f"pi{bar}{index}")] = limit.label
                for name in (canonical(f"{stem}{bar}{index}") for stem in "Pp"):
                    names[name], steady[name] = chance.label, f"pi{bar}{index}"
    if own.graph.failed:
        names |= {
            x.label.name: x.label for x in (own.availability, own.reliability, own.steady, own.mttf)
        }
        names |= {"mttf": own.mttf.label, "K": own.steady.label}
        steady["A"] = own.steady.label.name
    names |= {var.name: var for var in (*symbols, T)}
    steady = {name: new for name, new in steady.items() if isinstance(names[name], Function)}
    taken = {name for name, meant in names.items() if isinstance(meant, Function)}
    lines = (_spelt_out(_claimed(line, taken), steady) for line in source.text.split("\n"))
    text = "\n".join(lines)
    known = (*(make(">", var, 0) for var in symbols), *model.assumptions, *model.unsigned)
    return read_proof(Source(source.name, text), prover, names, (*known, make(">=", T, 0)))


def _claimed(line: str, taken: set[str]) -> str:
    """To define a quantity of the model is to claim its value, and to declare one adds nothing."""
    if not (own := _OWN.match(line)):
        return line
    rest = line[own.end() :]
    if own[1].lower() == "real":
        return own[0] + _DECLARED.sub(lambda m: "" if canonical(m[1]) in taken else m[0], rest)
    name = _DECLARED.match(rest)
    return f"claim {rest}" if name and canonical(name[1]) in taken else line


def _spelt_out(line: str, steady: dict[str, str]) -> str:
    """As on paper, dP0/dt is P0'(t); and a bare P0 is P0(t) beside t, and otherwise its limit."""
    line, bar, remark = line.partition("#")
    label, colon, line = line.rpartition(":")
    line = _LEIBNIZ.sub(lambda m: f"{m[1]}'(t)" if canonical(m[1]) in steady else m[0], line)
    timed = _IN_TIME.search(_LIMIT.sub("", line))

    def spelt(match: re.Match[str]) -> str:
        if match[3] or (name := canonical(match[1])) not in steady:
            return match[0]
        return f"{match[0]}(t)" if timed else steady[name]

    def parted(match: re.Match[str]) -> str:
        """λP0 is a product."""
        letters = [] if match[1].isascii() else LETTER.findall(match[1])
        glued = "".join(letters) == match[1] and canonical(match[1]) not in steady
        if glued and any(canonical(letter) in steady for letter in letters):
            return " ".join(letters) + match[0].removeprefix(match[1])
        return match[0]

    line = _WORD.sub(parted, line)
    return label + colon + _WORD.sub(spelt, line).rstrip(",; \t") + bar + remark
