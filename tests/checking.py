"""Reading and checking a proof or a manuscript in this process, without starting a worker."""

from derive.language.proof_file import Context, read_proof
from derive.language.source import Source
from derive.manuscripts.job import ManuscriptJob
from derive.models.inputs import ModelInput
from derive.prover.evidence import ClaimSearch
from derive.prover.prover import Prover
from derive.render.claim_results import result_of
from derive.teaching.marking_job import MarkingJob
from derive.verdicts.claims import Checker


def theory(text):
    return read_proof(Source("a.proof", text), Context(Prover()))


def new_checker(claims=None):
    return Checker(claims or {}, ClaimSearch())


def verdicts(text):
    claims = theory(text).claims
    checker = new_checker(claims)
    return {name: checker.verdict(name) for name in claims}


def results(text, part=slice(None)):
    read = theory(text)
    checker = new_checker(read.claims)
    pairs = ((claim, checker.verdict(name)) for name, claim in [*read.claims.items()][part])
    return [result_of(claim, verdict, "a.proof", read.text) for claim, verdict in pairs]


def marked(model, answers, lang="en"):
    job = MarkingJob(
        Source("a.proof", answers), None, ModelInput(model=Source("m.model", model)), lang
    )
    return [job.check(name, {})[0] for name in job.claims]


def judged(text, name="a.tex", context=None, about=None):
    extra = context and Source("c.proof", context)
    job = ManuscriptJob(Source(name, text), extra, about, "en")
    steps = (step for step, _ in job.outline())
    return [step if step.verdict == "skipped" else job.check(step.name, {})[0] for step in steps]


def marks(text, name="a.tex", **more):
    """One letter for each link: proved, refuted, undecided or skipped."""
    return "".join(result.verdict[0] for result in judged(text, name, **more))
