"""How the templates put a picture into a document of each format."""

from derive.render.documents.style import Style
from derive.render.pictures.drawing import in_latex, in_svg
from derive.render.pictures.elements import Picture


def drawn(picture: Picture, style: Style) -> str:
    if style.is_html:
        from derive.render.web.mathml import mathml

        return in_svg(picture, mathml)
    return in_latex(picture)
