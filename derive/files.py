"""Finding the files that ship with the package, and writing outputs so that none is half done."""

import os
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from derive.errors import InputError


def packaged(name: str) -> Path:
    """A folder of data: inside the package when installed, and perhaps beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / name if (package / name).is_dir() else package.parent / name


def _unwritable(path: Path, error: OSError) -> InputError:
    clash = isinstance(error, FileExistsError | NotADirectoryError)
    cause = "part of the path is a file, not a folder" if clash else error.strerror
    return InputError(f"cannot be written to: {cause}", str(path))


def require_writable(folder: Path) -> None:
    """Fail before a long run, and not after it."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise _unwritable(folder, error) from None


def write_all(files: Mapping[Path, bytes]) -> None:
    """Replace these files only once all of them have been written beside their places."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in files.items():
            if path.is_dir():
                raise InputError("cannot be written to: it is a folder", str(path))
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists() and not path.is_file():  # a device or a pipe is not ours to replace
                path.write_bytes(content)
                continue
            target = path.resolve()
            drafts[target] = target.with_name(f".{target.name}.{os.getpid()}.tmp")
            drafts[target].write_bytes(content)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def is_markdown(name: str) -> bool:
    return name.lower().endswith((".md", ".markdown", ".qmd", ".rmd"))


def is_manuscript(name: str) -> bool:
    return is_markdown(name) or name.lower().endswith((".tex", ".ltx", ".latex"))
