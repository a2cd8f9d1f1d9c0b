"""pyarrow's tables and arrays."""

import subprocess
import sys
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas
import pyarrow
import pytest

import baygraph
from baygraph.datalog import parse, query

#: It is square, so that reading its columns as rows would be no error.
TABLE = pyarrow.table({"b": [1, 2], "a": [3, 4]})
PAIRS = parse("Decl p(A, B).")
SAME = parse("q(X) :- p(X).")
MODEL = baygraph.compile("""schema S { node N { x: Real } edge L { } } belief_model M on S { } evidence E on M { }
                            flow F on M { graph g = from_evidence E  export g }""")


@pytest.mark.parametrize("make", [lambda: TABLE, lambda: TABLE.to_batches()[0], TABLE.to_reader])
def test_a_table_is_a_data_frame(make: Callable[[], Any]) -> None:
    assert query(PAIRS, "p(A, B)", {"p": make()}) == [(3, 1), (4, 2)]
    assert query(PAIRS, "p(A, B)", externals={"p": lambda _: make()}) == [(3, 1), (4, 2)]
    assert query(parse("Decl p(X, Y)."), "p(X, Y)", {"p": make()}) == [(1, 3), (2, 4)]


@pytest.mark.parametrize(
    ("array", "expected"),
    [
        (pyarrow.array([0.1, None, float("nan")], pyarrow.float32()), [0.1, None]),
        (pyarrow.array([0.1], pyarrow.float32()).dictionary_encode(), [0.1]),
        (pyarrow.array([[0.1, None]], pyarrow.list_(pyarrow.float32())), [[0.1, None]]),
        (pyarrow.array([Decimal("-12.34"), None]), [-12.34, None]),
        (pyarrow.array([2**53 + 1, None]), [2**53 + 1, None]),
    ],
)
def test_a_column_is_read_as_in_a_parquet_file(array: Any, expected: list[Any]) -> None:
    table = pyarrow.table({"x": array})
    scalars = [(scalar,) for scalar in array]
    for given in (table, table.to_pandas(types_mapper=pandas.ArrowDtype), scalars):
        assert query(SAME, "q(X)", {"p": given}) == [(value,) for value in expected]


def test_a_bare_column_is_rows_of_one_cell() -> None:
    for column in (TABLE["a"], TABLE["a"].chunk(0)):
        assert query(SAME, "q(X)", {"p": column}) == [(3,), (4,)]


def test_the_index_of_pandas_is_read_only_if_it_has_a_name() -> None:
    frame = pandas.DataFrame({"id": [10, 20, 30], "size": [5, 9, 1]})
    shuffled = pyarrow.table(frame.sort_values("size"))
    assert "__index_level_0__" in shuffled.column_names
    ranged = pyarrow.table(frame.set_index("id"))
    assert ranged.column_names == ["size"]
    for table, declaration in ((shuffled, "Decl p(A, B)."), (ranged, "Decl p(Id, Size).")):
        assert query(parse(declaration), "p(A, B)", {"p": table}) == [(10, 5), (20, 9), (30, 1)]


def test_evidence_and_graphs_come_from_tables() -> None:
    def learn(data: Any) -> baygraph.BeliefGraph:
        seen = baygraph.Evidence("E").observe_edges("N", "a", "L", "N", "b", "up", data=data)
        seen.observe_values("N", "a", "x", "x", data=data)
        return baygraph.run_flow(MODEL, evidence=seen).graphs["g"]

    columns = {"a": [1, 2], "b": [2, 1], "up": [True, False], "x": [0.1, 0.7]}
    table = pyarrow.table(columns | {"x": pyarrow.array(columns["x"], pyarrow.float32())})
    graph = learn(columns)
    assert learn(table) == learn(table.to_batches()[0]) == graph
    frames = graph.to_pandas()
    from_arrow = baygraph.BeliefGraph.from_pandas(MODEL, "M", *map(pyarrow.table, frames))
    assert from_arrow == baygraph.BeliefGraph.from_pandas(MODEL, "M", *frames)


def test_data_frames_work_without_pyarrow_too() -> None:
    files = [Path(__file__).with_name(f"test_{topic}.py") for topic in ("tables", "datalog", "beliefs")]
    options = [
        "-q",
        "-p",
        "no:cacheprovider",
        "--import-mode",
        "importlib",
        "-W",
        "error",
        "--without-pyarrow",
    ]
    ran = subprocess.run(
        [sys.executable, "-m", "pytest", *files, *options], capture_output=True, text=True, check=False
    )
    assert ran.returncode == 0, ran.stdout + ran.stderr
