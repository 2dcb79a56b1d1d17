"""The questions and claims that are run with each planted fault.

A case is a function that returns its results by name, as they would stand in the JSON. It imports
the package only when it is called, so that it gets the modules with the fault in them.
"""

import re
from functools import partial
from pathlib import Path

from false_claims import OUT_OF_SIGHT, PAIRS, file_of

ROOT = Path(__file__).parents[2]

UNIT = "up -> down : a\ndown -> up : b\nfailed down"
STAGES = "0 -> 1 : a\n1 -> 2 : b\nfailed 2"  # its R(t) needs a != b
PAIR = "0 -> 1 : 2*a\n1 -> 0 : b\n1 -> 2 : a\n2 -> 1 : b\nfailed 2"
COVERED = "0 -> 1 : c*a\n0 -> 2 : (1 - c)*a\n1 -> 2 : b - a\n2 -> 0 : b\nfailed 2"  # c < 1, a < b
TWINS = (
    "uu -> ud : a\nuu -> du : a\nud -> dd : a\ndu -> dd : a\n"
    "ud -> uu : b\ndu -> uu : b\ndd -> ud : b\ndd -> du : b\n"
)
RING = "0 -> 1 : 1\n1 -> 2 : 2\n2 -> 0 : 2\nfailed 2"  # complex roots
SWAYING = "0 -> 1 : a\n1 -> 2 : a\n2 -> 0 : b\nfailed 2"  # real or complex, by its rates
QUARTIC = "0 -> 1 : 1\n1 -> 2 : 2\n2 -> 3 : 3\n3 -> 0 : 5\n2 -> 0 : 1\nfailed 3"
ERLANG = "0 -> 1 : a\n1 -> 2 : a\n2 -> 3 : a\nfailed 3"  # a repeated root
UNSURE = "ok -> bad : a\nok -> worse : 1\nok -> safe : b\nfailed bad, worse"  # an infinite MTTF
LADDER = "k -> k+1 : 1/100 for k = 0..29\nk -> k-1 : 2^(1/2) for k = 1..30\nfailed 30"
PARTS = (
    "component pump for i = 1..2\n  up -> down : a\n  down -> up : b\n"
    "component valve\n  open -> stuck : c\n  stuck -> open : b\n"
    "failed count(down) >= 2 or valve.stuck"
)
STANDBY = "timer r\n2 -> 1 : a\n1 -> 0 : a\n1 -> 2 : after r\n0 -> 1 : after r\nfailed 0"
TESTED = (
    "timer r : fixed(d)\nup -> worn : a\nworn -> down : b\nup -> up : after r\n"
    "worn -> up : after r with p\nworn -> worn : after r with 1 - p\ndown -> up : 1\nfailed down"
)
LINE = "subsystem p : a\nsubsystem q : b\nsubsystem r : 2*t\nlink p -> q : c - a\nlink q -> r"
AGEING = "subsystem p : a*exp(b*t)\nsubsystem q : 1/10\nlink p -> q : t^2"
DRIFT = "subsystem u : c\nphase u : drift -a*x, diffusion b, mean 1, variance 2"
LONG_RUN = "steady steady_availability mttf failure_frequency mean_up_time mean_down_time"
NUMBERS = ("a=0.01", "b=2")

QUESTIONS = [
    (UNIT, "equations transient availability unreliability charpoly roots leading", {}),
    (UNIT, "availability mttf", {"values": NUMBERS, "times": ("3",)}),
    (STAGES, "reliability transient mttf mttf_from roots", {}),
    (STAGES, "reliability", {"assume": ("a > b",), "times": ("1/a",)}),
    (PAIR, f"{LONG_RUN} reliability leading entry_rate return_time roots", {}),
    (PAIR, "unreliability transient", {"values": NUMBERS, "table": "0..2:1"}),
    (COVERED, f"{LONG_RUN} reliability lumping equations", {}),
    (TWINS + "failed dd", "lumping availability steady_availability mttf charpoly", {}),
    (TWINS, "lumping transient steady", {}),
    (RING, "transient roots", {}),
    (SWAYING, "availability roots", {}),
    (QUARTIC, "availability roots", {"times": ("1/2",)}),
    (ERLANG, "reliability transient roots", {}),
    (UNSURE, "mttf first_failure steady reliability", {}),
    (LADDER, "mttf steady_unavailability mean_up_time unreliability", {"times": ("10",)}),
    (PARTS, "availability steady_availability mttf failure_frequency steady", {}),
    (PARTS, "availability reliability", {"values": (*NUMBERS, "c=1/7"), "times": ("2",)}),
    (STANDBY, f"regeneration {LONG_RUN}", {}),
    (STANDBY, "mttf steady_availability", {"values": ("r=uniform(1, 3)", "a=1/10")}),
    (STANDBY, "mttf regeneration", {"values": ("r=erlang(2, b)",)}),
    (STANDBY, "mttf steady", {"values": ("r=weibull(2, 8)", "a=1/100"), "digits": 6}),
    (TESTED, "steady_availability mttf return_time", {}),
    (LINE, "matrices intensity equations isolated one_link cascade influence", {}),
    (LINE.replace("2*t", "2"), "joint", {}),
    (AGEING, "one_link cascade", {"values": NUMBERS, "times": ("1/2",)}),
    (DRIFT, "density", {}),
]

ANSWERS = [
    (PAIR, "dP0/dt = -2*a*P0 + b*P1\ndP1/dt = a*P0 - (a + b)*P1 + b*P2"),
    (PAIR, "MTTF = 3/(2*a) + b/(2*a^2)\nMTTF = 3/(2*a)\np1 = 2*a/b*p0\np1 = a/b*p0"),
    (STAGES, "R(t) = (b*exp(-a*t) - a*exp(-b*t))/(b - a)\nR(t) = exp(-(a + b)*t)"),
    (RING, "p0 = 0.5\np1 = 0.3\nMTTF = 1.50\nP0(1) = 0.50\nP0(1) = 0.55"),
    (UNSURE, "MTTF = inf\nMTTF = 1/(a + 1)"),
]

# Each file's claims are shared among this many cases, so that a case is quick.
PROOF_FILES = {"proofs/lobaty.proof": 6, "tests/prover/routine.proof": 16}

# Nothing meets their conditions, so neither verdict is right.
VACUOUS = ["x = x + 1 for x > 1, x < 0", "n = 5 for 0 < n < 1", "x = 1 for x^2 + y^2 < 0"]


def solved(text, questions, options):
    from chains import solve

    from derive.render.solve_results import fields

    findings = solve(text, *questions.split(), explain=True, **options)
    return {key: dict(fields(found)) for key, found in findings.items()}


def _claims(results):
    return {x.name: {"verdict": x.verdict, "conditions": list(x.conditions)} for x in results}


def checked(text, part=slice(None)):
    from checking import results

    return _claims(results(text, part))


def known_false(text):
    """No counterexample is found today, but one would be right."""
    return {name: {**found, "false": True} for name, found in checked(text).items()}


def marked(model, answers):
    from checking import marked

    return _claims(marked(model, answers))


def judged(text):
    from checking import judged

    return _claims(judged(text))


def all_cases():
    """Each case, by a name that says what it is."""
    for text, questions, options in QUESTIONS:
        for question in questions.split():
            yield f"{question} {options} of {text!r}", partial(solved, text, question, options)
    for model, answers in ANSWERS:
        yield repr(answers), partial(marked, model, answers)
    for before, false, true in PAIRS:
        text = f"{file_of(before, false)}\nclaim twin: {true}"
        yield repr(text), partial(checked, text)
    for before, false in OUT_OF_SIGHT:
        yield repr(false), partial(known_false, file_of(before, false))
    for claim in VACUOUS:
        yield repr(claim), partial(checked, file_of("", claim))
    for name, parts in PROOF_FILES.items():
        text = (ROOT / name).read_text("utf-8")
        for i in range(parts):
            yield f"{name}, part {i + 1}", partial(checked, text, slice(i, None, parts))
    manuscripts = (ROOT / "tests/manuscripts/cases.txt").read_text("utf-8")
    for text in re.findall(r"(?ms)^== [pr]+ [^\n]+\n(.*?)(?=^==|\Z)", manuscripts)[::3]:
        yield repr(text), partial(judged, text)
