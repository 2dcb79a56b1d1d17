"""The distributions that a timer can have, by name."""

import re

# The parameters of each distribution, in order.
PARAMETERS = {
    "any": ("mean",),
    "exponential": ("rate",),
    "fixed": ("length",),
    "erlang": ("stages", "rate"),
    "gamma": ("shape", "rate"),
    "uniform": ("low", "high"),
    "weibull": ("shape", "scale"),
    "lognormal": ("mu", "sigma"),
    "normal": ("mean", "sd"),
}
_SYNONYMS = {"general": "any", "deterministic": "fixed", "constant": "fixed"}
_SYNONYMS |= {"truncatednormal": "normal", "truncnormal": "normal"}
CALL = re.compile(r"\s*([^\W\d][\w -]*?)\s*(?:\((.*)\))?\s*")


def law_named(name: str) -> str:
    plain = re.sub("[ _-]", "", name.lower())
    return _SYNONYMS.get(plain, plain)


def is_law(text: str) -> bool:
    """Whether a value is a distribution. Without brackets, gamma is a symbol."""
    match = CALL.fullmatch(text)
    return bool(
        match and law_named(match[1]) in PARAMETERS and (match[2] is not None or match[1] == "any")
    )


# Distributions whose transforms have closed forms.
CLOSED_LAWS = ("exponential", "fixed", "erlang", "gamma", "uniform")
