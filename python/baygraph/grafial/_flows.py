"""Runs flows, and carries their results from one to the next."""

from dataclasses import asdict
from typing import Any

from .. import _graph, _native, _reports
from .._errors import Error
from .._program import run, settings
from ._evidence import Evidence
from ._graph import BeliefGraph
from ._program import Program


class Context:
    """What a run gives. A later flow can import any graph or metric of this run, or of the runs that led to it."""

    def __init__(self, results: _native.Results, inherited: dict[str, Any]) -> None:
        self._native = results.context()
        stored = dict(self._native.metrics())
        exported = {name: stored[name] for name in results.exported_metrics}
        self._metrics = {**inherited, **dict(results.metrics()), **exported}
        self._graphs = {
            name: BeliefGraph(_graph.BeliefGraph(self._native, name)) for name in results.exported_graphs
        }
        self._diagnostics = _reports.inference_diagnostics(results)

    @property
    def graphs(self) -> dict[str, BeliefGraph]:
        """The exports and snapshots of this run."""
        return dict(self._graphs)

    @property
    def metrics(self) -> dict[str, float]:
        """The numbers that the flow exported, computed or inherited. Where names clash, the first of these wins."""
        return {name: float(value) for name, value in self._metrics.items() if isinstance(value, int | float)}

    @property
    def inference_diagnostics(self) -> list[dict[str, Any]]:
        """One for each use of `infer_beliefs` in the flow."""
        return [asdict(diagnostic) for diagnostic in self._diagnostics]

    def get_graph(self, name: str) -> BeliefGraph | None:
        return self._graphs.get(name)

    def get_metric(self, name: str) -> float | None:
        return self.metrics.get(name)

    def __repr__(self) -> str:
        return f"<Context with graphs {list(self._graphs)} and metrics {self.metrics}>"

    def _for_imports(self) -> _native.Context:
        """Grafial lets a flow import a metric that was never exported."""
        return _native.Context(self._metrics, {name: (self._native, name) for name in self._native.graphs()})


def run_flow(program: Program, flow_name: str) -> Context:
    """Runs a flow. A run that fails raises `RuntimeError`."""
    return _run(program, flow_name, None, None)


def run_flow_with_context(program: Program, flow_name: str, ctx: Context) -> Context:
    """Runs a flow that imports from an earlier one."""
    return _run(program, flow_name, None, ctx)


def run_flow_with_evidence(
    program: Program, flow_name: str, evidence: Evidence, ctx: Context | None = None
) -> Context:
    """Runs a flow with more observations than the program has."""
    return _run(program, flow_name, evidence, ctx)


def _run(program: Program, flow_name: str, evidence: Evidence | None, ctx: Context | None) -> Context:
    _expect("program", program, Program)
    given = settings(program._program) | {"flows": [flow_name]}
    if evidence is not None:
        _expect("evidence", evidence, Evidence)
        given["evidence"] = evidence._for(program._program)
    if ctx is not None:
        _expect("ctx", ctx, Context)
        given["context"] = ctx._for_imports()
    try:
        results = run(program._program, given, stacklevel=4)
    except Error as error:
        raise RuntimeError(str(error)) from error
    return Context(results, {} if ctx is None else ctx._metrics)


def _expect(name: str, argument: object, wanted: type) -> None:
    """The main package has classes of the same names, which are easy to pass by mistake."""
    if not isinstance(argument, wanted):
        raise TypeError(f"`{name}` takes a `baygraph.grafial.{wanted.__name__}`, and not {argument!r:.60}")
