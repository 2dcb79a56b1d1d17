import io
import os
import posixpath
import re
import subprocess
import sys
import zipfile
from xml.etree.ElementTree import fromstring

import pytest

from derive.errors import InputError
from derive.render.documents.style import Style
from derive.render.documents.templates import render
from derive.render.formulas.escape import escape
from derive.render.word.document import converted
from derive.render.word.ooxml import find, find_all, tag, text_of

UNIT = "up -> down : lambda\ndown -> up : mu\nfailed down\n"
TIMER = "timer repair\n2 -> 1 : a\n1 -> 0 : a\n1 -> 2 : after repair\n0 -> 1 : after repair\n"
NETWORK = "subsystem 1 : 0.05 passes 0.05\nsubsystem 2 : 0.02\nlink 1 -> 2 : 0.125\n"
# The order that the schema of ECMA-376 prescribes. Word may refuse a file that departs from it.
ORDER = {
    "pPr": "pStyle keepNext keepLines widowControl numPr spacing ind jc outlineLvl rPr",
    "tblPr": "tblStyle tblW jc tblBorders tblLayout tblCellMar tblLook",
    "tcPr": "tcW gridSpan tcBorders vAlign",
    "sectPr": "footerReference pgSz pgMar",
    "mPr": "baseJc plcHide cGpRule cGp mcs",
    "mcPr": "count mcJc",
    "dPr": "begChr sepChr endChr grow",
    "naryPr": "chr limLoc grow subHide supHide",
    "nary": "naryPr sub sup e",
    "sSub": "e sub",
    "sSubSup": "e sub sup",
}
# LaTeX, and the equation that it becomes, as `outline` writes it.
FORMULAS = {
    r"C_{n}^{k}": "sSubSup(C; n; k)",
    r"K_{\rus{г}} = T_{\rus{ср}}": "sSub(K; <г>)=sSub(T; <ср>)",
    r"0{,}95": "0,95",
    r"k = \overline{0, n}": "k=bar(0,n)",
    r"\bar{p} \tilde{A} \dot{P}": "acc(p)acc(A)acc(P)",
    r"P'_{k}(t)": "sSub(P′; k)([t])",
    r"\operatorname{ch}(x)": "func(<ch>; ([x]))",
    r"\int_{-\infty}^{\infty} f + 1": "nary(−∞; ∞; f)+1",
    r"\sum_{\substack{i \in \Psi \\ i \ne k}} p_i q = 1": (
        "nary(m(mr(i∈Ψ); mr(i≠k)); ; sSub(p; i)q)=1"
    ),
    r"\underbrace{a + \dots + b}_{n}": "limLow(groupChr(a+…+b); n)",
    r"\frac{\partial f}{\partial t}": "f(∂f; ∂t)",
    r"\Vert A \Vert": "‖[A]‖",
    r"\Bigl(a + b\Bigr)^{2}": "sSup(([a+b]); 2)",
    r"\begin{pmatrix} a & \cdots \\ \vdots & \ddots \end{pmatrix}": "([m(mr(a; ⋯); mr(⋮; ⋱))])",
    r"\left\{\begin{aligned} &a = 1 \\[0.6ex] &\quad{}+ b \end{aligned}\right.": (
        "{[m(mr(a=1); mr(+b))]"
    ),
    r"\begin{aligned} x &= \biggl(a \times \\ &\times b\biggr) \end{aligned}": (
        "m(mr(x; =([a×]); mr(; [×b])))"
    ),
    r"\text{\itshape rate}_{\text{50\%\_up}}": "sSub(<rate>; <50%_up>)",
}


@pytest.fixture
def pandoc(needs):
    needs("pypandoc")


def local(element):
    return element.tag.partition("}")[2]


def outline(element):
    """An equation without its spaces. Words are in <>, and what brackets enclose is in []."""
    if local(element) == "r":
        text = re.sub(r"[\s\u200b]", "", text_of(element))
        return f"<{text}>" if text and find(element, "m:rPr/m:nor") is not None else text
    inside = [outline(child) for child in element if not local(child).endswith("Pr")]
    if local(element) == "d":
        opening, closing = (find(element, f"m:dPr/m:{end}Chr") for end in ("beg", "end"))
        return f"{opening.get(tag('m:val'))}[{inside[0]}]{closing.get(tag('m:val'))}"
    if local(element) in ("oMath", "e", "sub", "sup", "num", "den", "lim", "fName"):
        return "".join(inside)
    return f"{local(element)}({'; '.join(inside)})"


def opened(file):
    """The body of a Word file, after checking what Word needs in order to open it."""
    with zipfile.ZipFile(file) as archive:
        parts = {name: fromstring(archive.read(name)) for name in archive.namelist()}
    declared = {each.get("PartName") for each in parts["[Content_Types].xml"]} - {None}
    assert declared == {f"/{name}" for name in parts if not re.search(r"\.rels$|^\[", name)}
    links = {each.get("Id"): each.get("Target") for each in parts["word/_rels/document.xml.rels"]}
    assert {posixpath.join("word", target) for target in links.values()} <= parts.keys()
    body, styles = parts["word/document.xml"][0], parts["word/styles.xml"]
    assert links[find(body, "w:sectPr/w:footerReference").get(tag("r:id"))] == "footer.xml"
    for element in [*body.iter(), *styles.iter()]:
        if order := ORDER.get(local(element), "").split():
            places = [order.index(local(child)) for child in element]
            assert places == sorted(set(places))
    used = {each.get(tag("w:val")) for each in body.iter() if local(each).endswith("Style")}
    assert used - {None} <= {style.get(tag("w:styleId")) for style in styles}
    assert all(local(cell[-1]) == "p" for cell in find_all(body, ".//w:tc"))
    assert not re.search("tbl (tbl|sectPr)", " ".join(map(local, body)))
    ids = [each.get("id") for each in body.iter() if local(each) in ("docPr", "cNvPr")]
    assert None not in ids
    assert len(set(ids)) == len(ids)
    assert "\ue000" not in text_of(body)
    return body


def docx(latex, lang="en"):
    preamble = render("preamble.tex.j2", Style(lang=lang))
    return converted(f"{preamble}\\begin{{document}}\n{latex}\n\\end{{document}}\n", lang, 16, "")


def body_of(latex, lang="en"):
    return opened(io.BytesIO(docx(latex, lang)))


def styled(body, style):
    named = f"w:pPr/w:pStyle[@w:val='{style}']"
    texts = (text_of(p) for p in find_all(body, ".//w:p") if find(p, named) is not None)
    return [" ".join(text.split()) for text in texts]


def written(derive, tmp_path, name, *command):
    done = derive(*command, "--format", "docx", "--out", ".")
    assert done.returncode == 0, done.stderr
    return opened(tmp_path / f"{name}.docx")


def test_formulas_become_native_equations(pandoc):
    body = body_of("\n".join(rf"\begin{{equation*}}{x}\end{{equation*}}" for x in FORMULAS), "ru")
    assert list(map(outline, find_all(body, ".//m:oMathPara/m:oMath"))) == list(FORMULAS.values())


@pytest.mark.parametrize(
    ("label", "shown"),
    [
        (r"\tag{12}", "(12)"),
        (r"\tag{12, $n = 3$}", "(12, n = 3)"),
        (r"\tag{5, \rus{как} напечатано}", "(5, как напечатано)"),
        (r"\tag{6--8$'$}", "(6–8′)"),
        (rf"\tag*{{\textsf{{{escape('[a_$b$]')}}}}}", "[a_$b$]"),
    ],
)
def test_a_number_stands_beside_its_equation(pandoc, label, shown):
    body = body_of(rf"\begin{{equation}}{label} x = 1 \end{{equation}}", "ru")
    formula, number = find_all(body, "w:tbl/w:tr/w:tc")
    assert outline(find(formula, "w:p/m:oMathPara/m:oMath")) == "x=1"
    assert styled(number, "EquationNumber") == [shown]


def test_a_long_number_goes_below_a_wide_equation(pandoc):
    body = body_of(rf"\[{' + '.join(['ab'] * 15)} \tag{{5, as printed in the paper}}\]")
    assert not find_all(body, "w:tbl")
    assert styled(body, "EquationNumber") == ["(5, as printed in the paper)"]


def test_a_long_system_can_break_across_pages_and_keeps_every_row_and_number(pandoc):
    rows = [rf"x &= {k}" + rf"\tag{{{k}}}" * (k in (3, 24)) for k in range(25)]
    body = body_of(r"\begin{align*}" + r" \\* ".join(rows) + r"\end{align*}")
    assert list(map(outline, find_all(body, ".//m:mr"))) == [f"mr(x; ={k})" for k in range(25)]
    assert max(len(find_all(matrix, "m:mr")) for matrix in find_all(body, ".//m:m")) <= 10
    assert styled(body, "EquationNumber") == ["(3)", "(24)"]


def test_sections_and_references_have_their_numbers(pandoc):
    body = body_of(
        r"\section{One} See \ref{last}. \section*{Plain} \paragraph{Note.} {\small 5 cases}"
        r"\appendix \section{Proofs} \subsection{Last}\label{last} \noindent{Kept}"
    )
    assert [" ".join(text_of(p).split()) for p in find_all(body, "w:p")] == [
        *("1 One", "See A.1.", "Plain", "Note. 5 cases", "A Proofs", "A.1 Last", "Kept")
    ]


@pytest.mark.parametrize(
    ("latex", "named"),
    [
        (r"$\unheardof{x}$", r"\unheardof"),
        (r"\[ a \unheardof b \]", r"\unheardof"),
        (r"Some \unheardof{words}.", r"\unheardof"),
        (r"\begin{equation} x \end{equation}", "automatic number"),
        (r"\begin{multline} x \tag{1} \end{multline}", "multline"),
        (r"\begin{tabular}{p{3cm}} \[ x \tag{7} \] \end{tabular}", "(7)"),
        (r"\begin{enumerate} \item[(5)] a \end{enumerate}", r"\item["),
        (r"See \cite{book}.", "citation"),
        (r"\input{more}", "more.tex"),
        (r"See \ref{nowhere}.", "nowhere"),
    ],
)
def test_what_cannot_be_converted_is_refused(pandoc, latex, named):
    with pytest.raises(InputError, match=f"{re.escape(named)}.* could not be converted for Word"):
        docx(latex)


def test_any_text_stays_text(pandoc):
    every = "".join(c for c in map(chr, [*range(33, 0x180), *range(0x410, 0x450)]) if c.strip())
    words = "".join(filter(str.isprintable, every)).replace("'", "") + "–—‘’“”…≤→∞λΩ№漢😀--"
    body = body_of(f"{escape(words)}\n\n$\\text{{{escape(words)}}}$")
    assert [text_of(p) for p in find_all(body, "w:p")] == [words, words]


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_a_solution_has_the_users_names_and_its_pictures(pandoc, derive, tmp_path, lang):
    title, names = r"50% & $x$ \tag{1} <b>", ["50%_up", r"\input{x}", "<b>&Ёж"]
    arrows = "".join(f"{names[k - 1]} -> {names[k]} : {k + 1}\n" for k in range(3))
    (tmp_path / "m.model").write_text(f"# {title}\n{arrows}failed {names[1]}\n", encoding="utf-8")
    body = written(derive, tmp_path, "m", "solve", "m.model", "--lang", lang)
    assert styled(body, "Title") == [title]
    graph, *plots = find_all(body, ".//w:drawing")
    assert set(styled(graph, "PictureLabel")) == {*names, "1", "2", "3"}
    assert ("0,4" if lang == "ru" else "0.4") in styled(plots[0], "PictureLabel")
    assert len(styled(body, "Caption")) == 1 + len(plots)


@pytest.mark.parametrize("lang", ["en", "ru"])
@pytest.mark.parametrize("model", [TIMER + "failed 0\n", NETWORK], ids=["timer", "network"])
def test_every_kind_of_model_is_written(pandoc, derive, tmp_path, model, lang):
    (tmp_path / "m.model").write_text(model)
    body = written(derive, tmp_path, "m", "solve", "m.model", "--lang", lang, "--detail", "full")
    assert find_all(body, ".//m:oMathPara") and find_all(body, ".//w:drawing")
    assert not re.search(r"[\\$]", text_of(body))


def test_the_notation_decides_the_commas_on_axes(derive, tmp_path):
    (tmp_path / "m.model").write_text(UNIT)
    derive("solve", "m.model", "--format", "tex", "--notation", "ru")
    assert r"\makebox(0,0)[r]{0,4}" in (tmp_path / "m.tex").read_text("utf-8")
    derive("solve", "m.model", "--format", "tex", "--notation", "en", "--lang", "ru")
    assert r"\makebox(0,0)[r]{0.4}" in (tmp_path / "m.tex").read_text("utf-8")


@pytest.mark.parametrize(("width", "centimetres"), [("8cm", 16), ("25cm", 25)])
def test_the_page_has_room_for_the_width(pandoc, derive, tmp_path, width, centimetres):
    (tmp_path / "a.proof").write_text("real x\nclaim square: (x + 1)^2 = x^2 + 2*x + 1\n")
    body = written(derive, tmp_path, "a", "check", "a.proof", "--width", width)
    assert "sSup(([x+1]); 2)=sSup(x; 2)+2x+1" in outline(find(body, ".//m:oMathPara"))
    size, margins = find(body, "w:sectPr/w:pgSz"), find(body, "w:sectPr/w:pgMar")
    sides = sum(int(margins.get(tag(side))) for side in ("w:left", "w:right"))
    assert int(size.get(tag("w:w"))) - sides == round(centimetres / 2.54 * 1440)


def test_an_exercise_has_a_sheet_and_a_key(pandoc, derive, tmp_path):
    sheet = written(derive, tmp_path, "exercise", "exercise", "--variants", 2, "--lang", "ru")
    key = opened(tmp_path / "exercise-key.docx")
    assert styled(sheet, "Heading1") == styled(key, "Heading1")[:2] == ["Вариант 1", "Вариант 2"]
    assert len(find_all(sheet, ".//w:drawing")) == 2
    assert find_all(key, ".//m:oMathPara") and not find_all(sheet, ".//m:oMathPara")


def shown_by_libreoffice(*files):
    """The text of the pages. LibreOffice shows ¿ where it cannot read an equation."""
    folder = files[0].parent
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "pdf", *files]
    subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=600)
    commands = (["pdftotext", file.with_suffix(".pdf"), "-"] for file in files)
    return "".join(subprocess.check_output(each, encoding="utf-8") for each in commands)


def test_libreoffice_reads_every_construct(pandoc, needs, tmp_path):
    needs("soffice", "pdftotext")
    (tmp_path / "a.docx").write_bytes(docx("\n".join(rf"\[{x}\]" for x in FORMULAS), "ru"))
    shown = shown_by_libreoffice(tmp_path / "a.docx")
    assert "0,95" in shown and "50%_up" in shown
    assert not set("¿&") & set(shown)


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_the_papers_keep_their_numbers_and_pictures(pandoc, needs, derive, tmp_path, lang):
    written(derive, tmp_path, "zhurbin", "paper", "all", "--lang", lang)
    derive("paper", "all", "--lang", lang, "--out", ".")
    files = [tmp_path / f"{name}.docx" for name in ("zhurbin", "emelyanov", "lobaty")]
    for file in files:
        body, latex = opened(file), file.with_suffix(".tex").read_text("utf-8")
        numbers = styled(body, "EquationNumber")
        assert len(numbers) == len(re.findall(r"\\tag\b", latex)) > 0
        plain = [number for number in numbers if re.fullmatch(r"\(\d+\)", number)]
        assert plain == [f"({n})" for n in re.findall(r"\\tag\{(\d+)\}", latex)]
        assert len(styled(body, "PictureLabel")) == latex.count(r"\makebox(0,0)") > 0
        assert not re.search(r"[\\$]", text_of(body))
    needs("soffice", "pdftotext")
    assert "¿" not in shown_by_libreoffice(*files)


def test_a_file_is_replaced_only_if_nobody_has_edited_it(pandoc, derive, tmp_path):
    (tmp_path / "m.model").write_text(UNIT)
    file, command = tmp_path / "m.docx", ("solve", "m.model", "--format", "docx")
    derive(*command)
    first = file.read_bytes()
    assert derive(*command).returncode == 0
    assert file.read_bytes() == first
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("word/notes.xml", "<notes/>")
    edited, done = file.read_bytes(), derive(*command)
    assert (done.returncode, file.read_bytes()) == (2, edited)
    assert "has been edited since, and is kept" in done.stderr


@pytest.mark.parametrize(
    "command", [("paper",), ("solve", "raid5"), ("check", "a.proof"), ("exercise",)], ids=str
)
def test_without_pandoc_each_command_says_what_to_install(derive, tmp_path, command):
    (tmp_path / "site" / "pypandoc").mkdir(parents=True)  # as pypandoc is, without the program
    (tmp_path / "site" / "pypandoc" / "__init__.py").touch()
    path = os.pathsep.join([str(tmp_path / "site"), *sys.path])
    done = derive(*command, "--format", "docx", "--out", "o", env={"PYTHONPATH": path}, a="1 = 1")
    assert (done.returncode, done.stdout) == (2, "")
    assert "pip install pypandoc-binary" in done.stderr and "[word]" in done.stderr
    assert not list(tmp_path.glob("o/*"))


def test_a_manuscript_has_no_report_in_word(derive, tmp_path):
    (tmp_path / "a.tex").write_text("$1 + 1 = 2$")
    done = derive("check", "a.tex", "--format", "docx")
    assert done.returncode == 2
    assert "can only be written with --format html" in done.stderr
    assert not (tmp_path / "a.docx").exists()
