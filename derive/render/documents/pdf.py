"""Compiling a document with pdflatex."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from derive.errors import InputError

_SECONDS = 120
_ADVICE = (
    "On Debian or Ubuntu install texlive-latex-base, texlive-latex-recommended and lmodern, "
    "and for Russian or Cyrillic texlive-lang-cyrillic and cm-super-minimal; "
    "elsewhere TeX Live or MiKTeX with amscls, amsfonts, amsmath, booktabs, geometry and lm"
)


def require_tex() -> str:
    if not (program := shutil.which("pdflatex")):
        raise InputError(f"--format pdf needs pdflatex, which was not found. {_ADVICE}")
    return program


def compiled(document: str) -> tuple[bytes, str]:
    """The PDF, and TeX's log."""
    command = [
        require_tex(),
        "-interaction=batchmode",
        "-halt-on-error",
        "-no-shell-escape",
        "main",
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "main.tex").write_text(document, encoding="utf-8")
        for _ in range(3):  # references settle over several runs
            try:
                run = subprocess.run(
                    command,
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    timeout=_SECONDS,
                )
            except subprocess.TimeoutExpired:
                raise InputError(f"pdflatex did not finish in {_SECONDS} seconds") from None
            log_file = folder / "main.log"
            log = log_file.read_text("utf-8", "replace") if log_file.exists() else ""
            if run.returncode:
                error = re.search("^! (.*)", log, re.MULTILINE)
                cause = error[1].rstrip(".") if error else "it left no message"
                raise InputError(f"pdflatex failed: {cause}. {_ADVICE}")
            if "Rerun" not in log:
                break
        return (folder / "main.pdf").read_bytes(), log
