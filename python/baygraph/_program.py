"""Programs, and the options that every run takes."""

import functools
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias, TypedDict

from . import _callbacks, _native, _tables
from ._errors import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

FilePath: TypeAlias = str | os.PathLike[str]
Dialect: TypeAlias = Literal["bgl", "grafial", "bif", "problog", "souffle"]
Facts: TypeAlias = Mapping[str, Iterable[Any]]
Externals: TypeAlias = Mapping[str, _callbacks.Source]
Functions: TypeAlias = Mapping[str, Callable[..., Any]]


class Options(TypedDict, total=False):
    """The keywords that any run takes. Most are the command's options."""

    functions: Functions
    given: Sequence[str]
    threads: int
    now: datetime
    timeout: float
    max_memory: int
    max_facts: int | None
    max_rounds: int
    max_steps: int
    max_changes: int
    tolerance: float
    samples: int
    precision: float
    seed: int
    interval: float
    advise: bool
    independent: bool
    sensitivity: bool
    most_likely: bool
    maximize: str
    such_that: str | Sequence[str]
    #: A path, a data frame, or a mapping from each heading to its cells.
    examples: Any
    smoothing: float
    approximate: bool


class Predicate(NamedTuple):
    columns: list[str]
    has_rules: bool
    has_data: bool
    can_be_listed: bool


class Program:
    """A parsed program. Any number of threads may run it at once."""

    def __init__(
        self, source: str = "", path: FilePath = "<program>", *, dialect: Dialect | None = None
    ) -> None:
        self._native = _native.Program(source, path, dialect)
        self._functions: Functions = {}
        self._supplied: list[str] = []

    @property
    def flows(self) -> list[str]:
        return self._native.flows()

    def __repr__(self) -> str:
        return f"<Program with flows {self.flows}>" if self.flows else "<Program>"

    def _with_text(self, text: str, path: str) -> "Program":
        other = Program()
        other._native, other._functions, other._supplied = (
            self._native.with_text(text, path),
            self._functions,
            self._supplied,
        )
        return other


def compile(
    source: str,
    path: FilePath = "<program>",
    *,
    functions: Functions | None = None,
    supplied: Iterable[str] = (),
    dialect: Dialect | None = None,
    lint_statistics: bool = False,
) -> Program:
    """Parses and checks a program. `file(...)` is relative to `path`.

    `functions` serve in all its runs. `supplied` names the predicates that it does not declare, and that runs will give.
    With no `dialect`, the `path` decides. `lint_statistics` adds the warnings that only `bgl check` gives.
    """
    program = Program(source, path, dialect=dialect)
    program._functions, program._supplied = dict(functions or {}), list(supplied)
    check(program, lint_statistics)
    return program


def check(program: Program, lint_statistics: bool = False) -> None:
    """Raises its errors, and gives its warnings to the caller of the function that calls this."""
    given = settings(program)
    given["lint_statistics"] = lint_statistics
    known = predicates(program, given)
    # A run may fill these, and warns of any that it leaves empty.
    given["supplies"] += [name for name, it in known.items() if not it.has_rules]
    warn(program._native.warnings(given), stacklevel=3)


def check_keywords(options: Mapping[str, Any]) -> None:
    for name in options.keys() - Options.__optional_keys__:
        raise TypeError(f"there is no option {name!r}")


def settings(
    program: Program,
    facts: Facts | None = None,
    externals: Externals | None = None,
    **options: "Unpack[Options]",
) -> dict[str, Any]:
    """As the native module takes them."""
    check_keywords(options)
    facts = facts or {}

    @functools.cache
    def outline() -> dict[str, Predicate]:
        return predicates(program, {key: result[key] for key in ("functions", "externals", "supplies")})

    def declared(name: str) -> list[str]:
        return outline()[name].columns if name in outline() else []

    result: dict[str, Any] = {
        **options,
        "functions": _callbacks.functions({**program._functions, **(options.get("functions") or {})}),
        "externals": {
            name: _callbacks.source(source, name, functools.partial(declared, name))
            for name, source in (externals or {}).items()
        },
        "supplies": [*program._supplied, *facts],
    }
    if isinstance(result.get("such_that"), str):
        result["such_that"] = [result["such_that"]]
    if isinstance(result.get("examples"), str | os.PathLike):
        result["examples_file"] = result.pop("examples")
    elif result.get("examples") is not None:
        result["examples"] = _tables.headed_rows(result["examples"])
    result["facts"] = {
        name: _tables.rows_for(table, name, functools.partial(declared, name))
        for name, table in facts.items()
    }
    return result


def predicates(program: Program, given: dict[str, Any]) -> dict[str, Predicate]:
    return {name: Predicate(*rest) for name, *rest in program._native.predicates(given)}  # type: ignore[arg-type]


def drop_unused_externals(program: Program, given: dict[str, Any]) -> dict[str, Predicate]:
    """PyMangle's users give one registry to several programs. Also gives the predicates."""
    sources = given["externals"]
    known = predicates(program, {**given, "externals": {}, "supplies": [*given["supplies"], *sources]})
    given["externals"] = {name: source for name, source in sources.items() if name in known}
    return predicates(program, given) if sources else known


def run(
    program: Program, given: dict[str, Any], as_facts: bool = False, stacklevel: int = 3
) -> _native.Results:
    results = program._native.run(given, as_facts)
    warn(results.warnings, stacklevel)
    return results
