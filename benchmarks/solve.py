"""Times `derive.solve` beside its peers, in one run:  python benchmarks/solve.py [ROUNDS]

Each model is typed as plain arrows. derive's time is that of the whole call, checking included,
and a peer's that of its solver; neither includes imports. The answers are compared at one point.
A peer that is not installed is passed over: Maxima is a program, and Storm the package stormpy.
"""

import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

import sympy

import derive

POINT = {"a": 2, "b": 3, "a1": 1, "a2": 2, "a3": 3, "b1": 5, "b2": 7, "b3": 11, "t": Fraction(1, 9)}


def units(n, crews):
    arrows = {(k, k + 1): f"{n - k}*a" for k in range(n)}
    return arrows | {(k, k - 1): f"{min(k, crews)}*b" for k in range(1, n + 1)}


def different(n):
    rates = ((s, i, "b" if s >> i & 1 else "a") for s in range(2**n) for i in range(n))
    return {(s, s ^ 1 << i): f"{rate}{i + 1}" for s, i, rate in rates}


def states(arrows):
    return sorted({state for pair in arrows for state in pair})


def at_point(expression):
    values = {s: sympy.Rational(POINT[s.name]) for s in expression.free_symbols}
    return expression.subs(values).evalf(30)


def ours(arrows, question):
    start = time.perf_counter()
    solution = derive.solve(arrows, question, failed=[states(arrows)[-1]])
    seconds = time.perf_counter() - start
    if not solution.ok:
        sys.exit(f"derive did not prove {question}")
    return seconds, at_point(list(solution.results.values())[-1].expr)


def right_sides(arrows, chance):
    sides = dict.fromkeys(states(arrows), "0")
    for (source, target), rate in arrows.items():
        sides[source] += f" - {rate}*{chance(source)}"
        sides[target] += f" + {rate}*{chance(source)}"
    return sides


def dsolve(arrows):
    sympy.core.cache.clear_cache()
    t, names = sympy.Symbol("t"), {name: sympy.Symbol(name, positive=True) for name in "ab"}
    chances = [sympy.Function(f"p{i}")(t) for i in states(arrows)]
    sides = right_sides(arrows, lambda i: f"p{i}(t)")
    system = [sympy.Eq(p.diff(t), sympy.sympify(sides[i], names)) for i, p in enumerate(chances)]
    start = time.perf_counter()
    found = sympy.dsolve(system, ics={p.subs(t, 0): int(i == 0) for i, p in enumerate(chances)})
    return time.perf_counter() - start, at_point(found[-1].rhs)


def maxima(arrows):
    if not shutil.which("maxima"):
        return None
    sides = right_sides(arrows, lambda i: f"p{i}(t)")
    script = f"""
        assume(a > 0, b > 0)$ {" ".join(f"atvalue(p{i}(t), t = 0, {int(i == 0)})$" for i in sides)}
        start: elapsed_real_time()$
        found: desolve([{", ".join(f"'diff(p{i}(t), t) = {side}" for i, side in sides.items())}],
                       [{", ".join(f"p{i}(t)" for i in sides)}])$
        seconds: elapsed_real_time() - start$ fpprec: 60$
        print("RESULT", seconds, float(bfloat(subst([a = 2, b = 3, t = 1/9], rhs(last(found))))))$
    """
    command = ["maxima", "--very-quiet", "--batch-string", script]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    seconds, value = re.search(r"(?m)^RESULT\s+(\S+)\s+(\S+)", output).groups()
    return float(seconds), sympy.Float(value)


def storm(arrows):
    if not find_spec("stormpy"):
        return None
    import stormpy

    last, names = states(arrows)[-1], sorted({*re.findall(r"[ab]\d?", " ".join(arrows.values()))})
    lines = ["ctmc", *(f"const double {name};" for name in names), f"module m s: [0..{last}];"]
    lines += [f"<> s={i} -> {rate}: (s'={j});" for (i, j), rate in arrows.items()]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "m.prism")).write_text("\n".join([*lines, "endmodule"]))
        start = time.perf_counter()
        program = stormpy.parse_prism_program(str(path))
        [question] = stormpy.parse_properties(f"T=? [F s={last}]", program)
        model = stormpy.build_model[stormpy.RationalFunction](program, [question])
        found = stormpy.model_checking(model, question)[model.initial_states[0]]
        seconds = time.perf_counter() - start
    point = {
        v: stormpy.RationalFunctionCoefficient(POINT[v.name]) for v in found.gather_variables()
    }
    return seconds, sympy.Rational(str(found.evaluate(point))).evalf(30)


# Each job, its model and question, its peer, and how many times faster derive should be.
JOBS = [
    ("transient, 8 units", units(8, 8), "transient", dsolve, 50),
    ("transient, 20 units", units(20, 20), "transient", maxima, 10),
    ("MTTF, 3 different units", different(3), "mttf", storm, 20),
    ("MTTF, 200 units and one crew", units(200, 1), "mttf", storm, 5),
]


def main(rounds):
    derive.solve({(0, 1): "a", (1, 0): "b"}, "steady")  # starts the worker, with its imports
    for name, arrows, question, peer, target in JOBS:
        runs = [(ours(arrows, question), peer(arrows)) for _ in range(rounds)]
        mine = statistics.median(own[0] for own, _ in runs)
        if not runs[0][1]:
            print(f"{name:30}{mine:7.3f} s   {peer.__name__} is not installed")
            continue
        if abs(runs[0][0][1] / runs[0][1][1] - 1) > 1e-12:
            sys.exit(f"{name}: the answers differ, {runs[0][0][1]} and {runs[0][1][1]}")
        theirs = statistics.median(other[0] for _, other in runs)
        outcome = "met" if theirs >= target * mine else "MISSED"
        print(
            f"{name:30}{mine:7.3f} s   {peer.__name__:7}{theirs:7.2f} s"
            f"{theirs / mine:7.1f} times, target {target}: {outcome}"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3)
