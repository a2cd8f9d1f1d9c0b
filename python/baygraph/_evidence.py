"""Observations that join a program's own when it runs."""

from collections.abc import Iterable, Mapping, Sized
from collections.abc import Set as AbstractSet
from datetime import date
from typing import Any, Literal, NamedTuple, TypeAlias

from . import _arrays, _native, _tables
from ._errors import DataError, ProgramError
from ._program import Program

Mode: TypeAlias = Literal[
    "present", "absent", "forced_present", "forced_absent", "chosen", "unchosen", "forced_choice"
]
Id: TypeAlias = int | str
#: A list, an array or a data frame's column, or else the name of a column of `data`.
Column: TypeAlias = Iterable[Any] | str


class _Options(NamedTuple):
    """Those of the `observe` statement, in the order that the native module takes them."""

    precision: Any = None
    exposure: Any = None
    weight: Any = None
    at: Any = None


class Evidence:
    """Observations for the program's block of this `name`. If there is none, they join every block on `model`.

    Each method gives the evidence back, so calls can be chained. Names and values are checked when a program runs.

    An observation counts `weight` times, and fades by the model's `half_life` if `at` dates it. `exposure` is the time
    or the extent over which the events of a Gamma-Poisson attribute were counted.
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
        weight: float | None = None,
        at: date | None = None,
    ) -> "Evidence":
        """Sees an edge, which is `present` unless that or a `mode` says otherwise."""
        _one_of(present, mode)
        word = mode or ("present" if present is None or _truths([present])[0] else "absent")
        form = (edge_type, [src_label, dst_label], word, None)
        self._native.observe(form, [src, dst], _Options(weight=weight, at=at))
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
        exposure: float | None = None,
        weight: float | None = None,
        at: date | None = None,
    ) -> "Evidence":
        """Sees a node's attribute of any type."""
        form = (None, [label], _word(forced), attribute)
        self._native.observe(form, [id, value], _Options(precision, exposure, weight, at))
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
        exposure: float | None = None,
        weight: float | None = None,
        at: date | None = None,
    ) -> "Evidence":
        """Sees an edge's attribute."""
        form = (edge_type, [src_label, dst_label], _word(forced), attribute)
        self._native.observe(form, [src, dst, value], _Options(precision, exposure, weight, at))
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
        weight: Column | float | None = None,
        at: Column | date | None = None,
        data: Any = None,
    ) -> "Evidence":
        """`observe_edge` for each row."""
        _one_of(present, mode)
        labels = [src_label, dst_label]
        options = _Options(weight=weight, at=at)
        if present is None or isinstance(present, bool):
            word = mode or ("absent" if present is False else "present")
            return self._add((edge_type, labels, word, None), _columns(data, src, dst), options, data)
        *ends, seen = _columns(data, src, dst, present)
        truths = _truths(seen)
        packed_ends = [_tables.packed(end) for end in ends]
        packed_options = [_packed_option(option, seen, data) for option in options]
        for word, wanted in (("present", True), ("absent", False)):
            if wanted in truths:
                self._native.observe_columns(
                    (edge_type, labels, word, None),
                    [_tables.chosen(end, truths, wanted) for end in packed_ends],
                    [_tables.chosen(option, truths, wanted) for option in packed_options],
                )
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
        exposure: Column | float | None = None,
        weight: Column | float | None = None,
        at: Column | date | None = None,
        data: Any = None,
    ) -> "Evidence":
        """`observe` for each row."""
        form = (None, [label], _word(forced), attribute)
        return self._add(form, _columns(data, ids, values), _Options(precision, exposure, weight, at), data)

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
        exposure: Column | float | None = None,
        weight: Column | float | None = None,
        at: Column | date | None = None,
        data: Any = None,
    ) -> "Evidence":
        """`observe_edge_value` for each row."""
        form = (edge_type, [src_label, dst_label], _word(forced), attribute)
        options = _Options(precision, exposure, weight, at)
        return self._add(form, _columns(data, src, dst, values), options, data)

    def __repr__(self) -> str:
        return f"Evidence({self.name!r}, model={self.model!r})"

    def _add(self, form: "_native._Form", columns: list[Any], options: _Options, data: Any) -> "Evidence":
        packed_options = [_packed_option(option, columns[0], data) for option in options]
        if len(columns[0]) > 0:
            self._native.observe_columns(form, [_tables.packed(column) for column in columns], packed_options)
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


def _packed_option(option: Any, beside: Sized, data: Any) -> Any:
    """An option is left out, or is one value for every row, or is a column as long as the one `beside` it."""
    if option is None:
        return None
    if not isinstance(option, Iterable):
        return _tables.Repeated(option)
    _, column = _columns(data, beside, option)
    return _tables.packed(column)


def _truths(column: Any) -> Any:
    """A gap or a word such as "no" is not a boolean, though Python would take it for one."""
    if str(getattr(column, "dtype", "")) == "bool" and not hasattr(column, "fill_value"):
        return _tables.optional("numpy").asarray(column)
    cells = _arrays.cells(column) if _arrays.is_array(column) else list(column)
    for row, cell in enumerate(cells, 1):
        if _arrays.is_missing(cell) or cell not in (True, False):
            raise DataError(f"`present` is true or false, but row {row} has {cell!r}")
    return [bool(cell) for cell in cells]
