"""Datalog and Bayesian beliefs for graphs whose facts are uncertain."""

from . import _native, datalog, grafial
from ._answers import Advice, Answer, Chance, Influence
from ._errors import (
    BaygraphWarning,
    DataError,
    Error,
    FactLimitError,
    LimitError,
    ParseError,
    ProgramError,
    RunError,
    SnapshotError,
)
from ._evidence import Evidence
from ._flows import Context, run_flow, run_flow_with_context, run_flow_with_evidence
from ._graph import BeliefGraph, CompetingGroup, Edge, Node
from ._paths import Advised, Impact, Interval, Network, Path, Probability, Sensitivity, ask
from ._program import Program, compile
from ._reasoning import ReasoningEngine
from ._reports import FittedPrior, InferenceDiagnostic
from ._searches import Decision, Learning, MostLikely, Parameter
from ._values import (
    OPEN_END,
    OPEN_START,
    Beta,
    Dirichlet,
    Gamma,
    Gaussian,
    Name,
    NodeId,
    NormalGamma,
    Some,
    Struct,
)

__version__ = _native.VERSION

__all__ = [
    "OPEN_END",
    "OPEN_START",
    "Advice",
    "Advised",
    "Answer",
    "BaygraphWarning",
    "BeliefGraph",
    "Beta",
    "Chance",
    "CompetingGroup",
    "Context",
    "DataError",
    "Decision",
    "Dirichlet",
    "Edge",
    "Error",
    "Evidence",
    "FactLimitError",
    "FittedPrior",
    "Gamma",
    "Gaussian",
    "Impact",
    "InferenceDiagnostic",
    "Influence",
    "Interval",
    "Learning",
    "LimitError",
    "MostLikely",
    "Name",
    "Network",
    "Node",
    "NodeId",
    "NormalGamma",
    "Parameter",
    "ParseError",
    "Path",
    "Probability",
    "Program",
    "ProgramError",
    "ReasoningEngine",
    "RunError",
    "Sensitivity",
    "SnapshotError",
    "Some",
    "Struct",
    "ask",
    "compile",
    "datalog",
    "grafial",
    "run_flow",
    "run_flow_with_context",
    "run_flow_with_evidence",
]
