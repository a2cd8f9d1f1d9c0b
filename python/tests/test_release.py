"""What version 0.1.0 offered and stored. The files in `release-0.1` came from that version, and never change."""

import builtins
import inspect
import operator
import pickle
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

import pytest

import baygraph
from baygraph import Beta, Edge, Gaussian, Name, Node, NodeId, datalog

RELEASE = Path(__file__).with_name("release-0.1")
PROGRAM = (RELEASE / "program.bg").read_text("utf-8")


def public(name: str) -> Any:
    if name.startswith("builtins."):
        return getattr(builtins, name.removeprefix("builtins."))
    return operator.attrgetter(name)(baygraph)


def assert_takes(function: Any, arguments: str) -> None:
    """Each call that fits these arguments still fits, and means the same. A default of `...` can be any."""
    released = inspect.signature(eval(f"lambda {arguments}: None")).parameters
    present = inspect.signature(function).parameters
    for place, (name, then) in enumerate(released.items()):
        now = present[name]
        assert now.kind == then.kind, name
        assert then.kind != then.POSITIONAL_OR_KEYWORD or list(present).index(name) == place, name
        assert then.default is then.empty or now.default is not now.empty, name
        assert then.default in (then.empty, ..., now.default), name
    added = [present[name] for name in present.keys() - released.keys()]
    assert [it for it in added if it.default is it.empty] == []


@pytest.mark.parametrize("line", (RELEASE / "api.txt").read_text("utf-8").splitlines())
def test_each_name_and_argument_stays(line: str) -> None:
    name, _, arguments = line.partition("(")
    match name.split():
        case [child, "extends", parent]:
            assert issubclass(public(child), public(parent))
        case [alias, "is", original]:
            assert public(alias) is public(original)
        case _ if arguments:
            assert_takes(public(name), arguments.removesuffix(")"))
        case _:
            assert public(name) is not None
    module, _, last = name.split()[0].rpartition(".")
    if module in ("", "datalog") and last != "__version__":
        assert last in (datalog if module else baygraph).__all__


def test_each_option_of_a_run_stays() -> None:
    options: dict[str, Any] = {
        "functions": {"twice": lambda number: 2 * number},
        "given": [],
        "threads": 1,
        "now": datetime(2024, 1, 1, tzinfo=timezone.utc),
        "timeout": 600.0,
        "max_memory": 1 << 40,
        "max_facts": 1000,
        "max_rounds": 1000,
        "max_steps": 1_000_000,
        "max_changes": 1000,
        "tolerance": 1e-6,
        "samples": 100,
        "precision": 0.1,
        "seed": 1,
        "interval": 0.9,
        "advise": False,
        "independent": False,
    }
    program = baygraph.compile(PROGRAM)
    for name, value in options.items():
        assert baygraph.run_flow(program, "Learn", **{name: value}).metrics["size"] == 2, name


def test_each_mode_of_an_edge_stays() -> None:
    program = baygraph.compile(PROGRAM)
    for mode, kind, is_likelier in [
        ("present", "LINK", True),
        ("absent", "LINK", False),
        ("forced_present", "LINK", True),
        ("forced_absent", "LINK", False),
        ("chosen", "TO", True),
        ("unchosen", "TO", False),
        ("forced_choice", "TO", True),
    ]:
        seen = baygraph.Evidence("Seen", "M").observe_edge("N", 1, kind, "N", "é", mode=mode)
        assert (seen.name, seen.model) == ("Seen", "M")
        before = baygraph.run_flow(program, "Learn").graphs["g"].edges(kind)[-1]
        after = baygraph.run_flow(program, "Learn", evidence=seen).graphs["g"].edges(kind)[-1]
        assert (after.prob > before.prob) == is_likelier, mode


@pytest.fixture
def stored() -> dict[str, Any]:
    things: dict[str, Any] = pickle.loads((RELEASE / "format-1.pickle").read_bytes())
    return things


def test_a_pickled_graph_opens_whole(stored: dict[str, Any]) -> None:
    one = NodeId("N", 1)
    other = NodeId("N", "é")
    nodes = [
        Node("N", 1, {"x": Gaussian(1.5, 2.0), "flag": Beta(2.0, 1.0), "rank": 2**53 + 1, "name": None}),
        Node("N", "é", {"x": Gaussian(0.0, 1.0), "flag": Beta(1.0, 1.0), "rank": None, "name": "a\nb"}),
    ]
    assert stored["graph"].nodes() == stored["nodes"] == nodes
    assert stored["graph"].edges() == [
        Edge("LINK", one, other, Beta(2.0, 1.0), {"cost": Gaussian(4 / 1.01, 1.01)}),
        Edge("TO", one, one, Beta(1.0, 3.0)),
        Edge("TO", one, other, Beta(3.0, 1.0)),
    ]
    assert stored["graph"].competing_groups() == stored["groups"]


def test_a_pickled_context_opens_whole_and_feeds_a_flow(stored: dict[str, Any]) -> None:
    context = stored["context"]
    assert context.graphs == {"g": stored["graph"]}
    assert context.metrics == {"nodes": 2, "size": 2}
    assert context.priors == context.inference_diagnostics == ()
    assert context.flagged["High"].to_dicts() == [{"A": NodeId("N", 1)}]
    assert context.answers[0].to_dicts() == [{"Name": Name("admin"), "Items": [1, 2.5]}]
    assert baygraph.run_flow_with_context(baygraph.compile(PROGRAM), "Again", context).metrics["total"] == 4


def test_the_other_pickled_things_open_whole(stored: dict[str, Any]) -> None:
    values = [
        Name("a"),
        NodeId("N", 1),
        baygraph.Struct(x=1),
        baygraph.Some(1),
        Beta(1.0, 2.0),
        Gaussian(0.0, 2.0),
        baygraph.Dirichlet({"a": 1.0}),
    ]
    assert [(type(it), it) for it in stored["values"]] == [(type(it), it) for it in values]
    assert stored["network"].query("MAXPATH FROM a TO b") == stored["path"] == baygraph.Path(("a", "b"), 0.25)
    assert stored["answer"] == [(Name("a"), 0.25)]
    assert stored["answer"].chances == (baygraph.Chance(0.25),)
    assert stored["store"].all_facts() == [datalog.Atom("likes", [Name("ann"), 7])]
    assert stored["explanation"].steps == (datalog.Step("p(1)", "stated", ("<program>", 1), [], 0),)
    error = stored["error"]
    assert isinstance(error, baygraph.ParseError)
    assert (error.file, error.line, error.column) == ("<program>", 2, 3)
    assert error.message == "expected `,` or `)` after `2`"
