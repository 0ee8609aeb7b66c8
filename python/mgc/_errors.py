"""Why there is no answer."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Label:
    """A stretch of a text, and what is said of it. Lines and columns count characters from 1."""

    file: str
    line: int
    column: int
    end_line: int
    end_column: int
    text: str


@dataclass(frozen=True)
class Diagnostic:
    """An error or a note. One about a whole file, or about none, has no `primary` place."""

    message: str
    is_error: bool
    primary: Label | None
    related: list[Label]
    notes: list[str]
    hints: list[str]


class Error(Exception):
    """Its text is the command line's message, with excerpts of the source."""

    def __init__(self, message: str, diagnostics: Iterable[Diagnostic] = ()) -> None:
        super().__init__(message)
        self.diagnostics = tuple(diagnostics)


class ProgramError(Error):
    """The program or a variable is refused: by the parser, by the checker or by the monad."""


class RunError(Error):
    """The run stopped on a call such as `flip(2)`, or every run was rejected."""


class FileError(Error, OSError):
    """The program's file cannot be read."""


class UsageError(Error, ValueError):
    """What was asked for cannot be given."""


class StoppedError(Error):
    """The time was up before there was an answer."""


class OutOfMemoryError(StoppedError, MemoryError):
    """The run went past its limit of memory."""


class InternalError(Error):
    """A fault in mgc. Other programs and answers are not affected."""


class PartialWarning(UserWarning):
    """An answer falls short of what was asked. What it has is certain all the same."""
