"""Reading and checking a proof in this process, which is quicker than starting a worker."""

from derive.prover.checker import Checker
from derive.prover.proving import Prover
from derive.read.proof import Context, read_proof
from derive.read.text import Source
from derive.report.results import result_of


def theory(text):
    return read_proof(Source("a.proof", text), Context(Prover()))


def verdicts(text):
    claims = theory(text).claims
    checker = Checker(claims)
    return {name: checker.verdict(name) for name in claims}


def results(text):
    read = theory(text)
    checker = Checker(read.claims)
    pairs = ((claim, checker.verdict(name)) for name, claim in read.claims.items())
    return [result_of(claim, verdict, "a.proof", read.text) for claim, verdict in pairs]
