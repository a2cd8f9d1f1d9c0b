"""Observations that join a program's own when it runs."""

from collections.abc import Iterable, Mapping, Sized
from collections.abc import Set as AbstractSet
from typing import Any, Literal, TypeAlias

from . import _arrays, _native, _tables
from ._errors import DataError, ProgramError
from ._program import Program

Mode: TypeAlias = Literal[
    "present", "absent", "forced_present", "forced_absent", "chosen", "unchosen", "forced_choice"
]
Id: TypeAlias = int | str
#: A list, an array or a data frame's column, or else the name of a column of `data`.
Column: TypeAlias = Iterable[Any] | str


class Evidence:
    """Observations for the program's block of this `name`. If there is none, they join every block on `model`.

    Each method gives the evidence back, so calls can be chained. Names and values are checked when a program runs.
    """

    def __init__(self, name: str, model: str | None = None) -> None:
        self.name = name
        self.model = model
        self._native = _native.Evidence()

    def observe_edge(
        self,
        src_label: str,
        src: Id,
        edge_type: str,
        dst_label: str,
        dst: Id,
        present: bool | None = None,
        *,
        mode: Mode | None = None,
    ) -> "Evidence":
        """Sees an edge, which is `present` unless that or a `mode` says otherwise."""
        _one_of(present, mode)
        word = mode or ("present" if present is None or _truths([present])[0] else "absent")
        self._native.observe((edge_type, [src_label, dst_label], word, None), [src, dst])
        return self

    def observe(
        self,
        label: str,
        id: Id,
        attribute: str,
        value: Any,
        *,
        precision: float | None = None,
        forced: bool = False,
    ) -> "Evidence":
        """Sees a node's attribute of any type."""
        self._native.observe((None, [label], _word(forced), attribute), [id, value, *_some(precision)])
        return self

    observe_numeric = observe

    def observe_edge_value(
        self,
        src_label: str,
        src: Id,
        edge_type: str,
        dst_label: str,
        dst: Id,
        attribute: str,
        value: Any,
        *,
        precision: float | None = None,
        forced: bool = False,
    ) -> "Evidence":
        """Sees an edge's attribute."""
        form = (edge_type, [src_label, dst_label], _word(forced), attribute)
        self._native.observe(form, [src, dst, value, *_some(precision)])
        return self

    def observe_edges(
        self,
        src_label: str,
        src: Column,
        edge_type: str,
        dst_label: str,
        dst: Column,
        present: Column | bool | None = None,
        *,
        mode: Mode | None = None,
        data: Any = None,
    ) -> "Evidence":
        """`observe_edge` for each row."""
        _one_of(present, mode)
        labels = [src_label, dst_label]
        if present is None or isinstance(present, bool):
            return self._add(
                (edge_type, labels, mode or ("absent" if present is False else "present"), None),
                _columns(data, src, dst),
            )
        *ends, seen = _columns(data, src, dst, present)
        truths, packed = _truths(seen), [_tables.packed(end) for end in ends]
        for word, wanted in (("present", True), ("absent", False)):
            if wanted in truths:
                columns = [_tables.chosen(end, truths, wanted) for end in packed]
                self._native.observe_columns((edge_type, labels, word, None), columns)
        return self

    def observe_values(
        self,
        label: str,
        ids: Column,
        attribute: str,
        values: Column,
        *,
        precision: Column | float | None = None,
        forced: bool = False,
        data: Any = None,
    ) -> "Evidence":
        """`observe` for each row."""
        return self._add(
            (None, [label], _word(forced), attribute), _measured(_columns(data, ids, values), precision, data)
        )

    def observe_edge_values(
        self,
        src_label: str,
        src: Column,
        edge_type: str,
        dst_label: str,
        dst: Column,
        attribute: str,
        values: Column,
        *,
        precision: Column | float | None = None,
        forced: bool = False,
        data: Any = None,
    ) -> "Evidence":
        """`observe_edge_value` for each row."""
        form = (edge_type, [src_label, dst_label], _word(forced), attribute)
        return self._add(form, _measured(_columns(data, src, dst, values), precision, data))

    def __repr__(self) -> str:
        return f"Evidence({self.name!r}, model={self.model!r})"

    def _add(self, form: tuple[str | None, list[str], str, str | None], columns: list[Any]) -> "Evidence":
        if len(columns[0]) > 0:
            self._native.observe_columns(form, [_tables.packed(column) for column in columns])
        return self

    def _for(self, program: Program) -> tuple[_native.Evidence, str]:
        models = dict(program._native.evidence())
        if self.model not in (None, models.get(self.name, self.model)):
            raise ProgramError(
                f"the evidence `{self.name}` is on `{models[self.name]}`, and not on `{self.model}`"
            )
        return self._native, self.name if self.name in models else self.model or self.name


def _word(forced: bool) -> str:
    return "forced" if forced else "value"


def _some(value: Any) -> list[Any]:
    return [] if value is None else [value]


def _one_of(present: object, mode: object) -> None:
    if present is not None and mode is not None:
        raise TypeError("give `present` or `mode`, but not both")


def _columns(data: Any, *given: Any) -> list[Any]:
    if data is None and any(isinstance(column, str) for column in given):
        raise TypeError("a column that is given by name needs `data`")
    found = (data[column] if isinstance(column, str) else column for column in given)
    columns = [column if isinstance(column, Sized) else list(column) for column in found]
    if any(isinstance(column, Mapping | AbstractSet) or _tables.is_frame(column) for column in columns):
        raise TypeError("a column is a list, an array or one column of a data frame")
    if len({len(column) for column in columns}) > 1:
        raise DataError(f"the columns have different lengths: {[len(column) for column in columns]}")
    return columns


def _measured(columns: list[Any], precision: Column | float | None, data: Any) -> list[Any]:
    if isinstance(precision, Iterable):
        return _columns(data, *columns, precision)
    return columns + [[each] * len(columns[0]) for each in _some(precision)]


def _truths(column: Any) -> Any:
    """A gap or a word such as "no" is not a boolean, though Python would take it for one."""
    if str(getattr(column, "dtype", "")) == "bool" and not hasattr(column, "fill_value"):
        return _tables.optional("numpy").asarray(column)
    cells = _arrays.cells(column) if _arrays.is_array(column) else list(column)
    for row, cell in enumerate(cells, 1):
        if _arrays.is_missing(cell) or cell not in (True, False):
            raise DataError(f"`present` is true or false, but row {row} has {cell!r}")
    return [bool(cell) for cell in cells]
