"""Random models are read back from every form, and a damaged file is never misread silently."""

import os
import random
import re
from collections import Counter
from fractions import Fraction

import pytest
from flint import fmpq
from models import spellings
from models.spellings import SYMBOLS, TEXTS, written

from derive.errors import InputError
from derive.kernel.evaluation import exact_point
from derive.kernel.numeric import Evaluator, fraction
from derive.language.source import Source
from derive.models.inputs import ModelInput, Workbook
from derive.solver.entry_points import load_problem

SEEDS = range(int(os.environ.get("DERIVE_SEEDS", 40)))


def loaded(name, content):
    source = Workbook(name, content) if isinstance(content, bytes) else Source(name, content)
    return load_problem(ModelInput(model=source))[0]


def values(model):
    graph, found = model.structure, Counter()
    point = exact_point({x: SYMBOLS.get(x.name, Fraction(997, 13)) for x in model.symbols})
    for i, j, rate in graph.arrows:
        value = Evaluator().value(rate, point)  # a damaged exponent may make it irrational
        exact = fraction(value) if isinstance(value, fmpq) else Fraction(float(value))
        found[graph.states[i], graph.states[j]] += exact
    return dict(found)


@pytest.mark.parametrize("writer", [*TEXTS, spellings.workbook])
def test_a_model_is_read_back_from_every_form(writer):
    for seed in SEEDS:
        chain, name, content = written(writer, seed)
        model = loaded(name, content)
        assert values(model) == chain.values, content
        assert model.states[model.structure.start] == chain.states[0], content
        assert [x for x in model.warnings if "add up to 1" not in x] == [], content
        assert bool(model.reading) == (writer is not spellings.model_file), content


def damaged(text, rng):
    """One slip: a character lost or doubled, a stray one, or a line lost, doubled or cut short."""
    lines, i = text.split("\n"), rng.randrange(len(text))
    k = rng.randrange(len(lines))
    return rng.choice(
        [
            text[:i] + text[i + 1 :],
            text[:i] + text[i + 1 :],
            text[: i + 1] + text[i:],
            text[:i] + rng.choice(" ,;:-.\n") + text[i:],
            "\n".join(lines[:k] + lines[k + 1 :]),
            "\n".join(lines[: k + 1] + lines[k:]),
            text[:i],
        ]
    )


def is_local(before, after, old, new):
    """Whether the model changed only as the changed lines can explain.

    A line that still reads as something else may change its own rates, or the name of a state.
    So the rates of the other lines must stay: each has at most a row of a matrix, or two arrows.
    """
    lines = [Counter(text.split("\n")) for text in (old, new)]
    lost, gained = (sum((a - b).values()) for a, b in (lines, lines[::-1]))
    gone, added = (a.items() - b.items() for a, b in ((before, after), (after, before)))
    if Counter(before.values()) == Counter(after.values()):  # then only a name may have changed
        names = [{name for pair in each for name in pair} for each in (before, after)]
        return (
            len(names[0] - names[1]) <= 1
            and len(names[1] - names[0]) <= 1
            and (names[0] != names[1] or len(gone) <= 2)
        )

    def lines_needed(arrows):
        return min(len({a for (a, _), _ in arrows}), len({frozenset(pair) for pair, _ in arrows}))

    return max(lines_needed(gone), lines_needed(added)) <= max(lost, gained)


@pytest.mark.parametrize("writer", TEXTS)
def test_damage_gives_the_same_model_a_message_or_the_model_that_is_now_written(writer):
    outcomes = Counter()
    for seed in SEEDS:
        (chain, name, text), rng = written(writer, seed), random.Random(seed)
        for new in (damaged(text, rng) for _ in range(5)):
            try:
                model = loaded(name, new)
            except InputError as error:
                assert error.file == name and not re.search("internal|_P_|_hour", error.cause), new
                outcomes["refused"] += 1
                continue
            after = values(model)
            outcomes["same" if after == chain.values else "changed"] += 1
            lost_heading = '"' in str(loaded(name, text).reading) and '"' not in str(model.reading)
            if after != chain.values and not (model.warnings or lost_heading):
                # A diagonal, or the conservation of probability, leaves no room for a change.
                redundant = writer in (spellings.equations, spellings.code, spellings.latex)
                assert not redundant, (text, new)
                assert is_local(chain.values, after, text, new), (text, new)
    assert outcomes["refused"] and outcomes["same"]
