"""Observations, with Grafial's names for them."""

from numbers import Real

from .. import _evidence, _native
from .._evidence import Id
from .._program import Program


class Evidence:
    """Observations that join every block of evidence on the belief model `model`. The `name` is only a label."""

    def __init__(self, name: str, model: str) -> None:
        self.name = name
        self.model = model
        self.clear()

    def observe_numeric(self, node_type: str, node_id: Id, attr: str, value: float) -> None:
        if not isinstance(value, Real):
            raise TypeError(f"`value` is a number, and not {value!r}")
        self._seen.observe(node_type, node_id, attr, value)

    def observe_edge(
        self, node_type: str, src_id: Id, edge_type: str, dst_type: str, dst_id: Id, present: bool
    ) -> None:
        if present not in (True, False):
            raise TypeError(f"`present` is true or false, and not {present!r}")
        self._seen.observe_edge(node_type, src_id, edge_type, dst_type, dst_id, present)

    def observe_edge_chosen(
        self, node_type: str, src_id: Id, edge_type: str, dst_type: str, dst_id: Id
    ) -> None:
        self._seen.observe_edge(node_type, src_id, edge_type, dst_type, dst_id, mode="chosen")

    def observe_edge_unchosen(
        self, node_type: str, src_id: Id, edge_type: str, dst_type: str, dst_id: Id
    ) -> None:
        self._seen.observe_edge(node_type, src_id, edge_type, dst_type, dst_id, mode="unchosen")

    def observe_edge_forced_choice(
        self, node_type: str, src_id: Id, edge_type: str, dst_type: str, dst_id: Id
    ) -> None:
        self._seen.observe_edge(node_type, src_id, edge_type, dst_type, dst_id, mode="forced_choice")

    def clear(self) -> None:
        """Forgets every observation."""
        self._seen = _evidence.Evidence(self.model)

    def __repr__(self) -> str:
        return f"Evidence({self.name!r}, {self.model!r})"

    def _for(self, program: Program) -> list[tuple[_native.Evidence, str]]:
        """Its observations, with each target that they join."""
        models = dict(program._native.evidence())
        if self.model not in models:
            return [(self._seen._native, self.model)]
        # A block has the model's name, and the engine would take that name to mean the block.
        return [(self._seen._native, block) for block, model in models.items() if model == self.model]
