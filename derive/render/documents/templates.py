"""Documents from the templates. A template holds prose and layout, and no formula.

Its prose stands in both languages, as ⟦English¦Russian⟧. It is LaTeX, of which a web page is made.
"""

import base64
import hashlib
import html
import json
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, pass_context
from jinja2.runtime import Context

from derive.files import packaged
from derive.language.theory import Claim
from derive.names import LANGUAGES
from derive.render.documents import figures, typesetting
from derive.render.documents.filters import FILTERS
from derive.render.documents.style import Style
from derive.render.documents.translation import wording
from derive.render.formulas.escape import breakable, escape, has_cyrillic
from derive.verdicts.verdict import Verdict

_EITHER = re.compile(r"(?s)⟦(.*?)\n?¦(.*?)⟧")


class _Loader(FileSystemLoader):
    def __init__(self, lang: str) -> None:
        super().__init__(packaged("templates"))
        self._which = 1 + LANGUAGES.index(lang)

    def get_source(
        self, environment: Environment, template: str
    ) -> tuple[str, str, Callable[[], bool]]:
        source, path, fresh = super().get_source(environment, template)
        return _EITHER.sub(lambda match: match[self._which], source), path, fresh


def _asset(name: str) -> bytes:
    """A script's digest is of its text with plain line ends, which is what a browser sees."""
    path = packaged("templates") / "web" / name
    return path.read_bytes() if path.suffix == ".woff2" else path.read_text("utf-8").encode()


def _for_pages(environment: Environment) -> None:
    from derive.render.web import embedded_html, mathml, sliders

    @pass_context
    def display(context: Context, shown: Any, *args: Any, badge: bool = True, **named: Any) -> str:
        """A claim of the proof file comes with its verdict."""
        verdicts: Mapping[str, Verdict] = context.get("verdicts") or {}
        found = verdicts.get(shown.name) if badge and isinstance(shown, Claim) else None
        layout: Any = environment.get_template("layout.tex.j2").module
        more = layout.verdict(found.status, found.rests_on) if found else ""
        return f"{typesetting.display(shown, *args, **named)}{more}"

    environment.filters |= {
        "text": embedded_html.text,
        "name": embedded_html.text,
        "html": lambda markup: embedded_html.block(embedded_html.decoded(markup)),
        "display": display,
        "mathml": mathml.mathml,
        "lab": lambda curves: json.dumps(sliders.as_json(curves), separators=(",", ":")),
        "sliders": sliders.sliders,
    }
    environment.globals |= {
        "asset": lambda name: _asset(name).decode(),
        "encoded": lambda name: base64.b64encode(_asset(name)).decode(),
        "digest": lambda name: (
            f"sha256-{base64.b64encode(hashlib.sha256(_asset(name)).digest()).decode()}"
        ),
    }


@cache
def _environment(style: Style) -> Environment:
    # Braces and percent signs belong to LaTeX, so the tags are <% %>, << >> and <# #>.
    environment = Environment(
        *("<%", "%>", "<<", ">>", "<#", "#>"),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=StrictUndefined,
        loader=_Loader(style.lang),
    )
    say = wording(style.lang)
    environment.globals |= {"style": style, "measure": typesetting.symbol}
    environment.filters |= FILTERS | typesetting.FILTERS
    environment.filters |= {
        "say": say,
        "tally": lambda counts: re.sub("[a-z]+", lambda word: say(word[0]), counts) or "--",
        "text": escape,
        "name": breakable,
        "display": lambda *args, badge=False, **named: typesetting.display(*args, **named),
        "drawn": lambda picture: figures.drawn(picture, style),
        "comment": lambda words: re.sub(r"[^\S ]|[\\\0]|\?(?=\?)", " ", words).rstrip(),
        "quoted": lambda words: (
            '"' + re.sub(r'(?=["\\])', r"\\", words).replace("&", "&amp;") + '"'
        ),
    }
    if style.is_html:
        _for_pages(environment)
    else:  # a template names these, though only a page uses them
        environment.filters |= dict.fromkeys(("html", "mathml", "lab", "sliders"), str)
    return environment


def prepare(style: Style, *templates: str) -> None:
    """Compile templates ahead of their use."""
    for template in templates:
        _environment(style).get_template(template)


def plain(template: str, **values: Any) -> str:
    """A file for another program."""
    return _environment(Style()).get_template(template).render(**values)


def page_of(template: str, style: Style, title: str = "", **values: Any) -> str:
    """A page, or a piece of one for a notebook, from a template in HTML."""
    from derive.render.web.page import Page

    environment = _environment(style)
    with typesetting.typeset_as(style):
        page = Page(html.escape(title), environment.get_template(template).render(**values))
    shell = environment.get_template("web/page.html.j2")
    return shell.render(page=page, mark="Written by derive check.")


def render(
    template: str, style: Style, symbols: Iterable[str] | None = None, /, **values: Any
) -> str:
    """A document. The Cyrillic fonts are asked for only if it needs them.

    A document about a model is given the model's `symbols`.
    """
    environment, say = _environment(style), wording(style.lang)
    compiled = environment.get_template(template)
    with typesetting.typeset_as(style, symbols):
        document = compiled.render(cyrillic=False, **values)
        if style.lang == "en" and not style.is_html and has_cyrillic(document):
            document = compiled.render(cyrillic=True, **values)
    document = re.sub(r"(?<=\\text\{)[a-z ]+(?=\})", lambda words: say(words[0]), document)
    if not style.is_html:
        return re.sub(r"\n{3,}", "\n\n", document)
    from derive.render.web.page import converted

    mark = document.partition("\n")[0].lstrip("% ")
    return environment.get_template("web/page.html.j2").render(
        page=converted(document, say), mark=mark
    )
