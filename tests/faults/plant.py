"""Plant one-token faults in the prover and the solver, and look for a wrong result.

    PYTHONPATH=tests python -m faults.plant              every fault
    PYTHONPATH=tests python -m faults.plant 50 --seed 1  a sample
    PYTHONPATH=tests python -m faults.plant --in verdicts/gate.py    in trusted code, to see it fail

Every case is first run without a fault, which gives the right results and the lines that it runs.
Each fault is then tried on some of the cases that run its line. No file is changed: the fault is
made in a forked process, as the module is imported.
"""

import argparse
import importlib
import io
import multiprocessing
import os
import pickle
import random
import re
import resource
import signal
import sys
import time
import tokenize
from collections import Counter
from contextlib import suppress
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import NamedTuple

from faults.cases import ROOT, all_cases
from faults.comparison import DECIDED, wrong_results

UNTRUSTED = ("prover", "solver")
_KEPT = ("derive.kernel", "derive.language", "derive.errors")  # slow to import, and unaffected
CASES_PER_FAULT = 5
WRONG = "WRONG"
_MEMORY = 4 * 2**30

_PAIRS = (
    "+ -, * /, += -=, == !=, < <=, > >=, and or, True False, any all, min max, break continue, "
    'ZERO ONE, left right, low high, top bottom, i j, "<" "<=", ">" ">=", "=" "!=", "add" "mul", '
    '"limit" "total", "at" "until", "sin" "cos", "and" "or"'
)
_SWAPS = {a: b for pair in _PAIRS.split(", ") for a, b in (pair.split(), pair.split()[::-1])}
_SWAPS |= {"not": "", "in": "not in", "is": "is not", "&": "|", "**": "*"}


class Fault(NamedTuple):
    path: str
    line: int
    column: int
    old: str
    new: str

    def __str__(self):
        place = f"{Path(self.path).relative_to(ROOT)}:{self.line}:{self.column}"
        return f"{place}: `{self.old}` becomes `{self.new}`"

    def code(self):
        lines = Path(self.path).read_text("utf-8").split("\n")
        old, end = lines[self.line - 1], self.column + len(self.old)
        lines[self.line - 1] = old[: self.column] + self.new + old[end:]
        return compile("\n".join(lines), self.path, "exec")


class Baseline(NamedTuple):
    results: dict
    lines: set  # (path, line) of all that it runs, apart from imports
    seconds: float


def files_in(places):
    paths = (ROOT / "derive" / place for place in places)
    return sorted(str(file) for path in paths for file in [*path.rglob("*.py")] or [path])


def faults_in(path):
    for token in tokenize.generate_tokens(io.StringIO(Path(path).read_text("utf-8")).readline):
        if token.string.isdigit():
            yield Fault(path, *token.start, token.string, str(int(token.string) + 1))
        elif token.string in _SWAPS:
            yield Fault(path, *token.start, token.string, _SWAPS[token.string])


def _forked(job, seconds):
    """The job's result from a process of its own, or None if it fails or runs out of time."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
            signal.setitimer(signal.ITIMER_PROF, seconds)  # processor time, so load does not count
            signal.alarm(10 * int(seconds + 1))
            with open(writer, "wb") as pipe:
                pickle.dump(job(), pipe)
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader, "rb") as pipe:
        data = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(data) if data else None


def _baseline(name):
    def traced():
        lines, began = set(), time.process_time()

        def note(frame, event, _):
            lines.add((frame.f_code.co_filename, frame.f_lineno))
            return note

        sys.settrace(lambda frame, *_: note if frame.f_code.co_filename in _files else None)
        results = _cases[name]()
        sys.settrace(None)
        return Baseline(results, lines, time.process_time() - began)

    if not (found := _forked(traced, 300)):
        raise RuntimeError(f"a case fails without a fault: {name}")
    return found


def _import_with(fault):
    """Imports the fault's module anew, and all those that may have taken names from it."""
    code, usual = fault.code(), SourceFileLoader.get_code
    SourceFileLoader.get_code = lambda self, name: (
        code if self.path == fault.path else usual(self, name)
    )
    untrusted = Path(fault.path).relative_to(ROOT).parts[1] in UNTRUSTED
    for name in list(sys.modules):
        ours = name.partition(".")[0] in ("derive", "chains", "checking")
        if ours and not (untrusted and name.startswith(_KEPT)):
            del sys.modules[name]


def _outcome(trial):
    fault, baselines = trial

    def run():
        _import_with(fault)
        found = {}
        for name in baselines:
            with suppress(Exception):  # a crash gives no verdict
                found[name] = _cases[name]()
        return found

    found = _forked(run, 3 + sum(each.seconds for each in baselines.values()))
    if found is None:
        return "out of time or memory", []
    wrong = [
        f"in {name}\n    {line}"
        for name, results in found.items()
        for line in wrong_results(baselines[name].results, results)
    ]
    if wrong:
        return WRONG, wrong
    if len(found) < len(baselines):
        return "an error", []
    before = (baselines[name].results for name in found)
    return "fewer verdicts" if _count(found.values()) < _count(before) else "as many verdicts", []


def _count(all_results):
    return sum(x["verdict"] in DECIDED for results in all_results for x in results.values())


def _trials(faults, baselines, rng):
    """Each fault that compiles, with its cases. A constant is tried wherever its file is run."""
    by_line, by_file = {}, {}
    for name, baseline in baselines.items():
        for path, line in baseline.lines:
            by_line.setdefault((path, line), []).append(name)
            by_file.setdefault(path, {})[name] = None
    for fault in faults:
        with suppress(SyntaxError):
            fault.code()
            source = Path(fault.path).read_text("utf-8").split("\n")[fault.line - 1]
            outside = [] if source.startswith(" ") else list(by_file.get(fault.path, ()))
            names = by_line.get((fault.path, fault.line), outside)
            # The weights favour quick cases.
            names = sorted(names, key=lambda name: rng.random() * _cost(baselines[name]))
            yield fault, {name: baselines[name] for name in names[:CASES_PER_FAULT]}


def _cost(baseline):
    return len(baseline.lines) ** 0.5 * len(baseline.results)  # and not its time, which varies


_cases, _files = dict(all_cases()), set()


def run(places, count, seed, pattern):
    """Prints each wrong result, and returns how many faults had each outcome."""
    for module in ("chains", "checking", "derive.render.solve_results", "sympy", "z3"):
        importlib.import_module(module)  # once, and not in every process
    importlib.import_module("derive.models.rates").formula("1 + x")  # this builds the parser
    sys.setrecursionlimit(8000)
    _files.update(files_in(places))
    faults, rng = [x for path in sorted(_files) for x in faults_in(path)], random.Random(seed)
    rng.shuffle(faults)
    trials, outcomes, names = [], Counter(), [name for name in _cases if re.search(pattern, name)]
    print(f"{len(names)} cases")
    with multiprocessing.get_context("fork").Pool() as pool:
        baselines = dict(zip(names, pool.map(_baseline, names, 1), strict=True))
        for trial in _trials(faults, baselines, rng):
            trials += [trial] * bool(trial[1])
            outcomes["in a line that no case runs"] += not trial[1]
            if len(trials) == count:
                break
        for (fault, _), (outcome, wrong) in zip(trials, pool.imap(_outcome, trials), strict=True):
            outcomes[outcome] += 1
            if wrong:
                print(f"{fault}\n  {wrong[0]}", flush=True)
    return outcomes


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("count", type=int, nargs="?", help="how many faults to try")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--in", dest="places", nargs="+", default=UNTRUSTED, metavar="PATH")
    parser.add_argument("--cases", default="", metavar="REGEX", help="only cases with such names")
    given = parser.parse_args()
    outcomes = run(given.places, given.count, given.seed, given.cases)
    print(f"{outcomes.total()} faults")
    for outcome, count in outcomes.most_common():
        print(f"{count:6} {outcome}")
    return 1 if outcomes[WRONG] else 0


if __name__ == "__main__":
    sys.exit(main())
