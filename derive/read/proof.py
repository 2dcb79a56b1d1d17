"""The reader of `.proof` files: declarations, assumptions, definitions and claims."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from typing import Any

from derive.errors import InputError
from derive.kernel.errors import Refusal, TooLarge
from derive.kernel.terms import (
    UNDEFINED,
    Function,
    Term,
    is_integer,
    join,
    make,
    parts,
    replace,
    variable,
)
from derive.prover.claims import Assumed, Claim, Declared, Defined, Entry, Method, Remark, Theory
from derive.prover.defining import definition
from derive.prover.proving import Prover
from derive.prover.scope import Exhausted, connected, symbols
from derive.read.formulas import Formulas, bound, first_token, near_miss
from derive.read.grammar import Node, parse
from derive.read.text import Source
from derive.read.tokens import Lexer, canonical, reserved

MAX_STATEMENT = 100_000  # characters
_KEYWORDS = ["real", "int", "integer", "assume", "define", "example", "claim", "erratum"]
_LINE = re.compile(r"^[^\S\n]*(?:#+(?P<remark>.*)|(?P<word>\w+)?.*)", re.MULTILINE)
_HEAD = re.compile(r"\s*(?P<name>[^\W\d]\w*)\s*(?:\((?P<parameters>[^()]*)\))?\s*")
_BETWEEN_NAMES = re.compile(r"(?:[\s,;:.]|#.*)*")
_CLAIM_NAME = re.compile(r"(?P<name>[^:#\n]*):(?!=)")


@dataclass
class _Statement:
    keyword: str
    start: int  # just past the keyword
    end: int


def read_proof(source: Source, prover: Prover) -> Theory:
    reader = _Reader(source, prover)
    for piece in reader.split():
        try:
            reader.entries += [piece] if isinstance(piece, Remark) else reader.read(piece)
        except (TooLarge, RecursionError, Exhausted) as error:
            cause = str(error) if isinstance(error, TooLarge) else "this is too large to be read"
            raise source.error(getattr(piece, "start", 0), cause) from None
    if not reader.claims:
        raise InputError(
            "there is no claim to check; write one as `claim name: a = b`", source.name
        )
    return Theory(source.text, tuple(reader.entries), reader.title)


class _Reader:
    def __init__(self, source: Source, prover: Prover) -> None:
        self.source, self.prover = source, prover
        self.entries: list[Entry] = []
        self.title: str | None = None
        self.names: dict[str, Term | Function] = {}
        self.claims: dict[str, Claim] = {}
        self.assumptions: tuple[Term, ...] = ()
        self.example: dict[Term, Term] = {}
        self.formulas = Formulas(source, self.names)

    def split(self) -> list[_Statement | Remark]:
        """A statement runs from its keyword to the next line that starts with one."""
        pieces: list[_Statement | Remark] = []
        current, remark = None, list[str]()
        for line in _LINE.finditer(self.source.text + "\n"):
            word, text = (line["word"] or "").lower(), line[0].strip()
            if line["remark"] is not None:
                remark.append(line["remark"].strip())
                continue
            if remark and (word in _KEYWORDS or not text):
                pieces.append(Remark(" ".join(remark).strip()))
            remark = []
            if word in _KEYWORDS:
                pieces.append(current := _Statement(word, line.end("word"), line.end()))
            elif text.strip(",;\t "):
                self._check_not_misspelt(line, current)
                if current:
                    current.end = line.end()
                else:
                    self.title = text
        return pieces

    def _check_not_misspelt(self, line: re.Match[str], current: _Statement | None) -> None:
        word, text = line["word"] or "", line[0].partition("#")[0]
        flush = re.match(r"\w+\s+[^\W\d]", text) and word.lower() not in ("for", "by", "using")
        close = near_miss(word.lower(), _KEYWORDS) if len(word) > 2 else None
        titled = not current and not self.title and not re.search("[=<>≤≥]", text)
        if titled and not (close and re.fullmatch(r"\w+\s+\w+(\s*,\s*\w+)*\s*", text)):
            return
        if not current or (flush and (close or ":" in text)):
            advice = f"did you mean {close}?" if close else "a comment starts with #"
            cause = f"a statement starts with real, int, assume, define, claim or erratum; {advice}"
            raise self.source.error(line.start(), cause)

    def read(self, statement: _Statement) -> list[Entry]:
        if statement.end - statement.start > MAX_STATEMENT:
            raise TooLarge(f"a statement has over {MAX_STATEMENT:,} characters")
        match statement.keyword:
            case "assume":
                return [self._assume(statement)]
            case "define":
                return [self._define(statement)]
            case "claim" | "erratum":
                return [self._claim(statement)]
            case "example":
                self._example(statement)
                return []
        return [Declared(tuple(self._declare(statement)), statement.keyword != "real")]

    def _parse(self, rule: str, start: int, end: int, formulas: Formulas | None = None) -> Node:
        local = formulas.local if formulas else {}

        def arity(name: str) -> int | None:
            found = local.get(name) or self.names.get(name)
            return found.shown if isinstance(found, Function) else 0 if found else None

        return parse(self.source, rule, Lexer(self.source, arity).tokens(start, end), start)

    def _head(self, start: int, end: int) -> tuple[str, list[Term] | None, int]:
        """A name, its parameters if it has brackets, and where they end."""
        if not (head := _HEAD.match(self.source.text, start, end)):
            found = self.source.text[start:end].split()
            raise self.source.error(
                start, f"a name is expected{f', not {found[0]}' if found else ''}"
            )
        name, typed = canonical(head["name"]), head["parameters"]
        names = [canonical(p.strip()) for p in re.split("[,;]", typed)] if typed is not None else []
        if not all(p.isidentifier() for p in names) or len(set(names)) < len(names):
            cause = "parameters are distinct names; write cases as `= 1 if n = 0`"
            raise self.source.error(start, cause)
        for each in filter(reserved, (name, *names)):
            raise self.source.error(start, f"{each} is part of the language, and cannot be a name")
        sorts = (isinstance(v := self.names.get(p), Term) and is_integer(v) for p in names)
        parameters = list(map(variable, names, sorts))
        return name, parameters if typed is not None else None, head.end()

    def _declare(self, statement: _Statement) -> Iterator[Term]:
        text, position, integer = self.source.text, statement.start, statement.keyword != "real"
        while (
            gap := _BETWEEN_NAMES.match(text, position, statement.end)
        ) and gap.end() < statement.end:
            if text[gap.end()] in "<>=≤≥":
                raise self.source.error(gap.end(), "put conditions on a line that starts `assume`")
            name, parameters, position = self._head(gap.end(), statement.end)
            new = (
                Function(name, tuple(parameters), integer, len(parameters)) if parameters else None
            )
            self._introduce(name, new or variable(name, integer), gap.end())
            yield new(*new.parameters) if new else variable(name, integer)

    def _introduce(self, name: str, meaning: Term | Function, offset: int) -> None:
        if self.names.setdefault(name, meaning) != meaning:
            raise self.source.error(offset, f"{name} is already in use")

    def _conditions(self, items: Node, formulas: Formulas) -> list[Term]:
        """`a, b > 0` says the same of both."""
        found, waiting = [], []
        for item in _nodes(items):
            if _is_bare(item):
                waiting.append(item)
                continue
            if waiting and (item.data != "chain" or len(item.children) != 3):
                break
            shared = [Node("chain", [*bare.children, *item.children[1:]]) for bare in waiting]
            found += [formulas.condition(each) for each in (*shared, item)]
            waiting = []
        return found + [formulas.condition(bare) for bare in waiting]

    def _assume(self, statement: _Statement) -> Assumed:
        items, *where = _nodes(self._parse("assume", statement.start, statement.end))
        formulas, steps = self.formulas, list[tuple[bool, Term]]()
        for item in _nodes(_nodes(where[0])[0]) if where else ():
            if _is_bare(item) or item.data == "range":
                name = first_token(item)
                integer = item.data == "range" or is_integer(formulas.variable(name))
                declared = self.names.get(name) == variable(str(name), integer)
                formulas, var = (
                    (formulas, variable(str(name), integer))
                    if declared
                    else formulas.with_local(str(name), True)
                )
                steps.append((True, var))
            if not _is_bare(item):
                steps.append((False, formulas.condition(item)))
        if where and "all" in where[0].children and not any(binds for binds, _ in steps):
            raise self.source.error(statement.start, "name the variables first: for all t, t >= 0")

        def wrap(inner: Term, step: tuple[bool, Term]) -> Term:
            return (
                make("forall", bound(step[1], inner))
                if step[0]
                else make("implies", step[1], inner)
            )

        new = [reduce(wrap, reversed(steps), c) for c in self._conditions(items, formulas)]
        self.assumptions += tuple(new)
        mentioned = frozenset().union(*map(symbols, new))
        group = connected(mentioned, {h: symbols(h) for h in self.assumptions})
        if self.prover.scope([*group, *new]).contradiction:
            raise self.source.error(statement.start, "the assumptions contradict each other")
        return Assumed(tuple(new))

    def _example(self, statement: _Statement) -> None:
        items = _nodes(self._parse("assume", statement.start, statement.end))[0]
        self.example = dict(self.example)
        for equation in self._conditions(items, self.formulas):
            left = equation.args[0]
            unknown = left.op == "call" and type(left.label) is Function
            plain = unknown and all(a.op == "variable" for a in left.args)
            if equation.op != "=" or not (plain or left.op == "variable"):
                raise self.source.error(statement.start, "an example reads: n = 1, X(k, t) = ...")
            renamed = dict(zip(left.args, left.label.parameters, strict=True)) if unknown else {}
            self.example[replace(left, renamed)] = replace(equation.args[1], renamed)

    def _define(self, statement: _Statement) -> Defined:
        name, typed, start = self._head(statement.start, statement.end)
        if name in self.names:
            raise self.source.error(start, f"{name} is already in use")
        shown = typed or []
        # The first reading finds the outer variables that the body depends on.
        apart = tuple(variable(p.name + "'", is_integer(p)) for p in shown)
        body, _, _ = self._body(Function(name, apart, False, len(shown)), shown, start, statement)
        outer = [v for v in self.names.values() if isinstance(v, Term) and v in body.free]
        own = [a if p in outer else p for p, a in zip(shown, apart, strict=True)]
        head = Function(name, (*own, *outer), False, len(shown))
        body, guards, domain = self._body(head, shown, start, statement)
        standing = [a for a in self.assumptions if a.free <= set(outer)]
        for (one, here), (two, there) in combinations(guards, 2):
            if not self.prover.scope([*standing, *domain, one, two]).contradiction:
                cause = f"this case may overlap the one on line {here}; make them exclusive"
                raise InputError(cause, self.source.name, there)
        try:
            self.names[name] = made = definition(self.prover, head, body, self.assumptions, domain)
        except TooLarge:
            raise
        except Refusal as refusal:
            advice = (
                "an `int` argument has to move towards a case that ends it, as in `1 if n <= 0`"
            )
            raise self.source.error(
                start, f"{name} cannot be defined: {refusal}; {advice}"
            ) from None
        return Defined(made, made.body)

    def _body(
        self, head: Function, shown: list[Term], start: int, statement: _Statement
    ) -> tuple[Term, list[tuple[Term, int | None]], list[Term]]:
        """A definition's body, its guards with their lines, and its own conditions."""
        local = {p.name: own for p, own in zip(shown, head.parameters, strict=False)}
        formulas = Formulas(self.source, self.names, {head.name: head, **local})
        cases: list[tuple[Term, Term | None]] = []
        guards, domain = [], []
        for node in _nodes(self._parse("define", start, statement.end, formulas)):
            if node.data == "where":
                domain = self._conditions(_nodes(node)[0], formulas)
                continue
            if cases and not cases[-1][1]:
                raise formulas.error(node, "only the last case can do without `if condition`")
            value, *guard = _nodes(node)
            cases.append((formulas.term(value), formulas.condition(*guard) if guard else None))
            if condition := cases[-1][1]:
                guards.append((condition, first_token(node).line))
        body = UNDEFINED
        for value, condition in reversed(cases):
            body = make("if", condition, value, body) if condition else value
        whole = join("and", (part for condition in domain for part in parts(condition, "and")))
        return make("if", whole, body, UNDEFINED) if domain else body, guards, domain

    def _claim(self, statement: _Statement) -> Claim:
        line = self.source.line(statement.start)
        named = _CLAIM_NAME.match(self.source.text, statement.start, statement.end)
        name = (named and " ".join(named["name"].split())) or f"line {line}"
        if name in self.claims:
            cause = f"line {self.claims[name].line} already has a claim named {name}"
            raise self.source.error(statement.start, cause)
        start = named.end() if named else statement.start
        chain, *clauses = _nodes(self._parse("claim", start, statement.end))
        if not (links := self.formulas.links(chain)):
            raise self.formulas.error(chain, "a claim needs one of = < <= > >=")
        for link in links:
            at = link.place.start if link.place else 0
            if self.source.text[at] == "!" and not self.source.text[at - 1].isspace():
                raise self.source.error(at, "n!=m may mean n! = m or n != m; add a space")
        conditions, using, method = list[Term](), list[str](), None
        for clause in clauses:
            if clause.data == "where":
                items = _nodes(clause)[0]
                if "all" not in clause.children or not all(map(_is_bare, _nodes(items))):
                    conditions += self._conditions(items, self.formulas)
            elif clause.data == "using":
                using += [self._lemma(label) for label in clause.children[1:]]
            elif method:
                raise self.formulas.error(clause, "a claim has one `by`; split it into two claims")
            else:
                method = self._method(clause)
        self.claims[name] = Claim(
            name,
            tuple(links),
            self.assumptions,
            tuple(conditions),
            method,
            tuple(using),
            statement.keyword == "erratum",
            line,
            self.example,
        )
        return self.claims[name]

    def _lemma(self, label: Any) -> str:
        name = str(label) if label in self.claims else str(label).rstrip(".")
        if name not in self.claims:
            close = near_miss(name, list(self.claims))
            advice = f"; did you mean {close}?" if close else ""
            raise self.formulas.error(label, f"no earlier claim is named {name}{advice}")
        if self.claims[name].erratum:
            raise self.formulas.error(label, f"{name} is an erratum, and cannot be used")
        return name

    def _method(self, clause: Node) -> Method:
        children: list[Any] = clause.children
        name, last, formulas = str(children[1]), children[-1], self.formulas
        items = _nodes(last) if isinstance(last, Node) else []
        if name == "similarity" and not items and last.type == "FUNCTION":
            return Method("similarity", (formulas.matrix(last),))
        if name == "cases" and items:
            return Method("cases", tuple(map(formulas.condition, items)))
        if name == "uniqueness" and len(children) == 2:
            return Method("uniqueness")
        if name == "induction" and len(children) == 2:
            return Method("induction")
        if name == "induction" and len(items) == 1 and _is_bare(items[0]):
            var = formulas.term(_nodes(items[0])[0])
            if var.op != "variable" or not is_integer(var):
                raise formulas.error(last, "induction needs a variable that is declared `int`")
            return Method("induction", (var,))
        usage = "by induction on n, by cases k = 0, by uniqueness, by similarity through B"
        raise formulas.error(clause, f"the methods are: {usage}")


def _nodes(node: Node) -> list[Node]:
    return [child for child in node.children if isinstance(child, Node)]


def _is_bare(item: Node) -> bool:
    """Whether an item of a list is a formula with no relation in it."""
    if item.data != "chain" or len(item.children) > 1:
        return False
    [inner] = _nodes(item)
    return inner.data != "group" or _is_bare(_nodes(inner)[0])
