"""PRISM and JANI models. Storm reads them and builds the chain, and solves nothing."""

import json
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from fractions import Fraction
from functools import cache, cached_property
from pathlib import Path, PurePath
from typing import Any

from derive.errors import InputError
from derive.kernel.terms import ONE, ZERO, Term, variable
from derive.language.source import Source
from derive.models.builder import ModelBuilder
from derive.models.formats.prism_arithmetic import Arithmetic, check_literals
from derive.models.formats.prism_constants import deciding, without_extrema
from derive.models.graph import MAX_STATES
from derive.models.graph_builder import GraphBuilder
from derive.models.model import Reward
from derive.models.rates import formula
from derive.models.settings import Value, as_term
from derive.suggestions import choices

_DEFINED = "defined"
_REAL = r"(?<![\w.])\d{1,20}(?:\.\d{1,20}(?:[eE]\+?\d\d?)?|[eE]\+?\d\d?)\b"
_LOOP = "derive_loop"
_KINDS = {
    "dtmc": "a discrete-time Markov chain",
    "mdp": "a Markov decision process",
    "pomdp": "a partially observable Markov decision process",
    "ma": "a Markov automaton",
    "ctmdp": "a continuous-time Markov decision process",
    "pta": "a probabilistic timed automaton",
    "smg": "a stochastic game",
}
_OLD_NAMES = {"probabilistic": "dtmc", "nondeterministic": "mdp", "stochastic": "ctmc"}
_KIND = re.compile(rf"(?m)^\s*({'|'.join(['ctmc', 'popta', *_KINDS, *_OLD_NAMES])})\b")
_CONSTANT = re.compile(r"\bconst\s+(?:(int|double|bool)\s+)?(\w+)(\s*=[^;]*)?;")
_INSTALL = 'it needs Storm: run pip install stormpy (in a clone of derive: pip install ".[storm]")'


def _storm() -> Any:
    try:
        import stormpy
    except ImportError:
        raise InputError(f"this is a PRISM or JANI model, and {_INSTALL}") from None
    if not hasattr(stormpy, "instantiate_constants"):
        raise InputError("this needs stormpy 2; run pip install --upgrade stormpy")
    stormpy.developer.set_log_level(stormpy.developer.LogLevel.OFF)
    return stormpy


@contextmanager
def _storm_errors(name: str, what: str = "") -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise InputError(
            f"its chain is too large; the limit is {MAX_STATES:,} states", name
        ) from None
    except (RuntimeError, _storm().exceptions.StormError) as error:
        words = " ".join(re.sub(r"\w+Exception: |(?i: in file) '?\S+", "", str(error)).split())
        line = None if what else re.search(r"(?i)\bline (\d+)|\bat (\d+):\d+", words)
        cause = f"{what}Storm says: {words[:400].rstrip(' ^')}"
        cause += "; a label must be in double quotes" * ("Parsing" in words and bool(what))
        cause += "; it cannot compute mod, log or a root exactly" * ("any_cast" in words)
        raise InputError(cause, name, int(line[1] or line[2]) if line else None) from None


def _require_chain(kind: str) -> None:
    if (kind := _OLD_NAMES.get(kind, kind)) != "ctmc":
        known = f"{_KINDS[kind]} ({kind})" if kind in _KINDS else f"of the type {kind}"
        raise InputError(f"this model is {known}; derive solves continuous-time chains (ctmc)")


def _prism(source: Source, builder: ModelBuilder, busy: bool) -> tuple[Any, dict[str, str]]:
    """Parse a PRISM file. Also returns each constant's type, or `_DEFINED` if it has a value.

    A constant that the user sets loses the value that the file gives it. Storm gives no reward to a
    state without transitions, so with `busy`, every state gets one that leads back to it.
    """
    text, opened = re.sub(r"//.*|[^\S\n]", " ", source.text), dict[str, str]()
    _require_chain(kind[1] if (kind := _KIND.search(text)) else "mdp")
    check_literals(text)
    if busy and "endsystem" not in text:
        text += f"\nmodule {_LOOP} [{_LOOP}] true -> 1 : true; endmodule"
    text = without_extrema(re.sub(r"\bstochastic\b", "ctmc", text, count=1))

    def constant(match: re.Match[str]) -> str:
        if match[3] and match[2] not in builder.settings:
            opened[match[2]] = _DEFINED
            return match[0]
        opened[match[2]] = match[1] or "int"
        return f"const {opened[match[2]]} {match[2]};" + "\n" * match[0].count("\n")

    return _program(_CONSTANT.sub(constant, text)), opened


def _program(text: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.prism")).write_text(text, "utf-8")
        return _storm().parse_prism_program(path, prism_compatibility=True, simplify=False)


def _tree(model: Any, jani: bool) -> Any:
    """A model in JANI's form, with exact numbers."""
    return json.loads(str(model if jani else model.to_jani([])[0]), parse_float=Fraction)


def _condition_trees(
    texts: Sequence[str], variables: Mapping[str, Sequence[Any]], reals: str
) -> Any:
    """Conditions as Storm prints them, in JANI's form. Storm converts only whole models.

    It prints the decimal 0.1 as 1/10. Each gets a name, or the conversion would compute with it.
    `reals` is a pattern for such numbers.
    """
    names: dict[str, Fraction] = {}

    def named(match: re.Match[str]) -> str:
        names[name := f"derive_number_{len(names)}"] = Fraction(match[0])
        return name

    def with_numbers(tree: Any) -> Any:
        if isinstance(tree, dict):
            return {key: with_numbers(part) for key, part in tree.items()}
        return list(map(with_numbers, tree)) if isinstance(tree, list) else names.get(tree, tree)

    plain = [re.sub(reals, named, re.sub(r'"[^"]*"', "true", text)) for text in texts]
    kinds = {x: "bool" if isinstance(own[0], bool) else "[0..1]" for x, own in variables.items()}
    parts = [
        "ctmc",
        *(f"const double {name};" for name in names),
        "module m",
        *(f"{name} : {kind};" for name, kind in kinds.items()),
        "[] true -> 1 : true; endmodule",
        *(f'label "derive_label_{i}" = {text};' for i, text in enumerate(plain)),
    ]
    return with_numbers(_tree(_program(" ".join(parts)), False)["automata"])


@cache
def _is_nearest(value: Fraction) -> bool:
    """Whether Storm's double for a real literal is the nearest one. It is asked in a tiny model."""
    storm, (top, bottom) = _storm(), value.as_integer_ratio()
    if max(abs(top), bottom) >= 2**53:
        return False
    program = _program(
        "ctmc const double c; module m x : [0..1] init 1; [] true -> 1 : true; endmodule "
        f'label "same" = x*c = (x*{top})/{bottom};'
    )
    program = storm.instantiate_constants(program, {"c": storm.Rational(str(value))})[0]
    chain = storm.build_model[storm.Rational](program)
    return bool(chain.labeling.get_states("same").get_number_of_set_bits())


def _jani(source: Source, builder: ModelBuilder, busy: bool) -> tuple[Any, dict[str, str]]:
    try:
        model, opened = json.loads(source.text), dict[str, str]()
        _require_chain(str(model["type"]))
        model["properties"] = []
        for automaton in model["automata"] if busy else ():
            automaton["edges"] += [
                {
                    "location": x["name"],
                    "rate": {"exp": 1},
                    "destinations": [{"location": x["name"]}],
                }
                for x in automaton["locations"]
            ]
        for constant in model.get("constants", ()):
            if "value" not in constant or constant["name"] in builder.settings:
                constant.pop("value", None)
                kind = constant["type"]
                opened[constant["name"]] = kind["base"] if isinstance(kind, dict) else kind
            else:
                opened[constant["name"]] = _DEFINED
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON: {error.msg}", source.name, error.lineno) from None
    except (KeyError, TypeError, AttributeError):
        raise InputError("this is JSON, but not a JANI model") from None
    return _storm().parse_jani_model_from_string(json.dumps(model))[0], opened


def _values(opened: Mapping[str, str], builder: ModelBuilder) -> dict[str, Any]:
    """The values that the user has given to undefined constants, in the form that Storm needs."""
    found: dict[str, Any] = {}
    for name, kind in ((name, kind) for name, kind in opened.items() if kind != _DEFINED):
        value = builder.settings.value(builder.settings.notice(variable(name)), {})
        for var in value.free if isinstance(value, Term) else ():
            if opened.get(var.name) == _DEFINED:
                advice = f"write its number, or make it a symbol with --set {var.name}={var.name}"
                raise InputError(f"--set: the file gives {var.name} a value; {advice}")
        if kind == "bool" and name in builder.settings:
            truths = {variable("true"): True, variable("false"): False, 1: True, 0: False}
            if value not in truths:
                raise InputError(f"--set: {name} must be true or false")
            found[name] = truths[value]
        elif kind == "int" and name in builder.settings:
            if not isinstance(value, Fraction) or value.denominator != 1 or abs(value) >= 2**63:
                raise InputError(f"--set: {name} must be a whole number")
            found[name] = int(value)
        elif isinstance(value, Fraction) and value:  # Storm cannot build with a rate of 0
            found[name] = _storm().Rational(str(value))
    return found


def _part(name: str, value: object) -> str:
    return "!" * (not value) + name if isinstance(value, bool) else f"{name}={value}"


class StormModel:
    """A model's chain, as Storm has built it."""

    def __init__(
        self, source: Source, builder: ModelBuilder, conditions: Mapping[str, str]
    ) -> None:
        """`conditions` maps an option, such as --failed, to its condition on the states."""
        storm, self._builder, self._name = _storm(), builder, source.name
        jani = PurePath(source.name).suffix.lower() == ".jani" or '"jani-version"' in source.text
        self._rewarded = "--reward" in conditions
        busy = self._rewarded and '"deadlock"' not in " ".join(conditions.values())
        with _storm_errors(source.name):
            model, opened = (_jani if jani else _prism)(source, builder, busy)
            values = _values(opened, builder)
            model = storm.instantiate_constants(model, values)[0] if values else model
        declared = json.loads(source.text).get("variables", ()) if jani else ()
        self._transient = {each["name"] for each in declared if each.get("transient")}
        self._transient_real = any(x.get("transient") and x["type"] == "real" for x in declared)
        self._formulas: dict[str, Any] = {}
        for option, text in conditions.items():
            faults = suppress(InputError) if option == "--reward" else nullcontext()
            with faults, _storm_errors(source.name, f"{option}: "):
                self._formulas[option] = storm.parse_property(f"S=? [{text}]", model)
        options = storm.BuilderOptions(list(self._formulas.values()))
        options.set_build_all_labels()
        options.set_build_all_reward_models("--reward" in conditions)
        options.set_exploration_checks()
        symbols = sorted(n for n, kind in opened.items() if kind != _DEFINED and n not in values)
        if symbols and not model.undefined_constants_are_graph_preserving:
            needed = [name for name in symbols if opened[name] in ("int", "bool")] or symbols
            names = ", ".join(f"{name}=..." for name in needed)
            raise InputError(
                f"its states depend on undefined constants; give them values with --set {names}"
            )
        with _storm_errors(source.name):
            asked = " ".join(str(x.get_raw_formula()) for x in self._formulas.values())
            whole = _tree(model, jani)
            if names := ", ".join(
                f"{n}=..." for n in (deciding(whole, symbols, asked) if symbols else ())
            ):
                raise InputError(
                    "a condition depends on undefined constants; "
                    f"give them values with --set {names}"
                )
            arithmetic = Arithmetic(whole, not jani)
            typed = re.findall(_REAL, " ".join([source.text, *conditions.values()]))
            self._reals = (
                {*map(Fraction, typed), *arithmetic.real_constants()} if conditions else ()
            )
            # With symbols, Storm has no valuations for a JANI model that has real rewards.
            options.set_build_state_valuations(not (symbols and self._transient_real))
            number = storm.RationalFunction if symbols else storm.Rational
            self._chain = storm.build_model[number](model, options=options)
        if self._chain.nr_states > MAX_STATES:
            raise InputError(
                f"it has {self._chain.nr_states:,} states; the limit is {MAX_STATES:,}"
            )
        builder.spend(self._chain.nr_transitions)
        self._value = cache(self._read)
        with _storm_errors(source.name):
            asks = conditions and not jani
            program = str(model.substitute_constants().substitute_formulas()) if asks else ""
        self._check(arithmetic, program)

    def _check(self, arithmetic: Arithmetic, program: str) -> None:
        """`program` is the text of a PRISM model, with its constants and formulas put in."""
        texts = [str(x.get_raw_formula().subformula) for x in self._formulas.values()]
        labels = re.findall(r'(?m)^label ("\w+") = (.*);', program)
        texts += [text for name, text in labels if name in " ".join(texts)]
        for block in re.findall(r"(?ms)^rewards.*?^endrewards", program) * self._rewarded:
            for guard, value in re.findall(r"(?m)^\t(?:\[\w*\] )?(.*?)(?<! ): (.*);", block):
                texts += [guard, *[f"{value} > -1"] * bool(re.search(r"\?|floor|ceil", value))]
        whole = (str(x) for x in self._reals if x.denominator == 1 and not _is_nearest(x))
        reals = "|".join([r"\d+/\d+", *(rf"\b{x}\b" for x in whole)])  # 115.0 is printed as 115
        if risky := [text for text in texts if re.search(rf"{reals}|[*/^]|log|pow", text)]:
            with _storm_errors(self._name):
                arithmetic.add_conditions(_condition_trees(risky, self._variables, reals))
        for part in arithmetic.check(self._variables, _is_nearest):
            self._builder.warn(None, f"Storm computes {part} in floating point; it was not checked")

    @cached_property
    def _variables(self) -> dict[str, list[Any]]:
        """The value of each variable in each state, if Storm has kept them."""
        if not self._chain.has_state_valuations():
            return {}
        valuations = self._chain.state_valuations
        known = sorted(valuations.get_all_variables(), key=lambda var: var.name)
        own = (var for var in known if var.name not in self._transient)
        return {var.name: values for var in own if (values := valuations.get_values_states(var))}

    def _read(self, text: str) -> Value:
        with suppress(ValueError):
            return Fraction(text)
        value = self._builder.settings.value(formula(text), {})
        return (
            self._builder.settings.value(self._builder.simplified(value), {})
            if isinstance(value, Term)
            else value
        )

    def _states(self, option: str) -> list[int]:
        with _storm_errors(self._name, f"{option}: "):
            condition = self._formulas[option].get_raw_formula().subformula
            truths = _storm().model_checking(self._chain, condition)
            return [i for i in range(self._chain.nr_states) if truths[i]]

    def _names(self) -> list[str]:
        """Name the states by their variables, as in x=1&!b, or else by their numbers."""
        chain, columns = self._chain, []
        for name, values in self._variables.items():
            if any(values) or not name.startswith("_loc"):
                columns.append([_part(name, value) for value in values])
        names = list(map("&".join, zip(*columns, strict=True)))
        return names if len(set(names)) == chain.nr_states else [*map(str, range(chain.nr_states))]

    def drawing(self) -> GraphBuilder:
        drawing, chain = GraphBuilder(self._builder), self._chain
        names = self._names()
        for name in names:
            drawing.state(name, None)
        for i, source in enumerate(names):
            for entry in chain.transition_matrix.get_row(i):
                if entry.column != i:
                    drawing.arrow(source, names[entry.column], self._value(str(entry.value)), None)
        starts = self._states("--start") if "--start" in self._formulas else chain.initial_states
        if len(starts) != 1:
            raise InputError(f"it has {len(starts):,} initial states; choose one with --start")
        drawing.start = starts[0]
        if "--failed" in self._formulas:
            drawing.failed = set(self._states("--failed"))
            if not drawing.failed:
                raise InputError("--failed: no reachable state meets this condition")
        return drawing

    def reward(self, name: str) -> Reward:
        """The reward structure of that name, or else a reward of 1 where that condition holds."""
        chain, states = self._chain, range(self._chain.nr_states)
        known = {own or "1": structure for own, structure in chain.reward_models.items()}
        label = name.startswith('"') and name.strip('"') in chain.labeling.get_labels()
        if label or (structure := known.get(name.strip('"'))) is None:
            if "--reward" in self._formulas:
                return Reward(name, dict.fromkeys(self._states("--reward"), ONE), {})
            advice = choices(name, known) if known else "the model has none"
            raise InputError(f"--reward: there is no reward {name}; {advice}")
        if (
            structure.has_state_rewards
            and chain.labeling.get_states("deadlock").get_number_of_set_bits()
        ):
            raise InputError(
                "--reward: Storm gives no reward to a state without transitions; "
                "add a command such as [] x=1 -> 1 : true; for each of them"
            )
        held = structure.state_rewards if structure.has_state_rewards else ()
        moves = structure.state_action_rewards if structure.has_state_action_rewards else ()
        # Storm gives the mean reward per transition. Multiply it by the state's exit rate.
        earned = (mean * rate for mean, rate in zip(moves, chain.exit_rates, strict=False))
        terms = (
            {i: as_term(self._value(str(x))) for i, x in zip(states, each, strict=False)}
            for each in (held, earned)
        )
        return Reward(name, *({i: x for i, x in each.items() if x != ZERO} for each in terms))
