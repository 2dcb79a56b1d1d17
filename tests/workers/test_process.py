import os

import pytest

from derive.errors import InputError
from derive.files import write_all
from derive.language.source import Source
from derive.workers.checking import CheckedFile
from derive.workers.clock import Clock
from derive.workers.process import OutOfTime, Stopped, Worker


def test_a_stuck_native_call_is_ended_and_the_worker_starts_again():
    with Worker("flint.fmpz", (2**607 - 1) * (2**521 - 1)) as number:
        assert number.call(60, "bit_length") == 1128
        with pytest.raises(OutOfTime):
            number.call(0.2, "factor")
        assert number.call(60, "bit_length") == 1128


def test_a_crash_and_a_bug_are_reported_without_a_traceback():
    with Worker("operator.methodcaller", "abort") as caller, pytest.raises(Stopped, match="bug"):
        caller.call(60, "__call__", 1)
    with Worker("functools.partial", os._exit) as end, pytest.raises(Stopped, match="ended"):
        end.call(60, "__call__", 1)


def test_later_claims_are_checked_and_none_leans_on_one_that_ran_out_of_time():
    source = Source("a.proof", "claim a: 1 = 1\nclaim b: 2 = 2 using a\nclaim c: 3 = 3")
    with CheckedFile(source) as file:
        a, b, c = file.outline(Clock(None))
        results = [file.check(a, 0), file.check(b, 60), file.check(c, 60)]
    assert [result.verdict for result in results] == ["undecided", "undecided", "proved"]


def test_a_long_file_keeps_its_order_and_its_dependencies():
    lines = ["real x", "claim c0: x = 1", "claim c1: x = x"]
    lines += [f"claim c{i}: x + {i} > x using c{i - 2}" for i in range(2, 40)]
    with CheckedFile(Source("a.proof", "\n".join(lines))) as file:
        results = file.results(Clock(None))
    assert [result.name for result in results] == [f"c{i}" for i in range(40)]
    assert [result.verdict for result in results[1:]] == ["proved", "undecided"] * 19 + ["proved"]


@pytest.mark.parametrize("parallel", [False, True])
def test_other_tasks_are_each_done_once_and_reserved_ones_by_the_first_worker(parallel):
    source = Source("a.proof", "\n".join(f"claim c{i}: {i} < 30" for i in range(30)))
    own, shared = [], []
    with CheckedFile(source, parallel) as file:
        results = file.results(Clock(None), reserved=[own.append] * 3, shared=[shared.append] * 5)
        assert own == [file.first_worker] * 3
    assert len(shared) == 5
    assert [result.verdict for result in results] == ["proved"] * 30


def test_no_output_is_replaced_unless_all_can_be(tmp_path):
    (tmp_path / "a").write_text("earlier")
    with pytest.raises(InputError, match="part of the path is a file, not a folder"):
        write_all({tmp_path / "a": b"new", tmp_path / "a" / "b": b"new"})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]
