"""Belief graphs."""

import functools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from . import _interchange, _native
from ._program import Program, settings
from ._values import Beta, NodeId

if TYPE_CHECKING:
    import networkx
    import pandas

#: How far an edge must lead to be the winner, as for `winner` in a rule.
_LEAD = 0.01


@dataclass(frozen=True, slots=True)
class Node:
    """An attribute is a distribution such as a `Gaussian`, or a plain value that is `None` until it is observed."""

    label: str
    id: int | str
    attrs: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Edge:
    """Where it competes, its `existence` is its own weight against that of its rivals."""

    type: str
    src_node: NodeId
    dst_node: NodeId
    existence: Beta
    attrs: Mapping[str, Any] = field(default_factory=dict)

    @property
    def prob(self) -> float:
        return self.existence.mean


@dataclass(frozen=True, slots=True)
class CompetingGroup:
    """The edges of one type that share a `node`: their source, or their destination if the model groups by that."""

    type: str
    node: NodeId
    edges: tuple[Edge, ...]

    @property
    def source_node(self) -> NodeId:
        return self.node

    @property
    def entropy(self) -> float:
        """In nats."""
        return sum(-edge.prob * math.log(edge.prob) for edge in self.edges if edge.prob > 0)

    @property
    def winner(self) -> Edge | None:
        """The edge that leads by more than 0.01, if one does."""
        return self._leader(_LEAD)

    def _leader(self, lead: float) -> Edge | None:
        first, *others = sorted(self.edges, key=lambda edge: -edge.prob)
        return first if not others or first.prob - others[0].prob > lead else None


class BeliefGraph:
    """What is believed about some nodes and edges. It never changes. Each call gives copies of what it holds."""

    __slots__ = ("_context", "_name")

    def __init__(self, context: _native.Context, name: str) -> None:
        self._context = context
        self._name = name

    @classmethod
    def build(
        cls, program: Program, model: str, nodes: Iterable[Node] = (), edges: Iterable[Edge] = ()
    ) -> "BeliefGraph":
        """A graph on a belief model of the program. What is left out has its prior."""
        node_rows = [(NodeId(it.label, it.id), list(it.attrs.items())) for it in nodes]
        edge_rows = [
            (
                it.type,
                it.src_node,
                it.dst_node,
                (it.existence.alpha, it.existence.beta),
                list(it.attrs.items()),
            )
            for it in edges
        ]
        for keys in ([row[0] for row in node_rows], [row[:3] for row in edge_rows]):
            _interchange.refuse_repeats(keys)
        return cls(
            _native.Context.build(program._native, settings(program), model, model, node_rows, edge_rows),
            model,
        )

    @classmethod
    def from_pandas(
        cls,
        program: Program,
        model: str,
        nodes: "pandas.DataFrame | None" = None,
        edges: "pandas.DataFrame | None" = None,
        *,
        pseudo_count: float = 2.0,
    ) -> "BeliefGraph":
        """The reverse of `to_pandas`. An edge with only a `prob` weighs as much as `pseudo_count` observations."""
        return cls._of_records(
            program, model, _interchange.records(nodes), _interchange.records(edges), pseudo_count
        )

    @classmethod
    def from_networkx(
        cls,
        program: Program,
        model: str,
        graph: "networkx.DiGraph[Any]",
        *,
        label: str | None = None,
        type: str | None = None,
        pseudo_count: float = 2.0,
    ) -> "BeliefGraph":
        """The reverse of `to_networkx`. `label` and `type` stand in where a node or an edge has none."""
        return cls._of_records(program, model, *_interchange.from_networkx(graph, label, type), pseudo_count)

    @classmethod
    def _of_records(
        cls,
        program: Program,
        model: str,
        nodes: list[dict[str, Any]],
        edges: list[dict[str, Any]],
        weight: float,
    ) -> "BeliefGraph":
        # An empty graph tells which attributes the schema has.
        schema = cls.build(program, model)._context
        of_label = functools.cache(functools.partial(schema.node_attributes, model))
        of_type = functools.cache(functools.partial(schema.edge_attributes, model))
        return cls.build(
            program,
            model,
            (Node(*_interchange.node_parts(it, of_label)) for it in nodes),
            (Edge(*_interchange.edge_parts(it, of_type, weight)) for it in edges),
        )

    @property
    def labels(self) -> list[str]:
        return self._context.labels(self._name)

    @property
    def edge_types(self) -> list[str]:
        return [name for name, _ in self._context.edge_types(self._name)]

    def nodes(self, label: str | None = None) -> list[Node]:
        """In order of label and id."""
        rows = (
            row
            for each in _chosen(label, self.labels, "label")
            for row in self._context.nodes(self._name, each)
        )
        return [Node(name.label, name.id, dict(attrs)) for name, attrs in rows]

    def edges(self, type: str | None = None) -> list[Edge]:
        """In order of type, source and destination."""
        rows = (
            row
            for each in _chosen(type, self.edge_types, "edge type")
            for row in self._context.edges(self._name, each)
        )
        return [Edge(kind, src, dst, Beta(*weights), dict(attrs)) for kind, src, dst, weights, attrs in rows]

    def competing_groups(self, type: str | None = None) -> list[CompetingGroup]:
        ends = self._shared_ends()
        groups: dict[tuple[str, NodeId], list[Edge]] = {}
        for kind in _chosen(type, list(ends), "competing edge type"):
            for edge in self.edges(kind):
                groups.setdefault(
                    (kind, edge.src_node if ends[kind] == "source" else edge.dst_node), []
                ).append(edge)
        return [CompetingGroup(kind, node, tuple(edges)) for (kind, node), edges in groups.items()]

    def to_pandas(self) -> "tuple[pandas.DataFrame, pandas.DataFrame]":
        """A frame of the nodes, and one of the edges."""
        return _interchange.to_pandas(self.nodes(), self.edges())

    def to_networkx(self) -> "networkx.MultiDiGraph[Any]":
        """Its nodes are `NodeId`s, its edges are keyed by type, and both have the columns of `to_pandas`."""
        graph: networkx.MultiDiGraph[Any] = _interchange.to_networkx(self.nodes(), self.edges())
        return graph

    def to_svg(self) -> str:
        return self._context.draw(self._name, True)

    def to_dot(self) -> str:
        return self._context.draw(self._name, False)

    def _repr_svg_(self) -> str | None:
        try:
            return self.to_svg()
        except ValueError:
            # It is too large to draw, and a notebook falls back on `repr`.
            return None

    def _shared_ends(self) -> dict[str, str]:
        """For each type whose edges compete, the end that a group shares."""
        return {name: end for name, end in self._context.edge_types(self._name) if end}

    def _alone(self, name: str) -> _native.Context:
        return _native.Context({}, {name: (self._context, self._name)})

    def __repr__(self) -> str:
        return f"<BeliefGraph {self._name!r} with labels {self.labels} and edge types {self.edge_types}>"

    def __eq__(self, other: object) -> bool:
        return self._alone("") == other._alone("") if isinstance(other, BeliefGraph) else NotImplemented

    def __hash__(self) -> int:
        return hash((*self.labels, *self.edge_types))

    def __getstate__(self) -> tuple[int, str, str]:
        return PICKLE_VERSION, self._alone(self._name).to_json(), self._name

    def __setstate__(self, state: tuple[int, str, str]) -> None:
        self._context, self._name = unpickled(state[0], state[1]), state[2]


#: That of the snapshot format, whose data a pickle holds. From 2 on, a context has its priors and diagnostics too.
PICKLE_VERSION = 2


def unpickled(version: int, data: str) -> _native.Context:
    if version > PICKLE_VERSION:
        raise ValueError(f"this pickle has format {version}, which needs a newer baygraph")
    return _native.Context.from_json(data)


def _chosen(name: str | None, known: list[str], what: str) -> list[str]:
    if name is not None and name not in known:
        raise KeyError(f"the graph has no {what} {name!r}, only {known}")
    return known if name is None else [name]
