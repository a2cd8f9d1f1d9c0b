"""Runs flows, and carries what they export from one to the next."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from . import _native, _reports
from ._answers import Answer, answer, answers
from ._evidence import Evidence
from ._graph import PICKLE_VERSION, BeliefGraph, unpickled
from ._program import Externals, Facts, FilePath, Options, Program, run, settings
from ._reports import FittedPrior, InferenceDiagnostic

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Context:
    """The graphs and metrics that flows have exported, for later flows to import. It never changes."""

    __slots__ = ("_answers", "_diagnostics", "_flagged", "_native", "_own_metrics", "_priors")

    def __init__(
        self, graphs: Mapping[str, BeliefGraph] | None = None, metrics: Mapping[str, Any] | None = None
    ) -> None:
        places = {name: (graph._context, graph._name) for name, graph in (graphs or {}).items()}
        self._native = _native.Context(dict(metrics or {}), places)
        self._own_metrics: dict[str, Any] = {}
        self._answers: tuple[Answer, ...] = ()
        self._flagged: tuple[Answer, ...] = ()
        self._priors: tuple[FittedPrior, ...] = ()
        self._diagnostics: tuple[InferenceDiagnostic, ...] = ()

    @classmethod
    def load(cls, path: FilePath) -> "Context":
        """Reads a snapshot, such as the command's `--save` writes."""
        context = cls()
        context._native = _native.Context.load(path)
        return context

    def save(self, path: FilePath) -> None:
        """Writes what was exported as a snapshot."""
        self._native.save(path)

    @property
    def graphs(self) -> Mapping[str, BeliefGraph]:
        return MappingProxyType({name: BeliefGraph(self._native, name) for name in self._native.graphs()})

    @property
    def metrics(self) -> Mapping[str, Any]:
        """Those that were exported, and under any other names those of the flow that ran last."""
        return MappingProxyType({**self._own_metrics, **dict(self._native.metrics())})

    @property
    def flagged(self) -> Mapping[str, Answer]:
        """The matches of each rule that has no action, in the flow that ran last."""
        return MappingProxyType({matches.query: matches for matches in self._flagged})

    @property
    def answers(self) -> tuple[Answer, ...]:
        """Those of the program's own queries."""
        return self._answers

    @property
    def priors(self) -> tuple[FittedPrior, ...]:
        """Those that pooling fitted in the flow that ran last."""
        return self._priors

    @property
    def inference_diagnostics(self) -> tuple[InferenceDiagnostic, ...]:
        """One for each use of `infer_beliefs` in the flow that ran last."""
        return self._diagnostics

    def __repr__(self) -> str:
        return f"<Context with graphs {list(self.graphs)} and metrics {dict(self.metrics)}>"

    def __getstate__(self) -> tuple[Any, ...]:
        results = (self._own_metrics, self._answers, self._flagged, self._priors, self._diagnostics)
        return PICKLE_VERSION, self._native.to_json(), *results

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._native = unpickled(*state[:2])
        self._own_metrics, self._answers, self._flagged = state[2:5]
        # Format 1 has neither.
        self._priors, self._diagnostics = state[5:] or ((), ())


def beliefs(
    program: Program, flow: str | None, evidence: Evidence | Iterable[Evidence], context: Context | None
) -> dict[str, Any]:
    """The settings that decide which graph a run has."""
    each = [evidence] if isinstance(evidence, Evidence) else evidence
    return {
        "flows": None if flow is None else [flow],
        "evidence": [it._for(program) for it in each],
        "context": context and context._native,
    }


def run_flow(
    program: Program,
    flow_name: str | None = None,
    *,
    evidence: Evidence | Iterable[Evidence] = (),
    context: Context | None = None,
    facts: Facts | None = None,
    externals: Externals | None = None,
    **options: "Unpack[Options]",
) -> Context:
    """Runs a flow, or the only one. Gives a new context: the one given, with what the flow exported."""
    results = run(
        program,
        settings(program, facts, externals, **options) | beliefs(program, flow_name, evidence, context),
    )
    after = Context()
    after._native, after._own_metrics = results.context(), dict(results.metrics())
    after._answers = answers(results)
    after._flagged = tuple(map(answer, results.flagged()))
    after._priors = _reports.priors(results)
    after._diagnostics = _reports.inference_diagnostics(results)
    return after


def run_flow_with_evidence(
    program: Program,
    flow_name: str,
    evidence: Evidence | Iterable[Evidence],
    context: Context | None = None,
    **keywords: Any,
) -> Context:
    return run_flow(program, flow_name, evidence=evidence, context=context, **keywords)


def run_flow_with_context(program: Program, flow_name: str, context: Context, **keywords: Any) -> Context:
    return run_flow(program, flow_name, context=context, **keywords)
