"""What goes wrong."""

import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._native import _Report


class Error(Exception):
    """Its text is what the command would print: each fault, with its line and a hint.

    The attributes are those of the first fault. One that has no place has `None` for the last three.
    """

    def __init__(
        self,
        rendered: str,
        message: str | None = None,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(rendered)
        self.message = rendered if message is None else message
        self.file = file
        self.line = line
        self.column = column


class ProgramError(Error):
    """The program breaks a rule of the language, or lacks something that the call names."""


class ParseError(ProgramError):
    """Its text cannot be read or parsed."""


class DataError(Error):
    """A data file cannot be read, or facts or observations do not fit."""


class RunError(Error):
    """A rule, a metric or a source failed."""


class LimitError(RunError):
    """The run passed a limit."""


class FactLimitError(LimitError):
    """It derived too many facts."""


class SnapshotError(Error):
    """Something cannot be saved or loaded, or a context does not fit the program."""


class BaygraphWarning(UserWarning):
    """What the command would print as a warning. Its `code` is the stable name of its kind.

    One that has no place has `None` for `file`, `line` and `column`.
    """

    code: str | None = None
    file: str | None = None
    line: int | None = None
    column: int | None = None


def warn(reports: Iterable["_Report"], stacklevel: int) -> None:
    """Gives the engine's warnings. `stacklevel` is what the caller would pass to `warnings.warn`."""
    for rendered, _, file, place, code in reports:
        warning = BaygraphWarning(rendered.removeprefix("warning: "))
        warning.code = code
        warning.file = file
        if place is not None:
            warning.line, warning.column = place
        warnings.warn(warning, stacklevel=stacklevel + 1)
