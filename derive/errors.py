"""The error that bad input raises."""


class InputError(Exception):
    """A file or an argument cannot be used. `str()` gives the file, the line and the cause."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        where = ":".join(str(part) for part in (self.file, self.line) if part)
        return f"{where}: {self.cause}" if where else self.cause
