"""The cells of NumPy's, pandas', Polars' and Arrow's arrays, read as those of a Parquet file are."""

import math
import sys
from decimal import Decimal
from typing import Any

from . import _native

#: Where each library's types keep the type of their items.
_ITEM_TYPES = ("pyarrow_dtype", "value_type", "categories", "dtype", "subtype", "inner")


def is_arrow(thing: object, *classes: str) -> bool:
    """Whether it is of one of these classes of pyarrow, which this does not import."""
    pyarrow = sys.modules.get("pyarrow")
    return pyarrow is not None and isinstance(thing, tuple(getattr(pyarrow, name) for name in classes))


def is_array(thing: object) -> bool:
    return hasattr(thing, "tolist") or hasattr(thing, "to_list") or is_arrow(thing, "ChunkedArray", "Scalar")


def is_missing(cell: object) -> bool:
    if isinstance(cell, Decimal):
        return cell.is_nan()
    # NumPy's narrower floats are not Python's.
    if isinstance(cell, float) or type(cell).__name__ in ("float16", "float32"):
        return math.isnan(cell)  # type: ignore[arg-type]
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")


def holds_float32(dtype: Any) -> bool:
    for attribute in _ITEM_TYPES:
        if (items := getattr(dtype, attribute, None)) is not None:
            return holds_float32(items)
    # Arrow's name for the type is `float`.
    return str(getattr(dtype, "name", dtype)).lower() in ("float32", "float")


def cells(array: Any) -> Any:
    """An array as a list, or a scalar as its value, with `None` for each gap."""
    if is_arrow(array, "Array", "ChunkedArray"):
        return _cleaned(array.to_pylist(), holds_float32(array.type))
    if is_arrow(array, "Scalar"):
        return _cleaned(array.as_py(), holds_float32(array.type))
    dtype = getattr(array, "dtype", None)
    if names := getattr(dtype, "names", None):
        return list(zip(*(cells(array[name]) for name in names), strict=True))
    # NumPy's own `tolist` makes integers of the times that have nanoseconds.
    if getattr(dtype, "kind", None) in ("M", "m") and hasattr(array, "flat"):
        return [cells(part) for part in array] if array.ndim > 0 else array
    return _cleaned(array.tolist() if hasattr(array, "tolist") else array.to_list(), holds_float32(dtype))


def _cleaned(cell: Any, is_float32: bool) -> Any:
    # The commonest types come first, as this runs for every cell.
    if type(cell) is str or type(cell) is int:
        return cell
    if type(cell) is list:
        return [_cleaned(item, is_float32) for item in cell]
    if is_missing(cell):
        return None
    return _native.widen(cell) if is_float32 else cell
