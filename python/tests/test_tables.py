"""Arrays and data frames, in and out. These also run with `--without-pyarrow`."""

import math
from datetime import date
from decimal import Decimal
from typing import Any
from uuid import UUID

import numpy
import pandas
import polars
import pytest

import baygraph
from baygraph import DataError, Name
from baygraph.datalog import parse, query

SAME = parse("q(X) :- p(X).")
MODEL = """schema S { node N { x: Real } } belief_model M on S { } evidence E on M { }
           flow F on M { graph g = from_evidence E  export g }"""


def values(table: Any) -> list[Any]:
    return [value for (value,) in query(SAME, "q(X)", {"p": table})]


def observed(column: Any) -> baygraph.BeliefGraph:
    seen = baygraph.Evidence("E").observe_values("N", [1], "x", column, forced=True)
    return baygraph.run_flow(baygraph.compile(MODEL), evidence=seen).graphs["g"]


def test_pandas_has_pyarrow_only_if_the_run_allows_it(request: pytest.FixtureRequest) -> None:
    storage = "python" if request.config.getoption("--without-pyarrow") else "pyarrow"
    assert pandas.Series(["a"]).dtype.storage == storage


@pytest.mark.parametrize("column", [[Name("a")], [Name("a"), None], ["/a", Name("a")], [1, Name("a")]])
def test_a_name_is_still_a_name_after_pandas(column: list[Any]) -> None:
    frame = query(SAME, "q(X)", {"p": column}).to_pandas()
    for table in (frame, frame.X, frame.merge(frame)):
        assert [(type(it), it) for it in values(table)] == [(type(it), it) for it in column]


@pytest.mark.parametrize(
    "column",
    [
        [numpy.float32(0.1)],
        numpy.array([0.1], "float32"),
        numpy.array([0.1], ">f4"),
        numpy.ma.array([0.1], dtype="float32"),
        pandas.Series([0.1], dtype="float32"),
        pandas.Series([0.1], dtype="Float32"),
        pandas.Series([0.1], dtype="float32").astype("category"),
        pandas.Series([0.1], dtype="Sparse[float32]"),
        pandas.Index([0.1], dtype="float32"),
        polars.Series([0.1], dtype=polars.Float32),
    ],
)
def test_a_float32_is_the_number_that_was_written(column: Any) -> None:
    assert values(column) == [0.1]
    assert observed(column) == observed([0.1])


def test_a_float32_is_so_at_any_depth() -> None:
    tenth = numpy.array([0.1], "float32")
    assert values(pandas.DataFrame({"x": tenth})) == [0.1]
    assert values(tenth.reshape(1, 1)) == [0.1]
    assert values(numpy.array([(0.1,)], [("x", "float32")])) == [0.1]
    assert values(pandas.DataFrame({"x": [tenth]})) == [[0.1]]
    assert values(polars.DataFrame({"x": [[0.1]]}, {"x": polars.List(polars.Float32)})) == [[0.1]]


def test_a_whole_float32_and_a_float64_keep_their_digits() -> None:
    assert values(numpy.array([123456792], "float32")) == [123456792.0]
    assert values(numpy.array([0.1], "float32").astype("float64")) == [0.10000000149011612]


@pytest.mark.parametrize(
    ("text", "number"),
    [("7", 7), ("1E+2", 100), ("7.00", 7.0), ("-12.34", -12.34), (str(2**62 + 1), 2**62 + 1)],
)
def test_a_decimal_is_a_number(text: str, number: float) -> None:
    (found,) = values([Decimal(text)])
    assert (type(found), found) == (type(number), number)


@pytest.mark.parametrize("text", ["1.000000000000000001", str(2**63), "1E+999999", "1E-999999"])
def test_a_decimal_loses_no_digit(text: str) -> None:
    with pytest.raises(DataError, match="more digits"):
        values([Decimal(text)])


def test_a_uuid_is_its_text() -> None:
    assert values([UUID(int=1)]) == ["00000000-0000-0000-0000-000000000001"]


@pytest.mark.parametrize(
    "column",
    [
        pandas.Series([1.5, None]),
        pandas.Series([1.5, None], dtype="float32"),
        pandas.Series([1.5, None], dtype="Float64"),
        pandas.Series([1.5, None], dtype="category"),
        pandas.Series([Decimal("1.5"), Decimal("NaN")]),
        pandas.Series([1.5, numpy.float32("nan")], dtype=object),
        pandas.Index([1.5, None]),
        numpy.array([1.5, math.nan]),
        polars.Series([1.5, math.nan]),
    ],
)
def test_a_gap_in_a_bare_column_is_null(column: Any) -> None:
    assert values(column) == [1.5, None]


def test_a_gap_among_strings_is_null() -> None:
    assert values(pandas.Series(["a", None])) == ["a", None]


def test_a_named_index_is_a_column_if_an_argument_asks_for_it() -> None:
    frame = pandas.DataFrame({"id": [7], "size": [1], "town": ["x"]}).set_index("id")
    assert query(parse("Decl p(Id, Town)."), "p(A, B)", {"p": frame}) == [(7, "x")]
    assert query(parse("Decl p(A, B)."), "p(A, B)", {"p": frame}) == [(1, "x")]


def test_the_last_day_is_an_open_end() -> None:
    frame = pandas.DataFrame({"who": [1], "start": [date(2024, 1, 1)], "end": [date(9999, 12, 31)]})
    ((_, _, end),) = query(parse("Decl p(Who) temporal."), "p(Who)", {"p": frame})
    assert end == baygraph.OPEN_END
