"""Turns the user's input into a `Model` and a `Request`."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from derive.errors import InputError
from derive.kernel.errors import Refusal
from derive.kernel.terms import Term, number, variable
from derive.language.source import Source
from derive.models.builder import ModelBuilder, RateReviewer
from derive.models.choice import read_any
from derive.models.distributions import is_law
from derive.models.inputs import ModelInput, Request
from derive.models.model import Model
from derive.models.model_file.reader import assignments
from derive.models.rates import FormulaReader, name_of
from derive.models.settings import Settings
from derive.models.times import read_times
from derive.suggestions import near_miss


@contextmanager
def in_option(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, Refusal) as error:
        raise InputError(
            f"{name}: {error.cause if isinstance(error, InputError) else error}"
        ) from None


def read_problem(
    given: ModelInput, reviewer: RateReviewer, extra: Mapping[str, int], freed: Iterable[str] = ()
) -> tuple[Model, Request]:
    """Read the model. `extra` gives more values; names in `freed` stay symbols even if set."""
    fixed = {k: number(v) for k, v in extra.items()}, {k: variable(k) for k in freed}
    problem = _read(given, reviewer, formulas := FormulaReader(), *fixed)
    if formulas.units.found and formulas.units.depends_on_certainty:
        return _read(given, reviewer, FormulaReader(units_are_certain=True), *fixed)
    return problem


def _read(
    given: ModelInput,
    reviewer: RateReviewer,
    formulas: FormulaReader,
    extra: dict[str, Term],
    freed: dict[str, Term],
) -> tuple[Model, Request]:
    values, laws = dict[str, Term](), dict[str, str]()
    formulas.note_names(given.model.text if isinstance(given.model, Source) else "")
    with in_option("--set"):
        pairs = [
            x
            for item in given.values
            for x in (assignments(item) if isinstance(item, str) else [item])
        ]
        formulas.note_names(" ".join(f"{name}=" for name, _ in pairs))
        for name, value in pairs:
            if isinstance(value, str) and is_law(value):
                laws[name.strip()] = value
                continue
            name = name if "\\" in name or "{" in name else name_of(name)  # SymPy allows TeX
            if name in values or name in extra:
                raise InputError(f"{name} is given two values")
            values[name] = formulas.formula(value) if isinstance(value, str) else value
    builder = ModelBuilder(given.name, Settings(values | extra | freed), formulas, reviewer)
    builder.take_warnings(None, "--set: ")
    builder.laws = laws
    model = read_any(given, builder)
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
    with in_option(option := "--table" if given.table else "--at"):
        times = read_times(given, builder, model)
    builder.take_warnings(None, f"{option}: ")
    return builder.with_remarks(model), Request(times, given.digits, tuple(rare), given.explain)


def _symbols(model: Model, name: str) -> list[Term]:
    """The symbol of that name, or else all its indexed forms, such as lambda_1 and lambda_2."""
    known = sorted(var.name for var in model.symbols)
    if not (
        found := [n for n in known if n == name] or [n for n in known if n.startswith(f"{name}_")]
    ):
        close = near_miss(name, known)
        raise InputError(f"no rate contains {name}" + f"; did you mean {close}?" * bool(close))
    return list(map(variable, found))
