"""The rows that answer a query."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, overload

from ._searches import Decision, Learning, MostLikely, searches
from ._tables import exact_column, optional

if TYPE_CHECKING:
    import pandas

    from ._native import Results, _Table

Row = tuple[Any, ...]


@dataclass(frozen=True, slots=True)
class Chance:
    """How likely a row is. It is exact unless it has a 95% `confidence` interval."""

    probability: float
    confidence: tuple[float, float] | None = None
    credible: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class Advice:
    """An edge to observe: one more observation is expected to take `reduction` off the answer's variance."""

    edge: str
    probability: float
    derivative: float
    reduction: float


@dataclass(frozen=True, slots=True)
class Influence:
    """A choice, with the file and the line of its clause, and the `derivative` of an answer in its `probability`."""

    choice: str
    place: tuple[str, int] | None
    probability: float
    derivative: float


@dataclass(frozen=True, eq=False)
class Answer(Sequence[Row]):
    """A sorted sequence of tuples, with a value for each of the `columns`. It equals a list of the same tuples.

    An uncertain query has its probabilities in its last columns, and in `chances`. The last three fields tell
    what was settled before it was answered.
    """

    query: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    chances: tuple[Chance, ...] = field(default=(), repr=False)
    advice: tuple[tuple[Row, Advice], ...] = field(default=(), repr=False)
    sensitivity: tuple[tuple[Row, Influence], ...] = field(default=(), repr=False)
    learning: Learning | None = field(default=None, repr=False)
    decision: Decision | None = field(default=None, repr=False)
    most_likely: MostLikely | None = field(default=None, repr=False)

    def to_pandas(self) -> "pandas.DataFrame":
        frame: pandas.DataFrame = optional("pandas").DataFrame(
            {
                name: exact_column([row[place] for row in self.rows])
                for place, name in enumerate(self.columns)
            },
            index=range(len(self.rows)),
        )
        return frame

    def to_dicts(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    @overload
    def __getitem__(self, place: int) -> Row: ...
    @overload
    def __getitem__(self, place: slice) -> Sequence[Row]: ...
    def __getitem__(self, place: int | slice) -> Row | Sequence[Row]:
        return self.rows[place]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __eq__(self, other: object) -> bool:
        return self.rows == tuple(other) if isinstance(other, Answer | list | tuple) else NotImplemented


def answer(table: "_Table") -> Answer:
    name, columns, rows, chances, advice, sensitivity = table
    return Answer(
        name,
        tuple(columns),
        tuple(rows),
        tuple(
            Chance(probability, *(ends and tuple(ends) for ends in both)) for probability, *both in chances
        ),
        tuple((row, Advice(*figures)) for row, figures in advice),
        tuple((row, Influence(*figures)) for row, figures in sensitivity),
    )


def answers(results: "Results") -> tuple[Answer, ...]:
    settled = searches(results.searches)
    return tuple(replace(answer(table), **settled) for table in results.answers())
