"""Rules for routing, for a graph and for access, behind a few methods."""

import functools
import re
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from . import _native, _tables
from ._errors import DataError, ProgramError, warn
from ._program import (
    Externals,
    Facts,
    FilePath,
)
from ._rule_set import RuleSet, named
from ._values import Name

Result = TypeVar("Result")

#: The keys of each kind of connection, by its predicate.
_CONNECTIONS = {
    "reachable": ("source", "target", "depth"),
    "common_neighbor": ("entity_a", "entity_b", "neighbor"),
    "evidence": ("entity", "passage_id"),
}


class ReasoningEngine:
    """Reads each `.mg` file of a folder as a program of its own. Those that it asks are `routing`, `graph` and `access`.

    `facts` and `externals` go to the programs that use them. `driver` is one of Neo4j's. Arguments are passed as values,
    so any text is safe. Any number of threads may call it at once.
    """

    def __init__(
        self,
        rules_dir: FilePath,
        driver: Any = None,
        *,
        facts: Facts | None = None,
        externals: Externals | None = None,
    ) -> None:
        paths = sorted(path for path in Path(rules_dir).iterdir() if path.suffix == ".mg")
        self._load(
            {path.stem: (path.read_text("utf-8-sig"), path) for path in paths}, driver, facts, externals
        )

    @classmethod
    def from_sources(
        cls,
        sources: Mapping[str, str],
        driver: Any = None,
        *,
        facts: Facts | None = None,
        externals: Externals | None = None,
    ) -> "ReasoningEngine":
        engine = cls.__new__(cls)
        engine._load({name: (text, f"{name}.mg") for name, text in sources.items()}, driver, facts, externals)
        return engine

    def _load(
        self,
        texts: Mapping[str, tuple[str, FilePath]],
        driver: Any,
        facts: Facts | None,
        externals: Externals | None,
    ) -> None:
        tables = {name: _tables.reusable(table) for name, table in (facts or {}).items()}
        self._sources = {name: text for name, (text, _) in texts.items()}
        self._rules = {
            name: RuleSet(*source, tables, externals or {}, driver) for name, source in texts.items()
        }
        # A misspelt list of restrictions would otherwise restrict nobody.
        for name in sorted(
            {*tables, *(externals or ())}
            - {name for rules in self._rules.values() for name in rules.predicates}
        ):
            raise ProgramError(f"`{name}` is given, but no rules use it")
        if "access" in self._rules:
            self._rules["access"].take_slashed_text_as_names()
            if re.search(r"""(?m)^[^#\n]*["'`]/""", self._sources["access"]):
                message = (
                    "the access rules have a string that starts with a slash; a resource that does is a name"
                )
                warn([(message, message, None, None, "type_mismatch")], stacklevel=3)

    @property
    def rule_sources(self) -> dict[str, str]:
        return dict(self._sources)

    def get_strata(self, source_name: str) -> list[list[str]]:
        """The predicates that are computed together, in the order of that."""
        if (rules := self._rules.get(source_name)) is None:
            return []
        strata, warnings = rules.program._native.strata(rules.settings())
        warn(warnings, stacklevel=2)
        return [sorted(names) for names in strata]

    def classify_query(self, query: str) -> dict[str, Any] | None:
        """The `tool`, the `query` and the `confidence` of the surest route, or `None` if there is none.

        It asks `route_to(Query, Tool, Confidence)`. With `route_to(Tool, Query)`, the tools share a confidence of 1.
        """
        if (rules := self._rules.get("routing")) is None:
            return None
        has_confidence = rules.arity("route_to") != 2
        goal = "route_to(Query, Tool, Confidence)" if has_confidence else "route_to(Tool, Query)"
        (rows,) = rules.ask([goal], {"Query": query}, current_query=(query,))
        routes = [(row[1], row[2]) if has_confidence else (row[0], 1 / len(rows)) for row in rows]
        if not routes:
            return None
        tool, confidence = max(routes, key=lambda route: route[1])
        return {
            "tool": tool.removeprefix("/") if isinstance(tool, Name) else tool,
            "query": query,
            "confidence": confidence,
        }

    def infer_connections(self, entity: str) -> list[dict[str, Any]]:
        """What `reachable`, `common_neighbor` and `evidence` say of an entity, each fact with its predicate as `type`."""
        if (rules := self._rules.get("graph")) is None:
            return []
        arities = {name: arity for name in _CONNECTIONS if (arity := rules.arity(name))}
        goals = [
            f"{name}({', '.join(f'X{place}' for place in range(arity))})" for name, arity in arities.items()
        ]
        found = rules.ask(goals, {"X0": entity}) if goals else []
        return [
            {"type": name, **dict(zip(_CONNECTIONS[name], row, strict=False))}
            for name, rows in zip(arities, found, strict=True)
            for row in rows
        ]

    def expand_entities_for_retrieval(self, entities: Iterable[str]) -> list[str]:
        """The entities, and then those that they reach or share a neighbour with."""
        entities = list(entities)
        links = (link for entity in entities for link in self.infer_connections(entity))
        others = (link[key] for link in links for key in ("target", "entity_b") if key in link)
        return list(dict.fromkeys([*entities, *others]))

    def check_access(self, user: str, role: str, action: str, resource_type: str = "/public") -> bool:
        """Whether `allowed(user, action, resource_type)` follows from `user_role(user, role)`. With no rules, it does not.

        The role and the action are names. The user and the resource are names if they start with a slash, and else strings.
        """
        ((user, resource),) = named([(user, resource_type)])
        rules, values = self._rules.get("access"), (user, Name(role), Name(action), resource)
        if rules is None or not all(map(_can_be_held, values)):
            return False
        (rows,) = rules.ask(
            ["allowed(User, Action, Resource)"],
            {"User": user, "Action": Name(action), "Resource": resource},
            user_role=(user, Name(role)),
        )
        return bool(rows)

    def filter_results_by_access(
        self,
        results: Iterable[Result],
        user: str,
        role: str,
        *,
        key: Callable[[Result], str | None] | None = None,
    ) -> list[Result]:
        """Those that the user may `/read`.

        `key` gives a result's resource, as for `check_access`. Without it, every `sensitivity` of the result and of its
        `chunk` must be readable as a name, and a result that has none is `/public`.
        """
        is_readable = functools.cache(lambda resource: self.check_access(user, role, "/read", resource))

        def passes(result: Result) -> bool:
            resources = [key(result)] if key else _sensitivities(result)
            return all(isinstance(it, str) and is_readable(it) for it in resources)

        return list(filter(passes, results))


def _can_be_held(value: object) -> bool:
    """No rule can grant a name that no program could write."""
    try:
        return isinstance(value, str) and bool(_native.Program.spell(value))
    except (DataError, UnicodeError):
        return False


def _sensitivities(result: Any) -> list[str | None]:
    def fields(owner: Any, name: str) -> list[Any]:
        if hasattr(owner, "keys"):
            return [owner[name]] if name in list(owner.keys()) else []
        # Unlike `hasattr`, this lets the error of a property through.
        return [getattr(owner, name)] if hasattr(type(owner), name) or hasattr(owner, name) else []

    labels = [label for owner in (result, *fields(result, "chunk")) for label in fields(owner, "sensitivity")]
    if not labels and isinstance(result, tuple | list):
        raise TypeError("a result that is a tuple or a list needs a `key`, to find its sensitivity")
    return [Name(label) if isinstance(label, str) else None for label in labels or ["/public"]]
