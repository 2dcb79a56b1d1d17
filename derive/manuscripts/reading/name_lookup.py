"""Decide what a name means in one step: a variable, a function call, or its definition.

`NameResolver.value` tries these meanings in order:

    1. a variable bound by a sum, a limit, a derivative or the parameters of a definition
    2. a function or a value from a context file, a comment or a model
    3. Euler's number, for an `e` that has no other meaning
    4. the document's own definition of the name, if definitions are being unfolded
    5. an unknown variable or function

`NameResolver.is_call` tells a call such as `P(t + h)` from a product such as `a(a + b)`, by how the
name is used in this calculation and in the rest of the document.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from derive.kernel.evaluation import meets
from derive.kernel.terms import Function, Term, bind, make, parts, subterms, variable
from derive.kernel.terms import replace as put
from derive.manuscripts.reading.history import (
    Definition,
    History,
    Usage,
    family_key,
    is_name_or_number,
    names_in,
)
from derive.manuscripts.reading.symbols import Symbols
from derive.manuscripts.syntax.calculations import Calculation
from derive.manuscripts.syntax.nodes import MATRIX_REASON, Node, Unreadable
from derive.names import GREEK

_MAX_SIZE = 20_000  # of the term that a definition unfolds to
_MAX_UNFOLDINGS = 2_000
_FUNCTION_LETTERS = tuple("PQRFuvy")  # often functions, even when written without an argument
_PROBABILITY_OPERATORS = ("E", "M", "D", "P", "V", "Var", "Cov", "Pr")


@dataclass(frozen=True)
class Surroundings:
    """What is known about names at the position of one calculation."""

    calculation: Calculation
    position: int
    own: Usage  # how this calculation uses names
    everywhere: Usage  # how the whole document uses them
    history: History
    given: Mapping[str, Term | Function]  # the names from a context file, a comment or a model
    steady: Mapping[str, str]  # a model's names, mapped to their steady-state names
    matrices: frozenset[str] = frozenset()

    def definition(self, name: Node) -> Definition | None:
        return self.history.find_for_name(name, self.position, self.calculation)


@dataclass
class NameResolver:
    """Resolves the names for one reading of a step, and records what that reading relied on.

    With `unfold`, defined names are replaced by their definitions. Ambiguous notation gets its
    likelier meaning, unless the ambiguity is listed in `alternatives`.

    Afterwards, `ambiguities` lists the ambiguities that were met, `used` the definitions that were
    unfolded, and `conditions` their conditions. `notes` are assumptions in words, to be shown with
    a proof. `doubts` are reasons not to refute the step.
    """

    surroundings: Surroundings
    symbols: Symbols
    unfold: bool
    alternatives: frozenset[str] = frozenset()
    last: bool = False  # whether a name unfolds to the last side of its definition, not the first
    read: Callable[[Node], Term] = field(init=False)  # set by TermBuilder
    ambiguities: dict[str, None] = field(default_factory=dict)
    used: list[Definition] = field(default_factory=list)
    conditions: list[Term] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    shown: dict[Term, Term] = field(default_factory=dict)  # the name to show for each unfolded term
    _bound: list[str] = field(default_factory=list)
    _being_unfolded: list[Definition] = field(default_factory=list)
    _binders: int = 0

    def takes_alternative(self, ambiguity: str) -> bool:
        """Note an ambiguity, and return whether this reading takes its less likely meaning."""
        self.ambiguities[ambiguity] = None
        return ambiguity in self.alternatives

    def add_note(self, words: str) -> None:
        self.notes.append(words)

    def add_doubt(self, reason: str, *keys: str, capital: bool = False, only: str = "") -> None:
        """Note a reason why the step may mean something else.

        With `capital`, do so only if one of the keys starts with a capital letter. With `only`, do
        so only if that name is among the keys.
        """
        if not (capital or only) or any(k == only or (capital and k[0].isupper()) for k in keys):
            self.doubts.append(reason)

    def is_bound(self, *keys: str) -> bool:
        return any(key in self._bound for key in keys)

    @contextmanager
    def binding(self, *keys: str) -> Iterator[None]:
        """Bind variables while the body of a sum, a limit or a derivative is read.

        Definitions are always unfolded there, because they may depend on the bound variable.
        """
        self._bound += keys
        self._binders += 1
        yield
        self._binders -= 1
        del self._bound[len(self._bound) - len(keys) :]

    def reject_false_products(self, name: Node, following: Node | None) -> None:
        """Raise `Unreadable` for notation that only looks like a product: `E[X]`, `o(h)`."""
        if following and following.op == "list" and self._may_be_called(name, following):
            raise Unreadable(f"the brackets after {name.key} may be its argument or a factor")
        known = self.surroundings.definition(name) or self.is_bound(name.key)
        if known or name.key in self.surroundings.given or not following:
            return
        random = following.op == "name" and re.fullmatch("[A-Z]|xi|eta|zeta", following.text)
        square = following.op == "list" and following.text in ("[", "\\{")
        if (name.text in _PROBABILITY_OPERATORS and square) or (
            name.key in ("E", "M", "D") and random
        ):
            raise Unreadable("expected values and probabilities of events are not supported")
        if name.key in ("o", "O") and following.op == "list":
            raise Unreadable("the notations o(...) and O(...) are not supported")
        if name.key in ("d", "Delta", "delta", "nabla") and following.op in ("name", "list"):
            self.add_doubt(f"{name.key} may stand for a differential")

    def _may_be_called(self, name: Node, brackets: Node) -> bool:
        """Whether this is `R[2t]` for a function R(t), or `R(2t)` for an R that depends on t."""
        inside, found = Usage(brackets.args), self.surroundings.definition(name)
        mentioned = names_in(brackets)
        if self.is_bound(name.key) or name.key in mentioned or brackets.text == "{":
            return False
        if brackets.text == "[":
            given = self._given(name)
            shown = given.parameters[: given.shown] if isinstance(given, Function) else ()
            own = {x.name.rstrip("'") for x in shown} | names_in(*found.arguments if found else ())
            return bool(own) and (not mentioned or not own.isdisjoint(mentioned))
        plain = found and not found.arguments and not found.special_case and name.text[0].isupper()
        if (
            not found
            or not plain
            or "t" not in inside.not_called
            or is_name_or_number(brackets.args[0])
        ):
            return False
        parts = (
            (self.surroundings.definition(x) for x in found.sides[0].walk() if x.op == "name")
            if found.sides
            else ()
        )
        return "t" in found.letters or any(part and part.arguments for part in parts)

    def is_function(self, node: Node) -> bool:
        found = self.surroundings.definition(node) if node.op == "name" else None
        return bool(found and found.arguments)

    def is_binomial(self, node: Node) -> bool:
        """Whether this is a binomial coefficient `C_n^k`. It is not if `C_n` occurs alone."""
        name = node.args[0] if node.op == "pow" else node
        shaped = node.op == "pow" and (name.op, name.text, len(name.args)) == ("name", "C", 1)
        return shaped and name.key not in self.surroundings.everywhere.without_power

    def is_call(self, name: Node, brackets: Node) -> bool:
        """Whether a name followed by brackets is a function call, and not a product.

        `f(x)`, `f(2)` and `f(a, b)` are calls, and so is `f(2x)` once f(x) is defined. `a(a + b)`
        is a product, and so is `c(a + b)` if the document uses c as a number and never as a
        function. Other cases are ambiguous.
        """
        surroundings, found = self.surroundings, self.surroundings.definition(name)
        if (brackets.op, brackets.text) != ("list", "(") or self.is_bound(name.key):
            return False
        if given := self._given(name):
            return (
                isinstance(given, Function)
                and given.shown > 0
                and name.key not in names_in(brackets)
            )
        if brackets.args[1:] or is_name_or_number(brackets.args[0]):
            return True
        inside = Usage(brackets.args).not_called
        if name.key in inside or (found and not found.arguments and not found.special_case):
            return False
        if found and found.arguments and name.key not in surroundings.own.not_called:
            return True
        usual = surroundings.everywhere.arguments.get(family_key(name))
        if usual is None and name.key in surroundings.everywhere.not_called:
            return False
        if name.key not in surroundings.everywhere.not_called and (usual or name.text[0].isupper()):
            if not usual:
                self.add_doubt(f"{name.key}(...) may be a product")
            return True
        likely = name.key not in surroundings.own.not_called or not inside.isdisjoint(usual or ())
        return likely != self.takes_alternative(
            f"{name.key}(...) is a {'product' if likely else 'function call'}"
        )

    def _given(self, name: Node) -> Term | Function | None:
        given = self.surroundings.given
        whole, stem = given.get(name.key), given.get(name.text)
        return whole or (stem if name.args and isinstance(stem, Function) else None)

    def value(self, name: Node, arguments: Sequence[Term] | None) -> Term:
        """Return the term for a name. `arguments` is None if it is written without any."""
        surroundings = self.surroundings
        if self.is_bound(name.key) and not name.order:
            return variable(name.key)
        name = self._with_indices(name)
        if isinstance(given := self._given(name), Function):
            return self._context_call(name, given, arguments)
        if given and given.op != "variable":  # the model gives this symbol a value
            return given
        found = surroundings.definition(replace(name, order=0)) or surroundings.definition(name)
        if name.key in surroundings.matrices or (found and found.is_matrix):
            raise Unreadable(MATRIX_REASON)
        if name.key == "e" and not (given or found or arguments or name.order):
            return make("exp", 1)
        wanted = found and not found.special_case and (self.unfold or self._binders)
        if found and wanted and (term := self._unfolded(name, found, arguments)):
            return term
        return self._unknown(name, found, arguments)

    def _with_indices(self, name: Node) -> Node:
        r"""Choose how to read a subscript such as `\nu`, `2j` or `12`."""
        usage, others = self.surroundings.everywhere, name.other_indices
        if len(others) == len(name.label) == 2 and name.key not in self.surroundings.given:
            other = name.text in usage.paired
            if not other and name.text in usage.perhaps_paired:
                other = self.takes_alternative(f"{name.text} has two subscripts")
                other |= not name.args and self.is_bound(*names_in(*others))
        else:
            other = bool(others) and self.is_bound(*names_in(*others))
        return replace(name, args=others) if other else name

    def _implicit_arguments(self, name: Node, found: Definition | None) -> list[Term]:
        """Return the arguments that the author left out, such as t in `P' = -P`."""
        own = self.surroundings.own
        everywhere = self.surroundings.everywhere
        family = family_key(name)
        if found and found.arguments:
            return [variable(arg.key) for arg in found.arguments]
        usage = everywhere if own.has_derivative and name.text not in GREEK.values() else own
        is_function = family in usage.differentiated or (
            usage.arguments.get(family) and name.key in own.not_called
        )
        if not is_function or name.key in own.variables or (found and not name.order):
            return []
        keys = own.arguments.get(family) or own.variables[:1] or everywhere.arguments.get(family)
        default = next(
            (x for x in "tx" if x in own.not_called and x not in own.differentiated), "t"
        )
        return [] if name.key == default else list(map(variable, keys or [default]))

    def _indices(self, name: Node) -> list[Term]:
        """Read the subscripts of a name, without unfolding definitions in them."""
        outer, self.unfold = (self.unfold, self._binders), False
        self._binders = 0
        indices = [self.read(arg) for arg in name.args]
        self.unfold, self._binders = outer
        return indices

    def _unknown(self, name: Node, found: Definition | None, given: Sequence[Term] | None) -> Term:
        """Return a variable, or a call of an unknown function, for a name that is not unfolded.

        Raises `Unreadable` if the name may depend on a bound variable in a way that the term would
        not show. Treating it as a constant would then give a wrong sum or derivative.
        """
        arguments = list(self._implicit_arguments(name, found) if given is None else given)
        hidden = (
            set()
            if name.args
            else {key for key in self._bound if key.partition("_")[0] in name.letters}
        )
        hidden |= found.letters if found and not found.special_case and not arguments else set()
        if self.is_bound(*hidden - names_in(*name.args)):
            raise Unreadable(f"it is not clear how {name.key} depends on its variable")
        if not found and names_in(*name.args) and name.text in self.surroundings.history.families:
            self.add_doubt(
                f"the earlier formula for {name.text} cannot be applied to this subscript"
            )
        indices = self._indices(name)
        term = self.symbols.call(name.text if indices else name.key, indices, arguments)
        return (
            self._differentiated_call(term, name.order, len(arguments), name)
            if name.order
            else term
        )

    def _differentiated_call(self, call: Term, order: int, count: int, name: Node) -> Term:
        """Return the derivative of a call with respect to its only argument."""
        if count != 1:
            raise Unreadable(f"the variable of the derivative of {name.key} is not clear")
        x, at = variable("x'"), call.label.shown - 1
        body = call.label(*call.args[:at], x, *call.args[at + 1 :])
        return put(self.derivative(body, x, order), {x: call.args[at]})

    def derivative(self, body: Term, by: Term | None, order: int) -> Term:
        """Differentiate with respect to `by`, or else to the likeliest variable in the body."""
        likely = [by] if by else map(variable, (*self.surroundings.own.variables, "t", "x"))
        if not (x := next((var for var in likely if var in body.free), None)):
            raise Unreadable("the variable of a derivative does not appear in its expression")
        for part in subterms(body):
            name = (
                part.name if part.op == "variable" else part.label.name if part.op == "call" else ""
            )
            if name[:1] in _FUNCTION_LETTERS and not part.loose and x not in part.free:
                self.add_note(f"{name} does not depend on {x.name}")
        for _ in range(order):
            body = make("diff", bind(x, body), x)
        return body

    def _context_call(self, name: Node, function: Function, given: Sequence[Term] | None) -> Term:
        """Call a function from a context file, a comment or a model.

        A model's `P_0` means the steady-state probability if the calculation has neither t nor a
        derivative in it.
        """
        surroundings = self.surroundings
        timed = surroundings.own.has_derivative or "t" in surroundings.own.not_called
        if given is None and name.key in surroundings.steady and not timed:
            limit = surroundings.given[surroundings.steady[name.key]]
            return limit() if isinstance(limit, Function) else limit
        indices = [] if name.key in surroundings.given else self._indices(name)
        own = function.parameters[len(indices) : function.shown]
        arguments = [variable(p.name.rstrip("'")) for p in own] if given is None else given
        if len(indices) + len(arguments) != function.shown:
            raise Unreadable(f"{function.name} takes {function.shown} arguments")
        call = function(*indices, *arguments)
        return (
            self._differentiated_call(call, name.order, len(arguments), name)
            if name.order
            else call
        )

    def _unfolded(self, name: Node, found: Definition, given: Sequence[Term] | None) -> Term | None:
        """Return the definition of a name with its arguments and subscripts substituted.

        Returns None if the definition does not apply: it is circular or unreadable, has a different
        number of arguments, or has a condition that these arguments violate.
        """
        if found in self._being_unfolded:
            self.add_doubt(f"{name.text} is defined in terms of itself")
        parameters = [variable(arg.key) for arg in found.arguments]
        if not parameters and given and all(x.op == "variable" for x in given):
            parameters = list(given)  # as in y = x^2, followed by dy/dx
        if (
            found in self._being_unfolded
            or not found.sides
            or len(given or parameters) != len(parameters)
        ):
            return None
        if len(self.used) > _MAX_UNFOLDINGS:
            raise Unreadable("it becomes too large when its definitions are substituted")
        table = dict(zip(parameters, given or parameters, strict=True))
        table |= zip(map(variable, found.indices), self._indices(name), strict=False)
        self._being_unfolded.append(found)
        with self.binding(*(var.name for var in table)):
            body = self.read(found.sides[-1 if self.last else 0])
            stated = [self.read(node) for node in found.conditions]
        self._being_unfolded.pop()
        if order := name.order - found.name.order:
            body = self.derivative(body, parameters[0] if len(parameters) == 1 else None, order)
        conditions = [put(x, table) for x in stated if not x.free.isdisjoint(table)]
        if not meets([x for x in conditions if not x.free], {}):
            return None
        if (body := put(body, table)).size > _MAX_SIZE:
            raise Unreadable("it becomes too large when its definitions are substituted")
        self.conditions += [part for x in conditions for part in parts(x, "and") if part.free]
        self.used.append(found)
        if body.size > 3 and not order and not found.indices and list(table) == [*table.values()]:
            shown = f"({', '.join(var.name for var in parameters)})" * bool(parameters)
            self.shown[body] = variable(name.key + "'" * name.order + shown)
        return body
