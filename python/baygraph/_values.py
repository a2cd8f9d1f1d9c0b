"""The engine's values that Python has no type for, and how all others convert."""

import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from typing import TYPE_CHECKING, Any
from uuid import UUID

from ._arrays import cells, holds_float32, is_array
from ._errors import DataError
from ._native import widen

if TYPE_CHECKING:
    from typing_extensions import Self

OPEN_START = datetime.min.replace(tzinfo=timezone.utc)
OPEN_END = datetime.max.replace(tzinfo=timezone.utc)

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_OPEN = {-(2**63): OPEN_START, 2**63 - 1: OPEN_END}
_MICROSECOND = timedelta(microseconds=1)


class Name(str):
    """A name such as `/admin`. The slash is added if it is missing."""

    __slots__ = ()

    def __new__(cls, text: str) -> "Self":
        # `str` of a subclass, such as an enum, need not be its text.
        text = str.__str__(text)
        return super().__new__(cls, text if text.startswith("/") else f"/{text}")

    def __repr__(self) -> str:
        return f"Name({str(self)!r})"


class Struct(dict[str, Any]):
    """A struct. Its fields have no slash."""


@dataclass(frozen=True, slots=True)
class NodeId:
    """Tells one node from all others."""

    label: str
    id: int | str

    def __str__(self) -> str:
        return f'{self.label}["{self.id}"]' if isinstance(self.id, str) else f"{self.label}[{self.id}]"


@dataclass(frozen=True, slots=True)
class Some:
    """An optional value that is present."""

    value: Any


@dataclass(frozen=True, slots=True)
class Gaussian:
    mean: float
    precision: float

    @property
    def variance(self) -> float:
        return 1 / self.precision


@dataclass(frozen=True, slots=True)
class Beta:
    alpha: float
    beta: float

    @property
    def mean(self) -> float:
        return self.alpha / (self.alpha + self.beta)

    @property
    def variance(self) -> float:
        return self.mean * (1 - self.mean) / (self.alpha + self.beta + 1)


@dataclass(frozen=True, slots=True)
class Gamma:
    """The belief about a rate of events."""

    shape: float
    rate: float

    @property
    def mean(self) -> float:
        return self.shape / self.rate

    @property
    def variance(self) -> float:
        return self.mean / self.rate


@dataclass(frozen=True, slots=True)
class NormalGamma:
    """The belief about a `mean` that is worth `count` observations, whose precision is Gamma(`shape`, `rate`)."""

    mean: float
    count: float
    shape: float
    rate: float

    @property
    def variance(self) -> float:
        """That of the unknown mean, and not that of the next observation."""
        return self.rate / (self.count * (self.shape - 1))


@dataclass(frozen=True, slots=True)
class Dirichlet:
    concentrations: Mapping[Any, float]


def encode(value: Any) -> tuple[str, list[Any]]:
    """A tag and the parts, for what the native module does not convert by itself."""
    match value:
        case Name():
            return "name", [str.__str__(value)]
        case str():
            return "plain", [str.__str__(value)]
        case list():
            return "list", value
        case tuple() if len(value) >= 2:
            return "pair", [value[0], value[1] if len(value) == 2 else value[1:]]
        case NodeId(label, identity):
            return "node", [label, identity]
        case Some(inner):
            return "some", [inner]
        case Gaussian(mean, precision):
            return "gaussian", [mean, precision]
        case Beta(alpha, beta):
            return "beta", [alpha, beta]
        case Gamma(shape, rate):
            return "gamma", [shape, rate]
        case NormalGamma(mean, count, shape, rate):
            return "normal_gamma", [mean, count, shape, rate]
        case Dirichlet(concentrations):
            return "dirichlet", _flat(concentrations)
        case Mapping():
            return "struct" if isinstance(value, Struct) else "map", _flat(value)
        case _ if type(value).__name__ in ("NAType", "NaTType"):
            return "plain", [None]
        case date():
            return "time", [_since_epoch(value)]
        case timedelta():
            return "duration", [_nanoseconds(value)]
        case _ if getattr(getattr(value, "dtype", None), "kind", None) in ("M", "m"):
            return _numpy_time(value)
        case numbers.Integral():
            return "plain", [int(value)]
        case numbers.Real() if holds_float32(getattr(value, "dtype", None)):
            return "plain", [widen(float(value))]
        case numbers.Real():
            return "plain", [float(value)]
        case Decimal():
            return "plain", [_number(value)]
        case UUID():
            return "plain", [str(value)]
        case _ if is_array(value):
            return "plain", [cells(value)]
    raise TypeError(f"{type(value).__name__} {value!r:.60} is not a value that a program can hold")


def _number(value: Decimal) -> int | float:
    """As a Parquet file's decimal is read. If digits were dropped, two long ids could become one value."""
    exponent = value.as_tuple().exponent
    # NaN and the infinities have none, and are refused as those floats are.
    if not isinstance(exponent, int):
        return float("nan" if value.is_nan() else value)
    if exponent >= 0 and -(2**63) <= value < 2**63:
        return int(value)
    if exponent < 0 and Decimal(repr(float(value))) == value:
        return float(value)
    raise DataError(f"{value!r:.80} has more digits than a number holds; convert it with `float` or `str`")


def _numpy_time(value: Any) -> tuple[str, list[Any]]:
    if getattr(value, "ndim", 0) > 0:
        return "list", list(value)
    if str(value) == "NaT":
        return "plain", [None]
    tag, unit = ("time", "datetime64[ns]") if value.dtype.kind == "M" else ("duration", "timedelta64[ns]")
    exact = value.astype(unit)
    if exact.astype(value.dtype) != value:
        raise OverflowError(f"{value} does not fit in 64 bits of nanoseconds")
    return tag, [exact.item()]


def _flat(entries: Mapping[Any, Any]) -> list[Any]:
    return [part for entry in entries.items() for part in entry]


def _nanoseconds(span: timedelta) -> int:
    # pandas has a field for what is finer than Python's microseconds.
    return span // _MICROSECOND * 1000 + getattr(span, "nanoseconds", 0)


def _since_epoch(day: date) -> int:
    time = day if isinstance(day, datetime) else datetime(day.year, day.month, day.day, tzinfo=timezone.utc)
    time = time if time.tzinfo else time.replace(tzinfo=timezone.utc)
    # Databases mark an open end with any time on 9999-12-31.
    time = OPEN_END if time.date() == date.max else time
    return next((nanos for nanos, end in _OPEN.items() if time == end), None) or _nanoseconds(time - _EPOCH)


def _entries(parts: list[Any]) -> dict[Any, Any]:
    entries = dict(zip(map(hashable, parts[::2]), parts[1::2], strict=True))
    if 2 * len(entries) < len(parts):
        raise ValueError("a map has two keys that Python calls equal, such as 1 and 1.0")
    return entries


def hashable(value: Any) -> Any:
    """The same value with tuples for its lists and maps, so that it can be a key."""
    match value:
        case list() | tuple():
            return tuple(map(hashable, value))
        case dict():
            return tuple(map(hashable, value.items()))
        case Some(inner):
            return Some(hashable(inner))
        case Dirichlet(concentrations):
            return hashable(concentrations)
    return value


_DECODERS: dict[str, Callable[..., Any]] = {
    "name": Name,
    "node": NodeId,
    "some": Some,
    "beta": Beta,
    "gaussian": Gaussian,
    "gamma": Gamma,
    "normal_gamma": NormalGamma,
    "time": lambda nanos: _OPEN.get(nanos) or _EPOCH + nanos // 1000 * _MICROSECOND,
    "duration": lambda nanos: nanos // 1000 * _MICROSECOND,
    "pair": lambda *parts: parts,
    "map": lambda *parts: _entries(list(parts)),
    "struct": lambda *parts: Struct((field[1:], value) for field, value in _entries(list(parts)).items()),
    "dirichlet": lambda *parts: Dirichlet(_entries(list(parts))),
}


def decode(tag: str, parts: list[Any]) -> Any:
    return _DECODERS[tag](*parts)
