"""Measure how many planted mistakes are caught:  python tests/corruptions.py [COUNT]

A corruption changes one sign, digit or letter on the right side of a proved step in notes.tex. It
is caught if one of the two steps next to that side is refuted. If any other step is refuted, that
is a false alarm. Corruptions that are not caught are printed, because some leave the step true. The
sample is the same in every run.
"""

import random
import re
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from checking import judged

from derive.language.proof_file import Context
from derive.language.source import Source
from derive.manuscripts.reading.manuscript import Manuscript
from derive.prover.prover import Prover

NOTES = Path(__file__).parent / "manuscripts" / "notes.tex"
SECTIONS = re.split(r"(?=\\section)", NOTES.read_text("utf-8"))[1:]
_SYMBOL = re.compile(r"(?P<letter>\\(?:lambda|mu|rho)|[abknrst])|\\[a-zA-Z]+|(?P<other>[-+0-9])")


def corruptions(text):
    """Yield each corrupted text, the index of the changed step, and the number of steps."""
    entries = Manuscript(Source("a.tex", text), Context(Prover()), {}).entries
    display = _SYMBOL.finditer(text, text.index("}", text.index("\\begin")), text.rindex("\\end"))
    letters = sorted({match["letter"] for match in display if match["letter"]})
    for number, (entry, result) in enumerate(zip(entries, judged(text), strict=True)):
        side = entry.passage.sides[entry.index + 1].tokens
        start = side[0].start
        end = min(
            (s.start for s in entry.passage.signs[entry.index + 1 :]), default=text.rindex("\\end")
        )
        for match in _SYMBOL.finditer(text, start, end) if result.verdict == "proved" else ():
            old = match["letter"] or match["other"]
            if not old:
                continue
            others = {"+": "-", "-": "+"}.get(old) or (
                str((int(old) + 1) % 10) if old.isdigit() else None
            )
            for new in [others] if others else [f"{x} " for x in letters if x != old][:1]:
                yield text[: match.start()] + new + text[match.end() :], number, len(entries)


def outcome(corruption):
    """Check a corrupted text, and say whether the mistake was caught."""
    text, number, count = corruption
    verdicts = [result.verdict for result in judged(text)]
    if len(verdicts) != count:
        return "skipped"
    if "refuted" in verdicts[:number] + verdicts[number + 2 :]:
        return "FALSE ALARM"
    own = verdicts[number : number + 2]
    return "caught" if "refuted" in own else {"proved": "still proved"}.get(own[0], own[0])


def sample(count):
    everything = [each for text in SECTIONS for each in corruptions(text)]
    return random.Random(0).sample(everything, min(count, len(everything)))


def main(count):
    chosen, counts = sample(count), Counter()
    with ProcessPoolExecutor() as pool:
        for (text, _, _), result in zip(chosen, pool.map(outcome, chosen), strict=True):
            counts[result] += 1
            if result != "caught":
                changed = (line for line in text.splitlines() if line not in "".join(SECTIONS))
                print(f"{result}: {next(changed).strip()}")
    print(f"{len(chosen)} corruptions:", ", ".join(f"{n} {k}" for k, n in counts.most_common()))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
