"""Each call passes on the engine's warnings, with their codes and places."""

import pickle
from collections.abc import Callable
from pathlib import Path

import pytest

import baygraph
from baygraph import BaygraphWarning, ReasoningEngine, datalog

#: `p` has no rule to start from, so it can have no facts.
BARREN = "q(1).\np(X) :- p(X), q(X).\nroute_to(Tool, Query) :- current_query(Query), p(Tool)."
ASKED = {"current_query": ["a"]}


@pytest.mark.parametrize(
    "call",
    [
        lambda: baygraph.compile(BARREN, supplied=ASKED),
        lambda: baygraph.run_flow(baygraph.Program(BARREN), facts=ASKED),
        lambda: datalog.query(datalog.parse(BARREN), "p(X)", ASKED),
        lambda: datalog.why(datalog.parse(BARREN), "p(1)", ASKED),
        lambda: datalog.eval_program(datalog.parse(f'{BARREN} current_query("a").')),
        lambda: ReasoningEngine.from_sources({"routing": BARREN}).classify_query("a"),
        lambda: ReasoningEngine.from_sources({"routing": BARREN}).get_strata("routing"),
    ],
)
def test_a_warning_of_compiling_has_its_code_and_place(call: Callable[[], object]) -> None:
    with pytest.warns(BaygraphWarning) as caught:
        call()
    assert ("empty_predicate", 2) in [(it.message.code, it.message.line) for it in caught]
    assert {it.filename for it in caught} == {__file__}


@pytest.mark.parametrize("ask", [datalog.query, datalog.why])
def test_a_warning_of_loading_has_its_code_and_place(ask: Callable[..., object], tmp_path: Path) -> None:
    (tmp_path / "p.csv").write_text("a\n1\nNA\n")
    program = baygraph.compile('Decl p(A) descr [file("p.csv")].', tmp_path / "p.mg")
    with pytest.warns(BaygraphWarning) as caught:
        ask(program, "p(1)")
    (warning,) = (pickle.loads(pickle.dumps(it.message)) for it in caught)
    assert (warning.code, warning.line, warning.column) == ("missing_values", 3, 1)
    assert warning.file == str(tmp_path / "p.csv")


@pytest.mark.filterwarnings("error")
def test_compiling_does_not_warn_of_what_a_run_will_give() -> None:
    program = baygraph.compile("Decl p(X). Decl s(X) descr [external()]. q(X) :- p(X), s(X). q(X)?")
    assert datalog.query(program, "q(X)", {"p": [1]}, {"s": lambda _: [1]}) == [(1,)]


def test_the_packages_own_warning_has_a_code() -> None:
    with pytest.warns(BaygraphWarning) as caught:
        ReasoningEngine.from_sources({"access": 'allowed(User, /read, "/pii") :- user_role(User, /admin).'})
    assert [it.message.code for it in caught] == ["type_mismatch"]


@pytest.mark.filterwarnings("error")
def test_statistics_are_linted_only_on_request() -> None:
    source = (
        "schema S { node N { x: Real } }\nbelief_model M on S { node N { x ~ Gaussian(precision = 500) } }"
    )
    baygraph.compile(source)
    with pytest.warns(BaygraphWarning) as caught:
        baygraph.compile(source, lint_statistics=True)
    assert [(it.message.code, it.message.line, it.filename) for it in caught] == [
        ("stat_prior_dominance", 2, __file__)
    ]
