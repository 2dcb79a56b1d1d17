"""The time limits of a run."""

import math
import time
from collections.abc import Callable

from derive.errors import InputError

PER_CLAIM = 20.0  # seconds, if the run has no time limit


READING = 60.0


Progress = Callable[[str], None]


class Clock:
    """The time that a run has left."""

    def __init__(self, timeout: float | None) -> None:
        if timeout is not None and not 0 < timeout < math.inf:
            raise InputError("the timeout must be a number of seconds above 0")
        self._end = None if timeout is None else time.monotonic() + timeout

    def left(self, otherwise: float) -> float:
        return otherwise if self._end is None else self._end - time.monotonic()

    def share(self, last: bool, otherwise: float = PER_CLAIM) -> float:
        """The time for one claim: half of what is left, or all of it for the last claim."""
        return otherwise if self._end is None else self.left(0) / (1 if last else 2)

    def extend(self, seconds: float) -> None:
        self._end = self._end and self._end + seconds
