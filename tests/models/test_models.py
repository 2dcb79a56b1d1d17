"""Model files and tables: what is read as the same model, and what is refused."""

import pytest
from chains import read
from models.support import arrows, failed

from derive.errors import InputError
from derive.language.source import Source
from derive.models.inputs import ModelInput
from derive.solver.entry_points import load_problem


@pytest.mark.parametrize(
    "typed",
    [
        "up -> down : 2*lambda\ndown -> up : 0.5\nfailed down",
        "Exercise 3: a <b>unit</b>\n\nup→down: 2λ\r\ndown → up : 0,5;\r\nFAILED: Down\r\n",
        "# Title\nup --> down : 2·λ   # fails\n\tdown\t->\tup\t:\t1/2\nfailed down\nStart up",
        "up => down : 2 lambda\ndown –> up : 5e-1\nfailed = down,",
        "set a = 2\nup -> down : a*lambda\ndown -> up : min(1, a)/2\nfailed down",
    ],
)
def test_a_model_as_people_type_it(typed):
    model, _ = read(typed)
    assert arrows(model) == [("down", "up", "1/2"), ("up", "down", "2*lambda")]
    assert failed(model) == ["down"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1251"])
def test_encodings(encoding, tmp_path):
    (tmp_path / "m.model").write_bytes("исправна -> отказ : 0,1\r\nfailed отказ".encode(encoding))
    model, _ = load_problem(ModelInput(model=Source.load(str(tmp_path / "m.model"))))
    assert arrows(model) == [("исправна", "отказ", "0.1")]


@pytest.mark.parametrize(
    "name", ["-1", "a&b", "50%_up", "<b>", "failed", "start", "S#1", "n-fail", "x[1]", "0.5"]
)
def test_any_text_names_a_state(name):
    model, _ = read(f"set n = 1\n{name} -> z : 1\nz -> {name} : 2\nfailed {name}\nstart z")
    assert (model.states, failed(model), model.structure.start) == ([name, "z"], [name], 1)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("k -> k+1 : (n - k)*a for k = 0..n-1", [("0", "1", "2*a"), ("1", "2", "a")]),
        ("k -> k + 1 : a[k] for k in 1..n", [("1", "2", "a_1"), ("2", "3", "a_2")]),
        ("S[k] -> S[k-1] : k^2, for k = n..n", [("S[2]", "S[1]", "4")]),
        ("up_k -> down_k : 1 for k = 1..1", [("up_1", "down_1", "1")]),
        ("S[i][j] -> end : i + j for i = 0..1, j = 0..n, i + j > 2", [("S[1][2]", "end", "3")]),
        ("0 -> n : sum(a[j], j = 1..n)", [("0", "2", "a_1 + a_2")]),
        ("k -> x : (a if k < 2 else b) for k = 1..2", [("1", "x", "a"), ("2", "x", "b")]),
    ],
)
def test_ranges(line, expected):
    assert arrows(read(f"set n = 2\n{line}")[0]) == expected


@pytest.mark.parametrize(
    "line", ["2, 3", "2 3", "n-1..n", "n - 1, n", "k for k = 2..n", "2\nfailed 3"]
)
def test_the_ways_to_list_failed_states(line):
    model, _ = read(f"k -> k+1 : 1 for k = 0..n-1\nfailed {line}", values=("n=3",))
    assert failed(model) == ["2", "3"]


def test_values_are_put_in_before_anything_else():
    model = "set a = 5\n0 -> 1 : a\n0 -> 2 : b\n0 -> 3 : c[1]\n0 -> 4 : c[2]"
    found = arrows(read(model, values=("b=2*a", "a=x", "c=0", "c[2]=0,25"))[0])
    assert [rate for _, _, rate in found] == ["x", "2*x", "1/4"]


@pytest.mark.parametrize(
    ("model", "given", "line", "cause"),
    [
        ("a -> b : 1\nb -> a : -2", {}, 2, "the rate of b -> a is negative"),
        ("a -> b : 1\nb -> a : -x", {}, 2, "negative"),
        ("a -> b : 1 - p\nassume p > 1", {}, 1, "negative"),
        ("a -> b : x - y\nb -> a : y - x", {}, 1, "negative if the others are positive"),
        ("a -> b : 1 - p", {"values": ("p=2",)}, 1, "negative"),
        ("up -> down : a\nfailed dwon", {}, 2, "did you mean down?"),
        ("up -> down : a\nfaild down", {}, 2, "did you mean failed?"),
        ("up -> down : a\nstart up\nstart down", {}, 3, "twice"),
        ("up > down : 1\ndown -> up : 2", {}, 1, "not understood"),
        ("init = down\nup -> down : n", {}, 1, "not understood"),
        ("up -> down", {}, 1, "`from -> to : rate`"),
        ("up -> down :", {}, 1, "the rate is missing"),
        ("rate up -> down : 1\ndown -> up : 2", {}, 1, "a stray word"),
        ("a -> b -> c : 1", {}, 1, "one per line"),
        ("a -> b : 2*(x", {}, 1, "bracket"),
        ("a -> b : λd", {}, 1, "is ambiguous"),
        ("a -> b : 2*t", {}, 1, "time"),
        ("a -> b : tan(x)", {}, 1, "no function tan"),
        ("a -> b : 1/0", {}, 1, "divides by zero"),
        ("a -> b : 1/(x - x)", {}, 1, "zero"),
        ("a -> b : 9^9^9^9", {}, 1, "too large"),
        ("a -> b : min(x, 1)", {}, 1, "needs numbers"),
        ("k -> k+1 : 1 for k = 0..n", {}, 1, "--set n="),
        ("Sk -> Sk+1 : 1 for k = 0..2", {}, 1, "square brackets"),
        ("k -> k+1 : 1 for k = 0..10^9", {}, 1, "over 1,200,000 arrows"),
        ("a -> b : x\nassume y < 1", {}, 2, "no rate contains the symbol y"),
        ("a -> b : x\nassume x < 0", {}, 2, "contradict"),
        ("a -> b : x + y\nassume x = y", {}, 2, "cannot be assumed"),
        ("a -> b : x\nassume x < 1", {"values": ("x=2",)}, 2, "contradict the assumption"),
        ("a -> b : x", {"values": ("x=y", "y=x")}, 1, "depends on itself"),
        ("a -> b : lambda", {"values": ("lamda=1",)}, None, "did you mean lambda?"),
        ("a -> b : x", {"times": ("-1",)}, None, "cannot be negative"),
        ("a -> b : 1", {"table": "0..1:1e-9"}, None, "at most 10,001 rows"),
        ("# nothing", {}, None, "there are no arrows"),
        ("a -> b : 1\ncomponent c\nu -> d : 1", {}, 1, "must follow a `component` line"),
        ("component c\nu -> d : 1\nfailed d", {}, 3, "count(down)"),
        ("component c\nup -> down : 1\nfailed count(dwon) > 0", {}, 3, "did you mean down?"),
        ("component c\nu -> d : 1\nfailed count(d) >= k", {}, 3, "--set k="),
        ("component c for i = 1..5000\nu -> d : 1", {}, 1, "over 1,000 components"),
    ],
)
def test_bad_models(model, given, line, cause):
    with pytest.raises(InputError) as refusal:
        read(model, **given)
    assert refusal.value.line == line
    assert cause in refusal.value.cause


def test_warnings():
    model, _ = read("ok -> degraded : 1\ndegarded -> ok : 1\nok -> ok : 1")
    assert model.warnings == (
        "m.model:3: warning: an arrow from a state to itself has no effect",
        "m.model:2: warning: degarded cannot be reached from ok; did you mean degraded?",
        "m.model:1: warning: no arrow leaves degraded; did you mean degarded?",
    )
    assert read("s1 -> s2 : 1")[0].warnings == ()


@pytest.mark.parametrize(
    "table",
    [
        ",a,b,c\na,,0.2,\nb,1,,0.25\nc,,3,",
        "Rates, per hour\n\n;a;b;c\r\na;-0,2;0,2;0\r\nb;1;-1,25;0,25\r\n;;;\r\nc;0;3;-3\r\n",
        "from\\to\tA\tb\tc\nc\t0\t3\t0\na\t0\t0.2\t0\nb\t1\t0\t1/4".replace("A", "a"),
        'sep=,\n"state","a","b","c"\n"a","-","0,2",""\n"b","1","-","0,25"\n"c","","3","-"',
        ";;;;\n;;a;b;c\n;a;;0,2;\n;b;1;;0,25\n;c;;3;",
        "a,b,c\n0,0.2,0\n1,0,0.25\n0,3,0",
        "a b c\na 0 0.2 0\nb 1 0 0.25\nc 0 3 0",
        "a,-0.2,0.2,0\nb,1,-1.2500000000000002,0.25\nc,0,3,-3",
        "from,to,rate\na,b,0.2\nb,a,1\nb,c,0.25\nc,b,3",
        "Интенсивность;Куда;Откуда;Note\n2E-1;b;a;fails\n1;a;b\n0,25;c;b\n3;b;c",
        "a,b,0.2\nb,a,1\nb,c,0.25\nc,b,3",
        "Source state | Next | Per hour\na | b | 0.2\nb | a | 1\nb | c | 0.25\nc | b | 3",
    ],
)
def test_a_table_as_people_save_it(table):
    expected = [("a", "b", "0.2"), ("b", "a", "1"), ("b", "c", "1/4"), ("c", "b", "3")]
    assert arrows(read(table, "m.csv")[0]) == expected


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("0,1,2\n1,0,3\n2,1,0", ["011", "022", "101", "123", "202", "211"]),
        ("0,1,2\n1,2,3\n2,0,4", ["012", "123", "204"]),
        ("-1,1\n2,-2", ["011", "102"]),
        (",1\n2,", ["011", "102"]),
        (",1,\n,,2\n,,", ["011", "122"]),
        (",1,2\n1,,5\n2,7,", ["125", "217"]),
        ("a,b,1\nb,a,2", ["ab1", "ba2"]),
        ("a,b,x\nb,c,y\nc,a,z", ["abx", "bcy", "caz"]),
        ("a,b,1", ["ab1"]),
        (",a,b\na,-x,x\nb,y,-y", ["abx", "bay"]),
    ],
)
def test_small_tables_are_told_apart(table, expected):
    assert ["".join(arrow) for arrow in arrows(read(table, "m.csv")[0])] == expected


@pytest.mark.parametrize(
    ("table", "line", "cause"),
    [
        (",up,down\nup,-0.5,0.5\ndown,0.1,-0.15", 3, "the diagonal entry of the row down"),
        (",up,down\nup,-x,x\ndown,y,-x", 3, "the diagonal entry of the row down"),
        (",up,down\nup,-0.5,0.1\ndown,0.5,-0.1", 2, "transposed"),
        ("-a,b\na,-b", 1, "transposed"),
        (",a,b\na,0.9,0.1\nb,0.5,0.5", 2, "probabilities"),
        (",up,down\nup,,-1\ndown,1,", 2, "negative"),
        (",up,down\nup,,1\ndwon,1,", 3, "did you mean down?"),
        (",a,b,c\na,,1,1\nb,1,,1", 1, "the column c has no row"),
        (",a,b\na,,2*(\nb,1,", 2, "in the row a, column b"),
        ("from,to,rate\na,b,1\nb,a,", 3, "needs three values: from, to and rate"),
        ("from,to,rate\na,b,1\nb,a,-1", 3, "negative"),
        ("from,to,rate\na,b,0,5", 2, "is 0,5 one number?"),
        ("1,2,3,4,5\n1,2,3,4,5", 1, "neither"),
        ("\n\n", None, "no table"),
    ],
)
def test_bad_tables(table, line, cause):
    with pytest.raises(InputError) as refusal:
        read(table, "m.csv")
    assert refusal.value.line == line
    assert cause in refusal.value.cause


def test_a_table_takes_its_start_and_failed_states_from_options():
    model, _ = read(
        "all up,one down,1\none down,all down,2", "m.csv", start="one down", failed="all down"
    )
    assert (model.structure.start, failed(model)) == (1, ["all down"])


@pytest.mark.parametrize("cell", ["NaN", "inf", "-Infinity", "n/a", "#N/A", "NULL", "2*nan"])
def test_a_missing_number_is_no_symbol(cell):
    with pytest.raises(InputError, match="missing or infinite") as refusal:
        load_problem(ModelInput(model=Source("m.csv", f"from,to,rate\nup,down,{cell}")))
    assert refusal.value.line == 2


def test_names_over_numbers_beside_an_empty_column():
    model, _ = load_problem(ModelInput(model=Source("m.csv", ",up,down\n,-2,2\n,3,-3")))
    assert arrows(model) == [("down", "up", "3"), ("up", "down", "2")]


def test_an_accent_may_be_a_character_of_its_own():
    model, _ = read("исправный -> отказ : 1\nотказ -> исправныи\u0306 : 2")
    assert model.states == ["исправный", "отказ"]


@pytest.mark.parametrize(
    ("name", "typed", "line", "cause"),
    [
        ("m.model", "set n = 3\n0 -> 1 : a\nk -> k-1 : b for k = n..1", 3, "smaller end first"),
        ("m.model", "initial b\na -> b : 1\nb -> a : 1", 1, "not understood"),
        ("m.model", "a b x\na -> b : 1", 1, "not understood"),
        ("m.model", "a -> b : 1.0D-3", 1, "is ambiguous"),
        ("m.csv", "from,to,failure rate,repair rate\nup,down,0.1,2", 1, "are both rates"),
        ("m.csv", "from,to,MTBF (h)\nup,down,1000\ndown,up,8", 1, "is a time"),
        ("m.csv", "to/from,up,down\nup,,1\ndown,0.001,", 1, "transposed"),
    ],
)
def test_what_would_be_misread_is_refused(name, typed, line, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(typed, name)
    assert refusal.value.line == line


def test_a_value_that_merges_states_or_is_of_no_use_gets_a_warning():
    [merged] = read("ok -> A : A\nok -> B : B", values=("A=1, B=1",))[0].warnings
    assert "A and B are the same state" in merged
    [unused] = read("set lamda = 1\na -> b : lambda")[0].warnings
    assert unused == "m.model:1: warning: nothing uses lamda; did you mean lambda?"


def test_failed_states_by_a_range_with_a_condition():
    model, _ = read("S[k] -> S[k+1] : a for k = 0..1\nfailed S[k] for k = 0..2, k >= 1")
    assert failed(model) == ["S[1]", "S[2]"]


def test_a_name_that_is_set_to_itself_stays_a_symbol():
    model, _ = read("set a = 1, b = 2\nx -> y : a\ny -> x : b[1]", values=("a=a, b=b",))
    assert arrows(model) == [("x", "y", "a"), ("y", "x", "b_1")]
