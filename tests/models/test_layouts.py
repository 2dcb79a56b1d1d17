"""Tables, pasted matrices, workbooks and Graphviz files: how each is read, and what is refused."""

import datetime
import io
import zipfile

import pytest
from chains import read
from models.spellings import ods, xlsx
from models.support import drawn, failed, reading, refusal

from derive.errors import InputError
from derive.models.inputs import ModelInput, Workbook
from derive.solver.entry_points import load_problem

UNIT = "down>up:2; up>down:1"


@pytest.mark.parametrize(
    ("table", "told"),
    [
        ("to,from,lambda\ndown,up,1\nup,down,2", 'from: column "from", to: column "to"'),
        ("Source,From,To,Rate\nx,up,down,1\ny,down,up,2", 'the column "Source" is left out'),
        ("State,Event,Next state,Rate\nup,fail,down,1\ndown,mend,up,2", 'from: column "State"'),
        ("from,to,weight,rate\nup,down,7,1\ndown,up,7,2", 'the column "weight" is left out'),
        ("Unit,from,to,rate\nper day,up,down,24\n1/h,down,up,2", 'units are in the column "Unit"'),
        ("from,to,FIT\nup,down,1e9\ndown,up,2e9", 'rate: column "FIT"'),
        ("from,to,rate,note\nup,down,1,1/8 h\ndown,up,2,", 'the column "note" is left out'),
        ("Arrow,,Data\nfrom,to,rate\n,,per day\nup,down,1\ndown,up,2\nTotal,,3", '"rate, per day"'),
        ("transition,rate\nup -> down,1\ndown -> up,2", "a list of arrows"),
        ("Rates of one pump\nup down a\ndown up 48 per day\na = 1", "line 1 is a title"),
        ("a,1\nfrom,to,rate\nup,down,a\ndown,up,2*a", "a list of arrows"),
        (",up,down,Total,Notes\nup,,1,1,all well\ndown,2,,2,\nTotal,2,1,3,", 'row "Total" is left'),
        (",,To,\n,,up,down\nFrom,up,0,1\n,down,2,0", "a 2×2 rate matrix, rows are from"),
        (
            "Text\n| | up | down |\n|-|-|-|\n| **up** | | $1$ |\n| down | 2 | |",
            "line 1 is left out",
        ),
        ("states = ['up', 'down']\na, b = 1, 2\nQ = np.array([[-a, a], [b, -b]])", "2×2"),
        ("[('up', 'down', 1), ('down', 'up', 2)]", "a list of arrows"),
        (
            r"\begin{tabular}{l|cc} & up & down \\ \hline up & -- & 1 \\ down & 2 & \end{tabular}",
            "2×2",
        ),
    ],
)
def test_a_table_says_how_it_was_read(table, told):
    model, _ = read(table, "m.csv")
    assert drawn(model) == UNIT
    assert told in reading(model)


@pytest.mark.parametrize(
    "pasted",
    [
        "Q =\n\n   1.0e+03 *\n\n   -0.0010    0.0010\n    0.0020   -0.0020",
        "Q = 1/2*[-2 2; ...\n 4 -(1 + 3)]; % per hour",
        r"$Q = 10^{-1} \begin{pmatrix} -10 & 10 \\ 20 & -20 \end{pmatrix}$",
        "array([[-1.,  1.],\n       [ 2., -2.]], dtype=float32)",
        "Out[3]= {{-1.*^0, 1}, {2, -2}}",
        "-1,1,works\n2,-2,broken",
        "-1,1,0\n2,-2,0",
        "-1,1\n2,-2\n1,-1",
        "[-1, 1],\n[2, -2]",
        "⎡-1      1  ⎤\n⎢           ⎥\n⎣2    -1 - 1⎦",
        "-1 & 1 \\\\\n2 & -\\frac{4}{2}",
    ],
)
def test_a_pasted_matrix(pasted):
    assert drawn(read(pasted, "m.txt")[0]) == "0>1:1; 1>0:2"


def test_the_states_of_a_matrix_from_r():
    assert drawn(read("> Q\n [,1] [,2]\n[1,] -1 1\n[2,] 2 -2", "m.txt")[0]) == "1>2:1; 2>1:2"


def test_a_table_may_name_its_start_and_failed_states():
    model, _ = read("up down 1\ndown up 2\nfailed down\nstart down", "m.txt")
    assert (drawn(model), failed(model), model.structure.start) == (UNIT, ["down"], 1)
    model, _ = read("start up 1\nup failed 2\nfailed up 3", "m.txt")
    assert (model.states, failed(model)) == (["start", "up", "failed"], [])


def test_a_state_may_be_named_total():
    assert read(",up,bad,total\nup,,a,\nbad,,,b\ntotal,c,,", "m.csv")[0].states[-1] == "total"


def test_one_unit_for_a_whole_table_stays_the_unit_of_time():
    table = "from,to,rate (per day)\nup,down,24"
    model, _ = read(table, "m.csv")
    assert (drawn(model), model.time_unit) == ("up>down:24", "day")
    model, _ = read(table, "m.csv", times=("1 week",))
    assert (drawn(model), model.time_unit) == ("up>down:1", "hour")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("0.6,0.3,0.1\n0.3,0.2,0.5\n0.2,0.6,0.2", "the rows add up to 1: these are probabilities"),
        ("0.9,0.5\n0.1,0.5", "the columns add up to 1"),
        ("60,30,10\n30,20,50\n20,60,20", "the rows add up to 100"),
        ("a,b,c\n0.6,0.3,0.1\n0.3,0.2,0.5\n0.2,0.6,0.2", "probabilities"),
        ("up,0.9,0.1\ndown,0.5,0.5", "probabilities"),
        ("1-a,a,0\nb,1-b-c,c\n0,d,1-d", "probabilities"),
        ("-3,2,1\n1,3,2\n2,2,-4", ":2: the diagonal entry"),
        ("3,2,1\n1,2,1\n4,1,5", "the diagonal entry"),
        ("-0.5,0.5,0\n-0.5,0.5,0\n0,-1,1\n2,0,-2", "not a square matrix"),
        ("0.1,up,down\n0.5,down,up", "add the heading from,to,rate"),
        (",0,1\nS0,0,0.1\nS1,0.5,0", "the columns are named 0, 1, but the rows S0, S1"),
        ("MTTF (hours),up,down\nup,,1000\ndown,8,", "is a time"),
        (",,From,\n,,up,down\nTo,up,0,1\n,down,2,0", "transposed"),
        ("from,to,hours\nup,down,1000", "hours is a time"),
        ("from,to,mean_time\nup,down,1000", "mean_time is a time"),
        ("from,to,1/λ\nup,down,1000", "is a time"),
        ("from,to,probability\nup,down,0.5", "probabilities"),
        ("from,to,lambda,mu\nup,down,1,2", "are both rates"),
        ("из;в;λ·10^6, 1/ч\nup;down;2", "scales the rates"),
        ("from,to,rate,unit\nup,down,8,hours", ":2: the rate 8 hour has a unit of time"),
        ("from,to,rate,unit\nup,down,8,yearly", ":2: the unit yearly is not known"),
        ("from,to,rate\na,b,1\nfrom,to,rate\nb,a,1", ":3: a second table"),
        ("up down 1\ndown,up,2\nup,lost,3", ":1: this line looks like a row"),
        ("up down 2 lambda\ndown up 1 mu", "may belong to the rates"),
        ("a b 1\nb c 2\nc a 2\nb a 2\nx = 2*(", "= cannot name a state"),
        ("Q = [-1 1; 2 -2]';", "beside the matrix is not understood"),
        ("Q = [[-1, 1], [2, -2]]\nQ = Q*0.001", ":2: this line changes Q"),
        ("[[-1, 1, 0],\n [2, -2]]", "the matrix has 2 rows, but this row has 3"),
        ("[[-1, 1], [2, -2]", "not closed"),
        ("A = [-1 1; 2 -2]\nB = [-1 1; 2 -2]", ":2: this is a second matrix"),
        (
            "Q = 10^{-3}\n\\begin{pmatrix} -1 & 1 \\\\ 2 & -2 \\end{pmatrix}",
            ":1: this may be a factor",
        ),
        ("Q <- matrix(c(-1, 1, 2, -2), 2)", "R code is not read"),
        ("```\na b 1\n```\n```\na b 2\n```", ":5: this is a second code block"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(table, message):
    assert message in refusal(table, "m.csv")


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("x,y,rate\nup,down,1", "x is read as from, and y as to"),
        ("from,to,k\nup,down,1", "the heading k is not known"),
        ("from,to,rate,count\nup,down,1,2", 'the column "count" is not used'),
        ("Rates in FIT\nfrom,to,rate\nup,down,1", "mentions FIT"),
        ("from,to,rate\na,b,1\na,a,-2", "not minus the sum"),
        (",a,b\na,,1\nb,2", "this row is short"),
        (",a,b\na,,1\nb,2,\nSum,2,5", "are not the sums"),
        (",3,5\n3,,1\n5,2,", "the first row and column are read as rates"),
    ],
)
def test_what_is_not_used_gets_a_warning(table, warning):
    assert [warning in each for each in read(table, "m.csv")[0].warnings] == [True]


def loaded(data):
    return load_problem(ModelInput(model=Workbook("m.xlsx", data)))[0]


ROWS = [["from", "to", "rate"], ["up", "down", 1], ["down", "up", 1.1 + 0.9000000000000001]]


@pytest.mark.parametrize("book", [xlsx, ods])
def test_the_sheet_of_a_workbook(book):
    model = loaded(book({"About": [["A pump"]], "Rates": ROWS}))
    assert drawn(model) == UNIT
    assert "on the sheet Rates; the sheet About is left out" in reading(model)
    assert drawn(loaded(book({"Old": ROWS[:2], "Model": ROWS}))) == UNIT
    with pytest.raises(InputError, match="the sheets Old, New have tables"):
        loaded(book({"Old": ROWS, "New": ROWS}))


def replaced(data, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as given, zipfile.ZipFile(file, "w", 8) as changed:
        for name in given.namelist():
            changed.writestr(name, given.read(name).replace(old, new))
    return file.getvalue()


def with_cell(cell):
    return xlsx({"A": [*ROWS, ["up", "lost", cell]]})


FAR = b'<table:table-row table:number-rows-repeated="3000000">'


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: with_cell("=1/8"), "row 4, column 3 has an error, or a formula"),
        (lambda: with_cell("#DIV/0!"), "row 4, column 3 has an error"),
        (lambda: with_cell(datetime.date(2026, 1, 8)), ":4: 2026-01-08 is a date"),
        (lambda: replaced(with_cell(1), b'r="C4"', b'r="XFD1048576"'), "over 4,000,000 cells"),
        (lambda: replaced(ods({"A": ROWS}), b"<table:table-row>", FAR), "over 4,000,000 cells"),
        (lambda: replaced(with_cell(1), b"<sheetData>", b" " * 2**25), "when unpacked"),
        (lambda: with_cell(1)[:-200], "cannot be read"),
        (lambda: xlsx({"A": []}), "contains no table"),
    ],
)
def test_bad_workbooks(make, message):
    with pytest.raises(InputError) as raised:
        loaded(make())
    assert message in str(raised.value) and raised.value.file == "m.xlsx"


def test_a_graphviz_file():
    graph = """digraph { node [shape=doublecircle]; c; node [shape=circle]; unused;
        edge [label="x"]; a -> b -> c; c -> {a b} [label=<2&lambda;<sub>1</sub>>];
        a -> c [dir=back, label="y = 3"]; a -> c [style=invis] }"""
    model, _ = read(graph, "m.dot")
    assert drawn(model) == "a>b:x; b>c:x; c>a:2*lambda_1; c>a:3; c>b:2*lambda_1"
    assert model.states[model.structure.start] == "a"
    assert "the node unused is left out" in reading(model)
    model, _ = read("digraph { i [shape=point]; a -> b [label=1]; i -> b }", "stdin")
    assert (model.states, model.structure.start) == (["a", "b"], 1)


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        ("digraph {\n a -> b [label=1]\n b -> a }", ":3: the edge b -> a has no rate"),
        ("digraph { a -> b [label=2λ] }", "put each label in quotes"),
        ("digraph { a -> b [label=fail, xlabel=2] }", "several labels"),
        ("digraph { a -> b [label=1, dir=both] }", "draw each way by itself"),
        ("strict digraph { a -> b [label=1]; a -> b [label=2] }", "repeats an edge"),
        ("graph { a -- b [label=1] }", "one digraph"),
        ("digraph { a -> b [label=1] } }", "not a Graphviz graph"),
        ("digraph { a }", "no edges"),
        ("digraph {" + " " * 200_000 + "}", "at most 200,000 characters"),
    ],
    ids=lambda text: text[:40],
)
def test_bad_graphviz_files(graph, message):
    assert message in refusal(graph, "m.dot")
