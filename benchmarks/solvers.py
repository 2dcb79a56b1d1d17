"""One solver on one job:  python benchmarks/solvers.py SOLVER JOB SIZE

It prints, as JSON, the seconds without imports, the answer's value at one point, and the answer's
length. derive's time is that of the whole call, checking included.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path

import sympy

CLUSTER = Path(__file__).resolve().parents[1] / "tests" / "cluster.prism"
POINT = {"a": 2, "b": 3, "t": Fraction(1, 9)}
POINT |= {f"a{i}": i for i in range(1, 9)} | {f"b{i}": 3 + 2 * i for i in range(1, 9)}


def units(n, crews):
    arrows = {(k, k + 1): f"{n - k}*a" for k in range(n)}
    return arrows | {(k, k - 1): f"{min(k, crews)}*b" for k in range(1, n + 1)}


def different(n):
    rates = ((s, i, "b" if s >> i & 1 else "a") for s in range(2**n) for i in range(n))
    return {(s, s ^ 1 << i): f"{rate}{i + 1}" for s, i, rate in rates}


# These are typed as plain arrows, and their last state is the failed one.
ARROWS = {"transient": lambda n: units(n, n), "crew": lambda n: units(n, 1), "different": different}


def states(arrows):
    return sorted({state for pair in arrows for state in pair})


def at_point(expression):
    values = {s: sympy.Rational(POINT[s.name]) for s in expression.free_symbols}
    return str(expression.xreplace(values).evalf(30, maxn=2000))


def timed(work):
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def by_derive(job, size):
    import derive

    derive.solve(CLUSTER if job == "cluster" else "units", "mttf", **_warming(job))
    if job == "cluster":
        given, question = CLUSTER, "steady_availability"
        options = {"values": {"N": size}, "failed": '!"premium"'}
    elif job == "lumping":
        given = f"component u for i = 1..{size}\n up -> down : a\n down -> up : b\n"
        given, question = f"{given}failed count(down) >= {size}", "lumping"
        options = {"expand": True}
    else:
        given, question = ARROWS[job](size), "transient" if job == "transient" else "mttf"
        options = {"failed": [states(given)[-1]]}
    try:
        seconds, solution = timed(lambda: derive.solve(given, question, timeout=120, **options))
    except derive.InputError as error:
        sys.exit(error.cause)
    last = list(solution.results.values())[-1]
    if not solution.ok:
        sys.exit(last.message)
    if last.expr is None:
        return seconds, last.value, None
    return seconds, at_point(last.expr), sum(len(str(x.expr)) for x in solution.results.values())


def _warming(job):
    """The first call starts the worker, with its imports."""
    return {"values": {"N": 1}, "failed": "busy > 0"} if job == "cluster" else {}


def equations(job, size, unknown):
    """The right sides of the Kolmogorov equations, or of those for the mean times to failure."""
    arrows = ARROWS[job](size)
    sides = dict.fromkeys(states(arrows), "0" if job == "transient" else "1")
    for (source, target), rate in arrows.items():
        sides[source] += f" - {rate}*{unknown(source)}"
        if job == "transient":
            sides[target] += f" + {rate}*{unknown(source)}"
        elif target != max(sides):
            sides[source] += f" + {rate}*{unknown(target)}"
    return list(sides.values())[: None if job == "transient" else -1]


def by_sympy(job, size):
    t, names = sympy.Symbol("t"), {name: sympy.Symbol(name, positive=True) for name in "ab"}
    unknown = (lambda i: f"p{i}(t)") if job == "transient" else (lambda i: f"m{i}")
    sides = [sympy.sympify(side, names) for side in equations(job, size, unknown)]
    unknowns = [sympy.sympify(unknown(i)) for i in range(len(sides))]
    if job != "transient":
        seconds, [found] = timed(lambda: sympy.linsolve(sides, unknowns))
        return seconds, at_point(found[0]), len(str(found[0]))
    system = [sympy.Eq(p.diff(t), side) for p, side in zip(unknowns, sides, strict=True)]
    first = {p.subs(t, 0): int(i == 0) for i, p in enumerate(unknowns)}
    seconds, found = timed(lambda: sympy.dsolve(system, ics=first))
    return seconds, at_point(found[-1].rhs), sum(len(str(each.rhs)) for each in found)


def by_maxima(job, size):
    unknown = (lambda i: f"p{i}(t)") if job == "transient" else (lambda i: f"m{i}")
    sides = equations(job, size, unknown)
    unknowns = [unknown(i) for i in range(len(sides))]
    first, call = "", f"[first(linsolve([{', '.join(sides)}], [{', '.join(unknowns)}]))]"
    if job == "transient":
        first = " ".join(f"atvalue({p}, t = 0, {int(i == 0)})$" for i, p in enumerate(unknowns))
        system = (f"'diff({p}, t) = {side}" for p, side in zip(unknowns, sides, strict=True))
        call = f"desolve([{', '.join(system)}], [{', '.join(unknowns)}])"
    pick = f"subst([{', '.join(f'{k} = {x}' for k, x in POINT.items())}], rhs(last(found)))"
    script = f"""
        assume(a > 0, b > 0)$ {first} start: elapsed_real_time()$ found: {call}$
        seconds: elapsed_real_time() - start$ fpprec: 200$ display2d: false$ linel: 9999$
        print("RESULT", seconds, slength(string(map(rhs, found))), string(bfloat({pick})))$
    """
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "job.mac")).write_text(script)
        command = ["maxima", "--very-quiet", "--batch", path]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    seconds, length, value = re.search(r"(?m)^RESULT\s+(\S+)\s+(\S+)\s+(\S+)", output).groups()
    return float(seconds), value.replace("b", "e"), int(length)


def _program(job, size):
    if job == "cluster":
        return CLUSTER.read_text().replace("const int N;", f"const int N = {size};")
    if job == "lumping":
        unit = (
            "module u# x# : bool; [] !x# -> a : (x#'=true); [] x# -> b : (x#'=false); endmodule\n"
        )
        modules = "".join(unit.replace("#", str(i)) for i in range(size))
        failed = " & ".join(f"x{i}" for i in range(size))
        return f'ctmc const double a; const double b;\n{modules}label "failed" = {failed};'
    arrows = ARROWS[job](size)
    last, names = states(arrows)[-1], sorted({*re.findall(r"[ab]\d?", " ".join(arrows.values()))})
    lines = ["ctmc", *(f"const double {name};" for name in names), f"module m s: [0..{last}];"]
    lines += [f"[] s={i} -> {rate}: (s'={j});" for (i, j), rate in arrows.items()]
    return "\n".join([*lines, "endmodule", f'label "failed" = s={last};'])


def by_storm(job, size):
    import stormpy

    stormpy.developer.set_log_level(stormpy.developer.LogLevel.OFF)
    asked = {"cluster": 'S=? ["premium"]', "lumping": 'S=? ["failed"]'}.get(job, 'T=? [F "failed"]')
    number = stormpy.Rational if job == "cluster" else stormpy.RationalFunction

    def work():
        program = stormpy.parse_prism_program(path, prism_compatibility=True)
        question = stormpy.parse_property(asked, program)
        model = stormpy.build_model[number](program, [question])
        if job == "lumping":
            return stormpy.transformations.perform_bisimulation(model, [question]).nr_states
        return stormpy.model_checking(model, question)[model.initial_states[0]]

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "m.prism")).write_text(_program(job, size))
        seconds, found = timed(work)
    value = found
    if job in ARROWS:
        coefficient = stormpy.RationalFunctionCoefficient
        value = found.evaluate({v: coefficient(POINT[v.name]) for v in found.gather_variables()})
    return seconds, at_point(sympy.Rational(str(value).split()[0])), len(str(found))


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    print(json.dumps(globals()[f"by_{sys.argv[1]}"](sys.argv[2], int(sys.argv[3]))))
