"""What a run has learnt, what it has decided, and how likely its likeliest world is."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypedDict


@dataclass(frozen=True, slots=True)
class Parameter:
    """A number that was learnt, and where it is written."""

    file: str
    line: int
    value: float


@dataclass(frozen=True, slots=True)
class Learning:
    """The `parameters` that fit the data best, in the order of the text."""

    parameters: tuple[Parameter, ...]
    log_likelihood: float
    iterations: int
    converged: bool
    approximate: bool
    #: By name, each file that has parameters, with their values in their places.
    files: Mapping[str, str] = field(repr=False)


@dataclass(frozen=True, slots=True)
class Decision:
    """The decisions that are `taken`, and their expected payoff. They are `optimal` if no others can be better."""

    value: float
    optimal: bool
    taken: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class MostLikely:
    """The probability of the likeliest world, which is not divided by that of what is given."""

    probability: float
    log_probability: float


class Searches(TypedDict, total=False):
    learning: Learning
    decision: Decision
    most_likely: MostLikely


def learning(fields: dict[str, Any]) -> Learning:
    parameters = tuple(Parameter(**it) for it in fields["parameters"])
    converted: dict[str, Any] = {"parameters": parameters, "files": dict(fields["files"])}
    return Learning(**fields | converted)


def searches(text: str) -> Searches:
    """Reads the JSON that the native module gives."""
    fit, strategy, world = json.loads(text)
    found: Searches = {}
    if fit:
        found["learning"] = learning(fit)
    if strategy:
        found["decision"] = Decision(strategy["value"], strategy["optimal"], tuple(strategy["taken"]))
    if world:
        found["most_likely"] = MostLikely(**world)
    return found
