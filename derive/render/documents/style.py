"""How a document is to be written, and which files that makes."""

import re
from dataclasses import dataclass
from pathlib import Path

from derive.errors import InputError
from derive.files import require_writable
from derive.names import DETAILS, FORMATS, LANGUAGES
from derive.render.documents import pdf
from derive.render.word import archive, pandoc

_WRITTEN_BY = "Written by derive"
_HEAD = 200  # bytes of a document, within which it says what wrote it
TEXT_WIDTH = 16.0  # centimetres, unless the formulas are to be wider
_WIDTHS = (7.5, 50.0)  # centimetres
_UNITS = {"cm": 1.0, "см": 1.0, "mm": 0.1, "мм": 0.1, "in": 2.54, "pt": 2.54 / 72.27}


@dataclass(frozen=True)
class Style:
    format: str = "tex"  # or "fragment": HTML for a notebook
    lang: str = "en"
    detail: str = "steps"
    notation: str | None = None  # by default that of the language
    width: str | None = None  # of a line of formulas, as typed

    def __post_init__(self) -> None:
        allowed = {"format": (*FORMATS, "fragment"), "lang": LANGUAGES, "detail": DETAILS}
        for name, choices in allowed.items():
            if getattr(self, name) not in choices:
                listed = ", ".join(choice for choice in choices if choice != "fragment")
                raise InputError(f"{name} is one of {listed}")
        if self.notation not in (None, *LANGUAGES):
            raise InputError(f"notation is one of {', '.join(LANGUAGES)}")
        if not _WIDTHS[0] <= self.centimetres <= _WIDTHS[1]:
            raise InputError(
                f"the width must be from {_WIDTHS[0]:g}cm to {_WIDTHS[1]:g}cm, not {self.width}"
            )

    @property
    def russian_notation(self) -> bool:
        return (self.notation or self.lang) == "ru"

    @property
    def centimetres(self) -> float:
        """The width to which formulas are broken."""
        if self.width is None:
            return TEXT_WIDTH
        typed = re.fullmatch(r"\s*([0-9]+(?:[.,][0-9]*)?)\s*(\w+)\s*", str(self.width).lower())
        if not typed or typed[2] not in _UNITS:
            raise InputError(
                f"the width needs a number and a unit (cm, mm, in or pt), as in 8cm, "
                f"not {self.width!r}"
            )
        return float(typed[1].replace(",", ".")) * _UNITS[typed[2]]

    @property
    def text_width(self) -> float:
        """The width of the text on a page, in centimetres."""
        return max(self.centimetres, TEXT_WIDTH)

    @property
    def is_html(self) -> bool:
        return self.format in ("html", "fragment")

    def paths(self, folder: Path, stem: str) -> list[Path]:
        """The document, and then any PDF made from it."""
        if self.format == "docx":
            return [folder / f"{stem}.docx"]
        suffixes = ["html"] if self.is_html else ["tex", *["pdf"] * (self.format == "pdf")]
        return [folder / f"{stem}.{suffix}" for suffix in suffixes]

    def require_ready(self, folder: Path) -> None:
        """Fail before a long run, and not after it."""
        require_writable(folder)
        if self.format == "pdf":
            pdf.require_tex()
        if self.format == "docx":
            pandoc.require_pandoc()

    def require_ours(self, folder: Path, stem: str, command: str) -> None:
        """Refuse to replace a document, or its PDF, that this command did not write."""
        paths = self.paths(folder, stem)
        if not is_ours(paths[0], command):
            for path in filter(Path.exists, paths):
                raise foreign(path)

    def files(self, folder: Path, stem: str, document: str) -> dict[Path, bytes]:
        source, *compiled = self.paths(folder, stem)
        if self.format == "docx":
            from derive.render.word.document import converted

            command = document.removeprefix(f"% {_WRITTEN_BY} ").partition(".")[0]
            self.require_ours(folder, stem, command)  # an author may have saved it during the run
            return {source: converted(document, self.lang, self.text_width, _mark(command))}
        return {source: document.encode()} | {path: pdf.compiled(document)[0] for path in compiled}


def _mark(command: str) -> str:
    return f"{_WRITTEN_BY} {command}."


def is_ours(path: Path, command: str) -> bool:
    """Whether this command wrote the file. A Word file that has been edited is the author's."""
    if path.suffix == ".docx":
        return path.is_file() and archive.is_unedited(path, _mark(command))
    return path.is_file() and _mark(command).encode() in path.read_bytes()[:_HEAD]


def foreign(path: Path) -> InputError:
    edited = " or has been edited since" * (path.suffix == ".docx")
    return InputError(
        f"was not written by this command{edited}, and is kept; use --out for another folder",
        str(path),
    )
