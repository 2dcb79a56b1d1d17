"""The timers of a model file, and their distributions."""

import re
from collections.abc import Sequence
from fractions import Fraction

from derive.errors import InputError
from derive.kernel.chains.chain import T
from derive.kernel.evaluation import computed
from derive.kernel.terms import ONE, Term, make, variable
from derive.language.tokens import canonical
from derive.models.builder import ModelBuilder
from derive.models.distributions import CALL, PARAMETERS, law_named
from derive.models.graph import Timer
from derive.models.model_file.lines import Line
from derive.models.settings import as_term
from derive.suggestions import choices, near_miss

MAX_TIMERS = 200

_FORM = "a timer is written `timer NAME` or `timer NAME : fixed(2)`"
_POWERS_OF_TIME = {"rate": -1, "stages": 0, "shape": 0, "mu": 0, "sigma": 0}  # others are times


class Timers:
    def __init__(self, builder: ModelBuilder, lines: Sequence[Line]) -> None:
        self._builder, self._used = builder, set[str]()
        self._declared: dict[str, tuple[int | None, str]] = {}
        for line in (line for line in lines if line.keyword == "timer"):
            with builder.at(line.number):
                if not (match := re.fullmatch(r"([^\s:=~,()]+)\s*(?:[:=~]\s*(.+))?", line.text)):
                    raise InputError(_FORM)
                if match[1] in self._declared:
                    raise InputError(f"there are two timers named {match[1]}")
                if len(self._declared) == MAX_TIMERS:
                    raise InputError(f"the model has over {MAX_TIMERS} timers")
                self._declared[match[1]] = line.number, match[2] or "any"
        texts = " ".join(line.text for line in lines if line.keyword in ("arrow", "timer"))
        words = re.findall(r"[^\W\d]\w*", texts) if self._declared else []
        taken = {*map(canonical, words), *builder.settings.symbols}
        self._names = _names(list(self._declared), taken)
        self._timers = {name: self._timer(name) for name in self._declared}

    def __contains__(self, name: str) -> bool:
        return name in self._timers

    def named(self, name: str) -> Timer:
        alike = [own for own in self._timers if own.casefold() == name.casefold()]
        if name not in self and len(alike) != 1:
            advice = choices(name, self._timers) if self._timers else f"add a line `timer {name}`"
            if name[0].isdigit():
                advice = (
                    f"for a fixed time, add `timer wait : fixed({name})` and write `after wait`"
                )
            raise InputError(f"there is no timer {name}; {advice}")
        self._used.add(name := name if name in self else alike[0])
        return self._timers[name]

    def warn_of_unused(self) -> None:
        for name in (name for name in self._declared if name not in self._used):
            self._builder.warn(self._declared[name][0], f"no arrow uses the timer {name}")

    def _timer(self, name: str) -> Timer:
        builder, (line, text) = self._builder, self._declared[name]
        if name in builder.settings:
            raise InputError(
                f"{name} is a timer; set it to a distribution, such as fixed(5)", builder.name
            )
        if name in builder.laws:
            with builder.at(line):  # --set may still name the replaced distribution's symbols
                for term in self._parameters(name, text)[1]:
                    builder.settings.notice(term)
            line, text = None, builder.laws.pop(name)
        with builder.at(line, f"--set {name}: " * (line is None)):
            law, terms = self._parameters(name, text)
            values = [builder.settings.value(builder.settings.notice(x), {}) for x in terms]
            parameters = tuple(map(as_term, values))
            for key, term in zip(PARAMETERS[law], terms, strict=True):
                builder.check_unit(term, _POWERS_OF_TIME.get(key, 1), line, f"the {key} of {name}")
            self._check_parameters(name, law, parameters, line)
            stages = values[0]
            if law == "erlang" and isinstance(stages, Fraction) and stages.denominator != 1:
                raise InputError("erlang needs a whole number of stages; otherwise use gamma")
        return Timer(name, law, parameters, self._names[name])

    def _parameters(self, name: str, text: str) -> tuple[str, list[Term]]:
        match = CALL.fullmatch(text)
        if not match or (law := law_named(match[1])) not in PARAMETERS:
            close = match and near_miss(match[1], list(PARAMETERS))
            advice = f"did you mean {close}?" if close else f"choose from {', '.join(PARAMETERS)}"
            raise InputError(f"there is no distribution {match[1] if match else text}; {advice}")
        wanted, inside = PARAMETERS[law], (match[2] or "").strip()
        if law == "any" and not inside:
            return law, [variable(self._names[name][1])]
        given: dict[str, Term] = {}
        items = _items(inside, len(wanted))
        for usual, item in zip(wanted, items, strict=False):
            key, _, value = item.rpartition("=")
            given[canonical(key.strip()).lower() or usual] = self._builder.formulas.formula(value)
        for other in given.keys() & {"mean", "scale"} if wanted[-1] == "rate" else ():
            shape = given.get(wanted[0], ONE) if other == "mean" else ONE
            given["rate"] = shape / given.pop(other)
        if given.keys() != set(wanted) or len(items) != len(wanted):
            raise InputError(f"the form is {law}({', '.join(wanted)})")
        return law, [given[key] for key in wanted]

    def _check_parameters(
        self, name: str, law: str, given: Sequence[Term], line: int | None
    ) -> None:
        positive = dict(zip(PARAMETERS[law], given, strict=True))
        if any(T in term.free for term in given):
            raise InputError("a distribution cannot contain t, which is time")
        if law in ("lognormal", "normal"):  # the first parameter may be negative
            del positive[PARAMETERS[law][0]]
        if law == "uniform":
            low, high = given
            if not (low.free or high.free) and not computed(
                make("and", make(">=", low, 0), make("<", low, high))
            ):
                raise InputError(f"the bounds of {name} must satisfy 0 <= low < high")
            positive = {"width": high - low} | ({"low end": low} if low.free else {})
        for key, term in positive.items():
            what = f"the {key} of {name}"
            if (
                computed(make("<=", term, 0))
                if not term.free
                else not self._builder.rate(term, line, what)
            ):
                raise InputError(f"{what} has to be positive")


def _items(text: str, count: int) -> list[str]:
    """Split the arguments.

    `;` and `, ` are tried before a bare comma, which may be a decimal one.
    """
    for separator in (";", r",\s", ",") if count > 1 else (";", r",\s"):
        if len(items := re.split(rf"{separator}(?![^()]*\))", text)) > 1:
            return items
    return [text] if text else []


def _names(timers: Sequence[str], taken: set[str]) -> dict[str, tuple[str, str]]:
    """Symbols for each timer's transform and mean: g and nu, or g_1 and nu_1 among several."""
    ends = [re.sub(r"^.*?(\d*)$", r"\1", name) for name in timers]
    if not all(ends) or len(set(ends)) < len(ends):
        plain = all(re.fullmatch("[A-Za-z0-9]+", name) for name in timers)
        ends = list(timers) if plain else [str(i + 1) for i in range(len(timers))]

    def free(*stems: str) -> list[str]:
        options = ([f"{stem}_{end}" if ends[1:] else stem for end in ends] for stem in stems)
        return next((names for names in options if taken.isdisjoint(names)), [])

    longest = "x" * max(map(len, taken), default=0)
    pairs = zip(
        free("g", "h", "G", f"g{longest}"), free("nu", "tau", "T", f"m{longest}"), strict=True
    )
    return dict(zip(timers, pairs, strict=True))
