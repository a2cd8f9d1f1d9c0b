"""Stands in for the package `grafial`, and reads programs in Grafial's dialect."""

from ._evidence import Evidence
from ._flows import Context, run_flow, run_flow_with_context, run_flow_with_evidence
from ._graph import BeliefGraph, CompetingGroup, EdgeView, NodeView
from ._program import Program, compile

__all__ = [
    "BeliefGraph",
    "CompetingGroup",
    "Context",
    "EdgeView",
    "Evidence",
    "NodeView",
    "Program",
    "compile",
    "run_flow",
    "run_flow_with_context",
    "run_flow_with_evidence",
]
