"""Which claim to check for a step of a manuscript that is about a given model."""

from dataclasses import replace

from derive.kernel.chains.chain import T
from derive.kernel.domain import functions_in
from derive.kernel.terms import ZERO, Function, subterms, variable
from derive.kernel.terms import replace as put
from derive.manuscripts.judge import Judged, with_values
from derive.manuscripts.reading.candidates import Candidate
from derive.manuscripts.unstated_conditions import definedness
from derive.teaching.marking import marked_step
from derive.verdicts.model_claims import ModelChecker
from derive.verdicts.verdict import skipped


def judged_with_model(checker: ModelChecker, candidate: Candidate) -> Judged | None:
    """Check a step against the model. None if it does not mention the model's quantities."""
    own = {T, *checker.model.symbols}
    foreign = [case for case in candidate.cases if variable(case.name) not in own]
    general = with_values(candidate.meant, foreign, True)
    if not checker.is_about_the_model(claim := general.claim):
        return None
    formula, hints = general.formula, candidate.hints
    unknown = [f for f in functions_in(formula) if type(f) is Function]
    lacking = [var.name for var in formula.free - own]
    for name in sorted(lacking + [f.name for f in unknown if f not in checker.names.asked]):
        return claim, skipped(f"the model has no {name}")
    printed = [each if each and each.decimal else None for each in candidate.meant.printed]
    bare = {x: ZERO for x in subterms(formula) if x.op == "call" and not x.loose}
    numeric = put(formula, bare).free <= {T} or all(case.near for case in candidate.cases)
    trials = [general, with_values(candidate.meant, candidate.cases, True) if numeric else general]
    trials += [with_values(other, foreign, True) for other in candidate.others]
    verdicts = []
    for trial in {trial.formula: trial for trial in trials}.values():
        needs = [x for x in definedness(trial.formula) if not functions_in(x)]
        needs = [x for x in needs if not checker.checker.implies(claim, x)]
        verdict = marked_step(checker, replace(trial.claim, conditions=tuple(needs)), printed)
        if verdict.status == "proved":
            return claim, verdict.provided([*trial.values, *needs])
        verdicts.append(verdict)
    resting = ZERO in formula.args and any(side.op == "diff" for side in formula.args)
    unvalued = any(printed) and trials[1].formula.free
    if not hints.claimed and (formula.op != "=" or resting or unvalued):
        return claim, skipped("it is a condition, or needs values that are not given")
    if not hints.claimed and (reason := hints.skip or (hints.approximate and not any(printed))):
        return claim, skipped(reason if isinstance(reason, str) else "it is an approximation")
    chosen = int(any(printed) and trials[1].formula != formula)
    return trials[chosen].claim, verdicts[chosen]
