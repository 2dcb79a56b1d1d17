"""The comparison of a model with a paper's formulas can fail, from either side."""

from pathlib import Path

import pytest

from derive.language.source import Source
from derive.papers import job as paper_job
from derive.papers.contents import PAPERS

PROOFS = Path(__file__).parents[2] / "proofs"


def job(paper, old="", new=""):
    text = (PROOFS / f"{paper}.proof").read_text()
    assert old in text
    return paper_job.PaperJob(paper, Source(paper, text.replace(old, new)), 3)


@pytest.mark.parametrize("paper", ["emelyanov", "lobaty"])
def test_every_claim_belongs_to_one_step(paper):
    listed = [name for stage in PAPERS[paper] for name in stage.general]
    assert sorted(listed) == sorted(job(paper).claims)


@pytest.mark.parametrize(
    ("paper", "stage", "old", "new"),
    [
        ("emelyanov", "embedded", "= (1 - p)/(1 + rho)  ", "= p/(1 + rho)"),
        ("emelyanov", "times", "= nu(i)      ", "= (1 - g(i))/lambda"),
        ("emelyanov", "availability", "X = 1 + rho*(1 - g_1)", "X = 1 + rho*g_1"),
        ("emelyanov", "mttf", "= (Y + g(i))/", "= (Y - g(i))/"),
        ("emelyanov", "ways", "N(i, k)*q(j)*", "N(i, k)*q(k)*"),
        ("lobaty", "intensities", "i = 2 and l <= 2", "i = 2 and l <= 1"),
        ("lobaty", "matrices", "i = 4 and j = 1", "i = 4 and j = 2"),
        ("lobaty", "density", "m_0*exp(-a*t)", "m_0*exp(-2*a*t)"),
    ],
)
def test_a_changed_formula_is_refuted(paper, stage, old, new):
    assert "refuted" in {result.verdict for result in job(paper, old, new).stage(stage)}


def test_a_changed_model_is_refuted(monkeypatch, tmp_path):
    model = (PROOFS / "emelyanov.model").read_text().replace("S4 -> S2", "S4 -> S1")
    (tmp_path / "emelyanov.model").write_text(model)
    monkeypatch.setattr(paper_job, "packaged", lambda _: tmp_path)
    assert "refuted" in {result.verdict for result in job("emelyanov").stage("availability")}
