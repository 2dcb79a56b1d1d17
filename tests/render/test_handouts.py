"""Handouts: their detail, their Russian and their pictures."""

import re
from itertools import combinations

import pytest

import derive as library
from derive.cli.main import main
from derive.models.inputs import ModelInput
from derive.render.formulas.latex import Printer
from derive.render.pictures import graphs
from derive.render.pictures.elements import Label
from derive.solver.entry_points import load_problem
from derive.workers.solving import gallery, source_of

UNITS = "component u for i = 1..3\n up -> down : lambda\n down -> up : mu\nfailed count(down) >= 3"


def written(tmp_path, model, *options, suffix="tex"):
    if "\n" in model:
        (tmp_path / "m.model").write_text(model, "utf-8")
    path = str(tmp_path / "m.model") if "\n" in model else model
    assert main(["solve", path, "--format", suffix, "--out", str(tmp_path / "o"), *options]) == 0
    return next((tmp_path / "o").glob(f"*.{suffix}")).read_text("utf-8")


def english(document):
    """Runs of three Latin words outside formulas, commands and the titles of papers."""
    body = document.partition(r"\begin{document}")[2]
    body = re.sub(r"(?s)\\begin\{(align|equation|picture)\*?\}.*?\\end\{\1\*?\}", "", body)
    body = re.sub(r"(?s)\$.*?\$|\\\[.*?\\\]|(?<!\\)%[^\n]*|\\emph\{.*?\}|\\[a-z]+", "|", body)
    return re.findall(r"\b[a-z]{2,} [a-z]{2,} [a-z]{2,}\b", body)


def test_each_detail_adds_to_the_one_before(tmp_path):
    levels = [written(tmp_path, "hot-standby", "--detail", x) for x in ("results", "steps", "full")]
    assert len(levels[0]) < len(levels[1]) < len(levels[2])
    assert all(r"\frac{3\lambda+\mu}{2\lambda^{2}}" in level.replace(" ", "") for level in levels)
    assert ["Over a short time" in level for level in levels] == [False, True, True]


def test_a_russian_handout_uses_the_terms_of_russian_courses(tmp_path, typeset):
    document = written(tmp_path, UNITS, "--expand", "--lang", "ru", "--detail", "full")
    terms = "размеченный граф состояний|интенсивност|предельные вероятности|коэффициент готовности"
    assert set(re.findall(terms, " ".join(document.lower().split()))) == set(terms.split("|"))
    assert english(document) == []
    assert typeset(document).startswith(b"%PDF")


@pytest.mark.parametrize("name", ["zhurbin", "emelyanov", "lobaty"])
def test_the_papers_in_russian(name, tmp_path, typeset):
    assert library.paper(name, out=tmp_path, lang="ru", detail="full").ok
    document = (tmp_path / f"{name}.tex").read_text("utf-8")
    assert english(document) == []
    assert typeset(document).startswith(b"%PDF")


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_names_stay_text_in_latex(lang, tmp_path, typeset):
    model = "# \\input{x} 50%\n50%_up -> a&b : 2\na&b -> <b> : 1\n<b> -> отказ : 3\nfailed отказ\n"
    document = written(tmp_path, model, "--lang", lang)
    assert r"50\%\_up" in document
    assert r"\input" not in document
    assert typeset(document).startswith(b"%PDF")


@pytest.mark.parametrize("name", gallery())
def test_a_gallery_page_is_small_and_whole(name, tmp_path):
    page = written(tmp_path, name, suffix="html")
    assert len(page.encode()) < 1_000_000
    assert "data-node" in page
    assert "data-curve" in page
    assert "\\" not in re.sub(r"<[^>]*>", "", page[page.index("<main>") : page.index("</main>")])


@pytest.mark.parametrize("name", [*gallery(), "cube"])
def test_labels_do_not_collide(name, tmp_path):
    (tmp_path / "cube").write_text(UNITS)
    source = source_of(str(tmp_path / name) if name == "cube" else name)
    graph = load_problem(ModelInput(model=source))[0].expanded(8).structure
    picture = graphs.of_graph(Printer(), graph)
    boxes = [s.box for group in picture.groups for s in group.shapes if isinstance(s, Label)]
    assert len(boxes) == len(graph.states) + len({arrow[:2] for arrow in graph.arrows})
    for a, b in combinations(boxes, 2):
        gap = a.middle - b.middle
        assert 2 * abs(gap.real) >= a.width + b.width or 2 * abs(gap.imag) >= a.height + b.height


def test_the_merged_graph_stands_beside_the_full_one(tmp_path):
    page = written(tmp_path, UNITS, "--expand", "--find", "steady_availability", suffix="html")
    figures = re.findall("(?s)<figure>.*?</figure>", page)
    sizes = [[svg.count("data-node=") for svg in each.split("<svg")[1:]] for each in figures]
    assert [8, 4] in sizes
