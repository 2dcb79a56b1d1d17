"""Checking a manuscript in this process."""

from derive.read.text import Source
from derive.run.manuscripts import ManuscriptJob


def judged(text, name="a.tex", context=None, about=None):
    extra = context and Source("c.proof", context)
    job = ManuscriptJob(Source(name, text), extra, about, "en")
    links = (link for link, _ in job.outline())
    return [link if link.verdict == "skipped" else job.check(link.name, {})[0] for link in links]


def marks(text, name="a.tex", **more):
    """One letter for each link: proved, refuted, undecided or skipped."""
    return "".join(result.verdict[0] for result in judged(text, name, **more))
