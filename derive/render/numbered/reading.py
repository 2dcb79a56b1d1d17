"""Reading the `show` and `formula` statements of a proof file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from derive.errors import InputError
from derive.kernel.domain import Definition
from derive.kernel.errors import Refusal
from derive.kernel.terms import ONE, ZERO, Function, Term, between, body_at, is_integer
from derive.language.theory import Assumed, Claim, Declared, Defined, Entry, Layout, Theory
from derive.language.tokens import canonical
from derive.render.formulas import symbols
from derive.render.formulas.latex import quantified
from derive.render.formulas.symbols import Symbol
from derive.render.numbered.ambiguity import require_unambiguous
from derive.render.numbered.arranging import arranged
from derive.render.numbered.dots import NestedSum
from derive.render.numbered.formula import Array, Formula, Notation
from derive.render.numbered.items import Names, items_of

MAX_FORMULAS = 1_000
_SHOW = re.compile(
    r"(?is)(?P<name>\w+)\s*(?:\((?P<parameters>[^()]*)\))?\s*"
    r"(?:(?P<full>in\s+full)|as\s+(?:(?:the|a)\s+(?P<array>vector|matrix)\s+)?(?P<symbol>.+?)"
    r"(?:,?\s+in\s+Russian\s+(?P<russian>.+?))?)(?:,?\s+for\s+(?P<ranges>.+))?"
)
_HEAD = re.compile(r"\s*\(?(?P<label>[A-Za-z0-9][A-Za-z0-9.-]*)\)?\s*(?:,(?P<options>[^:\n]*))?:")
_DERIVATIVES = ("prime", "dot", "partial")


class Presentation:
    """The numbered formulas of a proof file, and the symbols in force at each of its entries."""

    def __init__(self, theory: Theory, file: str, given: Mapping[str, Term | Function]) -> None:
        """`given` are the names that are known before the file starts."""
        self.formulas: dict[str, Formula] = {}
        self.notations: list[Notation] = []  # one for each entry
        own = {k: x for k, x in given.items() if isinstance(x, Function) or x.op == "variable"}
        self._names, self._notation = Names(own), Notation()
        self._assumptions: list[Term] = []
        self._sets: dict[object, tuple[Term, ...]] = {}
        self._taken = {*theory.claims, *theory.definitions}
        for entry in theory.entries:
            self.notations.append(self._notation)
            if isinstance(entry, Layout):
                self._read(entry, file)
            else:
                self._record(entry)

    def at_line(self, line: int) -> Formula | None:
        return next((formula for formula in self.formulas.values() if formula.line == line), None)

    def function(self, name: str) -> Function:
        found = self._names.symbol(name)
        assert isinstance(found, Function)
        return found

    def _record(self, entry: Entry) -> None:
        if isinstance(entry, Declared):
            for term in entry.names:
                own = term.label if term.op == "call" else term
                self._names.symbols[own.name] = own
        elif isinstance(entry, Defined):
            self._names.symbols[entry.function.name] = entry.function
            self._names.add(entry.function.name, entry)
        elif isinstance(entry, Assumed):
            self._assumptions += entry.formulas
        if isinstance(entry, Claim | Assumed) and entry.name:
            self._names.add(entry.name, entry)

    def _read(self, entry: Layout, file: str) -> None:
        lines = [line.partition("#")[0] for line in entry.text.split("\n")]
        self._line = entry.line
        try:
            if entry.keyword == "show":
                self._show(" ".join(lines).strip())
            else:
                self._formula(lines, entry.line)
        except (ValueError, Refusal) as error:
            raise InputError(str(error), file, self._line) from None
        except RecursionError:
            raise InputError("this is too large to be printed", file, self._line) from None

    def _show(self, text: str) -> None:
        if not (said := _SHOW.fullmatch(text)):
            raise ValueError("the forms are `show a(n, k) as a_{n,k}` and `show a in full`")
        old, name = self._notation, canonical(said["name"])
        if name == "diff":
            style = (said["symbol"] or "").lower().removeprefix("a ")
            if style not in _DERIVATIVES:
                raise ValueError("a derivative is shown as prime, as dot or as partial")
            self._notation = replace(old, derivative=style)
        elif said["full"]:
            self._notation = self._in_full(self._names.symbol(name))
        else:
            self._notation = self._with_symbol(self._names.symbol(name), said)

    def _with_symbol(self, named: Term | Function, said: re.Match[str]) -> Notation:
        typed = [canonical(p.strip()) for p in (said["parameters"] or "").split(",") if p.strip()]
        own = named.parameters[: named.shown] if isinstance(named, Function) else ()
        parameters = typed or [p.name.rstrip("'") for p in own]
        if len(set(parameters)) != len(own):
            raise ValueError(f"{named.name} has {len(own)} parameter{'s' * (len(own) != 1)}")
        symbol = Symbol(
            *(symbols.parsed(x, parameters) for x in said.group("symbol", "russian") if x)
        )
        if any(symbols.is_condition(x) for x in (symbol.parts, symbol.russian) if x):
            self._require_zero_or_one(named)
        old, name = self._notation, named.name
        arrays = {key: array for key, array in old.arrays.items() if key != name}
        if said["array"]:
            size = 1 + (said["array"].lower() == "matrix")
            places = tuple(i for i, parameter in enumerate(own) if is_integer(parameter))[-size:]
            if len(places) < size:
                raise ValueError(
                    f"a {said['array']} needs {('an index', 'two indices')[size - 1]}; declare "
                    f"each index with `int` before {name}"
                )
            indices = [parameters[i] for i in places]
            ranges = self._names.ranges(said["ranges"]) if said["ranges"] else {}
            if ranges and list(ranges) != indices:
                raise ValueError(f"give a range for each of {', '.join(indices)}")
            arrays[name] = Array(places, tuple(ranges.values()))
        elif said["ranges"]:
            raise ValueError("only a vector or a matrix has ranges")
        return replace(
            old,
            symbols={**old.symbols, name: symbol},
            arrays=arrays,
            in_full=old.in_full - {name},
            values={var: value for var, value in old.values.items() if var != named},
            integrands={key: value for key, value in old.integrands.items() if key != name},
        )

    def _require_zero_or_one(self, named: Term | Function) -> None:
        if isinstance(named, Definition):
            if named.body.op == "if" and named.body.args[1:] == (ONE, ZERO):
                return
        elif isinstance(named, Function) and named.integer:
            for conclusion, bound in map(quantified, self._assumptions):
                whole = len(bound) == named.shown and all(x.op == "variable" for x in bound)
                if whole and conclusion == between(0, named(*bound), 1):
                    return
        raise ValueError(
            f"{named.name} can be shown as a condition only if it is defined as `1 if ..., 0 "
            "otherwise`, or is an `int` function that is assumed to be from 0 to 1 everywhere"
        )

    def _in_full(self, named: Term | Function) -> Notation:
        old, name = self._notation, named.name
        if isinstance(named, Definition):
            if named.measure and name not in old.arrays:
                try:
                    NestedSum(named)
                except ValueError:
                    raise ValueError(
                        f"{name} is recursive, and can be shown in full only if it is a nested sum "
                        "or the power of a matrix"
                    ) from None
            return replace(old, in_full=old.in_full | {name})
        for equation in self._assumptions:
            if (
                equation.op == "="
                and equation.args[0] == named
                and named not in equation.args[1].free
            ):
                return replace(old, values={**old.values, equation.args[0]: equation.args[1]})
            if _is_derivative_of(equation, named):
                return replace(old, integrands={**old.integrands, name: quantified(equation)[0]})
        needed = f"the derivative of {name}" if isinstance(named, Function) else f"{name} = ..."
        raise ValueError(f"{name} has no definition, and no assumption gives {needed}")

    def _formula(self, lines: Sequence[str], line: int) -> None:
        if not (head := _HEAD.match(lines[0])):
            raise ValueError(
                "a formula is written `formula 7: NAME`; its label has Latin letters and digits"
            )
        label = head["label"]
        if label in self._taken:
            raise ValueError(f"the label {label} is the name of a statement; choose another")
        if label in self.formulas or label.endswith("-for"):
            raise ValueError(f"the label {label} is already in use")
        if len(self.formulas) == MAX_FORMULAS:
            raise ValueError(f"a file has at most {MAX_FORMULAS:,} numbered formulas")
        rows = []
        for self._line, text in enumerate([lines[0][head.end() :], *lines[1:]], line):
            parts = (part for part in text.split(";") if part.strip())
            if row := tuple(item for part in parts for item in items_of(part, self._names)):
                rows.append(row)
        self._line = line
        if not rows:
            raise ValueError("after the colon, name the claims or definitions to print")
        formula = Formula(label, line, tuple(rows), self._notation)
        for option in (word.strip() for word in (head["options"] or "").split(",") if word.strip()):
            formula = self._with_option(formula, option)
        if formula.errata and not label.endswith("-printed"):
            raise ValueError(
                f"{formula.errata[0]} is an erratum, so the label must end in -printed"
            )
        require_unambiguous(arranged(formula), self._sets)
        self.formulas[label] = formula

    def _with_option(self, formula: Formula, option: str) -> Formula:
        first, *rest = option.removeprefix("a ").split()
        if first.lower() == "system" and not rest:
            return replace(formula, system=True)
        if first.lower() == "definition" and not rest:
            return replace(formula, definition=True)
        if first.lower() == "by" and rest:
            names = [word for word in rest if word != "and"]
            for name in names:
                if not isinstance(claim := self._names.entry(name), Claim) or claim.erratum:
                    raise ValueError(f"{name} is not a claim")
            return replace(formula, by=(*formula.by, *names))
        raise ValueError(f"`{option}` is not known here; choose from: system, definition, by CLAIM")


def _is_derivative_of(assumption: Term, function: Term | Function) -> bool:
    """Whether it says diff(F(x, ...), x) = ... for all x, with distinct variables as arguments."""
    equation, bound = quantified(assumption)
    if equation.op != "=" or equation.args[0].op != "diff" or any(x.kind != "n" for x in bound):
        return False
    binder, point = equation.args[0].args
    call = body_at(binder, point)
    plain = len({arg for arg in call.args if arg.op == "variable"}) == len(call.args)
    return call.label is function and plain and point in bound and point in call.args
