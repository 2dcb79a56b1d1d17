"""Turns the user's input into a `Model` and a `Request`."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from pathlib import PurePath

from derive.errors import InputError
from derive.kernel.chains.chain import T
from derive.kernel.errors import Refusal
from derive.kernel.evaluation import computed
from derive.kernel.terms import Term, make, number, variable
from derive.language.source import Source
from derive.models.builder import GraphBuilder, ModelBuilder, RateReviewer
from derive.models.distributions import is_law
from derive.models.formats.matrix import draw_matrix, value_of
from derive.models.formats.prism import StormModel
from derive.models.formats.table import draw_table
from derive.models.inputs import Arrows, Matrix, ModelInput, Request
from derive.models.model import Model
from derive.models.model_file.reader import assignments, read_model
from derive.models.rates import Settings, as_term, formula, name_of
from derive.names import is_for_storm
from derive.suggestions import near_miss

MAX_TIMES = 10_001
_TABLES = (".csv", ".tsv", ".tab")


@contextmanager
def in_option(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, Refusal) as error:
        raise InputError(
            f"{name}: {error.cause if isinstance(error, InputError) else error}"
        ) from None


def _term(given: str | Term) -> Term:
    return formula(given) if isinstance(given, str) else given


def read_problem(
    given: ModelInput, reviewer: RateReviewer, extra: Mapping[str, int], freed: Iterable[str] = ()
) -> tuple[Model, Request]:
    """Read the model. `extra` gives more values; names in `freed` stay symbols even if set."""
    values, laws = dict[str, Term](), dict[str, str]()
    with in_option("--set"):
        for item in given.values:
            for name, value in assignments(item) if isinstance(item, str) else [item]:
                if isinstance(value, str) and is_law(value):
                    laws[name.strip()] = value
                    continue
                name = name if "\\" in name or "{" in name else name_of(name)  # SymPy allows TeX
                if name in values or name in extra:
                    raise InputError(f"{name} is given two values")
                values[name] = _term(value)
    values |= {k: number(v) for k, v in extra.items()} | {k: variable(k) for k in freed}
    builder = ModelBuilder(given.name, Settings(values), reviewer)
    builder.laws = laws
    model = _model(given, builder)
    for name in laws:  # each timer has removed its own entry, so these are unused
        raise InputError(
            f"--set: the model has no timer {name}; only a timer can be set to a distribution"
        )
    if given.expand:
        with builder.at(None):
            model = model.expanded()
    with in_option("--rare"):
        names = [name_of(name) for text in given.rare for name in re.split(r"[,\s]+", text) if name]
        rare = [v for name in names for v in _symbols(model, name)]
    return model, Request(
        _times(given, builder.settings, model), given.digits, tuple(rare), given.explain
    )


def _symbols(model: Model, name: str) -> list[Term]:
    """The symbol of that name, or else all its indexed forms, such as lambda_1 and lambda_2."""
    known = sorted(var.name for var in model.symbols)
    if not (
        found := [n for n in known if n == name] or [n for n in known if n.startswith(f"{name}_")]
    ):
        close = near_miss(name, known)
        raise InputError(f"no rate contains {name}" + f"; did you mean {close}?" * bool(close))
    return list(map(variable, found))


def _model(given: ModelInput, builder: ModelBuilder) -> Model:
    source, failed = given.model, given.failed
    built = isinstance(source, Source) and is_for_storm(source.name)
    if given.reward is not None and not built:
        raise InputError("--reward needs a PRISM or JANI model", given.name)
    if isinstance(source, Source) and not built and not _is_table(source):
        text = failed if failed is None or isinstance(failed, str) else ", ".join(failed)
        return read_model(source, builder, given.start, text, given.assume)
    for text in given.assume:
        with builder.at(None, "--assume: "):
            builder.assume(text, None)
    if isinstance(source, Source) and built:
        return _read_with_storm(given, source, builder)
    drawing = draw_table(source, builder) if isinstance(source, Source) else _drawn(source, builder)
    with builder.at(None, "--start: "):
        drawing.start = 0 if given.start is None else drawing.known(given.start)
    if isinstance(failed, str):
        items = [failed] if failed in drawing.numbers else map(str.strip, re.split("[,;]", failed))
        failed = tuple(
            n for item in items for n in ([item] if item in drawing.numbers else item.split())
        )
    with builder.at(None, "--failed: "):
        drawing.failed = set(map(drawing.known, failed or ()))
    return builder.finished(drawing.graph())


def _read_with_storm(given: ModelInput, source: Source, builder: ModelBuilder) -> Model:
    failed = (
        " | ".join(f"({x})" for x in given.failed)
        if isinstance(given.failed, tuple)
        else given.failed
    )
    options = {"--start": given.start, "--failed": failed, "--reward": given.reward}
    with builder.at(None):
        built = StormModel(source, builder, {k: x for k, x in options.items() if x is not None})
        reward = None if given.reward is None else built.reward(given.reward)
        return builder.finished(built.drawing().graph(typed=False), reward)


def _is_table(source: Source) -> bool:
    """Decide by the suffix. A file with another suffix is a table if it contains no `->`."""
    suffix = PurePath(source.name).suffix.lower()
    if suffix == ".proof":
        raise InputError("this is a proof file; check it with `derive check`", source.name)
    return suffix in _TABLES or (suffix != ".model" and not re.search("[-−–—]>|→", source.text))


def _drawn(given: Arrows | Matrix, builder: ModelBuilder) -> GraphBuilder:
    drawing = GraphBuilder(builder)
    if isinstance(given, Matrix):
        draw_matrix(builder, drawing, given.states, [(None, row) for row in given.rows])
        return drawing
    with builder.at(None):
        if not given.arrows:
            raise InputError("the model has no arrows")
        builder.spend(len(given.arrows))
        for state in given.states:
            drawing.state(state, None)
        for source, target, rate in given.arrows:
            drawing.arrow(source, target, value_of(builder, rate), None)
    return drawing


def _times(given: ModelInput, settings: Settings, model: Model) -> tuple[Term, ...]:
    with in_option("--table" if given.table else "--at"):
        if given.table:
            return tuple(map(number, _table(given.table, settings)))
        values = [settings.value(_term(time), {}) for time in given.times]
        times = tuple(map(as_term, values))
        for time in times:
            if T in time.free or not time.free <= model.symbols:
                raise InputError("a time must be a number, or a formula in the model's symbols")
            if not time.free and not computed(make(">=", time, 0)):
                raise InputError("a time cannot be negative")
        if times[1:] and values != sorted({x for x in values if isinstance(x, Fraction)}):
            raise InputError("a list of times must contain rational numbers in increasing order")
        return times


def _table(text: str, settings: Settings) -> list[Fraction]:
    """`first..last`, `first..last:step`, or times separated by semicolons or spaces."""

    def time(text: str) -> Fraction:
        if not isinstance(value := settings.value(formula(text), {}), Fraction) or value < 0:
            raise InputError(f"a time must be a number >= 0, not {text}")
        return value

    if not (match := re.fullmatch(r"(.+?)(?:\.\.\.?|…)([^:]+)(?::(.+))?", text)):
        separator = r"[;\s]+|,\s+" if re.search(r"[;\s]", text.strip()) else ","
        if separator == "," and text.count(",") == 1 and "." not in text:
            raise InputError(f"is {text} one time or two? Separate the times with semicolons")
        return sorted({time(each.rstrip(",")) for each in re.split(separator, text.strip())})
    first, last = time(match[1]), time(match[2])
    step = time(match[3]) if match[3] else (last - first) / 10
    if not first < last or not step:
        raise InputError("write FIRST..LAST or FIRST..LAST:STEP, with FIRST < LAST and STEP > 0")
    if (count := (last - first) // step + 1) > MAX_TIMES:
        raise InputError(f"a table can have at most {MAX_TIMES:,} rows")
    return [first + i * step for i in range(count)]
