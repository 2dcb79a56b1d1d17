"""How the templates put a picture into a document of each format."""

from collections.abc import Sequence

from derive.render.documents.style import Style
from derive.render.pictures.drawing import in_latex, in_svg
from derive.render.pictures.elements import Picture
from derive.render.pictures.plots import with_decimal_commas


def drawn(shown: Picture | Sequence[Picture], style: Style) -> str:
    """A picture, or several side by side."""
    pictures = [shown] if isinstance(shown, Picture) else shown
    if style.russian_notation:
        pictures = [with_decimal_commas(picture) for picture in pictures]
    if style.is_html:
        from derive.render.web.mathml import mathml

        return "".join(in_svg(picture, mathml) for picture in pictures)
    if style.format == "docx":
        from derive.render.word.shapes import in_word

        return in_word(pictures)
    return "".join(map(in_latex, pictures))
