"""Datalog, with PyMangle's names."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from . import _native
from ._answers import Answer, answers
from ._callbacks import ExternalPredicate, ExternalPredicateRegistry, Filter, Request
from ._errors import FactLimitError, ParseError, ProgramError, warn
from ._evidence import Evidence
from ._flows import Context, beliefs
from ._program import (
    Dialect,
    Externals,
    Facts,
    FilePath,
    Options,
    Program,
    drop_unused_externals,
    run,
    settings,
)
from ._reasoning import ReasoningEngine
from ._searches import Learning, learning
from ._terms import Atom, Constant, FactStore, TermType, Variable, plain
from ._values import Name

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = [
    "Answer",
    "Atom",
    "Constant",
    "Explanation",
    "ExternalPredicate",
    "ExternalPredicateRegistry",
    "FactLimitError",
    "FactStore",
    "Filter",
    "Name",
    "ParseError",
    "Program",
    "ReasoningEngine",
    "Request",
    "Step",
    "TermType",
    "Variable",
    "eval_program",
    "learn",
    "load",
    "parse",
    "query",
    "why",
]


def parse(source: str, *, dialect: Dialect | None = None) -> Program:
    """Only parses. A program is checked when it runs, with the facts and the sources that it is given."""
    return Program(source, dialect=dialect)


def load(path: FilePath, *more: FilePath, dialect: Dialect | None = None) -> Program:
    """Parses the files of one program. With no `dialect`, the name of each file decides."""
    program = Program()
    program._native = _native.Program.load([path, *more], dialect)
    return program


def query(
    program: Program,
    atom: str | Atom,
    facts: Facts | None = None,
    externals: Externals | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    flow: str | None = None,
    evidence: Evidence | Iterable[Evidence] = (),
    context: Context | None = None,
    **options: "Unpack[Options]",
) -> Answer:
    """Answers `path(1, Y)`, or any other body. `parameters` give values to its variables, and are never parsed."""
    given = settings(program, facts, externals, **options) | beliefs(program, flow, evidence, context)
    given |= {"queries": [_text(atom)], "parameters": dict(parameters or {})}
    return answers(run(program, given))[0]


def learn(
    program: Program,
    facts: Facts | None = None,
    externals: Externals | None = None,
    *,
    flow: str | None = None,
    evidence: Evidence | Iterable[Evidence] = (),
    context: Context | None = None,
    **options: "Unpack[Options]",
) -> Learning:
    """Learns the program's parameters, from its labels and from any `examples`."""
    given = settings(program, facts, externals, **options) | beliefs(program, flow, evidence, context)
    fit, warnings = program._native.learn(given)
    warn(warnings, stacklevel=2)
    return learning(json.loads(fit))


def eval_program(
    program: Program,
    store: FactStore | None = None,
    fact_limit: int | None = 100_000,
    externals: Externals | None = None,
    **options: "Unpack[Options]",
) -> FactStore:
    """Adds to the `store` every fact of the program, with those in the store to start from, and gives it.

    A predicate that has a source or input columns has no list of facts, and is left out.
    """
    store = FactStore() if store is None else store
    rows: dict[str, list[Any]] = {}
    for fact in store:
        rows.setdefault(fact.predicate, []).append([plain(term) for term in fact.args])
    options.setdefault("max_facts", fact_limit)
    given = settings(program, None, externals, **options)
    given["supplies"] += rows
    known = drop_unused_externals(program, given)
    for name, predicate in known.items():
        if name in rows and (predicate.has_rules or not predicate.columns):
            # The engine takes rows only for a predicate that has columns and no rules.
            program = program._with_text(
                "".join(f"{_text(Atom(name, row))}.\n" for row in rows.pop(name)), "<store>"
            )
    given["facts"] = {name: rows[name] for name in rows.keys() & known.keys()}
    given["queries"] = [
        _text(Atom(name, [Variable(f"X{place}") for place in range(len(it.columns))]))
        for name, it in known.items()
        if it.can_be_listed
    ]
    for name, _, found, chances, *_ in run(program, given, as_facts=True).answers():
        if chances:
            raise ProgramError(f"`{name}` is uncertain, and a store holds no probabilities; use `query`")
        for row in found:
            store.add(Atom(name, row))
    return store


@dataclass(frozen=True, slots=True)
class Step:
    """One line of an explanation. `premises` are places in its `steps`, and `omitted` counts any more."""

    claim: str
    reason: str
    place: tuple[str, int] | None
    premises: list[int]
    omitted: int
    probability: float | None = None
    derivative: float | None = None

    def __getattr__(self, name: str) -> None:
        # A step that version 0.1.0 pickled has neither figure.
        if name not in ("probability", "derivative"):
            raise AttributeError(name)


@dataclass(frozen=True, slots=True)
class Explanation:
    """It prints as a tree. The first step is the root."""

    holds: bool
    text: str = field(repr=False)
    steps: tuple[Step, ...]

    def __str__(self) -> str:
        return self.text

    def __bool__(self) -> bool:
        return self.holds


def why(
    program: Program,
    atom: str | Atom,
    facts: Facts | None = None,
    externals: Externals | None = None,
    *,
    flow: str | None = None,
    evidence: Evidence | Iterable[Evidence] = (),
    context: Context | None = None,
    **options: "Unpack[Options]",
) -> Explanation:
    """Proves a fact, tells why it does not hold, or tells the story of a belief such as `Person["Ada"].score`."""
    given = settings(program, facts, externals, **options) | beliefs(program, flow, evidence, context)
    (holds, text, steps), warnings = program._native.why(_text(atom), given)
    warn(warnings, stacklevel=2)
    return Explanation(holds, text, tuple(Step(*step) for step in steps))


def _text(atom: str | Atom) -> str:
    if isinstance(atom, str):
        return atom
    names = [atom.predicate, *(term.name for term in atom.args if isinstance(term, Variable))]
    for name in names:
        if not name.replace(":", "_").replace(".", "_").isidentifier():
            raise ProgramError(f"{name!r} cannot name a predicate or a variable")
    terms = (
        term.name if isinstance(term, Variable) else _native.Program.spell(plain(term)) for term in atom.args
    )
    return f"{atom.predicate}({', '.join(terms)})"
