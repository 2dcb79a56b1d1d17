"""Runs the tutorial in a real Jupyter kernel."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient


def test_the_tutorial_runs_and_displays_its_results(tmp_path):
    notebook = nbformat.read(str(Path(__file__).parents[1] / "docs" / "tutorial.ipynb"), 4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    cells = (cell for cell in notebook.cells if cell.cell_type == "code")
    model, worked, formula, marks, merged, general, paper = (c.outputs[-1].data for c in cells)
    assert model["text/html"].count("data-node=") == 2
    assert "Find the roots" in worked["text/html"]
    assert r"\frac{\mu}{\lambda + \mu}" in formula["text/latex"]
    assert "the initial condition is not met" in marks["text/html"]
    assert merged["text/html"].count("data-node=") >= 8 + 4
    assert general["text/html"].count('class="proved"') == 2
    assert 'class="refuted"' not in general["text/html"]
    assert "lemma3" in paper["text/html"]
