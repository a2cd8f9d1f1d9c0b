"""Programs in Grafial's dialect."""

from .. import _program
from .._errors import Error


class Program:
    """A checked program, as `compile` gives it. Its names are listed in the order written."""

    def __init__(self, program: _program.Program) -> None:
        self._program = program

    def get_flow_names(self) -> list[str]:
        return self._program.flows

    def get_schema_names(self) -> list[str]:
        return self._program._native.schemas()

    def get_belief_model_names(self) -> list[str]:
        return self._program._native.models()

    def __repr__(self) -> str:
        return repr(self._program)


def compile(source: str) -> Program:
    """Parses and checks a program. One that is refused raises `ValueError`."""
    try:
        program = _program.Program(source, dialect="grafial")
        _program.check(program)
    except Error as error:
        raise ValueError(str(error)) from error
    return Program(program)
