"""Belief graphs as Grafial shows them: a node's `id` is its place in node order."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from .. import _graph
from .._tables import optional
from .._values import Beta, Gamma, Gaussian, NodeId, NormalGamma

if TYPE_CHECKING:
    import networkx
    import pandas

Posterior: TypeAlias = Gaussian | Beta | Gamma | NormalGamma
ForcedState: TypeAlias = Literal["present", "absent"]

_NODE_COLUMNS = ("id", "label")
_EDGE_COLUMNS = ("src", "dst", "type", "prob", "forced_state")
#: An edge counts as forced if one side has at least this weight, and this share of the whole.
_FORCED_WEIGHT = 1e6
_FORCED_SHARE = 0.999


@dataclass(frozen=True, slots=True)
class NodeView:
    """Its `name` is the id that the program gave it. Only the attributes that have a posterior are seen here."""

    id: str
    name: str
    label: str
    _posteriors: Mapping[str, Posterior] = field(repr=False, hash=False)

    def E(self, attr: str) -> float:
        return self._posterior(attr).mean

    def Var(self, attr: str) -> float:
        return self._posterior(attr).variance

    def has_attr(self, attr: str) -> bool:
        return attr in self._posteriors

    def _posterior(self, attr: str) -> Posterior:
        if attr not in self._posteriors:
            raise RuntimeError(
                f"`{self.label}` has no posterior for `{attr}`, only for {list(self._posteriors)}"
            )
        return self._posteriors[attr]


@dataclass(frozen=True, slots=True)
class EdgeView:
    """`src` and `dst` are the ids of its ends."""

    src: str
    dst: str
    src_name: str
    dst_name: str
    type: str
    prob: float
    forced_state: ForcedState | None
    _competes: bool = field(repr=False)

    def is_competing(self) -> bool:
        return self._competes

    def is_independent(self) -> bool:
        return not self._competes


@dataclass(frozen=True, slots=True)
class CompetingGroup:
    """`source_node` is the id of the node that its edges share, and `categories` are those of their other ends."""

    source_node: str
    edge_type: str
    categories: list[str] = field(hash=False)
    probabilities: list[float] = field(hash=False)
    _group: _graph.CompetingGroup = field(repr=False, hash=False)

    @property
    def entropy(self) -> float:
        """In nats."""
        return self._group.entropy

    def prob_vector(self) -> list[float]:
        return list(self.probabilities)

    def winner(self, epsilon: float | None = 0.01) -> str | None:
        """The category that leads by more than `epsilon`, if one does. `None` stands for the default."""
        edge = self._group.winner if epsilon is None else self._group._leader(epsilon)
        return None if edge is None else self.categories[self._group.edges.index(edge)]


class BeliefGraph:
    """A graph that a flow exported. A label or an edge type that it lacks gives an empty list."""

    def __init__(self, graph: _graph.BeliefGraph) -> None:
        self._graph = graph

    def nodes(self, label: str | None = None) -> list[NodeView]:
        return [node for node in self._nodes.values() if label in (None, node.label)]

    def edges(self, edge_type: str | None = None) -> list[EdgeView]:
        if edge_type not in (None, *self._graph.edge_types):
            return []
        competing = self._graph._shared_ends()
        return [self._edge_view(edge, edge.type in competing) for edge in self._graph.edges(edge_type)]

    def competing_groups(self, edge_type: str | None = None) -> list[CompetingGroup]:
        if edge_type not in (None, *self._graph._shared_ends()):
            return []
        return [self._group_view(group) for group in self._graph.competing_groups(edge_type)]

    def to_pandas(self) -> "tuple[pandas.DataFrame, pandas.DataFrame]":
        """A frame of the nodes, and one of the edges."""
        nodes = [_node_record(node) for node in self.nodes()]
        edges = [_edge_record(edge) for edge in self.edges()]
        node_columns = dict.fromkeys([*_NODE_COLUMNS, *(name for record in nodes for name in record)])
        frame = optional("pandas").DataFrame
        return frame(nodes, columns=list(node_columns)), frame(edges, columns=list(_EDGE_COLUMNS))

    def to_networkx(self, threshold: float | None = None) -> "networkx.MultiDiGraph[str]":
        """Its nodes are ids, and it has the columns of `to_pandas`. Edges with a `prob` below `threshold` are left out."""
        edges = (edge for edge in self.edges() if threshold is None or edge.prob >= threshold)
        graph: networkx.MultiDiGraph[str] = optional("networkx").MultiDiGraph()
        graph.add_nodes_from((node.id, _node_record(node)) for node in self.nodes())
        graph.add_edges_from((edge.src, edge.dst, _edge_record(edge)) for edge in edges)
        return graph

    def __repr__(self) -> str:
        return repr(self._graph)

    @functools.cached_property
    def _nodes(self) -> dict[NodeId, NodeView]:
        return {
            NodeId(node.label, node.id): _node_view(place, node)
            for place, node in enumerate(self._graph.nodes())
        }

    def _edge_view(self, edge: _graph.Edge, competes: bool) -> EdgeView:
        src = self._nodes[edge.src_node]
        dst = self._nodes[edge.dst_node]
        state = _forced_state(edge.existence)
        return EdgeView(src.id, dst.id, src.name, dst.name, edge.type, edge.prob, state, competes)

    def _group_view(self, group: _graph.CompetingGroup) -> CompetingGroup:
        others = (edge.dst_node if edge.src_node == group.node else edge.src_node for edge in group.edges)
        categories = [self._nodes[node].id for node in others]
        probabilities = [edge.prob for edge in group.edges]
        return CompetingGroup(self._nodes[group.node].id, group.type, categories, probabilities, group)


def _node_view(place: int, node: _graph.Node) -> NodeView:
    posteriors = {name: belief for name, belief in node.attrs.items() if isinstance(belief, Posterior)}
    return NodeView(str(place), str(node.id), node.label, posteriors)


def _forced_state(existence: Beta) -> ForcedState | None:
    if existence.alpha >= _FORCED_WEIGHT and existence.mean >= _FORCED_SHARE:
        return "present"
    if existence.beta >= _FORCED_WEIGHT and 1 - existence.mean >= _FORCED_SHARE:
        return "absent"
    return None


def _node_record(node: NodeView) -> dict[str, Any]:
    record = {name: getattr(node, name) for name in _NODE_COLUMNS}
    for name, posterior in node._posteriors.items():
        record[f"{name}_mean"] = posterior.mean
        record[f"{name}_var"] = posterior.variance
    return record


def _edge_record(edge: EdgeView) -> dict[str, Any]:
    return {name: getattr(edge, name) for name in _EDGE_COLUMNS}
