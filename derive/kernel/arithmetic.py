"""The arithmetic rule: a condition follows from others if Z3 finds no way for it to fail.

Z3 sees polynomials and one constant for each other part, with the textbook facts listed here.
Each fact stays true if undefined parts are given the value 0, so a part need not be defined
to be mentioned. No name that a user wrote reaches Z3.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import combinations
from threading import Lock
from time import monotonic
from typing import Any

import z3
from flint import fmpz

from derive.kernel.domain import conditions
from derive.kernel.errors import TooLarge, require
from derive.kernel.terms import Term, is_integer, literal
from derive.kernel.theorem import Theorem, _theorem

RLIMIT = 100_000  # Z3's own count of work: unlike a clock, it gives the same verdict every time
_BACKSTOP = 2_000  # milliseconds
MAX_SYMBOLS = 50_000
_MAX_LEVELS = 150
_MAX_DEGREE = 64
_TURN = Lock()  # all questions go to one Z3 context

_USUAL = "(check-sat)"
_COMPLETE = "(check-sat-using (then simplify purify-arith qfnra-nlsat))"
# The complete method is slow to start and poor at integers, so the usual one has a short go first.
_NONLINEAR = ((_USUAL, RLIMIT // 50), (_COMPLETE, RLIMIT), (_USUAL, RLIMIT))

_OPERATORS = {"add": "+ 0", "mul": "* 1", "neg": "-", "if": "ite", "!=": "distinct"}
_OPERATORS |= {"and": "and true", "or": "or false", "integer": "is_int"}
_OPERATORS |= {op: op for op in ("=", "<", "<=", ">", ">=")}

# Y is the value; A and B are the arguments.
_FACTS = {
    "div": "(=> (distinct B 0.0) (= (* Y B) A))",
    "sqrt": "(>= Y 0.0) (=> (>= A 0.0) (= (* Y Y) A))",
    "exp": "(> Y 0.0) (ite (= A 0.0) (= Y 1.0) (> Y (+ 1.0 A))) (=> (< A 0.0) (< Y 1.0))",
    "log": "(=> (> A 0.0) (ite (= A 1.0) (= Y 0.0) (and (< Y (- A 1.0)) (> (* A Y) (- A 1.0)))))",
    "sin": """(<= (- 1.0) Y 1.0)
        (ite (= A 0.0) (= Y 0.0) (ite (> A 0.0) (< (- A) Y A) (< A Y (- A))))""",
    "cos": "(<= (- 1.0) Y 1.0) (>= (* 2.0 Y) (- 2.0 (* A A)))",
    "sinh": "(ite (= A 0.0) (= Y 0.0) (ite (> A 0.0) (> Y A) (< Y A)))",
    "cosh": "(ite (= A 0.0) (= Y 1.0) (> Y 1.0))",
    "pow": """(=> (> A 0.0) (> Y 0.0)) (=> (= B 0.0) (= Y 1.0)) (=> (= B 1.0) (= Y A))
        (=> (= A 1.0) (= Y 1.0)) (=> (and (= A 0.0) (distinct B 0.0)) (= Y 0.0))
        (=> (or (and (> A 1.0) (> B 0.0)) (and (< 0.0 A 1.0) (< B 0.0))) (> Y 1.0))
        (=> (or (and (> A 1.0) (< B 0.0)) (and (< 0.0 A 1.0) (> B 0.0))) (< Y 1.0))
        (=> (and (>= A 1.0) (>= B 1.0)) (>= Y A)) (=> (and (<= 0.0 A 1.0) (>= B 1.0)) (<= Y A))""",
}
# These hold when the last argument is an integer.
_INTEGER_FACTS = {
    "pow": "(=> (distinct A 0.0) (distinct Y 0.0)) (=> (and (<= (- 1.0) A 1.0) (>= B 0.0)) "
    "(<= (- 1.0) Y 1.0))",
    "factorial": "(=> (>= A 0.0) (and (>= Y 1.0) (>= Y A)))",
    "1/factorial": "(ite (>= A 0.0) (and (> Y 0.0) (<= Y 1.0)) (= Y 0.0))",
    "binomial": "(=> (< B 0.0) (= Y 0.0)) (=> (<= 0.0 B A) (>= Y 1.0))",
}
_INCREASING = {"exp": "true", "sinh": "true", "log": "(and (> A 0.0) (> B 0.0))"}


class Problem:
    """Some conditions as SMT-LIB text. `exact` says that Z3 sees all there is to them."""

    def __init__(self, holding: Sequence[Term], failing: Term | None = None) -> None:
        formulas = [*holding, *([failing] if failing else [])]
        require(all(f.kind == "c" for f in formulas), "arithmetic takes no quantifiers")
        if max((f.depth for f in formulas), default=0) > _MAX_LEVELS:
            raise TooLarge("a formula is nested too deeply")
        if sum(f.size for f in formulas) > MAX_SYMBOLS:
            raise TooLarge(f"a condition has over {MAX_SYMBOLS:,} symbols")
        self.constants: dict[Term, str] = {}
        self.exact = True
        self._linear = True
        self._texts: dict[Term, str] = {}
        self._lines: list[str] = []
        for formula in holding:
            self._state(self._text(formula))
        if failing:
            self._state(f"(not {self._text(failing)})")
        self._relate_constants()

    def ask(self, values: bool = False) -> str:
        """Z3's answer, `sat`, `unsat` or `unknown`; after `sat`, if wanted, the constants."""
        with _TURN:
            for check, work in ((_USUAL, RLIMIT),) if self._linear else _NONLINEAR:
                with suppress(z3.Z3Exception):
                    if answer := self._answer(check, work, values):
                        return answer
        return "unknown"

    def _answer(self, check: str, work: int, values: bool) -> str | None:
        """One try, which counts only if it ends within its limits.

        A solver that was stopped at a limit can later call a satisfiable problem `unsat`. So it
        is used again only after it has finished a linear problem, which then leaves the stack.
        """
        if not self._linear or _info("assertion-stack-levels"):
            _run("(reset)")
        _run("(push)" + "".join(self._lines))
        used, started = _info("rlimit"), monotonic()
        answer = _run(_limited(check, work, clock=not self._linear)).strip()
        late = not self._linear and monotonic() - started >= _BACKSTOP / 1000
        if answer not in ("sat", "unsat") or late or _info("rlimit") - used >= work:
            return None
        if answer == "sat" and values and self.constants:
            answer += _run(f"(get-value ({' '.join(self.constants.values())}))")
        if self._linear:
            _run("(pop)")
        return answer

    def _state(self, text: str) -> None:
        self._lines.append(f"(assert (and {text}))")

    def _text(self, term: Term) -> str:
        """Of sort Int where the term is plainly an integer: Z3 is far better at those."""
        if term not in self._texts:
            self._texts[term] = self._translate(term)
        return self._texts[term]

    def _real(self, term: Term) -> str:
        return f"(to_real {self._text(term)})" if is_integer(term) else self._text(term)

    def _translate(self, term: Term) -> str:
        op, args = term.op, term.args
        if op == "number":
            top, bottom = fmpz(term.label.numerator), fmpz(term.label.denominator)
            return str(top) if bottom == 1 else f"(/ {top}.0 {bottom}.0)"
        if op in _OPERATORS:
            self._linear &= op != "mul" or sum(literal(a) is None for a in args) < 2
            whole = op != "integer" and all(arg.kind == "c" or is_integer(arg) for arg in args)
            return f"({_OPERATORS[op]} {' '.join(map(self._text if whole else self._real, args))})"
        if op == "div" and literal(args[1]):
            return f"(/ {self._real(args[0])} {self._real(args[1])})"
        natural = op == "pow" and args[1].op == "number" and is_integer(args[1])
        if natural and _degree(term) <= _MAX_DEGREE:
            self._linear = False
            one = "1" if is_integer(term) else "1.0"
            return f"(let ((b {self._text(args[0])})) (* {one}{' b' * int(args[1].label)}))"
        texts = [self._real(arg) for arg in args if arg.op != "bind"]
        name = self.constants[term] = self._texts[term] = f"v{len(self.constants)}"
        self._lines.append(f"(declare-const {name} {'Int' if is_integer(term) else 'Real'})")
        self.exact &= op == "variable"
        self._linear &= op not in ("div", "sqrt", "log", "cos")
        given = " ".join(
            f"({n} {t})" for n, t in zip("YAB", (self._real(term), *texts), strict=False)
        )
        if op in _FACTS:
            self._state(f"(let ({given}) (and {_FACTS[op]}))")
        if op in _INTEGER_FACTS:
            guard = "true" if is_integer(args[-1]) else f"(is_int {texts[-1]})"
            self._state(f"(=> {guard} (let ({given}) (and {_INTEGER_FACTS[op]})))")
        return name

    def _relate_constants(self) -> None:
        """A function has one value at one argument, and some functions increase."""
        kin: dict[object, list[Term]] = {}
        for term in self.constants:
            binders = [arg for arg in term.args if arg.op == "bind"]
            kin.setdefault((term.op, term.label, len(term.args), *binders), []).append(term)
        for one, two in (pair for group in kin.values() for pair in combinations(group[:24], 2)):
            y, z = self._real(one), self._real(two)
            pairs = zip(one.args, two.args, strict=True)
            texts = [(self._real(a), self._real(b)) for a, b in pairs if a.op != "bind"]
            self._state(f"(=> (and true {' '.join(f'(= {a} {b})' for a, b in texts)}) (= {y} {z}))")
            if one.op in _INCREASING:
                alike = f"(and (= (< A B) (< {y} {z})) (= (> A B) (> {y} {z})))"
                a, b = texts[0]
                self._state(f"(let ((A {a}) (B {b})) (=> {_INCREASING[one.op]} {alike}))")


@cache
def _limited(check: str, work: int, clock: bool) -> str:
    """The nonlinear solver can overrun its count of work, so a clock stands behind it."""
    limits = [("rlimit", work, 0)] + [("timeout", _BACKSTOP, 2**32 - 1)] * clock
    on, off = ("".join(f"(set-option :{each[0]} {each[i]})" for each in limits) for i in (1, 2))
    return on + check + off


def _degree(term: Term) -> int:
    """The greatest product of nested numeric exponents: `rlimit` does not bound their expansion."""
    own = int(term.args[1].label) if term.op == "pow" and term.args[1].op == "number" else 1
    return max(own, 1) * max(map(_degree, term.args), default=1)


def _info(name: str) -> int:
    return int(_run(f"(get-info :{name})").split()[-1].rstrip(")"))


def _run(commands: str) -> str:
    context: Any = z3.main_ctx().ref()
    return str(z3.Z3_eval_smtlib2_string(context, commands))


def arithmetic(goal: Term, hypotheses: Sequence[Term]) -> Theorem:
    needs = [*hypotheses, *conditions(goal)]
    usable = [*hypotheses, *(need for need in needs[len(hypotheses) :] if need.kind == "c")]
    require(Problem(usable, goal).ask() == "unsat", "this does not follow by arithmetic")
    return _theorem(goal, needs)
