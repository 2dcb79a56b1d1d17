"""The smallest size of a model that meets a requirement. Every smaller one is shown to miss it."""

from collections.abc import Callable
from dataclasses import replace

from derive.kernel.evaluation import computed
from derive.kernel.terms import make, number, opposite, variable
from derive.models.requirement import Requirement
from derive.verdicts.findings import Finding, Group, Section, WorkingStep, unanswered

KEY = "smallest"


def _is_met(wanted: Requirement, found: Finding) -> bool | None:
    """The kernel compares both bounds on the value. None if they do not agree."""
    if found.infinite:
        return wanted.relation[0] == ">"
    tests = [make(wanted.relation, end, number(wanted.bound)) for end in set(found.bounds or ())]
    if tests and all(map(computed, tests)):
        return True
    return False if tests and all(computed(opposite(test)) for test in tests) else None


def smallest(wanted: Requirement, measure: Callable[[int], Finding | None]) -> Section:
    """`measure` gives None for a size that is too small for there to be a model."""
    tried, cited, numeric = list[Group](), set[str](), None
    for size in wanted.sizes:
        if not (found := measure(size)):
            continue
        if (met := _is_met(wanted, found)) is None:
            close = "its value is too close to the bound" if found.bounds else "it has no value"
            cause = close if found.answered else found.reason
            return Section(KEY, (unanswered(KEY, f"for {wanted.name} = {size}, {cause}"),))
        tried.append(Group(str(size), ("inf",) if found.infinite else found.values))
        cited.update(found.rests_on)
        numeric = numeric or (found.reason if found.verdict == "numeric" else None)
        if met:
            answer = Finding(
                key=KEY,
                verdict="numeric" if numeric else "proved",
                reason=numeric,
                symbol=variable(wanted.name),
                formula=number(size),
                values=(str(size),),
                rests_on=tuple(sorted(cited)),
                tried=tuple(tried),
            )
            break
    else:
        last = wanted.sizes[-1]
        reason = f"no {wanted.name} from {wanted.sizes[0]} to {last} meets the requirement"
        reason += f"; at {last}, {wanted.key} is {tried[-1].members[0]}" if tried else ""
        answer = replace(unanswered(KEY, reason), tried=tuple(tried))
    claim = make(
        wanted.relation,
        found.symbol if found and found.symbol else variable("x"),
        number(wanted.bound),
    )
    return Section(KEY, (answer,), (WorkingStep("sizes", (claim,), tuple(tried)),))
