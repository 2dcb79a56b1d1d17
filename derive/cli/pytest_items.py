"""The tests that the pytest plugin makes of a proof file."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

from derive.errors import InputError
from derive.language.source import Source
from derive.render.claim_results import Result
from derive.workers.checking import CheckedFile
from derive.workers.clock import PER_CLAIM, Clock


class ProofModule(pytest.File):
    """A proof file. One worker lists its claims, and a new one checks them when the tests run."""

    proofs: CheckedFile

    def collect(self) -> Iterator["ClaimItem"]:
        name = os.path.relpath(self.path, self.config.invocation_params.dir)
        try:
            self._source = Source(name, Source.load(str(self.path)).text)
            with CheckedFile(self._source, parallel=False) as proofs:
                claims = proofs.outline(Clock(None))
        except InputError as error:
            raise self.CollectError(str(error)) from None
        return (ClaimItem.from_parent(self, name=claim.name, claim=claim) for claim in claims)

    def setup(self) -> None:
        self.proofs = CheckedFile(self._source, parallel=False)
        self.addfinalizer(self.proofs.__exit__)
        self.proofs.outline(Clock(None))


class ClaimItem(pytest.Item):
    def __init__(self, *, claim: Result, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.claim = claim

    def runtest(self) -> None:
        assert isinstance(self.parent, ProofModule)
        seconds = float(self.config.getini("derive_timeout") or PER_CLAIM)
        if not (result := self.parent.proofs.check(self.claim, seconds)).ok:
            pytest.fail(result.message or result.verdict, pytrace=False)

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, (self.claim.line or 1) - 1, self.name
