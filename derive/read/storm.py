"""PRISM and JANI models. Storm reads them and builds the chain, and solves nothing."""

import json
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from fractions import Fraction
from functools import cache
from pathlib import Path, PurePath
from typing import Any

from derive.errors import InputError
from derive.kernel.terms import ONE, ZERO, Term, variable
from derive.markov.model import MAX_STATES, Reward
from derive.prover.polynomials import simplified
from derive.read.graphs import Builder, Drawing, choices
from derive.read.rates import Value, as_term, formula
from derive.read.text import Source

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
_ROUNDED = re.compile(r'\blog\s*\(|"op":\s*"(log|exp)"|\bpow\s*\([^;,]*,[^;)]*[./]')
_INSTALL = 'it needs Storm: in a clone of derive run pip install ".[storm]", or pip install stormpy'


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
        raise InputError(cause, name, int(line[1] or line[2]) if line else None) from None


def _require_chain(kind: str) -> None:
    if (kind := _OLD_NAMES.get(kind, kind)) != "ctmc":
        known = f"{_KINDS[kind]} ({kind})" if kind in _KINDS else f"of the type {kind}"
        raise InputError(f"this model is {known}; derive solves continuous-time chains (ctmc)")


def _prism(source: Source, builder: Builder) -> tuple[Any, dict[str, str]]:
    """With the type of each constant that is left open. One that is set is opened first."""
    text, opened = re.sub("//.*", "", source.text), dict[str, str]()
    _require_chain(kind[1] if (kind := _KIND.search(text)) else "mdp")

    def constant(match: re.Match[str]) -> str:
        if match[3] and match[2] not in builder.settings:
            return match[0]
        opened[match[2]] = match[1] or "int"
        return f"const {opened[match[2]]} {match[2]};" + "\n" * match[0].count("\n")

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.prism")).write_text(_CONSTANT.sub(constant, text), "utf-8")
        return _storm().parse_prism_program(path, prism_compatibility=True, simplify=False), opened


def _jani(source: Source, builder: Builder) -> tuple[Any, dict[str, str]]:
    try:
        model, opened = json.loads(source.text), dict[str, str]()
        _require_chain(str(model["type"]))
        model["properties"] = []
        for constant in model.get("constants", ()):
            if "value" not in constant or constant["name"] in builder.settings:
                constant.pop("value", None)
                kind = constant["type"]
                opened[constant["name"]] = kind["base"] if isinstance(kind, dict) else kind
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON: {error.msg}", source.name, error.lineno) from None
    except (KeyError, TypeError, AttributeError):
        raise InputError("this is JSON, but no JANI model") from None
    return _storm().parse_jani_model_from_string(json.dumps(model))[0], opened


def _values(opened: Mapping[str, str], builder: Builder) -> dict[str, Any]:
    """Of the open constants that have numbers."""
    found: dict[str, Any] = {}
    for name, kind in opened.items():
        value = builder.settings.value(builder.settings.notice(variable(name)), {})
        if kind == "bool" and name in builder.settings:
            truths = {variable("true"): True, variable("false"): False, 1: True, 0: False}
            if value not in truths:
                raise InputError(f"--set: {name} is true or false")
            found[name] = truths[value]
        elif kind == "int" and name in builder.settings:
            if not isinstance(value, Fraction) or value.denominator != 1 or abs(value) >= 2**63:
                raise InputError(f"--set: {name} is a whole number")
            found[name] = int(value)
        elif isinstance(value, Fraction):
            found[name] = _storm().Rational(str(value))
    return found


def _part(name: str, value: object) -> str:
    """Of a state's name. A JANI automaton with one location has a variable that says nothing."""
    if isinstance(value, bool):
        return "!" * (not value) + name
    return "" if name.startswith("_loc") and not value else f"{name}={value}"


class StormModel:
    """A model's chain, as Storm has built it."""

    def __init__(self, source: Source, builder: Builder, conditions: Mapping[str, str]) -> None:
        """`conditions` are on states, by the option that gave each; a reward may be one."""
        storm, self._builder, self._name = _storm(), builder, source.name
        jani = PurePath(source.name).suffix.lower() == ".jani"
        with _storm_errors(source.name):
            model, opened = (_jani if jani else _prism)(source, builder)
            values = _values(opened, builder)
            model = storm.instantiate_constants(model, values)[0] if values else model
        declared = json.loads(source.text).get("variables", ()) if jani else ()
        self._transient = {each["name"] for each in declared if each.get("transient")}
        if _ROUNDED.search(source.text):
            builder.warn(None, "Storm rounds a root or a logarithm to a fraction")
        self._formulas: dict[str, Any] = {}
        for option, text in conditions.items():
            faults = suppress(InputError) if option == "--reward" else nullcontext()
            with faults, _storm_errors(source.name, f"{option}: "):
                self._formulas[option] = storm.parse_property(f"S=? [{text}]", model)
        options = storm.BuilderOptions(list(self._formulas.values()))
        options.set_build_all_labels()
        options.set_build_all_reward_models("--reward" in conditions)
        options.set_build_state_valuations()
        options.set_exploration_checks()
        symbols = sorted(opened.keys() - values.keys())
        if symbols and not model.undefined_constants_are_graph_preserving:
            needed = [name for name in symbols if opened[name] in ("int", "bool")] or symbols
            names = ", ".join(f"{name}=..." for name in needed)
            raise InputError(f"its states depend on open constants; give them with --set {names}")
        with _storm_errors(source.name):
            number = storm.RationalFunction if symbols else storm.Rational
            self._chain = storm.build_model[number](model, options=options)
        if self._chain.nr_states > MAX_STATES:
            raise InputError(f"it has {self._chain.nr_states:,} states, over {MAX_STATES:,}")
        builder.spend(self._chain.nr_transitions)
        self._value = cache(self._read)

    def _read(self, text: str) -> Value:
        with suppress(ValueError):
            return Fraction(text)
        value = self._builder.settings.value(formula(text), {})
        return (
            self._builder.settings.value(simplified(value), {})
            if isinstance(value, Term)
            else value
        )

    def _states(self, option: str) -> list[int]:
        with _storm_errors(self._name, f"{option}: "):
            condition = self._formulas[option].get_raw_formula().subformula
            truths = _storm().model_checking(self._chain, condition)
            return [i for i in range(self._chain.nr_states) if truths[i]]

    def drawing(self) -> Drawing:
        """A state's name is the condition that picks it out, such as x=1&!b."""
        drawing, chain = Drawing(self._builder), self._chain
        everything = sorted(chain.state_valuations.get_all_variables(), key=lambda var: var.name)
        variables = [var for var in everything if var.name not in self._transient]
        columns = [
            [_part(var.name, x) for x in chain.state_valuations.get_values_states(var)]
            for var in variables
        ]
        names = ["&".join(filter(None, parts)) for parts in zip(*columns, strict=True)]
        names = names if len(set(names)) == chain.nr_states else [*map(str, range(chain.nr_states))]
        for name in names:
            drawing.state(name, None)
        for i, source in enumerate(names):
            for entry in chain.transition_matrix.get_row(i):
                if entry.column != i:
                    drawing.arrow(source, names[entry.column], self._value(str(entry.value)), None)
        starts = self._states("--start") if "--start" in self._formulas else chain.initial_states
        if len(starts) != 1:
            raise InputError(f"it has {len(starts):,} start states; pick out one with --start")
        drawing.start = starts[0]
        if "--failed" in self._formulas:
            drawing.failed = set(self._states("--failed"))
            if not drawing.failed:
                raise InputError("--failed: no state that can be reached meets this condition")
        return drawing

    def reward(self, name: str) -> Reward:
        """A reward structure, by its name; or else 1 where a condition holds."""
        chain, states = self._chain, range(self._chain.nr_states)
        known = {own or "1": structure for own, structure in chain.reward_models.items()}
        if (structure := known.get(name.strip('"'))) is None:
            if "--reward" in self._formulas:
                return Reward(name, dict.fromkeys(self._states("--reward"), ONE), {})
            advice = choices(name, known) if known else "the model has none"
            raise InputError(f"--reward: there is no reward {name}; {advice}")
        held = structure.state_rewards if structure.has_state_rewards else ()
        moves = structure.state_action_rewards if structure.has_state_action_rewards else ()
        # Storm gives the mean reward of a move, which comes at the state's whole rate.
        earned = (mean * rate for mean, rate in zip(moves, chain.exit_rates, strict=False))
        terms = (
            {i: as_term(self._value(str(x))) for i, x in zip(states, each, strict=False)}
            for each in (held, earned)
        )
        return Reward(name, *({i: x for i, x in each.items() if x != ZERO} for each in terms))
