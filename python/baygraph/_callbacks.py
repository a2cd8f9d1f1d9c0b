"""Python's callables as external predicates and as functions."""

import atexit
import contextvars
import inspect
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

from . import _native, _tables
from ._terms import Constant, plain

atexit.register(_native.shut_down)

_OPERATORS = {"==": operator.eq, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass(frozen=True, slots=True)
class Filter:
    """A comparison of a column, counted from 0, with a constant. A source may leave out the rows that fail it."""

    column: int
    operator: str
    value: Any

    def passes(self, row: Sequence[Any]) -> bool:
        """False only if the row is sure to be of no use."""
        try:
            return bool(_OPERATORS[self.operator](row[self.column], self.value))
        except TypeError:
            return True


@dataclass(frozen=True, slots=True)
class Request:
    """A batch of look-ups. Each input has a value for each of the known `columns`, and comes once in a run."""

    columns: tuple[int, ...]
    inputs: list[tuple[Any, ...]]
    filters: list[Filter]


class ExternalPredicate(Protocol):
    """PyMangle's form of a source, which is asked for one input at a time."""

    def query(self, inputs: list[Constant], filters: list[Filter]) -> Iterable[Sequence[Any]]: ...


Source: TypeAlias = Callable[[Request], Iterable[Any]] | ExternalPredicate


class ExternalPredicateRegistry(dict[str, Source]):
    """PyMangle's name for a dictionary of sources."""

    def register(self, predicate: str, callback: Source) -> None:
        self[predicate] = callback

    def has(self, predicate: str) -> bool:
        return predicate in self


def source(given: Source, name: str, declared: Callable[[], list[str]]) -> Callable[..., list[list[Any]]]:
    """As the native module calls it. `declared` gives the names of the columns, should a data frame need them."""

    def fetch(columns: list[int], inputs: list[tuple[Any, ...]], comparisons: list[Any]) -> list[list[Any]]:
        filters = [Filter(*comparison) for comparison in comparisons]
        found: Any
        if callable(given):
            found = given(Request(tuple(columns), inputs, filters))
        else:
            found = [row for known in inputs for row in given.query(list(map(Constant, known)), filters)]
        return [[plain(cell) for cell in row] for row in _tables.rows_for(found, name, declared)]

    return _in_callers_context(fetch)


def _in_callers_context(function: Callable[..., Any]) -> Callable[..., Any]:
    """The engine's threads have no context variables of their own."""
    context = contextvars.copy_context()
    return lambda *arguments: context.copy().run(function, *arguments)


def functions(given: Mapping[str, Callable[..., Any]]) -> list[tuple[str, int, Callable[..., Any]]]:
    """Each with its name in full, and its number of arguments: those that have no default."""

    def arity(function: Callable[..., Any]) -> int:
        parameters = inspect.signature(function).parameters.values()
        if any(it.kind is it.VAR_POSITIONAL for it in parameters):
            raise TypeError(f"{function!r} needs a fixed number of arguments; wrap it in a lambda")
        return sum(it.default is it.empty and it.kind is not it.VAR_KEYWORD for it in parameters)

    return [
        (name if ":" in name else f"fn:{name}", arity(it), _in_callers_context(it))
        for name, it in given.items()
    ]
