"""Nodes and edges as flat records, for pandas and networkx."""

import math
import numbers
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any, TypeAlias

from ._arrays import cells, is_missing
from ._errors import DataError
from ._tables import column_names, exact_column, optional
from ._values import Beta, Gamma, Gaussian, NodeId, NormalGamma

if TYPE_CHECKING:
    from ._graph import Edge, Node

Record: TypeAlias = dict[str, Any]
#: Gives the names of the attributes that the schema has for a label, or for an edge type.
Declared: TypeAlias = Callable[[str], Collection[str]]

_NODE_COLUMNS = ("label", "id")
_EDGE_COLUMNS = ("type", "src_label", "src", "dst_label", "dst", "prob", "alpha", "beta")
#: No posterior is certain, so a `prob` of 0 or 1 is moved in by this.
_LEAST = 1e-12


def _record(columns: tuple[str, ...], own: tuple[Any, ...], attrs: Mapping[str, Any]) -> Record:
    entries = list(zip(columns, own, strict=True))
    for name, belief in attrs.items():
        # The prefix tells an attribute such as `type` from the column of that name.
        name = f"attr.{name}" if name in columns else name
        if isinstance(belief, Gaussian):
            entries += [(name, belief.mean), (f"{name}_variance", belief.variance)]
        elif isinstance(belief, Beta):
            entries += [(name, belief.mean), (f"{name}_alpha", belief.alpha), (f"{name}_beta", belief.beta)]
        elif isinstance(belief, Gamma | NormalGamma):
            entries.append((name, belief.mean))
            if isinstance(belief, NormalGamma):
                entries.append((f"{name}_count", belief.count))
            entries += [(f"{name}_shape", belief.shape), (f"{name}_rate", belief.rate)]
        else:
            entries.append((name, belief))
    record = dict(entries)
    if len(record) < len(entries):
        refuse_repeats(name for name, _ in entries)
    return record


def _node_record(node: "Node") -> Record:
    return _record(_NODE_COLUMNS, (node.label, node.id), node.attrs)


def _edge_record(edge: "Edge") -> Record:
    ends = (edge.src_node.label, edge.src_node.id, edge.dst_node.label, edge.dst_node.id)
    return _record(
        _EDGE_COLUMNS, (edge.type, *ends, edge.prob, edge.existence.alpha, edge.existence.beta), edge.attrs
    )


def to_pandas(nodes: Iterable["Node"], edges: Iterable["Edge"]) -> tuple[Any, Any]:
    pandas = optional("pandas")

    def frame(rows: list[Record], leading: tuple[str, ...]) -> Any:
        names = dict.fromkeys([*leading, *(name for row in rows for name in row)])
        return pandas.DataFrame({name: exact_column([row.get(name) for row in rows]) for name in names})

    return frame(list(map(_node_record, nodes)), _NODE_COLUMNS), frame(
        list(map(_edge_record, edges)), _EDGE_COLUMNS
    )


def to_networkx(nodes: Iterable["Node"], edges: Iterable["Edge"]) -> Any:
    graph = optional("networkx").MultiDiGraph()
    graph.add_nodes_from((NodeId(node.label, node.id), _node_record(node)) for node in nodes)
    graph.add_edges_from((edge.src_node, edge.dst_node, edge.type, _edge_record(edge)) for edge in edges)
    return graph


def records(frame: Any) -> list[Record]:
    if frame is None:
        return []
    names = column_names(frame)
    return [
        dict(zip(names, row, strict=True))
        for row in zip(*(cells(frame[name]) for name in names), strict=True)
    ]


def from_networkx(graph: Any, label: str | None, kind: str | None) -> tuple[list[Record], list[Record]]:
    graph = graph if graph.is_directed() else graph.to_directed()
    nodes = {
        key: {**data, "label": key.label, "id": key.id}
        if isinstance(key, NodeId)
        else {"label": label, **data, "id": key}
        for key, data in graph.nodes(data=True)
    }

    def edge(src: Record, dst: Record, data: Record) -> Record:
        return {
            "type": kind,
            **data,
            "src_label": src["label"],
            "src": src["id"],
            "dst_label": dst["label"],
            "dst": dst["id"],
        }

    return list(nodes.values()), [
        edge(nodes[src], nodes[dst], data) for src, dst, data in graph.edges(data=True)
    ]


def node_parts(record: Record, declared: Declared) -> tuple[str, Any, Record]:
    label, identity = _needed(record, _NODE_COLUMNS)
    return label, identity, _attrs(record, _NODE_COLUMNS, declared(label))


def edge_parts(
    record: Record, declared: Declared, pseudo_count: float
) -> tuple[str, NodeId, NodeId, Beta, Record]:
    kind, src_label, src, dst_label, dst = _needed(record, _EDGE_COLUMNS[:5])
    existence = _weighed(record, "prob", "alpha", "beta")
    if existence is None:
        (prob,) = _needed(record, ("prob",))
        if not 0 <= prob <= 1 or not pseudo_count > 0:
            raise DataError(f"`prob` is from 0 to 1 and `pseudo_count` above 0, but not for {record}")
        existence = Beta(max(prob, _LEAST) * pseudo_count, max(1 - prob, _LEAST) * pseudo_count)
    attrs = _attrs(record, _EDGE_COLUMNS, declared(kind))
    return kind, NodeId(src_label, src), NodeId(dst_label, dst), existence, attrs


def _weighed(record: Record, mean: str, alpha: str, beta: str) -> Beta | None:
    """A mean that has been edited no longer agrees with its weights, and neither should win in silence."""
    if is_missing(record.get(alpha)) and is_missing(record.get(beta)):
        return None
    belief = Beta(*_needed(record, (alpha, beta)))
    if (
        not belief.alpha + belief.beta > 0
        or not is_missing(record.get(mean))
        and abs(record[mean] - belief.mean) > 1e-6
    ):
        raise DataError(
            f"`{mean}` does not agree with `{alpha}` and `{beta}` in {record}; drop one or the other"
        )
    return belief


def _needed(record: Record, names: tuple[str, ...]) -> list[Any]:
    for name in names:
        if is_missing(record.get(name)):
            raise DataError(f"`{name}` is missing from {record}")
    return [record[name] for name in names]


def _take_gamma(record: Record, name: str, declared: Collection[str]) -> Gamma | NormalGamma | None:
    """Takes the columns of an attribute out of the `record`, if it is of one of these families."""
    # A schema can have `heart_rate` beside `heart`, and then that column is no parameter.
    columns = {part: f"{name}_{part}" for part in ("count", "shape", "rate")}
    parts = {part: column for part, column in columns.items() if column in record and column not in declared}
    if not parts:
        return None
    shape, rate = _numbers(record, (columns["shape"], columns["rate"]))
    belief: Gamma | NormalGamma
    if "count" in parts:
        mean, count = _numbers(record, (name, columns["count"]))
        belief = NormalGamma(mean, count, shape, rate)
    else:
        belief = Gamma(shape, rate)
        # The engine refuses a rate that is not above 0.
        if name in record and rate > 0:
            (mean,) = _numbers(record, (name,))
            if not math.isclose(mean, belief.mean, rel_tol=1e-6):
                raise DataError(
                    f"`{name}` does not agree with its shape and rate in {record}; correct it or drop it"
                )
    for column in (name, *parts.values()):
        record.pop(column, None)
    return belief


def _numbers(record: Record, names: tuple[str, ...]) -> list[float]:
    found = _needed(record, names)
    for name, cell in zip(names, found, strict=True):
        if not isinstance(cell, numbers.Real | Decimal):
            raise DataError(f"`{name}` is not a number in {record}")
    return [float(cell) for cell in found]


def _attrs(record: Record, own: tuple[str, ...], declared: Collection[str]) -> Record:
    rest = {name: cell for name, cell in record.items() if name not in own and not is_missing(cell)}
    beliefs: Record = {}
    for attribute in declared:
        name = f"attr.{attribute}" if attribute in own else attribute
        if belief := _take_gamma(rest, name, declared):
            beliefs[name] = belief
    for name in [name.removesuffix("_alpha") for name in rest if name.endswith("_alpha")]:
        if f"{name}_beta" in rest:
            beliefs[name] = _weighed(rest, name, f"{name}_alpha", f"{name}_beta")
            rest = {
                key: cell for key, cell in rest.items() if key not in (name, f"{name}_alpha", f"{name}_beta")
            }
    for name in [name for name in rest if isinstance(rest.get(f"{name}_variance"), int | float)]:
        variance = rest.pop(f"{name}_variance")
        beliefs[name] = Gaussian(rest.pop(name), 1 / variance if variance else float("inf"))
    return {name.removeprefix("attr."): belief for name, belief in {**rest, **beliefs}.items()}


def refuse_repeats(keys: Iterable[Any]) -> None:
    for key, count in Counter(keys).items():
        if count > 1:
            raise DataError(f"{key} is there {count} times")
