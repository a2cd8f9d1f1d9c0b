"""Takes rows and columns from lists, arrays and data frames. It imports no library that the caller has not."""

import importlib
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from . import _native
from ._arrays import cells, holds_float32, is_array, is_arrow
from ._errors import DataError
from ._values import Name

#: What Arrow calls the column for a level of a pandas index that has no name.
_UNNAMED_INDEX = re.compile(r"__index_level_\d+__")


@dataclass(frozen=True, slots=True)
class Repeated:
    """A packed column that has this value in every row, so that it is converted only once."""

    value: Any


def optional(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ImportError(f"this needs {name}: pip install 'baygraph[{name}]'") from error


def is_frame(table: object) -> bool:
    return hasattr(table, "columns") and hasattr(table, "dtypes") or is_arrow(table, "Table", "RecordBatch")


def column_names(frame: Any) -> list[Any]:
    if is_arrow(frame, "Table", "RecordBatch"):
        return [name for name in frame.schema.names if not _UNNAMED_INDEX.fullmatch(name)]
    return list(frame.columns)


def _named_index(frame: Any) -> dict[Any, list[Any]]:
    """The cells of each level of a pandas index that has a name, and is not a column."""
    if is_arrow(frame, "Table", "RecordBatch"):
        levels = (frame.schema.pandas_metadata or {}).get("index_columns", [])
        ranges = {
            level["name"]: range(level["start"], level["stop"], level["step"])
            for level in levels
            if isinstance(level, dict) and level["name"] is not None
        }
        # A table keeps its metadata when rows are dropped.
        return {name: list(values) for name, values in ranges.items() if len(values) == len(frame)}
    names = frame.index.names if hasattr(frame, "index") else []
    return {
        name: cells(frame.index.get_level_values(level))
        for level, name in enumerate(names)
        if name is not None
    }


def reusable(table: Any) -> Any:
    """A frame, or else a list of rows. Unlike an iterator, either can be read many times."""
    if is_arrow(table, "RecordBatchReader"):
        return table.read_all()
    return table if is_frame(table) else _rows(table)


def rows_for(table: Any, predicate: str, declared: Callable[[], Sequence[str]]) -> list[Sequence[Any]]:
    """`declared` gives the names of the predicate's columns, should a frame need them."""
    table = reusable(table)
    return table if isinstance(table, list) else _frame_rows(table, predicate, declared())


def headed_rows(table: Any) -> tuple[list[str], list[Sequence[Any]]]:
    """The headings and the rows of a frame, or of a mapping from each heading to its cells."""
    if not is_frame(table) and not isinstance(table, Mapping):
        raise TypeError(
            f"examples come in a file, a data frame or a mapping, and not in a {type(table).__name__}"
        )
    names = list(table) if isinstance(table, Mapping) else column_names(table)
    columns = [cells(table[name]) if is_array(table[name]) else list(table[name]) for name in names]
    if len(set(map(len, columns))) > 1:
        raise DataError("the columns of the examples differ in length")
    return [str(name) for name in names], list(zip(*columns, strict=True))


def _rows(table: Any) -> list[Sequence[Any]]:
    """A row is a tuple or a list. Anything else is a row of one cell."""
    table = cells(table) if is_array(table) else table
    if isinstance(table, str | bytes | Mapping):
        raise TypeError(f"rows come in a list or a data frame, and not in a {type(table).__name__}")
    return [row if isinstance(row, tuple | list) else _single(row) for row in table]


def _single(cell: Any) -> tuple[Any]:
    if isinstance(cell, Mapping):
        raise TypeError("a row is a tuple or a list; put dictionaries in a data frame, or a map in a tuple")
    return (cell,)


def _frame_rows(frame: Any, predicate: str, wanted: Sequence[str]) -> list[Sequence[Any]]:
    """Columns go by name, as under a file's header, or else by position if no name says otherwise."""
    names = column_names(frame)
    sought = [_key(name) for name in wanted]
    index: dict[Any, list[Any]] = {}
    chosen = _by_name(names, sought)
    if chosen is None:
        index = {name: level for name, level in _named_index(frame).items() if name not in names}
        chosen = _by_name([*index, *names], sought)
    if chosen is None:
        keys = [_key(name) for name in names]
        is_misplaced = any(key in keys and keys.index(key) != place for place, key in enumerate(sought))
        if is_misplaced or len(set(names)) < len(names):
            raise DataError(f"`{predicate}` has the columns {list(wanted)}, but its data frame has {names}")
        chosen = names
    columns = (index[name] if name in index else cells(frame[name]) for name in chosen)
    return list(zip(*columns, strict=True))


def _by_name(names: list[Any], sought: list[str]) -> list[Any] | None:
    keys = [_key(name) for name in names]
    if len(keys) > len(sought) and keys[-2:] == ["start", "end"] and "start" not in sought:
        sought = [*sought, "start", "end"]
    has_each = sought and all(keys.count(key) == 1 for key in sought)
    return [names[keys.index(key)] for key in sought] if has_each else None


def _key(name: object) -> str:
    return str(name).lower().replace(" ", "").replace("_", "")


def packed(column: Any) -> Any:
    """A column as the native module takes it fastest: machine words, or distinct values and their places."""
    pandas, numpy = sys.modules.get("pandas"), sys.modules.get("numpy")
    if numpy is None or not hasattr(column, "dtype"):
        return cells(column) if is_array(column) else list(column)
    if isinstance(column, numpy.ma.MaskedArray) or getattr(column, "ndim", 1) != 1:
        return cells(column)
    kind = column.dtype.kind if isinstance(column.dtype, numpy.dtype) else None
    if kind == "i":
        return "int", numpy.asarray(column, dtype="int64").tobytes()
    if kind == "f" and holds_float32(column.dtype):
        return "float", numpy.fromiter(map(_native.widen, column.tolist()), "float64").tobytes()
    if kind == "f":
        return "float", numpy.asarray(column, dtype="float64").tobytes()
    if (times := _nanoseconds(numpy, column)) is not None:
        return "time", times
    if pandas is not None and isinstance(column, pandas.Series | pandas.Index):
        if kind == "O" or getattr(column.dtype, "storage", None) == "python":
            return _native.coded(numpy.asarray(column).tolist()) or cells(column)
        places, values = pandas.factorize(column)
        return cells(values), places.astype("int64").tobytes()
    return cells(column) if is_array(column) else list(column)


def _nanoseconds(numpy: ModuleType, column: Any) -> bytes | None:
    """A column of times as words, unless it has a gap or a time that does not fit in one."""
    # A pandas type that has a zone is based on NumPy's type for the same times in UTC.
    base = getattr(column.dtype, "base", None)
    if not isinstance(base, numpy.dtype) or base.kind != "M":
        return None
    times = numpy.asarray(column, dtype=base)
    try:
        exact = times.astype("datetime64[ns]")
    except OverflowError:
        return None
    # Older versions of NumPy wrap around, and a gap equals nothing.
    return bytes(exact.tobytes()) if (exact.astype(times.dtype) == times).all() else None


def chosen(column: Any, truths: Any, wanted: bool) -> Any:
    """The rows of a packed column whose truth is the one wanted. `None` stands for no column."""
    if column is None or isinstance(column, Repeated):
        return column
    if isinstance(column, list):
        return [cell for cell, truth in zip(column, truths, strict=True) if truth == wanted]
    numpy, (head, words) = optional("numpy"), column
    return head, numpy.frombuffer(words, "int64")[numpy.asarray(truths, dtype=bool) == wanted].tobytes()


def exact_column(values: list[Any]) -> Any:
    """For a data frame, in a type that gives the same values back."""
    kinds = set(map(type, values))
    # pandas would take names for strings, and Arrow's strings keep nothing but the text.
    if Name in kinds:
        return optional("pandas").Series(values, dtype=object)
    # Beside a gap or a float, it would make floats of integers, and lose digits.
    if int not in kinds or len(kinds) == 1:
        return values
    return optional("pandas").array(values, dtype="Int64" if kinds == {int, type(None)} else object)
