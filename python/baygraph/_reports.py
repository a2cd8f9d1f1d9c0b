"""What a run tells of its own statistics."""

import json
from dataclasses import dataclass
from typing import Any, Literal

from . import _native
from ._values import Beta, Gamma, Gaussian, NormalGamma


@dataclass(frozen=True, slots=True)
class FittedPrior:
    """A `prior` that pooling fitted to this many observed `cells`."""

    #: The block that it was fitted to, or `None` for all the evidence on a model.
    evidence: str | None
    #: The label or the edge type.
    owner: str
    #: The attribute, or `exist`.
    attribute: str
    #: What the cells share, or `None` for the fit to all of them.
    pool: Any
    cells: int
    prior: Gaussian | Beta | Gamma | NormalGamma


@dataclass(frozen=True, slots=True)
class InferenceDiagnostic:
    """How one use of `infer_beliefs` went. It has the fields that the command's JSON has."""

    flow: str
    graph: str
    transform: str
    algorithm: Literal["exact", "loopy_sum_product"]
    converged: bool
    iterations_run: int
    max_iterations: int
    final_max_message_delta: float
    variable_count: int
    connected_variable_count: int


def priors(results: _native.Results) -> tuple[FittedPrior, ...]:
    return tuple(FittedPrior(*fields) for fields in results.priors())


def inference_diagnostics(results: _native.Results) -> tuple[InferenceDiagnostic, ...]:
    return tuple(InferenceDiagnostic(**fields) for fields in json.loads(results.inference_diagnostics()))
