"""The ZIP archive that a Word file is, and how derive recognises one that it wrote.

The archive's comment names the command and holds a digest of the contents. A document property
would not do: Word keeps it when an author edits the file, and the edits would then be overwritten.
"""

import hashlib
import io
import zlib
from collections.abc import Mapping
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo


def _comment(parts: Mapping[str, bytes], mark: str) -> bytes:
    digest = hashlib.sha256()
    for name, content in parts.items():
        digest.update(f"{name} {len(content)} ".encode() + content)
    return f"{mark} {digest.hexdigest()}".encode()


def _parts(archive: ZipFile) -> dict[str, bytes]:
    return {name: archive.read(name) for name in archive.namelist()}


def unpacked(docx: bytes) -> dict[str, bytes]:
    with ZipFile(io.BytesIO(docx)) as archive:
        return _parts(archive)


def packed(parts: Mapping[str, bytes], mark: str) -> bytes:
    """The archive, with no date in it. `mark` says which command wrote it."""
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            entry = ZipInfo(name)
            entry.create_system = 3  # the default depends on the operating system
            archive.writestr(entry, content, ZIP_DEFLATED)
        archive.comment = _comment(parts, mark)
    return buffer.getvalue()


def is_unedited(path: Path, mark: str) -> bool:
    """Whether the file is just as `packed` made it, with this mark."""
    try:
        with ZipFile(path) as archive:
            marked = archive.comment.startswith(mark.encode())
            return marked and archive.comment == _comment(_parts(archive), mark)
    except (OSError, EOFError, BadZipFile, zlib.error):
        return False
