import pytest
from checking import theory, verdicts

from derive.errors import InputError
from derive.language.source import MAX_BYTES, Source
from derive.render.formulas.text import text

CLEAN = "# Отказ и восстановление\nreal a\nassume a > 0\nclaim half: a/2\n    = 0.5*a\n"


def summary(source):
    claims = theory(source).claims.values()
    return [
        (c.name, [text(k.formula) for k in c.steps], [*map(text, c.assumptions)]) for c in claims
    ]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_any_encoding_gives_the_same_text(tmp_path, encoding, ending):
    (tmp_path / "a").write_bytes(CLEAN.replace("\n", ending).encode(encoding))
    assert Source.load(str(tmp_path / "a")).text == CLEAN


def test_western_signs_are_not_taken_for_russian(tmp_path):
    (tmp_path / "a").write_bytes("# café\nclaim a: 2×3² = 18".encode("cp1252"))
    assert verdicts(Source.load(str(tmp_path / "a")).text)["a"].status == "proved"


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"%PDF\0\1" + bytes(range(1, 128)), "not a text file"), (b" " * (MAX_BYTES + 1), "limit")],
    ids=["binary", "large"],
)
def test_a_file_that_is_no_proof(tmp_path, content, cause):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        Source.load(str(tmp_path / "a"))


@pytest.mark.parametrize(
    "typed",
    [
        "Notes on halves\n\n" + CLEAN,
        CLEAN.replace("real", "REAL").replace("claim", "Claim"),
        CLEAN.replace("\n", "  \n\n"),
        CLEAN.replace(" ", "\u00a0"),
        CLEAN.replace("    ", ""),
        CLEAN.replace("    ", "\t").rstrip() + ".",
        CLEAN.replace("a/2\n", "a/2 =\n"),
        CLEAN.replace("a/2\n", "a/2\n    # why\n"),
        CLEAN.replace("0.5", "0,5"),
        CLEAN.replace("> 0", "> 0;"),
        CLEAN.replace("half:", "half :"),
    ],
)
def test_untidy_files_say_the_same(typed):
    assert summary(typed) == summary(CLEAN) == [("half", ["a/2 = 0.5*a"], ["a > 0"])]


def test_a_condition_is_shared_by_the_names_before_it():
    assert summary("real a, b\nassume a, b > 0\nclaim a = a")[0][2] == ["a > 0", "b > 0"]


def test_an_assumption_holds_from_where_it_stands():
    found = verdicts("real a\nclaim before: a/a = 1\nassume a > 0\nclaim after: a/a = 1")
    assert [verdict.status for verdict in found.values()] == ["refuted", "proved"]


def test_a_claim_may_have_any_name_or_none():
    source = "claim (2.1): 1 = 1\nclaim sum: 1 = 1\nclaim 1 = 1 using (2.1) and sum."
    assert list(theory(source).claims) == ["(2.1)", "sum", "line 3"]
    assert theory(source).claims["line 3"].using == ("(2.1)", "sum")


def test_no_name_is_special():
    names = "lambda gamma s x E I N pi beta S O Q e inf all on"
    source = f"real {names.replace(' ', ', ')}\nclaim c: {'*'.join(names.split())} = 0*E for I = 0"
    assert verdicts(source)["c"].status == "proved"


@pytest.mark.parametrize(
    ("source", "line", "cause"),
    [
        ("# nothing", None, "no claim to check"),
        ("real a\nclam x: a = a", 2, "did you mean claim?"),
        ("real a\nlemma x: a = a", 2, "did you mean claim?"),
        ("rael a\nclaim x: a = a", 1, "did you mean real?"),
        ("real a\nasume a > 0\nclaim x: a = a", 2, "did you mean assume?"),
        ("a = a\nclaim x: 1 = 1", 1, "a statement must start with"),
        ("real a\nnow some prose\nclaim x: a = a", 2, "a comment starts with #"),
        ("real a\nint a", 2, "a is already in use"),
        ("real a\ndefine a = 1", 2, "a is already in use"),
        ("real exp", 1, "a reserved word"),
        ("real 2a", 1, "a name is expected, not 2a"),
        ("real a > 0", 1, "put conditions on a line"),
        ("real a\nassume a", 2, "a condition needs one of"),
        ("real a\nassume a > 0\nassume a < 0", 3, "contradict each other"),
        ("assume 1 = 2", 1, "contradict each other"),
        ("real a\nassume a = 1..2", 2, "only an integer can have a range"),
        ("real a, b\nassume a > 0 for b > 0", 2, "name the variables first"),
        ("real t, X(t)\nassume X(t) = t for all t = 0..1", 2, "only an integer can have a range"),
        ("int n\nexample n = 1/2", 2, "of an `int` must be an integer"),
        ("real x\nassume 0 < x\n -1 < x", 3, "read as part of the condition"),
        ("real x\nclaim c: x = x for x >= 0\n = 2*x", 3, "come after the last step"),
        ("int k\nclaim c: k = k by cases k = 0\n = 2", 3, "come after the last step"),
        ("real x, y\nclaim c: x = x for all x, y >= 0", 2, "applies to x too"),
        ("real x\nclaim c: x = x for all y", 2, "y is not declared"),
        ("real x\nclaim c: x = x for x != 0,1", 2, "is 0,1 one number?"),
        ("real x\nclaim for x > 0: x = x", 2, "name goes before the colon"),
        ("int i\ndefine B(i, j) = 1\nclaim 1 < 2 by similarity through B", 3, "two integers"),
        ("int i, j\ndefine B(i, j) = 1\nclaim 1 < 2 by similarity through B", 3, "proves charpoly"),
        ("real x\nclaim c: x = x by uniqueness", 2, "proves X(t) = ... or"),
        ("real a\nexample a > 1", 2, "an example is written"),
        ("define f(0) = 1", 1, "write cases as"),
        ("int n\ndefine f(n) = f(n) + 1", 2, "not shown to stop"),
        ("define f(x) = f(x - 1)", 1, "needs an integer argument"),
        ("define f(x) = 1 if x >= 0\n = 2 if x <= 0", 2, "may overlap the one on line 1"),
        ("define f(x) = 1\n = 2 if x <= 0", 2, "only the last case"),
        ("claim x: 1 = 1\nclaim x: 2 = 2", 2, "line 1 already has a claim named x"),
        ("claim x: 1", 1, "a claim needs one of"),
        ("claim x:", 1, "a formula is missing"),
        ("claim x: 1 =", 1, "missing after '='"),
        ("claim x: 1 < 2 > 0", 1, "cannot mix < with >"),
        ("int n\nclaim x: n!=n", 2, "add a space"),
        ("int n\nclaim x: n = n for 0 <= n <= 5,0 <= n", 2, "is 5,0 one number?"),
        ("claim gauss: 1 = 1\nclaim x: 1 = 1\n using gaus", 3, "did you mean gauss?"),
        ("claim x: 1 = 1 using x", 1, "no earlier claim is named x"),
        ("erratum e: 1 = 2\nclaim x: 1 = 2 using e", 2, "is an erratum"),
        ("real a\nclaim x: a = a by induction on a", 2, "declared `int`"),
        ("claim x: 1 = 1 by magic", 1, "`by` must be followed by"),
        ("claim x: 1 = 1 by cases", 1, "the methods are"),
        ("int n\nclaim x: n = n by induction by uniqueness", 2, "one `by`"),
    ],
)
def test_bad_input_names_its_line_and_cause(source, line, cause):
    with pytest.raises(InputError) as refusal:
        theory(source)
    assert cause in refusal.value.cause
    assert refusal.value.line == line
