"""The two ways in which the kernel says no."""


class Refusal(Exception):
    """A rule does not apply. This says nothing about whether the statement is true."""


class TooLarge(Refusal):
    """The work would pass one of the stated limits."""


def require(condition: object, reason: str) -> None:
    """Refuse unless the condition holds. Unlike `assert`, `python -O` keeps it."""
    if not condition:
        raise Refusal(reason)
