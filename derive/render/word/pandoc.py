"""Running pandoc, and refusing a result from which it has left something out."""

import json
import subprocess
import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from derive.errors import InputError

_SECONDS = 120
_INSTALL = (
    "--format docx needs pandoc: run pip install pypandoc-binary "
    '(in a clone of derive: pip install ".[word]")'
)


def require_pandoc() -> Path:
    """The pandoc of the extra. Another on the PATH would write different equations."""
    package = find_spec("pypandoc")
    for folder in (package and package.submodule_search_locations) or ():
        for name in ("pandoc", "pandoc.exe"):
            if (program := Path(folder, "files", name)).is_file():
                return program
    raise InputError(_INSTALL)


def docx(latex: str, language: str) -> bytes:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command = [
            str(require_pandoc()),
            "--sandbox",
            "--data-dir=.",  # and not the user's, whose templates would change the result
            "--from=latex-auto_identifiers",
            f"--metadata=lang:{language}",
            "--log=log.json",
            "--output=main.docx",
        ]
        try:
            run = subprocess.run(
                command, cwd=folder, input=latex.encode(), capture_output=True, timeout=_SECONDS
            )
        except subprocess.TimeoutExpired:
            raise InputError(f"pandoc did not finish in {_SECONDS} seconds") from None
        except OSError as error:
            raise InputError(f"pandoc could not be started: {error.strerror}") from None
        if run.returncode:
            cause = _shortened(run.stderr.decode(errors="replace")) or "it left no message"
            raise InputError(f"pandoc failed: {cause}")
        preamble = latex.partition(r"\begin{document}")[0].count("\n")
        for message in json.loads((folder / "log.json").read_bytes()):
            if lost := _lost(message, preamble):
                raise unconverted(lost)
        return (folder / "main.docx").read_bytes()


def unconverted(what: str) -> InputError:
    return InputError(f"{_shortened(what)} could not be converted for Word; try --format tex")


def _lost(message: dict[str, Any], preamble: int) -> str | None:
    """What a message of the log says is missing. `preamble` is a number of lines."""
    contents = str(message.get("contents", "")).strip()
    if message["type"] == "CouldNotConvertTeXMath":
        return f"the formula {contents}"
    if message["type"] == "SkippedContent" and message["line"] > preamble:
        own = contents in (r"\bgroup", r"\egroup")  # pandoc puts them around an environment
        return None if own else f"the command {contents}"
    if message["type"] in ("InlineNotRendered", "BlockNotRendered"):
        return "a citation or another command"
    if message["type"] in ("CouldNotFetchResource", "CouldNotLoadIncludeFile"):
        return None if str(message["path"]).endswith(".sty") else f"the file {message['path']}"
    return None


def _shortened(text: str, most: int = 200) -> str:
    line = " ".join(text.split())
    return line if len(line) <= most else f"{line[:most]}..."
