"""The quantities of a model that answers may speak of, as functions of its symbols."""

from collections.abc import Mapping

from derive.kernel.chains.chain import T
from derive.kernel.domain import definition_of
from derive.kernel.terms import Function, Term, by_name, subterms, transform, variable
from derive.models.graph import Graph
from derive.models.model import Model
from derive.names import subscripts

INFINITY = variable("inf")  # as an answer


class ModelNames:
    def __init__(self, model: Model) -> None:
        assert isinstance(model.structure, Graph)
        self.graph, symbols = model.structure, tuple(by_name(model.symbols))
        self.asked: dict[Function, tuple[str, str]] = {}  # the question and the key of each

        def named(name: str, question: str, state: str | None = None) -> Term:
            own = (T,) * (question in ("transient", "availability", "reliability"))
            function = Function(name, (*own, *symbols), False, len(own))
            self.asked[function] = question, question if state is None else f"{question}[{state}]"
            return function(*own)

        pairs = list(zip(subscripts(self.graph.states), self.graph.states, strict=True))
        self.probabilities = [named(f"P_{short}", "transient", state) for short, state in pairs]
        self.limits = [named(f"pi_{short}", "steady", state) for short, state in pairs]
        self.availability, self.reliability = named("A", "availability"), named("R", "reliability")
        self.steady, self.mttf = named("A_inf", "steady_availability"), named("MTTF", "mttf")
        self.up = [i for i in range(len(pairs)) if i not in self.graph.failed]

    def within(self, term: Term) -> list[Function]:
        return list(
            dict.fromkeys(
                p.label for p in subterms(term) if p.op == "call" and p.label in self.asked
            )
        )


def put_in(term: Term, bodies: Mapping[Function, Term]) -> Term:
    """With each call of these functions replaced by its body, which has no bound variable."""

    def visit(part: Term, _: int) -> Term | None:
        if part.op != "call" or part.label not in bodies:
            return None
        values = dict(
            zip(part.label.parameters, (put_in(x, bodies) for x in part.args), strict=True)
        )
        return transform(bodies[part.label], lambda inner, _: values.get(inner))

    return transform(term, visit)


def unfolded(term: Term) -> Term:
    """Without the abbreviations that a student has defined, as far as they are plain."""
    while True:
        own = (definition for part in subterms(term) if (definition := definition_of(part)))
        plain: dict[Function, Term] = {
            d: d.body
            for d in own
            if not d.measure and all(p.op != "bind" for p in subterms(d.body))
        }
        if not plain:
            return term
        term = put_in(term, plain)
