"""How a document is to be written, and which files that makes."""

from dataclasses import dataclass
from pathlib import Path

from derive.errors import InputError
from derive.files import require_writable
from derive.names import DETAILS, FORMATS, LANGUAGES
from derive.render.documents import pdf

_HEAD = 200  # bytes of a document, within which it says what wrote it


@dataclass(frozen=True)
class Style:
    format: str = "tex"  # or "fragment": HTML for a notebook
    lang: str = "en"
    detail: str = "steps"

    def __post_init__(self) -> None:
        allowed = {"format": (*FORMATS, "fragment"), "lang": LANGUAGES, "detail": DETAILS}
        for name, choices in allowed.items():
            if getattr(self, name) not in choices:
                listed = ", ".join(choice for choice in choices if choice != "fragment")
                raise InputError(f"{name} is one of {listed}")

    @property
    def is_html(self) -> bool:
        return self.format in ("html", "fragment")

    def paths(self, folder: Path, stem: str) -> list[Path]:
        """The document, and then any PDF made from it."""
        suffixes = ["html"] if self.is_html else ["tex", *["pdf"] * (self.format == "pdf")]
        return [folder / f"{stem}.{suffix}" for suffix in suffixes]

    def require_ready(self, folder: Path) -> None:
        """Fail before a long run, and not after it."""
        require_writable(folder)
        if self.format == "pdf":
            pdf.require_tex()

    def require_ours(self, folder: Path, stem: str, command: str) -> None:
        """Refuse to replace a document, or its PDF, that this command did not write."""
        paths = self.paths(folder, stem)
        if not is_ours(paths[0], command):
            for path in filter(Path.exists, paths):
                raise foreign(path)

    def files(self, folder: Path, stem: str, document: str) -> dict[Path, bytes]:
        source, *compiled = self.paths(folder, stem)
        return {source: document.encode()} | {path: pdf.compiled(document)[0] for path in compiled}


def is_ours(path: Path, command: str) -> bool:
    return path.is_file() and f"Written by derive {command}.".encode() in path.read_bytes()[:_HEAD]


def foreign(path: Path) -> InputError:
    return InputError(
        "was not written by this command, and is kept; use --out for another folder", str(path)
    )
