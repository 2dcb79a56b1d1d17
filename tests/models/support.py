"""What a model has, in a form that is easy to compare."""

import pytest
from chains import read

from derive.errors import InputError
from derive.render.formulas.text import text


def arrows(model):
    graph = model.structure
    return sorted((graph.states[i], graph.states[j], text(rate)) for i, j, rate in graph.arrows)


def failed(model):
    return sorted(model.structure.states[i] for i in model.structure.failed)


def drawn(model):
    """The arrows on one line, as in `a>b:2; b>a:mu`."""
    return "; ".join(f"{source}>{target}:{rate}" for source, target, rate in arrows(model))


def reading(model):
    return "; ".join(sentence.format(*parts) for sentence, *parts in model.reading)


def refusal(typed, name="m.model", **given):
    with pytest.raises(InputError) as raised:
        read(typed, name, **given)
    return str(raised.value)
