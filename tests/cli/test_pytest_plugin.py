import pytest

PROOF = (
    "real a\nclaim good: a = a\nclaim bad: a = 2*a\nerratum known: a = 1\nclaim c: a = a using good"
)


@pytest.mark.parametrize("options", [[], ["-n", "2"]], ids=["alone", "xdist"])
def test_each_claim_is_a_test(pytester, options):
    pytester.makefile(".proof", notes=PROOF)
    result = pytester.runpytest_subprocess(*options)
    result.assert_outcomes(passed=3, failed=1)
    result.stdout.fnmatch_lines(["notes.proof:3: refuted: *", "FAILED notes.proof::bad*"])


def test_one_claim_can_be_chosen(pytester):
    pytester.makefile(".proof", notes=PROOF)
    pytester.runpytest_subprocess("notes.proof::c").assert_outcomes(passed=1)


def test_a_bad_file_is_a_collection_error(pytester):
    pytester.makefile(".proof", notes="claim x: y = 1")
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(errors=1)
    result.stdout.fnmatch_lines(["notes.proof:1: y is not declared*"])


def test_other_projects_import_nothing_more(pytester):
    pytester.makepyfile("""
        import sys
        def test_modules():
            ours = {name for name in sys.modules if name.split(".")[0] == "derive"}
            assert ours == {"derive", "derive.cli", "derive.cli.pytest_plugin"}
            assert not {"sympy", "flint", "z3", "lark"} & set(sys.modules)
    """)
    pytester.runpytest_subprocess().assert_outcomes(passed=1)
