"""The mutation run: change one sign, constant or index of a proof file at a time, and check it.

    python tests/mutants.py proofs/zhurbin.proof [SAMPLE]

With a number, only a seeded sample of that many mutants is checked.

A changed claim goes to the prover before any point is tried, so that it is the kernel that has to
turn it down. A changed definition or assumption is followed by every claim that depends on it.
Whatever is still proved is then evaluated independently, and must hold at every point.
"""

import itertools
import random
import re
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

import independent
from checking import new_checker, theory

from derive.errors import InputError
from derive.kernel.domain import functions_in
from derive.kernel.terms import is_integer
from derive.language.source import Source
from derive.language.statements import split
from derive.language.theory import Remark, Step
from derive.verdicts.claims import hypotheses_of

_SITE = re.compile(
    r"#.*|\b(?:by|using)\b.*|(?P<sign>[-+])|\b(?P<number>\d+)\b|\b(?P<index>[nkjimds])\b"
)
_NOT_A_VALUE = re.compile(r"\s*=[^=\n]*?\.\.")  # the name of an index, as in `k = 0..n`


@dataclass(frozen=True)
class Mutant:
    text: str
    offset: int
    claim: str | None  # the claim that was changed, if it was one


def mutants(text):
    for statement in split(Source("a.proof", text))[1]:
        if isinstance(statement, Remark) or statement.keyword not in ("claim", "define", "assume"):
            continue
        opening = {"claim": ":", "define": "="}.get(statement.keyword, " ")
        start = text.index(opening, statement.start)
        name = text[statement.start : start].strip() if statement.keyword == "claim" else None
        end = statement.end if name else len(text)
        for site in _SITE.finditer(text, start, statement.end):
            if site["sign"]:
                new = "-" if site["sign"] == "+" else "+"
            elif site["number"]:
                new = str(int(site["number"]) + 1)
            elif site["index"] and not _NOT_A_VALUE.match(text, site.end()):
                new = f"({site['index']} + 1)"
            else:
                continue
            yield Mutant(text[: site.start()] + new + text[site.end() : end], site.start(), name)


def outcome(mutant):
    """`unreadable`, `refuted`, `undecided`, `still true`, or the fault `FALSE AND PROVED`."""
    try:
        claims = theory(mutant.text).claims
    except InputError:
        return "unreadable"
    checker = new_checker(claims)
    if mutant.claim:
        claim = claims[mutant.claim]
        bare = replace(claim, line=None, steps=tuple(Step(step.formula) for step in claim.steps))
        checked = [(claim, checker.check(bare).status)]
    else:
        checked = [(c, checker.verdict(c.name).status) for c in _dependants(mutant, claims)]
    if any(status == "proved" and not _is_true(claim) for claim, status in checked):
        return "FALSE AND PROVED"
    statuses = {status for _, status in checked}
    return next((s for s in ("refuted", "undecided") if s in statuses), "still true")


def _dependants(mutant, claims):
    before = mutant.text[: mutant.offset]
    keyword, name = re.findall(r"(?m)^(define|assume) +(\w*)", before)[-1]
    for claim in claims.values():
        terms = [step.formula for step in claim.steps] + hypotheses_of(claim)
        uses = keyword == "assume" or name in {f.name for f in functions_in(*terms)}
        if uses and not claim.erratum and claim.line > before.count("\n"):
            yield claim


def _is_true(claim):
    """Whether every link holds at the small points that meet the claim's hypotheses."""
    steps, hypotheses = [step.formula for step in claim.steps], hypotheses_of(claim)
    hints = {k: v for k, v in claim.example.items() if k.op == "call"}
    free = frozenset().union(*(term.free for term in (*steps, *hypotheses, *hints.values())))
    integers = sorted(filter(is_integer, free), key=lambda v: v.name)
    reals = sorted(free - set(integers), key=lambda v: v.name)
    values = range(-1, 9) if len(integers) < 2 else range(4)
    plain = [h for h in hypotheses if h.kind == "c"]
    general = {}
    for whole in itertools.product(values, repeat=min(len(integers), 5)):
        point = {v: Fraction(2 + i, 7) for i, v in enumerate(reals)}
        point |= dict(zip(integers, map(Fraction, itertools.cycle(whole)), strict=False))
        point |= {f: lambda *args: sum(args) + 1 for f in functions_in(*steps, *hypotheses)}
        point |= {call.label: _function(call, body, point) for call, body in hints.items()}
        try:
            if not all(independent.holds(h, point) for h in plain):
                continue
            for h in (h for h in hypotheses if h not in plain):
                key = (h, *(point[v] for v in integers if v in h.free or v.name == "n"))
                if key not in general:
                    general[key] = independent.holds(h, point)
                if not general[key]:
                    break
            else:
                if not all(independent.holds(step, point) for step in steps):
                    return False
        except independent.Unknown:
            continue
    return True


def _function(call, body, point):
    return lambda *args: independent.value(body, point | dict(zip(call.args, args, strict=True)))


def main(path, sample=None):
    text = Path(path).read_text(encoding="utf-8")
    everything, counts = list(mutants(text)), Counter()
    if sample:
        everything = random.Random(1).sample(everything, int(sample))
    with ProcessPoolExecutor(initializer=sys.setrecursionlimit, initargs=(8000,)) as pool:
        for mutant, result in zip(everything, pool.map(outcome, everything), strict=True):
            counts[result] += 1
            if result in ("FALSE AND PROVED", "undecided"):
                line = text.count("\n", 0, mutant.offset)
                print(f"{result}: line {line + 1}: {mutant.text.splitlines()[line].strip()}")
    print(f"{len(everything)} mutants:", ", ".join(f"{n} {k}" for k, n in counts.most_common()))
    return 1 if counts["FALSE AND PROVED"] else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
