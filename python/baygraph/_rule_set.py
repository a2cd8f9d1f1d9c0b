"""One file of a `ReasoningEngine`, joined to what it leaves undefined."""

from collections.abc import Iterable
from typing import Any

from ._callbacks import Request, Source
from ._errors import ProgramError
from ._program import (
    Externals,
    Facts,
    FilePath,
    Predicate,
    Program,
    drop_unused_externals,
    predicates,
    run,
    settings,
)
from ._values import Name

#: The rules for predicates that a source may use without defining them.
_DEFAULTS = {
    "query_contains": "query_contains(Q, W) :- :string:contains(fn:string:lowercase(Q), fn:string:lowercase(W)).",
    "better_match": "better_match(Q, C) :- match_count(Q, C, Own), match_count(Q, _, Other), Other > Own.",
    "evidence": "evidence(Entity, Passage) :- mentioned_in(Entity, Passage, _).",
}
#: The predicates that a call gives one fact to.
_PER_CALL = ("current_query", "user_role")
#: What a driver is asked: the pattern, in which `a` is the first column's node, and the columns.
_CYPHER = {
    "phrase_node": ("(a:PhraseNode)", "a.name, a.type, a.pagerank"),
    "edge": ("(a:PhraseNode)-[r:RELATED_TO]->(b:PhraseNode)", "a.name, type(r), b.name"),
    "mentioned_in": ("(a:PhraseNode)-[:MENTIONED_IN]->(p:PassageNode)", "a.name, p.chunk_id, p.text"),
}


class RuleSet:
    """One source, checked, with those of the host's facts and sources that it uses."""

    def __init__(self, text: str, path: FilePath, facts: Facts, externals: Externals, driver: Any) -> None:
        self.program = Program(text, path)
        optional = [*_DEFAULTS, *_PER_CALL, *facts, *externals, *(_CYPHER if driver is not None else ())]
        used = predicates(self.program, settings(self.program) | {"supplies": optional})
        lacking = [
            name
            for name, it in used.items()
            if not (it.has_rules or it.has_data or name in facts or name in externals)
        ]
        for name in _DEFAULTS.keys() & lacking:
            self.program = self.program._with_text(_DEFAULTS[name], f"<{name}>")
        self.program._supplied = [name for name in optional if name not in _DEFAULTS]
        remote = {
            name: _cypher(driver, *query)
            for name, query in _CYPHER.items()
            if driver is not None and name not in facts and (name in lacking or name not in used)
        }
        known = settings(self.program, None, {**remote, **externals})
        self.predicates: dict[str, Predicate] = drop_unused_externals(self.program, known)
        self._externals = {name: {**remote, **externals}[name] for name in known["externals"]}
        used_facts = {name: facts[name] for name in facts.keys() & self.predicates.keys()}
        self._facts: dict[str, list[Any]] = settings(self.program, used_facts)["facts"]
        self._has_slashed_names = False

    def take_slashed_text_as_names(self) -> None:
        """In the host's facts and sources, as in the arguments of a check for access."""
        self._has_slashed_names = True
        self._facts = {name: named(rows) for name, rows in self._facts.items()}

    def settings(self, **facts: tuple[Any, ...]) -> dict[str, Any]:
        """With one more fact for each of these predicates that it uses."""
        given = settings(self.program, None, self._externals)
        given["facts"] = dict(self._facts)
        if self._has_slashed_names:
            given["externals"] = {
                name: lambda *request, fetch=fetch: named(fetch(*request))
                for name, fetch in given["externals"].items()
            }
        for name in facts.keys() & self.predicates.keys():
            given["facts"][name] = [*given["facts"].get(name, ()), facts[name]]
        return given

    def arity(self, name: str) -> int | None:
        return len(self.predicates[name].columns) if name in self.predicates else None

    def ask(
        self, queries: list[str], parameters: dict[str, Any], **facts: tuple[Any, ...]
    ) -> list[list[tuple[Any, ...]]]:
        """The facts that match each query."""
        given = self.settings(**facts) | {"queries": queries, "parameters": parameters}
        answers = run(self.program, given, as_facts=True, stacklevel=4).answers()
        if any(chances for _, _, _, chances, *_ in answers):
            raise ProgramError("these rules give probabilities, where a plain yes or no is needed")
        return [rows for _, _, rows, *_ in answers]


def named(rows: Iterable[Iterable[Any]]) -> list[list[Any]]:
    """Otherwise a denial of the string "/pii" would not hold for the name that a check asks about."""
    return [[Name(it) if isinstance(it, str) and it.startswith("/") else it for it in row] for row in rows]


def _cypher(driver: Any, pattern: str, columns: str) -> Source:
    def fetch(request: Request) -> list[tuple[Any, ...]]:
        has_names = request.columns[:1] == (0,)
        text = f"MATCH {pattern} {'WHERE a.name IN $names ' if has_names else ''}RETURN {columns}"
        with driver.session() as session:
            found = session.run(text, names=[known[0] for known in request.inputs] if has_names else [])
            return [tuple(record.values()) for record in found]

    return fetch
